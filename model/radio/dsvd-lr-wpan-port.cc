// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-port.h"

#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-edge.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-link-loss-model.h"
#include "ns3/dsvd-lr-wpan-mend.h"
#include "ns3/dsvd-packet-port.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-channel.h"

#include <set>
#include <utility>

namespace ns3::dsvd
{

namespace
{

using PhyState = DSVD_LR_WPAN_PHY_STATE;

constexpr size_t PHY_HEADER_BYTES = 6;
constexpr size_t ACK_BYTES = 5;
constexpr size_t MAX_FRAME_BYTES = 127;

/// Symbols before a frame on an idle channel: seven backoff periods, the CCA and two turnarounds.
constexpr double ACCESS_SYMBOLS = 7 * 20 + 8 + 2 * 12;

/// An ACK follows its frame after 12 symbols, and no other frame could fit in twice that.
constexpr double ACK_WINDOW_SYMBOLS = 24;

class LrWpanPort : public PacketPort
{
  public:
    explicit LrWpanPort(const Ptr<LrWpanNetDevice>& device)
        : m_device(device),
          m_mac(device->GetMac()),
          m_phy(device->GetPhy()),
          m_macRetries(m_mac->GetMacMaxFrameRetries())
    {
        m_energy = CreateObject<RadioEnergyModel>();
        MendCancelledReceptions(m_phy);
    }

    size_t GetDeviceMtu() const override
    {
        return m_device->GetMtu();
    }

    Time GetFrameTime() const override
    {
        return GetAirtime(MAX_FRAME_BYTES) +
               Seconds(ACCESS_SYMBOLS / m_phy->GetDataOrSymbolRate(false));
    }

    bool Collides() const override
    {
        return true;
    }

    uint32_t GetTriesLeftToLink() const override
    {
        return HasSocket() ? 1 : m_macRetries + 1;
    }

    void SetAwake(bool awake) override
    {
        m_wantAwake = awake;
        ApplyPower();
    }

    std::optional<Antenna> GetAntenna() const override
    {
        const Ptr<MobilityModel> own = m_phy->GetMobility();
        const Ptr<SpectrumChannel> channel = m_phy->GetChannel();
        return Antenna{PeekPointer(own ? own : m_device->GetNode()->GetObject<MobilityModel>()),
                       channel ? channel->GetPropagationLossModel() : nullptr,
                       LR_WPAN_EDGE_DBM};
    }

    bool IsAwake() const override
    {
        return m_awake;
    }

  private:
    void DoOpen() override
    {
        MendOverlappingFrames(m_phy);
        m_ackWindow = Seconds(ACK_WINDOW_SYMBOLS / m_phy->GetDataOrSymbolRate(false));
        m_byteTime = Seconds(8 / m_phy->GetDataOrSymbolRate(true));
        m_mac->TraceConnectWithoutContext("MacRx", MakeCallback(&LrWpanPort::OnMacRx, this));
        m_mac->TraceConnectWithoutContext("MacTxOk", MakeCallback(&LrWpanPort::OnMacTxOk, this));
        m_mac->TraceConnectWithoutContext("MacTxDrop",
                                          MakeCallback(&LrWpanPort::OnMacTxDrop, this));
        m_phy->TraceConnectWithoutContext("PhyTxBegin",
                                          MakeCallback(&LrWpanPort::OnPhyTxBegin, this));
        m_phy->TraceConnectWithoutContext("TrxState", MakeCallback(&LrWpanPort::OnPhyState, this));
    }

    Time GetAirtime(size_t bytes) const
    {
        return Seconds(8.0 * static_cast<double>(bytes + PHY_HEADER_BYTES) /
                       m_phy->GetDataOrSymbolRate(true));
    }

