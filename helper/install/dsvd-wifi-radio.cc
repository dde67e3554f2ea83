// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-wifi-radio.h"

#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/dsvd-wifi-port.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/string.h"
#include "ns3/wifi-helper.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"

#include <limits>

namespace ns3::dsvd
{

namespace
{

void
CaptureWifi(Ptr<PcapFileWrapper> file, Ptr<const Packet> packet, double /* watts */)
{
    file->Write(Simulator::Now(), packet);
}

} // namespace

NetDeviceContainer
InstallWifi(const NodeContainer& nodes, const Topology& topology, const ChannelSpec& spec)
{
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(
        PlaceNodes(nodes, topology, spec, WIFI_POWER_DBM - WIFI_EDGE_DBM));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("OfdmRate6Mbps"));
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, RADIO_STREAM + 1);
    if (!spec.capturePath.empty())
    {
        const Ptr<PcapFileWrapper> capture =
            PcapHelper().CreateFile(spec.capturePath, std::ios::out, PcapHelper::DLT_IEEE802_11);
        for (auto device = devices.Begin(); device != devices.End(); ++device)
        {
            DynamicCast<WifiNetDevice>(*device)->GetPhy()->TraceConnectWithoutContext(
                "PhyTxBegin",
                MakeBoundCallback(&CaptureWifi, capture));
        }
    }
    return devices;
}

NS_OBJECT_ENSURE_REGISTERED(WifiRadio);

TypeId
WifiRadio::GetTypeId()
{
    static TypeId tid = MakeTypeId<WifiRadio, Radio>("WifiRadio");
    return tid;
}

Radio::Traits
WifiRadio::GetTraits() const
{
    Traits traits;
    traits.collides = true;
    traits.captures = true;
    traits.physical = true;
    traits.powerDbm = WIFI_POWER_DBM;
    traits.edgeDbm = WIFI_EDGE_DBM;
    traits.bytesPerNode = 150e3;
    traits.secondsPerFrame = 1e-4;
    traits.smallNetwork = 100;
    traits.mostGrowth = std::numeric_limits<double>::infinity(); // A frame reaches every radio
    traits.realsPerFrame = 170;
    traits.faster = "graph";
    traits.listPlace = 2;
    return traits;
}

Radio::Ports
WifiRadio::Install(const NodeContainer& nodes,
                   const Topology& topology,
                   const ChannelSpec& spec) const
{
    return MakePorts(InstallWifi(nodes, topology, spec));
}

std::unique_ptr<Port>
WifiRadio::MakePort(const Ptr<NetDevice>& device) const
{
    return MakeWifiPort(device);
}

} // namespace ns3::dsvd
