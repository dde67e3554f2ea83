// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-time-keeper.h"

namespace ns3::dsvd
{

TimeKeeper::TimeKeeper(Clock& clock)
    : m_clock(clock)
{
}

void
TimeKeeper::Correct(const Time& ahead)
{
    const double tick = m_second.GetDouble() / Clock::TICKS_PER_SECOND;
    const Time shift = TimeStep(RoundSteps(std::round(ahead.GetDouble() / tick) * tick));
    m_clock.Shift(shift);
    const Time now = m_clock.Now();
    m_gained += shift;
    if (m_since && now - *m_since < m_second * SHORTEST_SECONDS)
    {
        return;
    }
    if (m_since)
    {
        // The mean of all estimates, each weighted by its span. One of the last few alone would
        // amplify its source's jitter, hop by hop.
        m_baseline += now - *m_since;
        m_clock.AdjustRate(1e6 * m_gained.GetDouble() / m_baseline.GetDouble());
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
