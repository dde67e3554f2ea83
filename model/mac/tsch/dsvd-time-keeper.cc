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
    // Not GetSeconds(), which for a negative time is undefined behaviour in ns-3.
    const double seconds = ahead.GetDouble() / Seconds(1).GetDouble();
    const Time shift =
        Seconds(std::round(seconds * Clock::TICKS_PER_SECOND) / Clock::TICKS_PER_SECOND);
    m_clock.Shift(shift);
    const Time now = m_clock.Now();
    m_gained += shift;
    if (m_since && now - *m_since < GetShortestSpan())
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

Time
TimeKeeper::GetShortestSpan()
{
    return Seconds(3);
}

} // namespace ns3::dsvd
