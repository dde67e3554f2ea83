// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-net-device.h"

#include "ns3/channel.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/mac48-address.h"
#include "ns3/pointer.h"

namespace ns3::dsvd
{

namespace
{

/// 6LoWPAN makes of it the interface identifier that RFC 6282 gives a short address.
Address
ToLongAddress(uint16_t address)
{
    const uint8_t bytes[] =
        {2, 0, 0, 0, static_cast<uint8_t>(address >> 8), static_cast<uint8_t>(address)};
    Mac48Address pseudo;
    pseudo.CopyFrom(bytes);
    return pseudo;
}

/// By its length, since an address that neighbour discovery has learnt has no type.
uint16_t
ToShortAddress(const Address& address)
{
    uint8_t bytes[Address::MAX_SIZE];
    const uint32_t length = address.CopyTo(bytes);
    if (length != 2 && length != 6)
    {
        Refuse("a TschNetDevice cannot use ",
               address,
               "; give it a Mac16Address, or a device's GetAddress()");
    }
    return bytes[length - 2] << 8 | bytes[length - 1];
}

void
Invoke(const std::function<void()>& call)
{
    call();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TschNetDevice);

TypeId
TschNetDevice::GetTypeId()
{
    using Self = TschNetDevice;
    constexpr const char* PACKET = "ns3::Packet::TracedCallback";
    static TypeId tid =
        MakeTypeId<Self, NetDevice>("TschNetDevice")
            .AddAttribute("Mote",
                          "Its hardware, which gives its slots, currents and drift; null for the "
                          "standard's slots",
                          PointerValue(),
                          MakePointerAccessor(&Self::SetMote, &Self::GetMote),
                          MakePointerChecker<Mote>())
            .AddAttribute("ClockDriftPpm",
                          "With no mote, its clock's rate is drawn from within so many ppm",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_driftPpm),
                          MakeDoubleChecker<double>(0, 1000))
            .AddAttribute("Mac",
                          "Its own MAC; null under an application's",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetMac),
                          MakePointerChecker<Tsch>())
            .AddAttribute("EnergyModel",
                          "That MAC's energy model",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Self::GetEnergyModel),
                          MakePointerChecker<RadioEnergyModel>())
            .AddTraceSource("MacTxEnqueue",
                            "A packet is queued",
                            MakeTraceSourceAccessor(&Self::m_enqueueTrace),
                            PACKET)
            .AddTraceSource("MacTx",
                            "A packet goes on the air, for the first time or again",
                            MakeTraceSourceAccessor(&Self::m_txTrace),
                            PACKET)
            .AddTraceSource("MacTxOk",
                            "A packet was acknowledged, or a broadcast was sent",
                            MakeTraceSourceAccessor(&Self::m_txOkTrace),
                            PACKET)
            .AddTraceSource("MacTxDrop",
                            "A packet was refused by Send, or given up later",
                            MakeTraceSourceAccessor(&Self::m_txDropTrace),
                            PACKET)
            .AddTraceSource("MacRx",
                            "A packet is handed up",
                            MakeTraceSourceAccessor(&Self::m_rxTrace),
                            PACKET)
            .AddTraceSource("MacRxDrop",
                            "A packet has come again, and is not handed up",
                            MakeTraceSourceAccessor(&Self::m_rxDropTrace),
                            PACKET)
            .AddTraceSource("MacAck",
                            "The device acknowledges a packet",
                            MakeTraceSourceAccessor(&Self::m_ackTrace),
                            PACKET)
            .AddTraceSource("Sniffer",
                            "Any frame that it sends or receives, behind an 802.15.4 TAP header",
                            MakeTraceSourceAccessor(&Self::m_snifferTrace),
                            PACKET)
            .AddTraceSource("Formed",
                            "Under its own MAC: all have joined, or JoinTimeout has passed",
                            MakeTraceSourceAccessor(&Self::m_formedTrace),
                            "ns3::TracedValueCallback::Void");
    return tid;
}

TschNetDevice::TschNetDevice()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

