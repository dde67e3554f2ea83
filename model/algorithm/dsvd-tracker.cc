// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tracker.h"

#include "ns3/dsvd-blocks.h"
#include "ns3/dsvd-recovery.h"

namespace ns3::dsvd
{

namespace
{

/// Only a node that is cut off in the very step that makes a checkpoint lacks it, so they are rare.
constexpr Index SAMPLES_A_CHECKPOINT = 16;

} // namespace

template <class S>
Tracker<S>::Tracker(Network& network, Samples& samples, const TrackerSpec& spec)
    : m_network(network),
      m_samples(samples),
      m_spec(spec),
      m_members(network.GetMemberCount())
{
    m_sides.emplace_back(samples, spec.intake);
    if (spec.data != TrackerSpec::ONE)
    {
        IntakeSpec ofY{spec.intake.weighting};
        ofY.side = 1;
        m_sides.emplace_back(samples, ofY);
    }
}

template <class S>
Task<Estimate>
Tracker<S>::Run(Steps steps)
{
    m_steps = std::move(steps);
    Progress& now = m_progress;
    for (;;)
    {
        try
        {
            if (m_hasNewcomers)
            {
                co_await HandOver();
            }
            else if (now.isBlank)
            {
                co_await StartBases();
            }
            else if (now.isSkewed && !(m_spec.takesBlocks && CountFresh() > 0))
            {
                co_await Recover();
            }
            else if (CountFresh() > 0)
            {
                const size_t terms = m_spec.takesBlocks ? 1 : TakeTerms();
                co_await m_steps.update();
                OnUpdated(terms);
            }
            else if (now.published < now.settled)
            {
                now.published = now.settled;
                Publish();
            }
            else if (now.tryAt > 0 && (now.settled >= now.tryAt || m_samples.HasEnded()))
            {
                co_await Admit();
            }
            else if (!m_samples.HasEnded() && m_spec.block == 1)
            {
                co_await m_samples.Next(); // Which saves a coroutine for every sample
            }
            else if (!m_samples.HasEnded())
            {
                co_await AwaitBlock(m_samples, m_spec.block);
            }
            else
            {
                Estimate estimate;
                estimate.sigma = GetBasis().GetSigma();
                estimate.u = GetBasis().u;
                if (m_steps.conclude)
                {
                    estimate = co_await m_steps.conclude();
                }
                else if (m_steps.show)
                {
                    estimate = m_steps.show();
                }
                estimate.journal = m_samples.GetJournal();
                estimate.listens = Listens();
                co_return estimate;
            }
        }
        catch (const MembershipChanged&)
        {
            OnChange();
        }
    }
}

template <class S>
size_t
Tracker<S>::TakeTerms()
{
    const Progress& now = m_progress;
    size_t terms = 0;
    for (Side<S>& side : m_sides)
    {
        terms = side.intake.Take(now.first, now.settled + 1, now.settled < now.published);
    }
    return terms;
}

template <class S>
void
Tracker<S>::OnUpdated(size_t terms)
{
    Progress& now = m_progress;
    now.version = ++now.serial;
    now.term = (now.term + 1) % terms;
    if (now.term > 0)
    {
        return;
    }
    now.settled += m_spec.takesBlocks ? CountFresh() : 1;
    now.isSkewed = m_spec.renewal > 0 && now.settled % m_spec.renewal == 0;
    const auto& all = m_sides[0].checkpoints.GetAll();
    if (now.settled >= (all.empty() ? 0 : all.back().samples) + SAMPLES_A_CHECKPOINT)
    {
        TakeCheckpoint();
    }
}

template <class S>
void
Tracker<S>::Publish()
{
    if (m_steps.show)
    {
        const Estimate estimate = m_steps.show();
        m_samples.Publish(estimate.sigma, estimate.u.As<S>(), Listens());
        return;
    }
    m_samples.Publish(GetBasis().GetSigma(), GetBasis().u, Listens());
}

template <class S>
void
Tracker<S>::OnChange()
{
    const uint32_t joined = m_network.CountJoined();
    const uint32_t before = std::exchange(m_members, m_network.GetMemberCount());
    for (Side<S>& side : m_sides)
    {
        side.basis.guess.resize(0); // A newcomer has none, or an old one
    }
    m_hasNewcomers |= joined > 0;
    m_isNewcomer |= m_network.WasOutside();
    if (m_isNewcomer)
    {
        return;
    }
    Progress& now = m_progress;
    ++now.serial;
    now.isSkewed = true;
    if (const uint32_t left = before + joined - m_members; left > 0 && m_network.Admits())
    {
        for (Side<S>& side : m_sides)
        {
            side.checkpoints.Await(left);
        }
        now.keptFrom = std::exchange(now.isShort, true) ? now.keptFrom : now.settled;
        NoteReserve();
    }
}

template <class S>
Task<>
Tracker<S>::HandOver()
{
    Progress& now = m_progress;
    const auto visitCounts = [&now](auto visit) {
        visit(now.first,
              now.settled,
              now.term,
              now.published,
              now.isBlank,
              now.serial,
              now.version,
              now.keptFrom);
    };
    std::optional<Handover> own;
    if (!m_isNewcomer)
    {
        own.emplace();
        visitCounts([&own](auto... counts) { own->Write(counts...); });
        own->WriteMatrix(shared);
        own->WriteMatrix(GetIntake().GetHabits());
        own->WriteMatrix(RealVector(RealVector::Constant(1, GetBasis().peak)));
        for (const Side<S>& side : m_sides)
        {
            own->Write(side.basis.u.cols());
            own->WriteMatrix(side.basis.values);
            side.checkpoints.Write(*own);
        }
    }
    Handover state = co_await Handover::Spread(m_network, std::move(own));
    const uint64_t version = now.version;
    visitCounts([&state](auto&... counts) { state.Read(counts...); });
    shared = state.ReadMatrix<S>();
    const RealVector habits = state.ReadMatrix<double>();
    GetBasis().peak = state.ReadMatrix<double>()(0, 0);
    now.isSkewed = now.isShort = true;
    now.tryAt = m_samples.GetTaken();

    // A node whose basis is still the members' has missed nothing, as in a wait for a block.
    const bool hasMissed = m_isNewcomer && (version != now.version || version == 0 || Listens() ||
                                            m_samples.GetFirstSensed() > now.settled);
    for (Side<S>& side : m_sides)
    {
        Index columns = 0;
        state.Read(columns);
        side.basis.values = state.ReadMatrix<double>();
        if (hasMissed)
        {
            side.basis.u.resize(0, columns);
            side.basis.hasSquares = m_spec.hasSquares;
            side.intake.Restart(now.settled, Column<S>());
            side.checkpoints.SetAside();
        }
        side.checkpoints.Read(state);
    }
    GetIntake().SetHabits(habits);
    if (hasMissed && m_steps.forget)
    {
        m_steps.forget();
    }
    if (m_isNewcomer && !hasMissed)
    {
        m_samples.Note({PastNote::KEPT});
    }
    m_hasNewcomers = m_isNewcomer = false;
    NoteReserve();
}

template <class S>
Task<>
Tracker<S>::StartBases()
{
    std::vector<Index> rows = Listens() ? std::vector<Index>() : m_samples.GetSensors();
    Index sensors = m_samples.GetSensorCount();
    if (m_network.HasChanged())
    {
        const std::vector<Index> all = co_await ListPresent(m_network, rows, sensors);
        sensors = static_cast<Index>(all.size());
        for (Index& row : rows)
        {
            row = std::lower_bound(all.begin(), all.end(), row) - all.begin();
        }
    }
    for (Side<S>& side : m_sides)
    {
        side.basis = Basis<S>(rows, sensors, std::min(m_spec.columns, sensors));
        side.basis.hasSquares = m_spec.hasSquares;
        if (!m_spec.hasValues || (m_spec.data == TrackerSpec::PRODUCT && &side != &m_sides[0]))
        {
            side.basis.values.resize(0);
        }
    }
    m_progress.isBlank = m_progress.isSkewed = false;
    m_progress.version = ++m_progress.serial;
    if (m_steps.start)
    {
        m_steps.start();
    }
}

template <class S>
Task<>
Tracker<S>::Recover()
{
    m_progress.version = 0;
    co_await m_steps.recover();
    m_progress.version = ++m_progress.serial;
    m_progress.isSkewed = false;
}

template <class S>
Task<>
Tracker<S>::Admit()
{
    // After the last sample no more evidence will come, so the least that fixes a row must do.
    Progress& now = m_progress;
    const bool isLast = m_samples.HasEnded();
    const Index columns = std::max(GetBasis().u.cols(), m_sides.back().basis.u.cols());
    const Index needed = GetWindow() > 0 ? GetWindow() : isLast ? columns + 2 : m_spec.probation;
    Admission<S> admission(
        m_network,
        m_samples,
        m_sides,
        {GetBins(), std::min(needed, now.settled), m_spec.keepsPast, m_spec.step});
    co_await admission.CallRoll();
    now.version = ++now.serial;
    if (admission.ready > 0 && GetWindow() == 0)
    {
        if (m_spec.step > 0)
        {
            // Rounding lets the large values leak into the columns of the small ones.
            Matrix<S>& u = GetBasis().u;
            u = co_await MakeOrthonormal(m_network, u, u.cols());
            now.version = ++now.serial;
        }
        co_await admission.Grant();
        now.version = ++now.serial;
        now.isSkewed = true;
        TakeCheckpoint();
    }
    now.tryAt = admission.waiting > 0 && !isLast ? now.settled + admission.wait : 0;
    if (admission.ready > 0 && GetWindow() > 0)
    {
        Rewind(admission.isReady);
    }
    const bool isAnyOutside = m_members < m_network.GetNodeCount();
    now.isShort = admission.waiting > 0 || isAnyOutside;
    for (Side<S>& side : m_sides)
    {
        side.checkpoints.Prune(!isAnyOutside);
    }
    NoteReserve();
}

template <class S>
void
Tracker<S>::Rewind(bool joins)
{
    Progress& now = m_progress;
    now.first = now.settled = std::max<Index>(now.settled - GetWindow(), 0);
    now.isBlank = true;
    now.version = 0;
    const size_t rows = joins || !Listens() ? m_samples.GetSensors().size() : 0;
    for (Side<S>& side : m_sides)
    {
        side.intake.Restart(0, Column<S>::Zero(rows));
    }
    if (joins)
    {
        m_samples.Note({PastNote::RESUMED, {}, {}, 0, 0, now.first});
    }
}

template <class S>
void
Tracker<S>::TakeCheckpoint()
{
    if (!m_network.Admits() || m_spec.keepsPast || !m_spec.hasValues || GetWindow() > 0)
    {
        return;
    }
    for (Side<S>& side : m_sides)
    {
        // The columns of U Sigma are mixes of the samples. For X Y^H, the root gives them their
        // size.
        const RealVector sizes = m_spec.data == TrackerSpec::PRODUCT
                                     ? RealVector(GetBasis().GetSigma().cwiseSqrt())
                                     : side.basis.GetSigma();
        Matrix<S> rows = side.basis.u * sizes.asDiagonal();
        CountMultiplyAdds<S>(rows.size());
        if (m_spec.intake.weighting.center)
        {
            rows.conservativeResize(Eigen::NoChange, rows.cols() + 1);
            rows.rightCols(1) = side.intake.GetFeed().GetMeans();
        }
        Keep(rows);
        side.checkpoints.Add({m_progress.serial, m_progress.settled, 0, std::move(rows)});
    }
    NoteReserve();
}

template <class S>
void
Tracker<S>::NoteReserve()
{
    const size_t aSample = m_samples.GetSensors().size() * (IS_COMPLEX<S> ? 2 : 1);
    const bool keepsBins = m_progress.isShort && !m_spec.keepsPast && GetWindow() == 0;
    size_t reals = keepsBins ? m_sides.size() * aSample * (GetBins().size() - 1) : 0;
    for (const Side<S>& side : m_sides)
    {
        reals += side.checkpoints.CountReals() + Network::CountReals(side.basis.guess);
    }
    m_network.NoteReserve(reals);
}

template <class S>
std::vector<Index>
Tracker<S>::GetBins() const
{
    // Samples that the node holds anyway need not share a bin.
    const Index settled = m_progress.settled;
    const Index held = m_spec.keepsPast || m_spec.block == 0 ? settled : m_spec.block;
    return ListBins(m_spec.keepsPast || GetWindow() > 0 ? 0 : m_progress.keptFrom,
                    settled,
                    std::max(m_spec.probation, held));
}

template <class S>
Basis<S>&
Tracker<S>::GetBasis(size_t side)
{
    return m_sides.at(side).basis;
}

template <class S>
const Term<S>&
Tracker<S>::GetTerm(size_t side) const
{
    return m_sides.at(side).intake.GetTerm(m_progress.term);
}

template <class S>
Intake<S>&
Tracker<S>::GetIntake()
{
    return m_sides.front().intake;
}

template <class S>
size_t
Tracker<S>::GetTermIndex() const
{
    return m_progress.term;
}

template <class S>
Index
Tracker<S>::CountFresh() const
{
    return m_samples.GetTaken() - m_progress.settled;
}

template <class S>
bool
Tracker<S>::Listens() const
{
    return m_sides.front().intake.Listens();
}

template <class S>
Index
Tracker<S>::GetWindow() const
{
    return m_spec.intake.weighting.window;
}

template class Tracker<double>;
template class Tracker<Complex>;

} // namespace ns3::dsvd
