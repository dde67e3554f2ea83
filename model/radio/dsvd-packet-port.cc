// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-packet-port.h"

#include "ns3/dsvd-air-watch.h"
#include "ns3/dsvd-frame-codec.h"

#include <utility>

namespace ns3::dsvd
{

PacketPort::PacketPort()
    : m_confirm([this] { Confirm(m_presumedDelivered); })
{
}

void
PacketPort::UseSocket(Ptr<Socket> socket, const Address& broadcast, size_t mtu)
{
    m_socket = socket;
    m_broadcast = broadcast;
    m_socketMtu = mtu;
    m_socket->SetRecvCallback(MakeCallback(&PacketPort::ReadSocket, this));
}

bool
PacketPort::HasSocket() const
{
    return m_socketMtu > 0;
}

size_t
PacketPort::GetMtu() const
{
    return HasSocket() ? m_socketMtu : GetDeviceMtu();
}

void
PacketPort::Isolate(bool isolated)
{
    if (isolated != IsIsolated())
    {
        Port::Isolate(isolated);
        m_isMute = !Shield(isolated) && isolated;
    }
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
    auto packet = Create<Packet>();
    packet->AddHeader(FrameHeader(GetFrame()));
    m_wasOnAir = false;
    m_uid = packet->GetUid();
    m_awaitingConfirm = true;
    m_presumedDelivered = false;
    m_confirm.SetIn(Seconds(2)); // A MAC or an IP stack can lose a packet without a word
    const auto found = m_addresses.find(GetPeer());
    const Address* to = found == m_addresses.end() ? nullptr : &found->second;
    if (!m_isMute && (to || GetPeer() == NO_NODE) &&
        (HasSocket() ? m_socket->SendTo(packet, 0, to ? *to : m_broadcast) >= 0
                     : SendPacket(packet, to)))
    {
        OnHandedDown(GetFrame().GetSize());
    }
    else
    {
        Confirm(false);
    }
}

void
PacketPort::OnHandedDown(size_t /* bytes */)
{
}

void
PacketPort::OnArrival(NodeIndex /* sender */)
{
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
        if (!delivered && !m_wasOnAir)
        {
            TraceDrop("notSent", GetPeer(), &GetFrame(), GetFrame().GetSize());
        }
        m_confirm.Clear();
        Simulator::ScheduleNow(&PacketPort::EndTransmission, this, delivered);
    }
}

void
PacketPort::AwaitConfirm()
{
    if (m_awaitingConfirm)
    {
        m_confirm.Clear();
    }
}

void
PacketPort::ConfirmAfter(const Time& delay)
{
    if (m_awaitingConfirm)
    {
        m_presumedDelivered = true;
        m_confirm.SetIn(delay);
    }
}

void
PacketPort::ReadSocket(Ptr<Socket> socket)
{
    Address from;
    while (const Ptr<Packet> packet = socket->RecvFrom(from))
    {
        ReceivePayload(*packet, from);
    }
}

void
PacketPort::ReceivePayload(const Packet& payload, const Address& from)
{
    boost::container::small_vector<uint8_t, 128> bytes(payload.GetSize());
    payload.CopyData(bytes.data(), bytes.size());
    std::optional<Frame> frame = DecodeFrame(bytes.data(), bytes.size());
    if (!frame || frame->sender == NO_NODE)
    {
        DropBytes(!bytes.empty() && IsDispatch(bytes[0]) ? "malformed" : "foreign", bytes.size());
        return;
    }
    m_addresses[frame->sender] = from;
    OnArrival(frame->sender);
    frame->id = m_heardId;

    frame->stampedAt = m_heardStampedAt;
    Deliver(*frame, m_heardRssi);
}

std::optional<PacketPort::Antenna>
PacketPort::GetAntenna() const
{
    return std::nullopt;
}

bool
PacketPort::IsAwake() const
{
    return true;
}

uint8_t
PacketPort::GetChannel() const
{
    return m_tracedChannel;
}

void
PacketPort::ReportTo(std::shared_ptr<AirWatch> watch, NodeIndex index, uint8_t channel)
{
    m_tracedChannel = channel;
    m_watch = std::move(watch);
    m_index = index;
    CountLosses();
}

void
PacketPort::OnAir(const Packet& packet, const Time& airtime)
{
    m_wasOnAir = true;
    if (m_watch) // Also for a new packet, which may be the link's repeat of the last frame
    {
        m_watch->SettleBeforeRepeat(GetFrame().id);
    }
    CountTransmission(packet.GetSize(), airtime);
    if (m_watch)
    {
        m_watch->OnSent(m_index, GetPeer(), packet, airtime, &GetFrame(), 0);
    }
}

void
PacketPort::OnAckOnAir(NodeIndex peer, const Packet& packet, const Time& airtime)
{
    CountAck(peer, packet.GetSize(), airtime, m_heardId);
    if (m_watch)
    {
        m_watch->OnSent(m_index, peer, packet, airtime, nullptr, m_heardId);
    }
}

void
PacketPort::OnHeard(const Packet& packet)
{
    if (m_watch)
    {
        const AirWatch::Reception reception = m_watch->OnHeard(m_index, packet);
        m_heardId = reception.id;
        m_heardRssi = reception.rssi;

        m_heardStampedAt = reception.stampedAt;
    }
}

} // namespace ns3::dsvd