void
TschNetDevice::Connect(std::shared_ptr<TschAir> air, NodeIndex index, Ptr<Tsch> mac)
{
    m_air = std::move(air);
    m_known.index = index;
    m_known.nodeCount = m_air->GetNodeCount();
    m_address = m_air->GetShortAddress(index);
    m_mac = mac;
    m_port = std::make_unique<TschPort>(m_air, index);
    m_air->SetClient(index, this);
    SetMote(m_mote);
}

void
TschNetDevice::SetMote(Ptr<Mote> mote)
{
    m_mote = mote;
    if (mote && m_port)
    {
        mote->Check();
        mote->Configure(*GetEnergyModel());
    }
}

Ptr<Mote>
TschNetDevice::GetMote() const
{
    return m_mote;
}

const std::shared_ptr<TschAir>&
TschNetDevice::GetAir() const
{
    return m_air;
}

NodeIndex
TschNetDevice::GetIndex() const
{
    return m_known.index;
}

void
TschNetDevice::Yield()
{
    Lend();
    m_mac = nullptr;
    m_port.reset();
}

TschPort&
TschNetDevice::Lend()
{
    if (std::exchange(m_isLent, true) || m_hasBooted)
    {
        Refuse("a TschNetDevice takes one dsvd application, which must be installed before "
               "Simulator::Run()");
    }
    return *m_port;
}

void
TschNetDevice::DoInitialize()
{
    NS_ABORT_MSG_IF(!m_air, "install a TschNetDevice with dsvd::TschHelper");
    if (m_mac)
    {
        m_driftPpm = m_mote ? m_mote->GetClockDriftPpm() : m_driftPpm;
        m_clock.SetDrift(m_random->GetValue(-m_driftPpm, m_driftPpm));
        if (!m_isLent)
        {
            GetEnergyModel()->Start([this] { Defer([this] { Switch(false); }); });
        }
        Switch(true);
    }
    NetDevice::DoInitialize();
}

void
TschNetDevice::Switch(bool on)
{
    if (!m_mac || std::exchange(m_isOn, on) == on)
    {
        return;
    }
    if (!on)
    {
        m_mac->Close(false);
        return;
    }
    if (std::exchange(m_hasBooted, true))
    {
        m_mac = DescribeObject(*m_mac).Create<Tsch>();
        m_clock.ForgetAdjustments();
    }
    Mac::Settings settings;
    settings.maxTries = 1; // One round of retries, as in Contiki-NG
    settings.driftPpm = m_driftPpm;
    settings.mote = m_mote;
    m_mac->Configure(settings);
    m_mac->Boot({this, m_port.get(), &m_clock, &m_known, PeekPointer(m_random)});
    m_mac->Start();
}

void
TschNetDevice::DoDispose()
{
    if (m_air)
    {
        m_air->SetClient(m_known.index, nullptr);
    }
    m_mac = nullptr;
    m_port.reset();
    m_air.reset();
    m_node = nullptr;
    m_receive.Nullify();
    m_promiscReceive.Nullify();
    NetDevice::DoDispose();
}

void
TschNetDevice::OnFirstSample(const Time& /* time */)
{
    m_mac->IdleUntil(TimeStep(Clock::LAST_STEP)); // No sample ever comes
    Defer([this] { m_formedTrace(); });
}

void
TschNetDevice::OnFailed(const Failure& /* failure */)
{
    // It has found no network yet, and goes on scanning.
}

bool
TschNetDevice::Send(Ptr<Packet> packet, const Address& to, uint16_t protocol)
{
    const auto own = std::make_shared<const TschPacket>(
        TschPacket{packet->Copy(), ToShortAddress(to), protocol});
    const bool isQueued = m_air && m_air->SendPacket(m_known.index, own);
    (isQueued ? m_enqueueTrace : m_txDropTrace)(own->payload);
    return isQueued;
}

bool
TschNetDevice::SendFrom(Ptr<Packet> packet,
                        const Address& from,
                        const Address& to,
                        uint16_t protocol)
{
    if (from != GetAddress())
    {
        m_txDropTrace(packet);
        return false;
    }
    return Send(packet, to, protocol);
}

void
TschNetDevice::OnPacketDone(const TschPacket& packet, bool delivered)
{
    Defer([this, delivered, payload = packet.payload] {
        (delivered ? m_txOkTrace : m_txDropTrace)(payload);
    });
}

