// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_UDP_PORT_H
#define DSVD_UDP_PORT_H

#include "ns3/dsvd-packet-port.h"
#include "ns3/node.h"

#include <functional>
#include <memory>

namespace ns3::dsvd
{

/// Makes the port that watches a device of some kind, or null if it is of another.
using DeviceWatcher = std::function<std::unique_ptr<PacketPort>(const Ptr<NetDevice>&)>;

/**
 * A Port over UDP on the node's first IPv4 interface, or else its first IPv6 or 6LoWPAN one. It
 * talks only to neighbours on that link. Over 802.15.4, Wi-Fi or what `other` knows, it counts the
 * frames, airtime and energy of the device below; over anything else, datagrams. Throws InputError
 * if there is no stack.
 */
std::unique_ptr<Port> MakeUdpPort(const Ptr<Node>& node,
                                  uint16_t udpPort,
                                  const DeviceWatcher& other);

} // namespace ns3::dsvd

#endif // DSVD_UDP_PORT_H
