// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PHYSICAL_CHANNEL_H
#define DSVD_PHYSICAL_CHANNEL_H

#include "ns3/dsvd-edge.h"
#include "ns3/dsvd-environment-loss-model.h"
#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-topology.h"
#include "ns3/dsvd-wifi-interference.h"
#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

#include <cmath>

namespace ns3::dsvd
{

/// ns-3's path loss at one metre, in dB.
constexpr double REFERENCE_LOSS_DB = 46.6777;

/// A kind of place. See EnvironmentLossModel and WifiInterference for the meanings.
struct Environment
{
    double shadowingDb{0};
    double asymmetryDb{0};
    double channelSpreadDb{0};
    double fadingKDb{EnvironmentLossModel::NO_FADING_DB};
    Time coherence{Seconds(1)};
    double interference{0};
};

/// How signals travel. A Radio's traits say which of these it obeys.
struct ChannelSpec
{
    double pathLossExponent{3};
    FrameLoss loss{0, 0};
    bool nearbyOnly{false};  ///< On `lrwpan`: a NearbyChannel in place of ns-3's own
    std::string capturePath; ///< Of a pcap file with every frame sent; empty for none
    Time delay{};            ///< On `graph`: of the links that have none of their own

    Environment environment{};
    double referenceLossDb{
        REFERENCE_LOSS_DB}; ///< At one metre, for a range that follows from a power

    // On `lrwpan`
    uint8_t channel{11};
    double sensitivityDbm{LR_WPAN_SENSITIVITY_DBM};
    double measuredGainDb{0}; ///< Added to measured strengths, for another transmit power

    /// Under TSCH, its channels. DsvdHelper sets them, so that links are surveyed over all.
    std::vector<uint8_t> hopping{};
};

/// none, office and outdoor.
const Choices& GetEnvironmentNames();

/// A channel with the path loss and the environment of such a place. Throws InputError.
ChannelSpec MakeChannelSpec(const std::string& environment);

/// The dB by which the radio is deafer than ns-3's. Its PHY is told that signals are so much
/// weaker.
double GetSensitivityLossDb(const ChannelSpec& spec);

/// With the same draws at every call.
Ptr<EnvironmentLossModel> MakeEnvironment(const ChannelSpec& spec);
Ptr<WifiInterference> MakeInterference(const ChannelSpec& spec);

/// The distance at which a signal sent at `txPowerDbm` has fallen to `edgeDbm`.
double GetRangeForPower(double txPowerDbm, double edgeDbm, double pathLossExponent);

/**
 * Places the nodes, and returns log-distance path loss that reaches `edgeLossDb` at the topology's
 * range, or else its measured strengths. The environment, the topology's blocked pairs and the
 * added frame loss follow.
 */
Ptr<PropagationLossModel> PlaceNodes(const NodeContainer& nodes,
                                     const Topology& topology,
                                     const ChannelSpec& spec,
                                     double edgeLossDb);

} // namespace ns3::dsvd

#endif // DSVD_PHYSICAL_CHANNEL_H
