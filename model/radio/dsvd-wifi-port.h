// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WIFI_PORT_H
#define DSVD_WIFI_PORT_H

#include "ns3/dsvd-packet-port.h"
#include "ns3/net-device.h"

#include <memory>

namespace ns3::dsvd
{

/// The EtherType of this module's frames on Wi-Fi: IEEE's first for local experiments.
constexpr uint16_t ETHER_TYPE = 0x88b5;

/**
 * A Port on an ad hoc Wi-Fi device, or null if the device is of another kind. It receives through
 * the node's protocol handlers, and draws the currents of ns-3's WifiRadioEnergyModel.
 */
std::unique_ptr<PacketPort> MakeWifiPort(const Ptr<NetDevice>& device);

} // namespace ns3::dsvd

#endif // DSVD_WIFI_PORT_H
