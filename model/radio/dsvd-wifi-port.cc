// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-wifi-port.h"

#include "ns3/channel.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-edge.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"
#include "ns3/wifi-remote-station-manager.h"

#include <utility>

namespace ns3::dsvd
{

namespace
{

using Mpdu = DSVD_WIFI_MPDU;

constexpr size_t MTU = 1400;
constexpr size_t OVERHEAD_BYTES = 100; ///< MAC, LLC, IP and UDP headers at most
constexpr size_t WIFI_ACK_BYTES = 14;
constexpr double SHIELD_DB = 256; ///< No signal gets through so much

class WifiPort : public PacketPort
{
  public:
    explicit WifiPort(const Ptr<WifiNetDevice>& device)
        : m_device(device),
          m_phy(device->GetPhy()),
          m_retryPower([this] { ApplyPower(); })
    {
        m_energy = CreateObject<RadioEnergyModel>();
        const auto reference = CreateObject<WifiRadioEnergyModel>();
        SetUnlessGiven(*m_energy, "TxCurrentA", DoubleValue(reference->GetTxCurrentA()));
        SetUnlessGiven(*m_energy, "RxCurrentA", DoubleValue(reference->GetRxCurrentA()));
        SetUnlessGiven(*m_energy, "ListenCurrentA", DoubleValue(reference->GetIdleCurrentA()));
        SetUnlessGiven(*m_energy, "SleepCurrentA", DoubleValue(reference->GetSleepCurrentA()));
    }

    Time GetFrameTime() const override
    {
        // The longest preamble and first backoff of any standard, then the bytes at the broadcast
        // rate.
        const auto bitRate =
            m_device->GetRemoteStationManager()->GetNonUnicastMode().GetDataRate(20);
        return MicroSeconds(900) + Seconds(8.0 * static_cast<double>(GetMtu() + OVERHEAD_BYTES) /
                                           static_cast<double>(bitRate));
    }

    bool Collides() const override
    {
        return true;
    }

    void SetAwake(bool awake) override
    {
        m_wantAwake = awake;
        ApplyPower();
    }

    std::optional<Antenna> GetAntenna() const override
    {
        PointerValue loss;
        if (const Ptr<Channel> channel = m_phy->GetChannel())
        {
            channel->GetAttributeFailSafe("PropagationLossModel", loss);
        }
        return Antenna{PeekPointer(m_device->GetNode()->GetObject<MobilityModel>()),
                       loss.Get<PropagationLossModel>(),
                       WIFI_EDGE_DBM};
    }

    bool IsAwake() const override
    {
        return m_awake;
    }

  private:
    size_t GetDeviceMtu() const override
    {
        return std::min<size_t>(MTU, m_device->GetMtu());
    }

    void DoOpen() override
    {
        if (!HasSocket())
        {
            m_device->GetNode()->RegisterProtocolHandler(MakeCallback(&WifiPort::OnPacket, this),
                                                         ETHER_TYPE,
                                                         m_device);
        }
        m_device->GetMac()->TraceConnectWithoutContext("AckedMpdu",
                                                       MakeCallback(&WifiPort::OnAcked, this));
        m_device->GetMac()->TraceConnectWithoutContext("DroppedMpdu",
                                                       MakeCallback(&WifiPort::OnDropped, this));
        m_phy->TraceConnectWithoutContext("PhyTxBegin",
                                          MakeCallback(&WifiPort::OnPhyTxBegin, this));
        m_phy->TraceConnectWithoutContext("MonitorSnifferRx",
                                          MakeCallback(&WifiPort::OnSniffed, this));
        m_phy->GetState()->TraceConnectWithoutContext("State",
                                                      MakeCallback(&WifiPort::OnState, this));
    }

    bool Shield(bool shielded) override
    {
        const double db = shielded ? -SHIELD_DB : SHIELD_DB;
        m_phy->SetTxGain(m_phy->GetTxGain() + db);
        m_phy->SetRxGain(m_phy->GetRxGain() + db);
        return true;
    }