    bool Shield(bool shielded) override
    {
        const Ptr<SpectrumChannel> channel = m_phy->GetChannel();
        if (!channel || !m_phy->GetMobility())
        {
            return false;
        }
        Ptr<PropagationLossModel> model = channel->GetPropagationLossModel();
        while (model && !DynamicCast<LinkLossModel>(model))
        {
            model = model->GetNext();
        }
        if (!model)
        {
            model = CreateObject<LinkLossModel>();
            channel->AddPropagationLossModel(model);
        }
        DynamicCast<LinkLossModel>(model)->Shield(m_phy->GetMobility(), shielded);
        return true;
    }

    bool SendPacket(Ptr<Packet> packet, const Address* to) override
    {
        McpsDataRequestParams request;
        request.m_srcAddrMode = SHORT_ADDR;
        request.m_dstAddrMode = SHORT_ADDR;
        request.m_dstPanId = m_mac->GetPanId();
        request.m_dstAddr = to ? Mac16Address::ConvertFrom(*to) : Mac16Address("ff:ff");
        request.m_txOptions = to ? TX_OPTION_ACK : TX_OPTION_NONE;
        m_mac->McpsDataRequest(request, packet);
        return true;
    }

    /// Also after the port has closed, since the MAC still acknowledges frames under way.
    void OnMacRx(Ptr<const Packet> packet)
    {
        OnHeard(*packet);
        if (packet->GetSize() == ACK_BYTES)
        {
            return;
        }
        Ptr<Packet> payload = packet->Copy();
        LrWpanMacHeader header;
        payload->RemoveHeader(header);
        if (!header.IsData())
        {
            return;
        }
        m_energy->HandleFrame(EnergyUse::RECEIVE, GetAirtime(packet->GetSize()));
        m_ackDue = header.IsAckReq() ? Simulator::Now() + m_ackWindow : Time(0);
        m_ackPeer = NO_NODE;
        if (!HasSocket())
        {
            payload->RemoveAtEnd(LrWpanMacTrailer().GetSerializedSize());
            ReceivePayload(*payload, header.GetShortSrcAddr());
        }
    }

    void OnArrival(NodeIndex sender) override
    {
        m_ackPeer = sender;
    }

    void OnMacTxOk(Ptr<const Packet> packet)
    {
        if (IsOurs(*packet))
        {
            if (GetPeer() != NO_NODE)
            {
                m_energy->HandleFrame(EnergyUse::RECEIVE, GetAirtime(ACK_BYTES));
            }
            RestoreRetries();
            Confirm(true);
        }
    }

    void OnMacTxDrop(Ptr<const Packet> packet)
    {
        if (IsOurs(*packet))
        {
            RestoreRetries();
            Confirm(false);
        }
    }

    void RestoreRetries()
    {
        if (std::exchange(m_holdsRetries, false))
        {
            m_mac->SetMacMaxFrameRetries(m_macRetries);
        }
    }

    void OnPhyTxBegin(Ptr<const Packet> packet)
    {
        const size_t bytes = packet->GetSize();
        const Time airtime = m_byteTime * static_cast<int64_t>(bytes + PHY_HEADER_BYTES);
        m_energy->HandleFrame(EnergyUse::TRANSMIT, airtime);
        if (IsOurs(*packet))
        {
            // Only for our frame, so that a script's own keep their retries.
            if (!HasSocket() && !std::exchange(m_holdsRetries, true))
            {
                m_macRetries = m_mac->GetMacMaxFrameRetries();
                m_mac->SetMacMaxFrameRetries(0);
            }
            OnAir(*packet, airtime);
        }
        else if (bytes == ACK_BYTES && m_ackPeer != NO_NODE && Simulator::Now() <= m_ackDue)
        {
            OnAckOnAir(std::exchange(m_ackPeer, NO_NODE), *packet, airtime);
        }
    }

