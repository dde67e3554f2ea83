// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-device-port.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-tsch-net-device.h"
#include "ns3/dsvd-tsch-phy-air.h"

namespace ns3::dsvd
{

namespace
{

class TschDevicePort : public PacketPort
{
  public:
    explicit TschDevicePort(const Ptr<TschNetDevice>& device)
        : m_device(device),
          m_radio(device->Lend())
    {
        m_energy = m_radio.GetEnergyModel();
    }

    Time GetFrameTime() const override
    {
        return m_radio.GetFrameTime();
    }

    bool Collides() const override
    {
        return true;
    }

    /// The cells decide when the radio is on. Only a node that is off or dead switches it off.
    void SetAwake(bool awake) override
    {
        if (awake || !IsOpen())
        {
            m_device->Switch(awake);
        }
    }

  private:
    void DoOpen() override
    {
        m_energy->GetUse(); // The idle cells until now are not the application's
        for (const auto& [trace, method] : {std::pair{"MacTxEnqueue", &TschDevicePort::OnQueued},
                                            {"MacTx", &TschDevicePort::OnSent},
                                            {"MacTxOk", &TschDevicePort::OnDone<true>},
                                            {"MacTxDrop", &TschDevicePort::OnDone<false>},
                                            {"MacRx", &TschDevicePort::OnReceived},
                                            {"MacAck", &TschDevicePort::OnAck}})
        {
            m_device->TraceConnectWithoutContext(trace, MakeCallback(method, this));
        }
    }

    size_t GetDeviceMtu() const override
    {
        return m_device->GetMtu();
    }

    bool SendPacket(Ptr<Packet> /* packet */, const Address* /* to */) override
    {
        return false; // It always has a socket
    }

    bool Shield(bool shielded) override
    {
        m_radio.Isolate(shielded);
        return true;
    }

    void OnQueued(Ptr<const Packet> packet)
    {
        if (IsOurs(*packet))
        {
            AwaitConfirm();
        }
    }

    void OnSent(Ptr<const Packet> packet)
    {
        if (IsOurs(*packet) && IsOpen())
        {
            const Packet whole(packet->GetSize() + TschFrame::DATA_BYTES);
            OnAir(whole, TschFrame::GetAirtime(whole.GetSize()));
        }
    }

    template <bool delivered>
    void OnDone(Ptr<const Packet> packet)
    {
        if (IsOurs(*packet))
        {
            Confirm(delivered);
        }
    }

    void OnReceived(Ptr<const Packet> packet)
    {
        m_received = packet->GetUid();
    }

    void OnArrival(NodeIndex sender) override
    {
        m_lastFrom[sender] = m_received;
    }

    void OnAck(Ptr<const Packet> packet)
    {
        for (const auto& [sender, uid] : m_lastFrom)
        {
            if (uid == packet->GetUid())
            {
                CountAck(sender, TschFrame::ACK_BYTES, TschFrame::GetAirtime(TschFrame::ACK_BYTES));
            }
        }
    }

    Ptr<TschNetDevice> m_device;
    TschPort& m_radio;
    uint64_t m_received{0};
    std::map<NodeIndex, uint64_t> m_lastFrom; ///< The uid of each peer's last frame of this module
};

} // namespace

std::shared_ptr<TschAir>
TakeAir(const NetDeviceContainer& devices)
{
    const auto first = DynamicCast<TschNetDevice>(devices.Get(0));
    if (!first)
    {
        return MakePhyAir(devices);
    }
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        const auto device = DynamicCast<TschNetDevice>(devices.Get(i));
        if (!device || device->GetAir() != first->GetAir() || device->GetIndex() != i ||
            devices.GetN() != first->GetAir()->GetNodeCount())
        {
            Refuse("install on all the TschNetDevices that one call of TschHelper made, in their "
                   "order");
        }
        device->Yield();
    }
    return first->GetAir();
}

std::unique_ptr<PacketPort>
MakeTschDevicePort(const Ptr<NetDevice>& device, const Ptr<Mote>& mote)
{
    const auto tsch = DynamicCast<TschNetDevice>(device);
    if (!tsch)
    {
        return nullptr;
    }
    if (tsch->GetMac() && tsch->GetMac()->MakeCells()->SleepsBetweenSamples())
    {
        Refuse("cells cannot be fitted to sums that travel over UDP; give the devices the Cells "
               "orchestra or minimal, or call UseTsch() and install on the devices");
    }
    if (mote)
    {
        tsch->SetMote(mote);
    }
    return std::make_unique<TschDevicePort>(tsch);
}

} // namespace ns3::dsvd
