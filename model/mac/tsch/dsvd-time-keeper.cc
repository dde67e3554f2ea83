// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-time-keeper.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

constexpr size_t FEWEST_KEPT = 8;

/// The least span of an estimate after those first ones. Otherwise the frames of one repair would
/// replace them all with poor ones, just before a long silence.
constexpr int64_t LATER_SECONDS = 30;

} // namespace

TimeKeeper::TimeKeeper(Clock& clock)
    : m_clock(clock)
{
}

void
TimeKeeper::Correct(const Time& ahead, size_t hops)
{
    const double tick = m_second.GetDouble() / Clock::TICKS_PER_SECOND;
    const Time shift = TimeStep(RoundSteps(std::round(ahead.GetDouble() / tick) * tick));
    m_clock.Shift(shift);
    const Time now = m_clock.Now();
    m_gained += shift;
    const int64_t shortest = m_estimates < FEWEST_KEPT ? SHORTEST_SECONDS : LATER_SECONDS;
    if (m_since && now - *m_since < m_second * shortest)
    {
        return;
    }
    if (m_since)
    {
        const double span = (now - *m_since).GetDouble();
        m_recent.push_back({m_rate + 1e6 * m_gained.GetDouble() / span, span});
        // A mean of n estimates amplifies its source's jitter by up to 1 + 2/n. With Contiki-NG's
        // eight at every hop, a line of 50 nodes falls apart. So nodes beyond eight hops keep more.
        while (m_recent.size() > 2 * std::max(hops, FEWEST_KEPT) - FEWEST_KEPT)
        {
            m_recent.pop_front();
        }
        double sum = 0;
        double spans = 0;
        for (const Estimate& each : m_recent)
        {
            sum += each.ppm * each.span;
            spans += each.span;
        }
        const double mean = sum / spans;
        m_clock.AdjustRate(mean - std::exchange(m_rate, mean));
        ++m_estimates;
    }
    m_since = now;
    m_gained = Time(0);
}

void
TimeKeeper::ChangeSource()
{
    m_since.reset();
}

uint32_t
TimeKeeper::GetEstimates() const
{
    return m_estimates;
}

} // namespace ns3::dsvd