    bool SendPacket(Ptr<Packet> packet, const Address* to) override
    {
        return m_device->Send(packet, to ? *to : m_device->GetBroadcast(), ETHER_TYPE);
    }

    void OnPacket(Ptr<NetDevice>,
                  Ptr<const Packet> packet,
                  uint16_t,
                  const Address& from,
                  const Address&,
                  NetDevice::PacketType)
    {
        ReceivePayload(*packet, from);
    }

    void OnAcked(Ptr<const Mpdu> mpdu)
    {
        if (IsOurs(*mpdu->GetPacket()))
        {
            Confirm(true);
        }
    }

    void OnDropped(WifiMacDropReason /* reason */, Ptr<const Mpdu> mpdu)
    {
        if (IsOurs(*mpdu->GetPacket()))
        {
            Confirm(false);
        }
    }

    /// The MAC acknowledges a repeated frame but does not pass it up, so those are known by their
    /// id.
    void OnSniffed(Ptr<const Packet> packet,
                   uint16_t,
                   WifiTxVector,
                   MpduInfo,
                   SignalNoiseDbm,
                   uint16_t)
    {
        OnHeard(*packet);
        if (packet->GetSize() != WIFI_ACK_BYTES)
        {
            m_lastSniffed = packet->GetUid();
        }
    }

    void OnArrival(NodeIndex sender) override
    {
        m_arrived[sender] = m_lastSniffed;
    }

    void OnPhyTxBegin(Ptr<const Packet> packet, double /* watts */)
    {
        m_starting = packet;
    }

    void OnState(Time /* start */, Time duration, WifiPhyState state)
    {
        if (state == WifiPhyState::RX)
        {
            m_energy->Reassign(EnergyUse::RECEIVE, duration);
        }
        if (state != WifiPhyState::TX)
        {
            return;
        }
        m_energy->Reassign(EnergyUse::TRANSMIT, duration);
        const Ptr<const Packet> packet = std::exchange(m_starting, nullptr);
        if (packet && IsOurs(*packet))
        {
            OnAir(*packet, duration);
            if (GetPeer() == NO_NODE)
            {
                ConfirmAfter(duration);
            }
        }
        else if (packet && packet->GetSize() == WIFI_ACK_BYTES)
        {
            for (const auto& [sender, uid] : m_arrived)
            {
                if (uid == m_lastSniffed)
                {
                    OnAckOnAir(sender, *packet, duration);
                }
            }
        }
    }

    /// Waits for a frame and its ACK to end before it switches off.
    void ApplyPower()
    {
        if (m_wantAwake == m_awake)
        {
            return;
        }
        if (!m_wantAwake && (!m_phy->IsStateIdle() ||
                             Simulator::Now() < m_phy->GetLastRxEndTime() + MicroSeconds(100)))
        {
            m_retryPower.SetIn(MicroSeconds(100));
            return;
        }
        m_awake = m_wantAwake;
        m_energy->ChangeState(m_awake ? EnergyUse::LISTEN : EnergyUse::SLEEP);
        // Not SetSleepMode(), after which ns-3 aborts if a preamble had just begun to arrive.
        m_awake ? m_phy->ResumeFromOff() : m_phy->SetOffMode();
    }

    Ptr<WifiNetDevice> m_device;
    Ptr<WifiPhy> m_phy;
    Ptr<const Packet> m_starting; ///< Its duration comes with the change of state that follows
    uint64_t m_lastSniffed{UINT64_MAX};
    std::map<NodeIndex, uint64_t> m_arrived; ///< The id of each peer's last frame
    Deadline m_retryPower;
    bool m_awake{true};
    bool m_wantAwake{true};
};

} // namespace

std::unique_ptr<PacketPort>
MakeWifiPort(const Ptr<NetDevice>& device)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    return wifi ? std::make_unique<WifiPort>(wifi) : nullptr;
}

} // namespace ns3::dsvd
