// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_DEVICE_PORT_H
#define DSVD_TSCH_DEVICE_PORT_H

#include "ns3/dsvd-mote.h"
#include "ns3/dsvd-packet-port.h"
#include "ns3/dsvd-tsch-air.h"
#include "ns3/net-device-container.h"

#include <memory>

// The two ways in which an application runs on a script's TschNetDevices.

namespace ns3::dsvd
{

/**
 * The air for the application's own TSCH: that of these TschNetDevices, which give up their MACs,
 * or else a new one on 802.15.4 devices. Throws InputError.
 */
std::shared_ptr<TschAir> TakeAir(const NetDeviceContainer& devices);

/**
 * A port that watches the device below a socket, or null if that is no TschNetDevice. The device
 * gets the mote, if there is one. Throws InputError.
 */
std::unique_ptr<PacketPort> MakeTschDevicePort(const Ptr<NetDevice>& device, const Ptr<Mote>& mote);

} // namespace ns3::dsvd

#endif // DSVD_TSCH_DEVICE_PORT_H
