// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-packet-port.h"

#include "ns3/dsvd-frame-codec.h"

namespace ns3::dsvd
{

PacketPort::PacketPort()
    : m_confirm([this] { Confirm(m_presumedDelivered); })
{
}

void
PacketPort::DoClose()
{
    m_awaitingConfirm = false;
    m_confirm.Remove();
}

void
PacketPort::DoTransmit()
{
    const std::vector<uint8_t> bytes = EncodeFrame(GetFrame());
    auto packet = Create<Packet>(bytes.data(), bytes.size());
    m_uid = packet->GetUid();
    m_awaitingConfirm = true;
    m_presumedDelivered = false;
    m_confirm.SetIn(Seconds(2)); // A MAC can lose a packet without a word
    const auto address = m_addresses.find(GetPeer());
    const bool known = address != m_addresses.end();
    if ((!known && GetPeer() != NO_NODE) || !SendPacket(packet, known ? &address->second : nullptr))
    {
        Confirm(false);
    }
}

bool
PacketPort::IsOurs(const Packet& packet) const
{
    return packet.GetUid() == m_uid;
}

void
PacketPort::Confirm(bool delivered)
{
    // In an event of its own, since the MAC that reports is not yet ready for the next packet.
    if (std::exchange(m_awaitingConfirm, false))
    {
        m_confirm.Clear();
        Simulator::ScheduleNow(&PacketPort::EndTransmission, this, delivered);
    }
}

void
PacketPort::ConfirmAfter(const Time& delay)
{
    m_presumedDelivered = true;
    m_confirm.SetIn(delay);
}

NodeIndex
PacketPort::ReceivePayload(const Packet& payload, const Address& from)
{
    boost::container::small_vector<uint8_t, 128> bytes(payload.GetSize());
    payload.CopyData(bytes.data(), bytes.size());
    const std::optional<Frame> frame = DecodeFrame(bytes.data(), bytes.size());
    if (!frame || frame->sender == NO_NODE)
    {
        DropBytes(!bytes.empty() && bytes[0] == DISPATCH ? "malformed" : "foreign", bytes.size());
        return NO_NODE;
    }
    m_addresses[frame->sender] = from;
    Deliver(*frame);
    return frame->sender;
}

} // namespace ns3::dsvd
