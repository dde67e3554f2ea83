// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_NET_DEVICE_H
#define DSVD_TSCH_NET_DEVICE_H

#include "ns3/dsvd-tsch.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/traced-callback.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * IEEE 802.15.4 TSCH as a device that carries any packet to a neighbour. A TschHelper installs it.
 *
 * It runs a Tsch MAC of its own from the start of the simulation, unless a SensorApplication's
 * takes its place. Its address is that of ns-3's 802.15.4 devices: 02:00:00:00 and a short address.
 */
class TschNetDevice : public NetDevice, private TschAir::Client, private Mac::Host
{
  public:
    static TypeId GetTypeId();
    TschNetDevice();

    /// For the helper. The device with index 0 founds the network.
    void Connect(std::shared_ptr<TschAir> air, NodeIndex index, Ptr<Tsch> mac);

    const std::shared_ptr<TschAir>& GetAir() const;
    NodeIndex GetIndex() const;

    /// Before the simulation starts. Null for none.
    void SetMote(Ptr<Mote> mote);

    Ptr<Mote> GetMote() const;

    /// Gives up its own MAC for an application's. Throws InputError if that has run, or is in use.
    void Yield();

    /// The radio of its own MAC, for an application that counts its energy from then on. Throws
    /// InputError if another has it.
    TschPort& Lend();

    /// Switches its own MAC off, which drops the queue, or on with empty memory.
    void Switch(bool on);

    // These two are null once an application's MAC has taken its place.
    Ptr<Tsch> GetMac() const;
    Ptr<RadioEnergyModel> GetEnergyModel() const;

    /// Returns how many it used.
    int64_t AssignStreams(int64_t stream);

    /// Returns false, and traces MacTxDrop, if the packet is not queued.
    bool Send(Ptr<Packet> packet, const Address& to, uint16_t protocol) override;

    /// Sends only from its own address.
    bool SendFrom(Ptr<Packet> packet,
                  const Address& from,
                  const Address& to,
                  uint16_t protocol) override;

    void SetIfIndex(uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(uint16_t mtu) override;
    uint16_t GetMtu() const override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

  private:
    using PacketTrace = TracedCallback<Ptr<const Packet>>;

    void DoInitialize() override;
    void DoDispose() override;

    uint16_t GetShortAddress() const override;
    void OnPacket(const TschFrame& frame, bool isRepeat) override;
    void OnPacketDone(const TschPacket& packet, bool delivered) override;
    void OnFrame(const TschFrame& frame, bool isSent) override;
    void OnLink(bool isUp) override;

    void OnFirstSample(const Time& time) override;
    void OnFailed(const Failure& failure) override;

    void Receive(const TschPacket& packet, uint16_t source);

    /// Calls it in an event of its own and in the node's context, so that a script may do anything.
    void Defer(std::function<void()> call);

    std::shared_ptr<TschAir> m_air;
    Commissioning m_known;
    Clock m_clock;
    Ptr<UniformRandomVariable> m_random;
    std::unique_ptr<TschPort> m_port;
    Ptr<Tsch> m_mac;
    Ptr<Mote> m_mote;
    double m_driftPpm{0};
    bool m_hasBooted{false};
    bool m_isOn{false};
    bool m_isLent{false};

    Ptr<Node> m_node;
    uint32_t m_ifIndex{0};
    uint16_t m_address{0};
    bool m_isUp{false};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscReceive;
    TracedCallback<> m_linkChanges;
    TracedCallback<> m_formedTrace;
    PacketTrace m_enqueueTrace;
    PacketTrace m_txTrace;
    PacketTrace m_txOkTrace;
    PacketTrace m_txDropTrace;
    PacketTrace m_rxTrace;
    PacketTrace m_rxDropTrace;
    PacketTrace m_ackTrace;
    PacketTrace m_snifferTrace;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_NET_DEVICE_H
