// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-phy-air.h"

#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-edge.h"
#include "ns3/dsvd-environment-loss-model.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-link-loss-model.h"
#include "ns3/dsvd-lr-wpan-bridge.h"
#include "ns3/dsvd-lr-wpan-mend.h"
#include "ns3/dsvd-measured-loss-model.h"
#include "ns3/dsvd-wifi-interference.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/spectrum-value.h"

#include <algorithm>
#include <functional>

namespace ns3::dsvd
{

namespace
{

/// A frame further below the edge of the range is never decoded, and counts only as noise.
constexpr double LOCK_DB = 4;

/// A loss is put down to a disturbance only if the frame was so far above the edge.
constexpr double CLEAR_DB = 2;

/// Takes the signal that a PHY sends, and hands it to nobody.
class SignalTrap : public SingleModelSpectrumChannel
{
  public:
    void StartTx(Ptr<SpectrumSignalParameters> signal) override
    {
        caught = signal;
    }

    Ptr<SpectrumSignalParameters> caught;
};

/**
 * ns-3's PHY needs events to wake and to tune. So each stays on and on one channel, and is given
 * only what its node would hear: the frame that it locks on to, and what disturbs that frame.
 */
class PhyAir : public TschAir
{
  public:
    explicit PhyAir(const NetDeviceContainer& devices)
        : TschAir(devices.GetN()),
          m_devices(devices),
          m_radios(devices.GetN()),
          m_trap(CreateObject<SignalTrap>()),
          m_wifi(devices.Get(0)->GetObject<WifiInterference>())
    {
        for (uint32_t i = 0; i < devices.GetN(); ++i)
        {
            const auto device = DynamicCast<LrWpanNetDevice>(devices.Get(i));
            if (!device || !device->GetPhy()->GetChannel())
            {
                Refuse("TSCH needs 802.15.4 devices on a channel, or the graph radio");
            }
            if (i == 0)
            {
                AdoptLoss(device->GetPhy()->GetChannel()->GetPropagationLossModel());
            }
            Adopt(m_radios[i], *device);
            m_radios[i].bridge = MakeLrWpanBridge(*this, m_devices, i);
        }
        if (m_wifi)
        {
            m_wifi->Uninstall();
        }
    }

  private:
    struct Transceiver
    {
        Ptr<LrWpanPhy> phy;
        Ptr<MobilityModel> place;
        std::unique_ptr<Client> bridge;
        Ptr<SpectrumSignalParameters> sent;
        Ptr<const SpectrumValue> sentPsd;
        double sentDbm{0};

        // Of the frame that it is receiving
        bool ended{false};
        bool dropped{false};
        bool crowded{false};
    };

    void AdoptLoss(const Ptr<PropagationLossModel>& loss)
    {
        m_loss = loss;
        for (auto model = loss; model; model = model->GetNext())
        {
            m_environment =
                m_environment ? m_environment : DynamicCast<EnvironmentLossModel>(model);
            m_measured = m_measured ? m_measured : DynamicCast<MeasuredLossModel>(model);
            if (const auto added = DynamicCast<LinkLossModel>(model))
            {
                m_offsetDb = added->GetOffset();
                added->TraceConnectWithoutContext("Signal", MakeCallback(&PhyAir::OnSignal, this));
            }
        }
    }

    void Adopt(Transceiver& radio, LrWpanNetDevice& device)
    {
        radio.phy = device.GetPhy();
        radio.place = radio.phy->GetMobility();
        radio.place = radio.place ? radio.place : device.GetNode()->GetObject<MobilityModel>();
        if (m_loss && !radio.place)
        {
            Refuse("node ",
                   device.GetNode()->GetId(),
                   " has no position; give it a mobility model");
        }
        radio.phy->SetChannel(m_trap);
        radio.phy->SetPdDataIndicationCallback({});
        radio.phy->SetPdDataConfirmCallback({});
        radio.phy->SetPlmeSetTRXStateConfirmCallback({});
        radio.phy->TraceConnectWithoutContext("PhyRxEnd", MakeBoundCallback(&OnEnd, &radio));
        radio.phy->TraceConnectWithoutContext("PhyRxDrop", MakeBoundCallback(&OnDrop, &radio));
        MendCancelledReceptions(radio.phy);
    }

    static void OnEnd(Transceiver* radio, Ptr<const Packet> /* packet */, double /* quality */)
    {
        radio->ended = true;
    }

    static void OnDrop(Transceiver* radio, Ptr<const Packet> /* packet */)
    {
        radio->dropped = true;
    }

    void OnSignal(const MobilityModel* /* from */,
                  const MobilityModel* /* to */,
                  double gainDb,
                  bool lost)
    {
        m_struckDb = lost ? gainDb : NAN;
    }

    /// On the channel of the frame that is beginning.
    double DrawGainDb(NodeIndex from, NodeIndex to)
    {
        return m_loss ? m_loss->CalcRxPower(0, m_radios[from].place, m_radios[to].place) : 0;
    }

    void Prepare(const TschFrame& frame) override
    {
        m_radios[frame.from].phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_TX_ON);
    }

