// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tracker.h"

#include "ns3/dsvd-admission.h"
#include "ns3/dsvd-blocks.h"

namespace ns3::dsvd
{

namespace
{

/// Only a node that is cut off in the very step that makes a checkpoint lacks it, so they are rare.
constexpr Index SAMPLES_A_CHECKPOINT = 16;

} // namespace

template <class S>
Tracker<S>::Tracker(Network& network,
                    Samples& samples,
                    Basis<S>& basis,
                    Intake<S>& intake,
                    const Spec& spec)
    : m_network(network),
      m_samples(samples),
      m_basis(basis),
      m_intake(intake),
      m_spec(spec),
      m_members(network.GetNodeCount())
{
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
            const Index fresh = m_samples.GetTaken() - now.settled;
            if (m_hasNewcomers)
            {
                co_await HandOver();
            }
            else if (now.isSkewed && !(m_spec.updateMends && fresh > 0))
            {
                co_await Recover();
            }
            else if (fresh > 0)
            {
                co_await m_steps.update(fresh);
                now.settled += fresh;
                now.version = ++now.serial;
                now.isSkewed = m_spec.renewal > 0 && now.settled % m_spec.renewal == 0;
                const auto& all = m_checkpoints.GetAll();
                if (now.settled >= (all.empty() ? 0 : all.back().samples) + SAMPLES_A_CHECKPOINT)
                {
                    TakeCheckpoint();
                }
            }
            else if (now.published < now.settled)
            {
                now.published = now.settled;
                m_samples.Publish(GetSigma(), m_basis.u, m_intake.Listens());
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
                Estimate estimate = co_await m_steps.conclude();
                estimate.listens = m_intake.Listens();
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
void
Tracker<S>::OnChange()
{
    const uint32_t joined = m_network.CountJoined();
    const uint32_t before = std::exchange(m_members, m_network.GetMemberCount());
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
        m_checkpoints.Await(left);
        now.keptFrom = std::exchange(now.isShort, true) ? now.keptFrom : now.settled;
        NoteReserve();
    }
}

template <class S>
Task<>
Tracker<S>::HandOver()
{
    Progress& now = m_progress;
    std::optional<Handover> own;
    if (!m_isNewcomer)
    {
        own.emplace().Write(now.settled, now.published, now.serial, now.version, now.keptFrom);
        own->WriteValues(m_basis.values);
        own->WriteValues(RealVector::Constant(1, m_basis.peak));
        own->WriteValues(m_intake.GetHabits());
        m_checkpoints.Write(*own);
    }
    Handover shared = co_await Handover::Spread(m_network, std::move(own));
    const uint64_t version = now.version;
    shared.Read(now.settled, now.published, now.serial, now.version, now.keptFrom);
    m_basis.values = shared.ReadValues();
    m_basis.peak = shared.ReadValues()[0];
    const RealVector habits = shared.ReadValues();
    now.isSkewed = now.isShort = true;
    now.tryAt = m_samples.GetTaken();

    // A node whose basis is still the members' has missed nothing, as in a wait for a block.
    if (m_isNewcomer && (version != now.version || version == 0 || m_intake.Listens() ||
                         m_samples.GetFirstSensed() > now.settled))
    {
        m_basis.u.resize(0, m_basis.values.size());
        m_intake.Restart(now.settled, Column<S>());
        m_checkpoints.SetAside();
        if (m_steps.forget)
        {
            m_steps.forget();
        }
    }
    else if (m_isNewcomer)
    {
        m_samples.Note({PastNote::KEPT});
    }
    m_intake.SetHabits(habits);
    m_checkpoints.Read(shared);
    m_hasNewcomers = m_isNewcomer = false;
    NoteReserve();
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
    const Index needed = isLast ? m_basis.u.cols() + 2 : m_spec.probation;
    Admission<S> admission(m_network,
                           m_samples,
                           m_intake,
                           m_checkpoints,
                           {GetBins(), std::min(needed, now.settled), m_spec.keepsPast});
    co_await admission.CallRoll();
    now.version = ++now.serial;
    if (admission.ready > 0)
    {
        co_await admission.Grant(m_basis);
        now.version = ++now.serial;
        now.isSkewed = true;
        TakeCheckpoint();
    }
    now.tryAt = admission.waiting > 0 && !isLast ? now.settled + admission.wait : 0;
    now.isShort = admission.waiting > 0 || m_members < m_network.GetNodeCount();
    m_checkpoints.Prune(!now.isShort);
    NoteReserve();
}

template <class S>
void
Tracker<S>::TakeCheckpoint()
{
    if (!m_network.Admits() || m_spec.keepsPast)
    {
        return;
    }
    Matrix<S> rows = m_basis.u * GetSigma().asDiagonal();
    CountMultiplyAdds<S>(rows.size());
    if (m_intake.GetWeighting().center)
    {
        rows.conservativeResize(Eigen::NoChange, rows.cols() + 1);
        rows.rightCols(1) = m_intake.GetFeed().GetMeans();
    }
    Keep(rows);
    m_checkpoints.Add({m_progress.serial, m_progress.settled, 0, std::move(rows)});
    NoteReserve();
}

template <class S>
void
Tracker<S>::NoteReserve()
{
    const size_t aSample = m_samples.GetSensors().size() * (IS_COMPLEX<S> ? 2 : 1);
    const bool keepsBins = m_progress.isShort && !m_spec.keepsPast;
    m_network.NoteReserve(m_checkpoints.CountReals() +
                          (keepsBins ? aSample * (GetBins().size() - 1) : 0));
}

template <class S>
RealVector
Tracker<S>::GetSigma() const
{
    return m_intake.GetSigma(m_basis);
}

template <class S>
std::vector<Index>
Tracker<S>::GetBins() const
{
    // Samples that the node holds anyway need not share a bin.
    const Index settled = m_progress.settled;
    const Index held = m_spec.keepsPast || m_spec.block == 0 ? settled : m_spec.block;
    return ListBins(m_spec.keepsPast ? 0 : m_progress.keptFrom,
                    settled,
                    std::max(m_spec.probation, held));
}

template class Tracker<double>;
template class Tracker<Complex>;

} // namespace ns3::dsvd
