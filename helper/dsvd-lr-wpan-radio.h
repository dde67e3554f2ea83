// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LR_WPAN_RADIO_H
#define DSVD_LR_WPAN_RADIO_H

#include "ns3/dsvd-physical-channel.h"
#include "ns3/net-device-container.h"

namespace ns3::dsvd
{

/// The received power at which 99 % of 100-byte frames arrive: 94.6 m on ns-3's default channel.
constexpr double LR_WPAN_EDGE_DBM = -105.954;

/// Places the nodes and gives each an 802.15.4 device, on a channel with the topology's range.
NetDeviceContainer InstallLrWpan(const NodeContainer& nodes,
                                 const Topology& topology,
                                 const ChannelSpec& spec = {});

/// Fills in positions, links and range from the devices' channel, taking 0 dBm as their power.
void SurveyLrWpan(const NetDeviceContainer& devices, Topology& topology);

} // namespace ns3::dsvd

#endif // DSVD_LR_WPAN_RADIO_H
