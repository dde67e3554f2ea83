// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PHYSICAL_CHANNEL_H
#define DSVD_PHYSICAL_CHANNEL_H

#include "ns3/dsvd-edge.h"
#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-topology.h"
#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

namespace ns3::dsvd
{

/// ns-3's path loss at one metre, in dB.
constexpr double REFERENCE_LOSS_DB = 46.6777;

/// How signals travel. A Radio's traits say which of these it obeys.
struct ChannelSpec
{
    double pathLossExponent{3};
    FrameLoss loss{0, 0};
    bool nearbyOnly{false};  ///< On `lrwpan`: a NearbyChannel in place of ns-3's own
    std::string capturePath; ///< Of a pcap file with every frame sent; empty for none
    Time delay{};            ///< On `graph`: of the links that have none of their own
};

/// The distance at which a signal sent at `txPowerDbm` has fallen to `edgeDbm`.
double GetRangeForPower(double txPowerDbm, double edgeDbm, double pathLossExponent);

/**
 * Places the nodes, and returns log-distance path loss that reaches `edgeLossDb` at the topology's
 * range, followed by the topology's blocked pairs and the added frame loss.
 */
Ptr<PropagationLossModel> PlaceNodes(const NodeContainer& nodes,
                                     const Topology& topology,
                                     const ChannelSpec& spec,
                                     double edgeLossDb);

} // namespace ns3::dsvd

#endif // DSVD_PHYSICAL_CHANNEL_H
