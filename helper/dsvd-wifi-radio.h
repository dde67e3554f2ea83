// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WIFI_RADIO_H
#define DSVD_WIFI_RADIO_H

#include "ns3/dsvd-physical-channel.h"
#include "ns3/net-device-container.h"

namespace ns3::dsvd
{

/// ns-3's default transmit power for Wi-Fi.
constexpr double WIFI_POWER_DBM = 16.0206;

/// The weakest signal whose preamble ns-3's Wi-Fi detects, which at 6 Mbit/s then also decodes.
constexpr double WIFI_EDGE_DBM = -81.99;

/// Places the nodes and gives each an ad hoc 802.11a device at 6 Mbit/s, with the topology's range.
NetDeviceContainer InstallWifi(const NodeContainer& nodes,
                               const Topology& topology,
                               const ChannelSpec& spec = {});

} // namespace ns3::dsvd

#endif // DSVD_WIFI_RADIO_H
