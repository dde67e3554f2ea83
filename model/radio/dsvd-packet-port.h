// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PACKET_PORT_H
#define DSVD_PACKET_PORT_H

#include "ns3/address.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-port.h"
#include "ns3/packet.h"

#include <map>

namespace ns3::dsvd
{

/// A Port whose frames travel as ns-3 Packets. It learns each peer's address from its frames.
class PacketPort : public Port
{
  protected:
    PacketPort();

    /// Hands the packet down. Null means broadcast. Returns false if it was refused.
    virtual bool SendPacket(Ptr<Packet> packet, const Address* to) = 0;

    /// Whether this is a copy of the packet last handed down.
    bool IsOurs(const Packet& packet) const;

    /// Reports that packet's fate; later reports of it are ignored.
    void Confirm(bool delivered);

    /// For layers that never report: the packet counts as delivered after this time.
    void ConfirmAfter(const Time& delay);

    /// Decodes and delivers a payload. Returns its sender, or NO_NODE if it is not this module's.
    NodeIndex ReceivePayload(const Packet& payload, const Address& from);

    void DoClose() override;

  private:
    void DoTransmit() override;

    std::map<NodeIndex, Address> m_addresses;
    uint64_t m_uid{UINT64_MAX};
    bool m_awaitingConfirm{false};
    bool m_presumedDelivered{false};
    Deadline m_confirm;
};

} // namespace ns3::dsvd

#endif // DSVD_PACKET_PORT_H
