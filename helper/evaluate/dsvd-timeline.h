// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TIMELINE_H
#define DSVD_TIMELINE_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-latency-meter.h"
#include "ns3/dsvd-roster.h"

#include <array>
#include <memory>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// How the network stood at one time. What is not known then is NaN.
struct Moment
{
    /// The members' rows of U.
    struct Basis
    {
        Index samples;
        std::vector<Index> sensors;
        AnyMatrix u;
    };

    double seconds{0};
    Index samples{0}; ///< In the newest result
    uint32_t alive{0};
    uint32_t members{0};
    double ageSeconds{NAN}; ///< Since the last of those samples was taken
    double joules{NAN};     ///< Spent so far, over all nodes

    /// The joules left in the lowest, the median and the fullest battery.
    std::optional<std::array<double, 3>> batteries{};

    /// When the first sample was taken, as the members' clocks now put it.
    double firstSampleSeconds{NAN};

    std::shared_ptr<const Basis> basis{}; ///< Kept as often as the scoring can afford
    double subspaceError{NAN};            ///< The scoring fills this in
};

/// Looks at the network at even steps of time. The steps double whenever there are too many.
class Timeline
{
  public:
    /// All must outlive it.
    Timeline(const std::vector<SensorApplication*>& applications,
             const Roster& roster,
             const LatencyMeter& latency);

    /// Takes its event out of the simulator.
    void Stop();

    /// At most 1,000, of which the last shows the network as it is now, at this time.
    std::vector<Moment> List(const Time& end) const;

  private:
    void Tick();
    Moment Look(const Time& time) const;
    std::shared_ptr<const Moment::Basis> GatherBasis() const;

    const std::vector<SensorApplication*>& m_applications;
    const Roster& m_roster;
    const LatencyMeter& m_latency;
    Time m_step;
    double m_basisSpacing; ///< In samples
    Index m_lastBasis{0};
    std::vector<Moment> m_moments;
    Deadline m_tick;
};

} // namespace ns3::dsvd

#endif // DSVD_TIMELINE_H