    void Emit(const TschFrame& frame) override
    {
        Transceiver& sender = m_radios[frame.from];
        const std::vector<uint8_t> bytes = frame.Encode();
        sender.phy->PdDataRequest(bytes.size(), Create<Packet>(bytes.data(), bytes.size()));
        sender.phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_RX_ON);
        sender.sent = std::exchange(m_trap->caught, nullptr);
        NS_ABORT_MSG_IF(!sender.sent, "something else than TSCH is using this PHY");
        if (sender.sentPsd != sender.sent->psd) // A PHY makes a new one for a new power
        {
            sender.sentPsd = sender.sent->psd;
            sender.sentDbm = 10 * std::log10(Integral(*sender.sentPsd)) + 30;
        }
    }

    void Radiate(Flight& flight) override
    {
        const TschFrame& frame = flight.frame;
        if (m_environment)
        {
            m_environment->Tune(frame.channel);
        }
        if (m_measured)
        {
            m_measured->Tune(frame.channel);
        }
        for (size_t node = FindAwake(flight, 0); node < m_radios.size();
             node = FindAwake(flight, node + 1))
        {
            if (const Flight* other = GetLock(node, frame.channel))
            {
                Disturb(*other, node, flight);
            }
            if (node != frame.from)
            {
                Reach(flight, node);
            }
        }
    }

    void Reach(Flight& flight, NodeIndex node)
    {
        const char* loss = FindDropReason(node, flight);
        const bool meant = flight.IsMeantFor(node);
        if (loss && !meant)
        {
            return;
        }
        const Transceiver& sender = m_radios[flight.frame.from];
        const double gainDb = DrawGainDb(flight.frame.from, node);
        const bool struck = !std::isnan(m_struckDb);
        if (!loss && sender.sentDbm + gainDb < LR_WPAN_EDGE_DBM - LOCK_DB)
        {
            loss = struck ? "lost" : "weak";
        }
        if (loss && !meant)
        {
            return;
        }
        Arrival& arrival = flight.GetArrival(node);
        arrival.dbm = sender.sentDbm + (struck ? m_struckDb : gainDb) + m_offsetDb;
        arrival.loss = loss;
        if (!loss)
        {
            Lock(flight, node);
            Receive(flight, node, gainDb);
        }
    }

    void Receive(const Flight& flight, NodeIndex node, double gainDb)
    {
        if (!flight.IsAddressedTo(node))
        {
            return;
        }
        Transceiver& radio = m_radios[node];
        radio.ended = radio.dropped = radio.crowded = false;
        const Transceiver& sender = m_radios[flight.frame.from];
        // A PHY tags the packet, so each receiver of a broadcast needs its own.
        const auto signal = flight.frame.to == NO_NODE ? sender.sent->Copy() : sender.sent;
        signal->psd = sender.sentPsd->Copy();
        *signal->psd *= std::pow(10, gainDb / 10);
        radio.phy->StartRx(signal);
        for (const Flight& other : m_flights)
        {
            if (&other != &flight && other.end > flight.start &&
                other.frame.channel == flight.frame.channel)
            {
                Disturb(flight, node, other);
            }
        }
        if (m_wifi)
        {
            m_wifi->Disturb(radio.phy, flight.frame.channel, signal->duration);
        }
    }

    /// Gives the PHY what is left of another frame, as noise.
    void Disturb(const Flight& received, NodeIndex node, const Flight& other)
    {
        const Time overlap = std::min(received.end, other.end) - Simulator::Now();
        if (overlap <= TimeStep(1) || !received.IsAddressedTo(node) || other.frame.from == node)
        {
            return;
        }
        constexpr double FELT_DB = 10; // Below the edge: a tenth of the thermal noise
        constexpr double NEGLIGIBLE_DB = 30;
        const Transceiver& sender = m_radios[other.frame.from];
        const double gainDb = DrawGainDb(other.frame.from, node);
        const double belowDb = LR_WPAN_EDGE_DBM - sender.sentDbm - gainDb;
        if (belowDb < NEGLIGIBLE_DB)
        {
            const auto noise = Create<SpectrumSignalParameters>();
            noise->psd = sender.sentPsd->Copy();
            *noise->psd *= std::pow(10, gainDb / 10);
            noise->duration = overlap;
            Interfere(m_radios[node].phy, noise);
            m_radios[node].crowded |= belowDb < FELT_DB;
        }
    }

    void Judge(const Flight& /* flight */, Arrival& arrival) override
    {
        const Transceiver& radio = m_radios[arrival.node];
        if (!radio.ended || radio.dropped)
        {
            const bool clear = arrival.dbm - m_offsetDb > LR_WPAN_EDGE_DBM + CLEAR_DB;
            arrival.loss = radio.crowded ? "collision" : (clear ? "interference" : "weak");
        }
    }

    NetDeviceContainer m_devices;
    std::vector<Transceiver> m_radios;
    Ptr<SignalTrap> m_trap;
    Ptr<PropagationLossModel> m_loss;
    Ptr<EnvironmentLossModel> m_environment;
    Ptr<MeasuredLossModel> m_measured;
    Ptr<WifiInterference> m_wifi;
    double m_offsetDb{0};   ///< See LinkLossModel::Describe()
    double m_struckDb{NAN}; ///< The last gain that was drawn, if the added loss then took it
};

} // namespace

std::shared_ptr<TschAir>
MakePhyAir(const NetDeviceContainer& devices)
{
    return std::make_shared<PhyAir>(devices);
}

} // namespace ns3::dsvd
