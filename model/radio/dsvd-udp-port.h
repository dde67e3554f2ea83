// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_UDP_PORT_H
#define DSVD_UDP_PORT_H

#include "ns3/dsvd-port.h"
#include "ns3/node.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * A Port over UDP on the node's first IPv4 interface, or else its first IPv6 or 6LoWPAN one. It
 * talks only to neighbours on that link. Over 802.15.4 or Wi-Fi it counts the frames, airtime and
 * energy of the device below; over anything else, datagrams. Throws InputError if there is no
 * stack.
 */
std::unique_ptr<Port> MakeUdpPort(const Ptr<Node>& node, uint16_t udpPort);

} // namespace ns3::dsvd

#endif // DSVD_UDP_PORT_H