void
TschNetDevice::OnPacket(const TschFrame& frame, bool isRepeat)
{
    Defer([this, isRepeat, packet = frame.packet, source = frame.source] {
        isRepeat ? m_rxDropTrace(packet->payload) : Receive(*packet, source);
    });
}

void
TschNetDevice::Receive(const TschPacket& packet, uint16_t source)
{
    m_rxTrace(packet.payload);
    if (!m_promiscReceive.IsNull())
    {
        const PacketType toAll =
            packet.destination == TschPacket::BROADCAST ? PACKET_BROADCAST : PACKET_MULTICAST;
        m_promiscReceive(this,
                         packet.payload->Copy(),
                         packet.protocol,
                         ToLongAddress(source),
                         ToLongAddress(packet.destination),
                         packet.IsForAll() ? toAll : PACKET_HOST);
    }
    if (!m_receive.IsNull())
    {
        m_receive(this, packet.payload->Copy(), packet.protocol, ToLongAddress(source));
    }
}

void
TschNetDevice::OnFrame(const TschFrame& frame, bool isSent)
{
    if (isSent && frame.packet)
    {
        (frame.isAck ? m_ackTrace : m_txTrace)(frame.packet->payload);
    }
    if (!m_snifferTrace.IsEmpty())
    {
        const std::vector<uint8_t> bytes = EncodeForCapture(frame);
        m_snifferTrace(Create<Packet>(bytes.data(), bytes.size()));
    }
}

void
TschNetDevice::OnLink(bool isUp)
{
    m_isUp = isUp;
    Defer([this] { m_linkChanges(); });
}

void
TschNetDevice::Defer(std::function<void()> call)
{
    Simulator::ScheduleWithContext(m_node->GetId(), Time(0), &Invoke, std::move(call));
}

Ptr<Tsch>
TschNetDevice::GetMac() const
{
    return m_mac;
}

Ptr<RadioEnergyModel>
TschNetDevice::GetEnergyModel() const
{
    return m_port ? m_port->GetEnergyModel() : nullptr;
}

int64_t
TschNetDevice::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

uint16_t
TschNetDevice::GetShortAddress() const
{
    return m_address;
}

void
TschNetDevice::SetAddress(Address address)
{
    m_address = ToShortAddress(address);
}

Address
TschNetDevice::GetAddress() const
{
    return ToLongAddress(m_address);
}

Address
TschNetDevice::GetBroadcast() const
{
    return ToLongAddress(TschPacket::BROADCAST);
}

Address
TschNetDevice::GetMulticast(Ipv4Address /* group */) const
{
    return GetBroadcast();
}

Address
TschNetDevice::GetMulticast(Ipv6Address group) const
{
    return ToLongAddress(ToNumber(Mac16Address::GetMulticast(group)));
}

void
TschNetDevice::SetIfIndex(uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
TschNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

Ptr<Channel>
TschNetDevice::GetChannel() const
{
    return nullptr;
}

bool
TschNetDevice::SetMtu(uint16_t mtu)
{
    return mtu == GetMtu();
}

uint16_t
TschNetDevice::GetMtu() const
{
    return TschFrame::MAX_PAYLOAD;
}

bool
TschNetDevice::IsLinkUp() const
{
    return m_isUp;
}

void
TschNetDevice::AddLinkChangeCallback(Callback<void> callback)
{
    m_linkChanges.ConnectWithoutContext(callback);
}

Ptr<Node>
TschNetDevice::GetNode() const
{
    return m_node;
}

void
TschNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
}

void
TschNetDevice::SetReceiveCallback(ReceiveCallback callback)
{
    m_receive = callback;
}

void
TschNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscReceive = callback;
}

bool
TschNetDevice::IsBroadcast() const
{
    return true;
}

bool
TschNetDevice::IsMulticast() const
{
    return true;
}

bool
TschNetDevice::NeedsArp() const
{
    return true;
}

bool
TschNetDevice::IsBridge() const
{
    return false;
}

bool
TschNetDevice::IsPointToPoint() const
{
    return false;
}

bool
TschNetDevice::SupportsSendFrom() const
{
    return false;
}

} // namespace ns3::dsvd
