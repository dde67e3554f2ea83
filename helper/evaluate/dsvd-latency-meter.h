// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LATENCY_METER_H
#define DSVD_LATENCY_METER_H

#include "ns3/dsvd-sensor-application.h"

#include <vector>

namespace ns3::dsvd
{

/// Whether a node has anything to show: values, vectors or results of its own.
bool HoldsResult(const Estimate& estimate);

/**
 * Times each sample, from its arrival until the last node that gets a result has one with it. A
 * result that is revised before the next sample is taken counts from its last revision.
 */
class LatencyMeter
{
  public:
    explicit LatencyMeter(const std::vector<SensorApplication*>& applications);

    /// The members change, with so many samples in their results. Those are not late when a node
    /// that has come back, or a new sink, has them in a result of its own too.
    void Restart(Index included);

    /// The samples that have entered a result.
    Index GetSampleCount() const;

    /// In seconds, for one of those.
    double GetWait(Index sample) const;

    /// The samples in a node's newest result.
    Index GetIncluded(NodeIndex node) const;

  private:
    /// Of one node.
    struct Newest
    {
        Index from{0}; ///< The first sample that its result added
        Index included{0};
        bool revised{false};
    };

    void OnUpdate(NodeIndex node, Index samples, const Estimate& estimate);
    void OnFinished(NodeIndex node);

    std::vector<SensorApplication*> m_applications;
    std::vector<Newest> m_newest;
    Index m_timed{0};             ///< The waits of the samples before this one are final
    std::vector<int64_t> m_waits; ///< By sample, in steps of simulated time
};

} // namespace ns3::dsvd

#endif // DSVD_LATENCY_METER_H
