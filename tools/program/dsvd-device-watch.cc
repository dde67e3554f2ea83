// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-device-watch.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-error.h"
#include "ns3/global-value.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <string_view>

namespace ns3::dsvd
{

namespace
{

/// `Rest` is what the trace PhyTxBegin of this kind of device gives beside the packet.
template <class... Rest>
void
WritePacket(Ptr<PcapFileWrapper> file, Ptr<const Packet> packet, Rest... /* rest */)
{
    file->Write(Simulator::Now(), packet);
}

/// Null if no node has such a device.
template <class Device, class... Rest>
Ptr<PcapFileWrapper>
CaptureKind(const Monitor& monitor, const std::string& path, PcapHelper::DataLinkType type)
{
    Ptr<PcapFileWrapper> file;
    for (const SensorApplication* application : monitor.GetApplications())
    {
        const Ptr<Node> node = application->GetNode();
        for (uint32_t i = 0; i < node->GetNDevices(); ++i)
        {
            if (const auto device = DynamicCast<Device>(node->GetDevice(i)))
            {
                file = file ? file : PcapHelper().CreateFile(path, std::ios::out, type);
                device->GetPhy()->TraceConnectWithoutContext(
                    "PhyTxBegin",
                    MakeBoundCallback(&WritePacket<Rest...>, file));
            }
        }
    }
    return file;
}

} // namespace

Topology
LocateNodes(const Monitor& monitor)
{
    Topology topology;
    topology.names = monitor.GetNames();
    for (const SensorApplication* application : monitor.GetApplications())
    {
        if (const auto model = application->GetNode()->GetObject<MobilityModel>())
        {
            topology.positions.push_back(model->GetPosition());
        }
    }
    if (topology.positions.size() < topology.GetNodeCount())
    {
        topology.positions.clear();
    }
    return topology;
}

Ptr<PcapFileWrapper>
CaptureDevices(const Monitor& monitor, const std::string& path)
{
    if (auto file = CaptureKind<LrWpanNetDevice>(monitor, path, PcapHelper::DLT_IEEE802_15_4))
    {
        GlobalValue::Bind("ChecksumEnabled", BooleanValue(true)); // Or Wireshark calls frames bad
        return file;
    }
    if (auto file = CaptureKind<WifiNetDevice, double>(monitor, path, PcapHelper::DLT_IEEE802_11))
    {
        return file;
    }
    Refuse("--pcap needs 802.15.4 or Wi-Fi devices, and these nodes have neither; use --trace");
}

LinkCounter::LinkCounter(const Monitor& monitor)
{
    for (SensorApplication* application : monitor.GetApplications())
    {
        application->TraceConnectWithoutContext(
            "Frame",
            MakeBoundCallback(&LinkCounter::OnFrame, this, application->GetIndex()));
    }
}

void
LinkCounter::OnFrame(LinkCounter* counter, NodeIndex node, const FrameEvent& event)
{
    const std::string_view what = event.event;
    if (what == "send" || what == "retry")
    {
        ++counter->m_sent[{node, event.peer}];
    }
    else if (what == "receive")
    {
        ++counter->m_arrived[{event.peer, node}];
    }
}

std::vector<Topology::Link>
LinkCounter::List() const
{
    const auto count = [this](const Ends& ends) {
        const auto found = m_sent.find(ends);
        return found == m_sent.end() ? 0.0 : static_cast<double>(found->second);
    };
    std::vector<Topology::Link> links;
    for (const auto& [ends, arrived] : m_arrived)
    {
        // A frame of another run on the same channel has no sender here.
        if (const double sent = count(ends) + count({ends.first, NO_NODE}); sent > 0)
        {
            links.push_back({ends.first, ends.second, static_cast<double>(arrived) / sent});
        }
    }
    return links;
}

} // namespace ns3::dsvd
