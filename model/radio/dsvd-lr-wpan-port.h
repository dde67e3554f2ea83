// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LR_WPAN_PORT_H
#define DSVD_LR_WPAN_PORT_H

#include "ns3/dsvd-packet-port.h"
#include "ns3/net-device-container.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * A Port on an 802.15.4 device, or null if the device is of another kind. It listens through the
 * MAC's and the PHY's trace sources, so the user's callbacks stay as they are.
 */
std::unique_ptr<PacketPort> MakeLrWpanPort(const Ptr<NetDevice>& device);

/// Numbers the 802.15.4 devices from 00:01 if they have no short addresses of their own.
void EnsureShortAddresses(const NetDeviceContainer& devices);

} // namespace ns3::dsvd

#endif // DSVD_LR_WPAN_PORT_H
