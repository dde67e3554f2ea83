// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-helper.h"

#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-tsch-phy-air.h"
#include "ns3/string.h"

namespace ns3::dsvd
{

TschHelper::TschHelper()
{
    m_mac.SetTypeId(Tsch::GetTypeId());
    m_device.SetTypeId(TschNetDevice::GetTypeId());
    // A first packet waits for seconds in fitted cells, and IPv6's neighbour discovery does not.
    if (!HasUsersDefault(Tsch::GetTypeId(), "Cells"))
    {
        m_mac.Set("Cells", StringValue("orchestra"));
    }
}

void
TschHelper::SetMacAttribute(const std::string& name, const AttributeValue& value)
{
    m_mac.Set(name, value);
}

void
TschHelper::SetDeviceAttribute(const std::string& name, const AttributeValue& value)
{
    m_device.Set(name, value);
}

std::vector<uint8_t>
TschHelper::Check(size_t nodeCount) const
{
    if (nodeCount < 1 || nodeCount > MAX_NODES)
    {
        Refuse("a network has from 1 to ", MAX_NODES, " nodes, not ", nodeCount);
    }
    return m_mac.Create<Mac>()->GetNeeds({}).hopping;
}

NetDeviceContainer
TschHelper::Install(const NetDeviceContainer& radios) const
{
    Check(radios.GetN());
    EnsureShortAddresses(radios);
    NodeContainer nodes;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        nodes.Add((*radio)->GetNode());
    }
    return InstallOnAir(nodes, MakePhyAir(radios));
}

NetDeviceContainer
TschHelper::InstallRadio(const NodeContainer& nodes,
                         const Radio& radio,
                         const Topology& topology,
                         ChannelSpec spec) const
{
    spec.hopping = Check(nodes.GetN());
    if (topology.GetNodeCount() != nodes.GetN())
    {
        Refuse("the topology has ",
               topology.GetNodeCount(),
               " nodes, but there are ",
               nodes.GetN(),
               " to install on");
    }
    const std::shared_ptr<TschAir> air = radio.InstallForTsch(nodes, topology, spec);
    if (!spec.capturePath.empty())
    {
        air->Capture(spec.capturePath);
    }
    return InstallOnAir(nodes, air);
}

NetDeviceContainer
TschHelper::InstallOnAir(const NodeContainer& nodes, const std::shared_ptr<TschAir>& air) const
{
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto device = m_device.Create<TschNetDevice>();
        device->Connect(air, i, m_mac.Create<Tsch>());
        nodes.Get(i)->AddDevice(device);
        devices.Add(device);
    }
    return devices;
}

int64_t
TschHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    int64_t used = 0;
    for (auto each = devices.Begin(); each != devices.End(); ++each)
    {
        const auto device = DynamicCast<TschNetDevice>(*each);
        used += device ? device->AssignStreams(stream + used) : 0;
    }
    return used;
}

void
TschHelper::EnablePcapInternal(std::string prefix,
                               Ptr<NetDevice> device,
                               bool promiscuous,
                               bool explicitFilename)
{
    const auto tsch = DynamicCast<TschNetDevice>(device);
    if (!tsch)
    {
        return; // EnablePcapAll() offers it every device
    }
    PcapHelper pcap;
    const std::string path = explicitFilename ? prefix : pcap.GetFilenameFromDevice(prefix, device);
    if (promiscuous)
    {
        tsch->GetAir()->Capture(path);
        return;
    }
    pcap.HookDefaultSink(tsch, "Sniffer", CreateCapture(path));
}

} // namespace ns3::dsvd
