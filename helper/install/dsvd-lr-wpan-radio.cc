// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lr-wpan-radio.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-nearby-channel.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-tsch-phy-air.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/global-value.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/pcap-file-wrapper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/trace-helper.h"

namespace ns3::dsvd
{

namespace
{

void
Capture(Ptr<PcapFileWrapper> file, Ptr<const Packet> packet)
{
    file->Write(Simulator::Now(), packet);
}

Ptr<SpectrumChannel>
MakeChannel(const Topology& topology, const ChannelSpec& spec)
{
    if (!spec.nearbyOnly || topology.measured)
    {
        return CreateObject<SingleModelSpectrumChannel>();
    }
    constexpr double MARGIN_DB = NearbyChannel::MARGIN_DB;
    const auto channel = CreateObject<NearbyChannel>();
    SetUnlessGiven(
        *channel,
        "NearRadius",
        DoubleValue(topology.range * std::pow(10, MARGIN_DB / (10 * spec.pathLossExponent))));
    SetUnlessGiven(*channel, "EdgeLossDb", DoubleValue(MARGIN_DB - LR_WPAN_EDGE_DBM));
    SetUnlessGiven(*channel, "Exponent", DoubleValue(spec.pathLossExponent));
    return channel;
}

} // namespace

NetDeviceContainer
InstallLrWpan(const NodeContainer& nodes, const Topology& topology, const ChannelSpec& spec)
{
    // Without LrWpanHelper, which would dispose of the channel when it goes out of scope.
    const Ptr<SpectrumChannel> channel = MakeChannel(topology, spec);
    channel->AddPropagationLossModel(PlaceNodes(nodes, topology, spec, -LR_WPAN_EDGE_DBM));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    Ptr<PcapFileWrapper> capture;
    if (!spec.capturePath.empty())
    {
        GlobalValue::Bind("ChecksumEnabled",
                          BooleanValue(true)); // Or Wireshark calls each frame bad
        capture =
            PcapHelper().CreateFile(spec.capturePath, std::ios::out, PcapHelper::DLT_IEEE802_15_4);
    }
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto device = CreateObject<LrWpanNetDevice>();
        device->SetChannel(channel);
        nodes.Get(i)->AddDevice(device);
        device->GetPhy()->SetMobility(nodes.Get(i)->GetObject<MobilityModel>());
        device->GetCsmaCa()->AssignStreams(RADIO_STREAM + 1 + 2 * int64_t{i});
        device->GetPhy()->AssignStreams(RADIO_STREAM + 2 + 2 * int64_t{i});
        if (capture)
        {
            device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin",
                                                         MakeBoundCallback(&Capture, capture));
        }
        devices.Add(device);
    }
    EnsureShortAddresses(devices);
    if (const auto wifi = MakeInterference(spec); wifi->GetChanceToMeet(Time(0)) > 0)
    {
        wifi->Install(devices, GetSensitivityLossDb(spec));
    }
    return devices;
}

void
SurveyLrWpan(const NetDeviceContainer& devices, Topology& topology)
{
    std::vector<Ptr<MobilityModel>> places;
    for (auto each = devices.Begin(); each != devices.End(); ++each)
    {
        const auto device = DynamicCast<LrWpanNetDevice>(*each);
        if (!device)
        {
            return;
        }
        const Ptr<MobilityModel> own = device->GetPhy()->GetMobility();
        places.push_back(own ? own : device->GetNode()->GetObject<MobilityModel>());
        if (!places.back())
        {
            return;
        }
    }
    const Ptr<PropagationLossModel> loss =
        DynamicCast<SpectrumChannel>(devices.Get(0)->GetChannel())->GetPropagationLossModel();
    bool asymmetric = false;
    for (Ptr<PropagationLossModel> model = loss; model; model = model->GetNext())
    {
        asymmetric |= DynamicCast<EnvironmentLossModel>(model) != nullptr;
    }
    for (size_t b = 0; b < places.size(); ++b)
    {
        topology.positions.push_back(places[b]->GetPosition());
        for (size_t a = 0; a < b; ++a)
        {
            const auto hears = [&](size_t from, size_t to) {
                return !loss || loss->CalcRxPower(0, places[from], places[to]) >= LR_WPAN_EDGE_DBM;
            };
            // A script's own model may draw anew at each call, so only ours is asked both ways.
            if (hears(a, b) && (!asymmetric || hears(b, a)))
            {
                topology.links.push_back({static_cast<NodeIndex>(a), static_cast<NodeIndex>(b)});
                topology.links.push_back({static_cast<NodeIndex>(b), static_cast<NodeIndex>(a)});
                topology.range = std::max(topology.range, places[a]->GetDistanceFrom(places[b]));
            }
        }
    }
}

NS_OBJECT_ENSURE_REGISTERED(LrwpanRadio);

TypeId
LrwpanRadio::GetTypeId()
{
    static TypeId tid = MakeTypeId<LrwpanRadio, Radio>("LrwpanRadio");
    return tid;
}

Radio::Traits
LrwpanRadio::GetTraits() const
{
    Traits traits;
    traits.collides = true;
    traits.captures = true;
    traits.physical = true;
    traits.hasNearbyChannel = true;
    traits.isLrWpan = true;
    traits.takesMotes = true;
    traits.replays = true;
    traits.bytesPerNode = 40e3;
    traits.secondsPerFrame = 6e-5;
    traits.faster = "graph";
    traits.listPlace = 1;
    return traits;
}

Radio::Ports
LrwpanRadio::Install(const NodeContainer& nodes,
                     const Topology& topology,
                     const ChannelSpec& spec) const
{
    return MakePorts(InstallLrWpan(nodes, topology, spec));
}

std::shared_ptr<TschAir>
LrwpanRadio::InstallForTsch(const NodeContainer& nodes,
                            const Topology& topology,
                            const ChannelSpec& spec) const
{
    ChannelSpec own = spec;
    own.capturePath.clear(); // The air's capture shows channels and slots too
    own.nearbyOnly = false;
    own.channel = ChannelSpec().channel; // One that Wi-Fi covers
    return MakePhyAir(InstallLrWpan(nodes, topology, own));
}

std::unique_ptr<Port>
LrwpanRadio::MakePort(const Ptr<NetDevice>& device) const
{
    return MakeLrWpanPort(device);
}

} // namespace ns3::dsvd
