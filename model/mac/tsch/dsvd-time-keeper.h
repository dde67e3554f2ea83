// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TIME_KEEPER_H
#define DSVD_TIME_KEEPER_H

#include "ns3/dsvd-clock.h"

#include <deque>
#include <optional>

namespace ns3::dsvd
{

/// Sets a node's clock by its time source, and learns how fast the two part. As in Contiki-NG, it
/// makes up for the mean of its last few estimates.
class TimeKeeper
{
  public:
    explicit TimeKeeper(Clock& clock);

    /// The time source's clock was found to be so far ahead, at a node so many hops from the root.
    void Correct(const Time& ahead, size_t hops);

    /// The next correction comes from another source, so it says nothing of the drift.
    void ChangeSource();

    /// How often it has measured the drift.
    uint32_t GetEstimates() const;

    /// The least time over which it does.
    static constexpr int64_t SHORTEST_SECONDS = 3;

  private:
    struct Estimate
    {
        double ppm;
        double span; ///< Of time, by which it is weighted
    };

    Clock& m_clock;
    Time m_second{Seconds(1)};
    std::optional<Time> m_since;
    Time m_gained; ///< By the corrections since then
    std::deque<Estimate> m_recent;
    double m_rate{0}; ///< Their mean, which it has added to the clock's rate
    uint32_t m_estimates{0};
};

} // namespace ns3::dsvd

#endif // DSVD_TIME_KEEPER_H
