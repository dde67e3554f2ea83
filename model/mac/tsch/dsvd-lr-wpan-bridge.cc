// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-bridge.h"

#include "ns3/dsvd-compat.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"

#include <algorithm>
#include <deque>

namespace ns3::dsvd
{

namespace
{

/**
 * TSCH takes each frame as the MAC queues it. The MAC then waits for a PHY that never answers.
 * Once the fate of its first frame is known, the bridge plays that to it, and so it reports what
 * happened in TSCH's cells.
 */
class LrWpanBridge : public TschAir::Client
{
  public:
    LrWpanBridge(TschAir& air, const NetDeviceContainer& devices, NodeIndex node)
        : m_air(air),
          m_devices(devices),
          m_node(node),
          m_mac(GetMac(node))
    {
        m_mac->TraceConnectWithoutContext("MacTxEnqueue",
                                          MakeCallback(&LrWpanBridge::OnQueued, this));
        m_mac->TraceConnectWithoutContext("MacState", MakeCallback(&LrWpanBridge::OnState, this));
        air.SetClient(node, this);
    }

    ~LrWpanBridge() override
    {
        m_mac->TraceDisconnectWithoutContext("MacTxEnqueue",
                                             MakeCallback(&LrWpanBridge::OnQueued, this));
        m_mac->TraceDisconnectWithoutContext("MacState",
                                             MakeCallback(&LrWpanBridge::OnState, this));
    }

  private:
    using State = decltype(MAC_IDLE);

    /// A frame in the MAC's queue.
    struct Queued
    {
        std::shared_ptr<const TschPacket> packet;
        std::optional<bool> delivered;
    };

    Ptr<LrWpanMac> GetMac(size_t node) const
    {
        return DynamicCast<LrWpanNetDevice>(m_devices.Get(node))->GetMac();
    }

    uint16_t GetShortAddress() const override
    {
        return ToNumber(m_mac->GetShortAddress());
    }

    uint16_t FindDestination(const LrWpanMacHeader& header) const
    {
        if (header.GetDstAddrMode() == LrWpanMacHeader::SHORTADDR)
        {
            return ToNumber(header.GetShortDstAddr());
        }
        for (size_t node = 0; node < m_devices.GetN(); ++node)
        {
            if (GetMac(node)->GetExtendedAddress() == header.GetExtDstAddr())
            {
                return ToNumber(GetMac(node)->GetShortAddress());
            }
        }
        return GetShortAddress(); // Which is no peer's
    }

    /// Only now, so that a run with no other traffic pays nothing.
    void GiveMacAnotherPhy()
    {
        if (!m_mac->IsInitialized()) // It would switch the real one on then
        {
            m_mac->GetPhy()->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_RX_ON);
        }
        const auto phy = CreateObject<LrWpanPhy>();
        phy->SetChannel(CreateObject<SingleModelSpectrumChannel>());
        m_mac->SetPhy(phy);
    }

    void OnQueued(Ptr<const Packet> frame)
    {
        if (!std::exchange(m_hasSent, true))
        {
            GiveMacAnotherPhy();
        }
        LrWpanMacHeader header;
        const Ptr<Packet> payload = Unwrap(*frame, header);
        const auto packet = std::make_shared<const TschPacket>(
            TschPacket{payload, FindDestination(header), 0, frame->Copy()});
        const bool isCarried =
            header.IsData() && m_air.GetClient(m_node) == this && m_air.SendPacket(m_node, packet);
        m_queue.push_back({packet, isCarried ? std::nullopt : std::optional(false)});
    }

    void OnPacketDone(const TschPacket& packet, bool delivered) override
    {
        std::find_if(m_queue.begin(), m_queue.end(), [&](const Queued& each) {
            return each.packet.get() == &packet;
        })->delivered = delivered;
        Schedule(&LrWpanBridge::Report);
    }

    void OnState(State /* before */, State state)
    {
        m_state = state;
        if (state == MAC_CSMA)
        {
            Schedule(&LrWpanBridge::Report);
        }
    }

    void Report()
    {
        if (m_state != MAC_CSMA || m_queue.empty() || !m_queue.front().delivered)
        {
            return;
        }
        const Queued first = m_queue.front();
        m_queue.pop_front();
        if (!*first.delivered)
        {
            m_mac->SetLrWpanMacState(CHANNEL_ACCESS_FAILURE);
            m_mac->PlmeSetTRXStateConfirm(IEEE_802_15_4_PHY_RX_ON); // It turns to its next frame
            return;
        }
        m_mac->SetLrWpanMacState(CHANNEL_IDLE);
        m_mac->PlmeSetTRXStateConfirm(IEEE_802_15_4_PHY_TX_ON);
        m_mac->PdDataConfirm(IEEE_802_15_4_PHY_SUCCESS);
        LrWpanMacHeader header;
        first.packet->original->PeekHeader(header);
        if (header.IsAckReq())
        {
            const LrWpanMacHeader ack(LrWpanMacHeader::LRWPAN_MAC_ACKNOWLEDGMENT,
                                      header.GetSeqNum());
            Schedule(&LrWpanBridge::Indicate, Wrap(Create<Packet>(), ack));
        }
    }

    void OnPacket(const TschFrame& frame, bool isRepeat) override
    {
        if (!isRepeat)
        {
            LrWpanMacHeader header;
            const Ptr<Packet> payload = Unwrap(*frame.packet->original, header);
            header.SetNoAckReq(); // TSCH sends the ACK
            Schedule(&LrWpanBridge::Indicate, Wrap(payload, header));
        }
    }

    void Indicate(Ptr<Packet> frame)
    {
        if (m_state == MAC_SENDING) // Which it leaves in this same instant
        {
            Schedule(&LrWpanBridge::Indicate, frame);
            return;
        }
        m_mac->PdDataIndication(frame->GetSize(), frame, DSVD_LR_WPAN_RECEPTION);
    }

    /// In the node's context, which a script's callbacks expect.
    template <class Method, class... Arguments>
    void Schedule(Method method, Arguments... arguments)
    {
        Simulator::ScheduleWithContext(m_devices.Get(m_node)->GetNode()->GetId(),
                                       Time(0),
                                       method,
                                       this,
                                       arguments...);
    }

    static Ptr<Packet> Unwrap(const Packet& frame, LrWpanMacHeader& header)
    {
        const Ptr<Packet> payload = frame.Copy();
        LrWpanMacTrailer trailer;
        payload->RemoveTrailer(trailer);
        payload->RemoveHeader(header);
        return payload;
    }

    static Ptr<Packet> Wrap(Ptr<Packet> payload, const LrWpanMacHeader& header)
    {
        payload->AddHeader(header);
        LrWpanMacTrailer trailer;
        trailer.EnableFcs(Node::ChecksumEnabled());
        trailer.SetFcs(payload);
        payload->AddTrailer(trailer);
        return payload;
    }

    TschAir& m_air;
    const NetDeviceContainer& m_devices;
    NodeIndex m_node;
    Ptr<LrWpanMac> m_mac;
    State m_state{MAC_IDLE};
    std::deque<Queued> m_queue;
    bool m_hasSent{false};
};

} // namespace

std::unique_ptr<TschAir::Client>
MakeLrWpanBridge(TschAir& air, const NetDeviceContainer& devices, NodeIndex node)
{
    return std::make_unique<LrWpanBridge>(air, devices, node);
}

} // namespace ns3::dsvd