    void OnPhyState(Time /* now */, PhyState before, PhyState state)
    {
        m_phyState = state;
        switch (state)
        {
        case IEEE_802_15_4_PHY_BUSY_TX:
        case IEEE_802_15_4_PHY_TX_ON:
            m_energy->ChangeState(EnergyUse::TRANSMIT);
            break;
        case IEEE_802_15_4_PHY_BUSY_RX:
            m_energy->ChangeState(EnergyUse::RECEIVE);
            break;
        case IEEE_802_15_4_PHY_TRX_OFF:
        case IEEE_802_15_4_PHY_FORCE_TRX_OFF:
            m_energy->ChangeState(m_awake ? EnergyUse::LISTEN : EnergyUse::SLEEP);
            break;
        default:
            m_energy->ChangeState(EnergyUse::LISTEN);
        }
        if (m_awake && !m_wantAwake)
        {
            Simulator::ScheduleNow(&LrWpanPort::ApplyPower, this);
        }
        else if (!m_awake && before == IEEE_802_15_4_PHY_TRX_OFF &&
                 state == IEEE_802_15_4_PHY_RX_ON)
        {
            Simulator::ScheduleNow(&LrWpanPort::SwitchOffAgain, this);
        }
    }

    /// In ns-3.48, a PHY that is switched off during a frame too weak to decode comes on at its
    /// end.
    void SwitchOffAgain()
    {
        if (!m_awake && m_phyState == IEEE_802_15_4_PHY_RX_ON)
        {
            m_mac->SetRxOnWhenIdle(false);
        }
    }

    /// ns-3 aborts if the receiver is switched off during a corrupt frame, so that waits for its
    /// end.
    void ApplyPower()
    {
        if (m_wantAwake == m_awake || (!m_wantAwake && m_phyState != IEEE_802_15_4_PHY_RX_ON))
        {
            return;
        }
        m_awake = m_wantAwake;
        if (m_awake && m_phyState == IEEE_802_15_4_PHY_TRX_OFF)
        {
            m_energy->ChangeState(EnergyUse::LISTEN); // Starting up draws current too
        }
        m_mac->SetRxOnWhenIdle(m_awake);
    }

    Ptr<LrWpanNetDevice> m_device;
    Ptr<LrWpanMac> m_mac;
    Ptr<LrWpanPhy> m_phy;
    uint8_t m_macRetries;
    bool m_holdsRetries{false};
    Time m_byteTime;
    Time m_ackWindow;
    Time m_ackDue;
    NodeIndex m_ackPeer{NO_NODE}; ///< Who sent the frame of ours that is about to be acknowledged
    PhyState m_phyState{IEEE_802_15_4_PHY_RX_ON};
    bool m_awake{true};
    bool m_wantAwake{true};
};

} // namespace

std::unique_ptr<PacketPort>
MakeLrWpanPort(const Ptr<NetDevice>& device)
{
    const auto lrWpan = DynamicCast<LrWpanNetDevice>(device);
    return lrWpan ? std::make_unique<LrWpanPort>(lrWpan) : nullptr;
}

void
EnsureShortAddresses(const NetDeviceContainer& devices)
{
    std::vector<Ptr<LrWpanMac>> macs;
    std::set<Mac16Address> addresses;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if (const auto lrWpan = DynamicCast<LrWpanNetDevice>(*device))
        {
            macs.push_back(lrWpan->GetMac());
            addresses.insert(macs.back()->GetShortAddress());
        }
    }
    if (addresses.size() == macs.size())
    {
        return;
    }
    if (addresses.size() > 1)
    {
        Refuse("some 802.15.4 devices share a short address; give each its own, or none at all");
    }
    for (size_t i = 0; i < macs.size(); ++i)
    {
        // ns-3 takes 80:00 to 9f:ff for multicast.
        const size_t number = i + 1 < 0x8000 ? i + 1 : i + 0x2001;
        const uint8_t bytes[] = {static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)};
        Mac16Address address;
        address.CopyFrom(bytes);
        macs[i]->SetShortAddress(address);
    }
}

} // namespace ns3::dsvd
