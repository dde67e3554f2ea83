// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-intake.h"

#include "ns3/dsvd-alarm-threshold.h"
#include "ns3/dsvd-gap-filler.h"

namespace ns3::dsvd
{

namespace
{

/// A residual below this share of the sample's length may be the sums' error.
constexpr double LEAST_RESIDUAL = 1e-9;

/// The whole residual's energy is unusual beyond so many times its mean over so many samples.
constexpr double UNUSUAL_ENERGY = 3;
constexpr double ENERGY_MEMORY = 100;

/**
 * What a fault elsewhere may put in a sensor's residual. A fault a at sensor i puts h_ij a there,
 * where H = U U^H, and has the energy (1 - h_ii) a^2. Since |h_ij|^2 <= h_ii h_jj, that energy
 * bounds it, with the mean h_ii for the one that the node does not know. The bound stops at half of
 * what a fault of the sensor's own would give.
 */
double
BoundEcho(double unusualEnergy, double ownLeverage, double meanLeverage)
{
    const double share =
        std::min(ownLeverage * meanLeverage / (1 - meanLeverage), (1 - ownLeverage) / 4);
    return share > 0 ? std::sqrt(share * unusualEnergy) : 0;
}

} // namespace

template <class S>
struct Intake<S>::Watch
{
    std::shared_ptr<Journal> journal;
    Feed<S> feedBefore; ///< As it was before the newest sample
    std::optional<GapFiller<S>> filler{};
    std::vector<AlarmThreshold> thresholds{};
    double meanEnergy{0}; ///< Of the whole residual
    double energies{0};   ///< In that mean
};

template <class S>
Intake<S>::Intake(Samples& samples, const IntakeSpec& spec)
    : m_samples(samples),
      m_spec(spec),
      m_feed(spec.weighting)
{
    if (spec.estimatesGaps || spec.alarm > 0)
    {
        m_watch = std::make_unique<Watch>(Watch{samples.OpenJournal(), m_feed});
    }
    Restart(0, Column<S>::Zero(samples.GetSensors().size()));
}

template <class S>
Intake<S>::~Intake() = default;

template <class S>
void
Intake<S>::Restart(Index taken, const Column<S>& means)
{
    m_taken = taken;
    m_rows = means.size();
    m_feed.Restart(taken, means);
    if (m_spec.estimatesGaps)
    {
        m_watch->filler.emplace(m_rows,
                                m_spec.weighting.forget,
                                m_watch->filler ? m_watch->filler->energy
                                                : typename GapFiller<S>::Energy());
    }
    if (m_spec.alarm > 0)
    {
        m_watch->thresholds.assign(m_rows, AlarmThreshold(m_spec.alarm, IS_COMPLEX<S>));
    }
}

template <class S>
bool
Intake<S>::Listens() const
{
    return m_rows < static_cast<Index>(m_samples.GetSensors().size());
}

template <class S>
Eigen::Ref<const Matrix<S>>
Intake<S>::GetRows() const
{
    return m_samples.All<S>(m_spec.side).topRows(m_rows);
}

template <class S>
Feed<S>&
Intake<S>::GetFeed()
{
    return m_feed;
}

template <class S>
const Weighting&
Intake<S>::GetWeighting() const
{
    return m_spec.weighting;
}

template <class S>
RealVector
Intake<S>::GetHabits() const
{
    if (!m_watch)
    {
        return {};
    }
    const auto energy = m_watch->filler ? m_watch->filler->energy : typename GapFiller<S>::Energy();
    return Eigen::Vector4d(m_watch->meanEnergy, m_watch->energies, energy.weight, energy.leftOut);
}

template <class S>
void
Intake<S>::SetHabits(const RealVector& habits)
{
    if (m_watch)
    {
        m_watch->meanEnergy = habits[0];
        m_watch->energies = habits[1];
    }
    if (m_spec.estimatesGaps)
    {
        m_watch->filler->energy = {habits[2], habits[3]};
    }
}

template <class S>
size_t
Intake<S>::Take()
{
    return Take(0, m_samples.GetTaken(), false);
}

template <class S>
size_t
Intake<S>::Take(Index from, Index until, bool isRepeated)
{
    if (std::exchange(m_taken, until) == until)
    {
        return m_terms->size();
    }
    m_from = from;
    m_isRepeated = isRepeated;
    if (!EstimatesGaps())
    {
        MakeTerms();
        return m_terms->size();
    }
    typename GapFiller<S>::Flags missing(m_rows);
    for (Index row = 0; row < missing.size(); ++row)
    {
        missing[row] = m_samples.IsGap(row);
    }
    m_watch->feedBefore = m_feed;
    Amend(m_watch->filler->Expect(GetRows().rightCols(1), missing));
    return m_terms->size();
}

template <class S>
void
Intake<S>::Amend(const Column<S>& x)
{
    for (Index row = 0; row < x.size(); ++row)
    {
        if (m_samples.IsGap(row))
        {
            m_samples.Amend(row, x[row]);
        }
    }
    m_feed = m_watch->feedBefore;
    MakeTerms();
}

template <class S>
void
Intake<S>::MakeTerms()
{
    m_terms = &m_feed.Take(GetRows().middleCols(m_from, m_taken - m_from));
}

template <class S>
const Term<S>&
Intake<S>::GetTerm(size_t index) const
{
    return (*m_terms)[index];
}

template <class S>
bool
Intake<S>::EstimatesGaps() const
{
    return m_spec.estimatesGaps && !m_isRepeated;
}

template <class S>
Index
Intake<S>::CountGaps() const
{
    Index count = 0;
    for (Index row = 0; row < GetTerm().x.size(); ++row)
    {
        count += m_samples.IsGap(row) ? 1 : 0;
    }
    return count;
}

template <class S>
Column<S>
Intake<S>::GetGapTerms(const Basis<S>& basis, const Projection<S>& split)
{
    return m_watch->filler->GetTerms(basis.u, split.p);
}

template <class S>
void
Intake<S>::Fill(Network& network, const Basis<S>& basis, const Column<S>& sums)
{
    Amend(m_watch->filler->Fill(network, basis, basis.GetSigma(), sums));
}

template <class S>
void
Intake<S>::Settle(const Basis<S>& basis, const Projection<S>& split, size_t index)
{
    if (!m_watch || index > 0 || m_isRepeated)
    {
        return;
    }
    // Until the basis has had a sample for each of its columns, a residual is only a new direction.
    const Index sample = m_samples.GetTaken() - 1;
    const bool settled = sample > m_spec.rank;
    if (settled && m_spec.alarm > 0)
    {
        Judge(basis, split);
    }
    if (!m_watch->filler)
    {
        return;
    }
    for (Index row = 0; row < split.p.size(); ++row)
    {
        if (m_samples.IsGap(row))
        {
            m_watch->journal->fills.push_back(
                {sample, m_samples.GetSensors()[row], m_samples.X<S>()[row]});
        }
    }
    m_watch->filler->Learn(GetRows().rightCols(1), split, settled);
}

template <class S>
void
Intake<S>::Judge(const Basis<S>& basis, const Projection<S>& split)
{
    const double energy = split.r * split.r;
    const double unusual = std::max(0.0, energy - UNUSUAL_ENERGY * m_watch->meanEnergy);
    m_watch->energies = std::min(m_watch->energies + 1, ENERGY_MEMORY);
    m_watch->meanEnergy +=
        (energy - (m_watch->meanEnergy > 0 ? unusual : 0) - m_watch->meanEnergy) /
        m_watch->energies;
    const double meanLeverage =
        static_cast<double>(basis.u.cols()) / static_cast<double>(basis.sensors);
    Journal& journal = *m_watch->journal;
    for (Index row = 0; row < split.p.size(); ++row)
    {
        if (m_samples.IsGap(row))
        {
            continue;
        }
        const double size = std::abs(split.p[row]);
        const auto threshold = m_watch->thresholds[row].Judge(
            size,
            std::max(LEAST_RESIDUAL, 8 * GetEpsilon()) * split.z.norm(),
            BoundEcho(unusual, basis.u.row(row).squaredNorm(), meanLeverage));
        journal.judged += threshold ? 1 : 0;
        if (threshold && size > *threshold)
        {
            journal.alarms.push_back(
                {m_samples.GetTaken() - 1, m_samples.GetSensors()[row], split.p[row], *threshold});
        }
    }
}

template <class S>
size_t
Intake<S>::CountReals() const
{
    constexpr size_t PER_THRESHOLD = 3;
    return !m_watch ? 0
                    : (m_watch->filler ? m_watch->filler->CountReals() : 0) +
                          PER_THRESHOLD * m_watch->thresholds.size();
}

template class Intake<double>;
template class Intake<Complex>;

} // namespace ns3::dsvd
