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

} // namespace

template <class S>
struct Intake<S>::Watch
{
    IntakeSpec spec;
    std::shared_ptr<Journal> journal;
    Feed<S> feedBefore; ///< As it was before the newest sample
    std::optional<GapFiller<S>> filler{};
    std::vector<AlarmThreshold> thresholds{};
};

template <class S>
Intake<S>::Intake(Samples& samples, const IntakeSpec& spec)
    : m_samples(samples),
      m_feed(spec.weighting)
{
    if (!spec.estimatesGaps && spec.alarm == 0)
    {
        return;
    }
    m_watch = std::make_unique<Watch>(Watch{spec, samples.OpenJournal(), m_feed});
    const size_t rows = samples.GetSensors().size();
    if (spec.estimatesGaps)
    {
        m_watch->filler.emplace(rows, spec.weighting.forget);
    }
    if (spec.alarm > 0)
    {
        m_watch->thresholds.assign(rows, AlarmThreshold(spec.alarm, IS_COMPLEX<S>));
    }
}

template <class S>
Intake<S>::~Intake() = default;

template <class S>
size_t
Intake<S>::Take()
{
    if (!EstimatesGaps())
    {
        m_terms = &m_feed.Take(m_samples.AllX<S>());
        return m_terms->size();
    }
    typename GapFiller<S>::Flags missing(m_samples.GetSensors().size());
    for (Index row = 0; row < missing.size(); ++row)
    {
        missing[row] = m_samples.IsGap(row);
    }
    m_watch->feedBefore = m_feed;
    Amend(m_watch->filler->Expect(m_samples.X<S>(), missing));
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
    m_terms = &m_feed.Take(m_samples.AllX<S>());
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
    return m_watch && m_watch->filler;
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
    const RealVector sigma =
        m_watch->spec.hasSquares ? basis.values.cwiseMax(0.0).cwiseSqrt() : basis.values;
    Amend(m_watch->filler->Fill(network, basis, sigma, sums));
}

template <class S>
void
Intake<S>::Settle(const Projection<S>& split, size_t index)
{
    if (!m_watch || index > 0)
    {
        return;
    }
    // Until the basis has had a sample for each of its columns, a residual is only a new direction.
    const Index sample = m_samples.GetTaken() - 1;
    const bool settled = sample > m_watch->spec.rank;
    Journal& journal = *m_watch->journal;
    for (Index row = 0; row < split.p.size(); ++row)
    {
        const Index sensor = m_samples.GetSensors()[row];
        if (m_samples.IsGap(row) && m_watch->filler)
        {
            journal.fills.push_back({sample, sensor, m_samples.X<S>()[row]});
        }
        if (m_samples.IsGap(row) || !settled || m_watch->thresholds.empty())
        {
            continue;
        }
        const double size = std::abs(split.p[row]);
        const auto threshold =
            m_watch->thresholds[row].Judge(size, LEAST_RESIDUAL * split.z.norm());
        journal.judged += threshold ? 1 : 0;
        if (threshold && size > *threshold)
        {
            journal.alarms.push_back({sample, sensor, split.p[row], *threshold});
        }
    }
    if (m_watch->filler)
    {
        m_watch->filler->Learn(m_samples.X<S>(), split, settled);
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
