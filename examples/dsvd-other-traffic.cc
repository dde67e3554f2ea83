// SPDX-License-Identifier: GPL-2.0-only

// The SVD as a guest: the same devices also carry the script's own reports, hop by hop to node 0.

#include "ns3/command-line.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/dsvd-tsch-helper.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint8_t REPORT = 0x3a; // Any first byte but dsvd::DISPATCH
std::map<Ptr<NetDevice>, Address> g_nextHops;
int g_sent = 0;
int g_heard = 0;

/// Over the fewest hops.
void
FindRoutes(const dsvd::Topology& topology, const NetDeviceContainer& devices)
{
    std::vector<dsvd::NodeIndex> reached{0};
    for (size_t i = 0; i < reached.size(); ++i)
    {
        for (const dsvd::Topology::Link& link : topology.links)
        {
            if (link.to == reached[i] && link.from != 0 &&
                g_nextHops.emplace(devices.Get(link.from), devices.Get(link.to)->GetAddress())
                    .second)
            {
                reached.push_back(link.from);
            }
        }
    }
}

void
PassOn(Ptr<NetDevice> device, Ptr<const Packet> report)
{
    if (const auto next = g_nextHops.find(device); next != g_nextHops.end())
    {
        device->Send(report->Copy(), next->second, 0);
        return;
    }
    ++g_heard;
}

bool
Receive(Ptr<NetDevice> device, Ptr<const Packet> packet, uint16_t, const Address&)
{
    uint8_t first = 0;
    packet->CopyData(&first, 1);
    if (first == REPORT)
    {
        PassOn(device, packet);
    }
    return true;
}

void
SendReport(Ptr<NetDevice> device)
{
    const uint8_t bytes[40] = {REPORT};
    ++g_sent;
    PassOn(device, Create<Packet>(bytes, sizeof bytes));
}

} // namespace

int
main(int argc, char** argv)
{
    uint32_t count = 30;
    uint32_t reports = 30;
    bool useTsch = true;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("nodes", "How many there are", count);
    commandLine.AddValue("reports", "How many each sends in half an hour", reports);
    commandLine.AddValue("tsch", "Under TSCH, or else CSMA", useTsch);
    commandLine.Parse(argc, argv);
    const dsvd::Topology topology = dsvd::MakeTopology({"geometric", count});
    NodeContainer nodes;
    nodes.Create(count);
    NetDeviceContainer devices = dsvd::InstallLrWpan(nodes, topology);

    DsvdHelper helper;
    if (useTsch)
    {
        devices = dsvd::TschHelper().Install(devices);
        helper.UseTsch();
    }
    helper.SetAlgorithm("directSvd1", "Rank", UintegerValue(4));
    helper.SetAttribute("SampleInterval", TimeValue(Seconds(31)));
    helper.SetMote(dsvd::MakeMote("cc2650"));
    helper.SetData(dsvd::MakeSyntheticData({count, 70}));
    const ApplicationContainer applications = helper.Install(devices);

    FindRoutes(topology, devices);
    const auto random = CreateObject<UniformRandomVariable>();
    for (uint32_t i = 0; i < count; ++i)
    {
        devices.Get(i)->SetReceiveCallback(MakeCallback(&Receive));
        const double phase = random->GetValue();
        for (uint32_t report = 0; i > 0 && report < reports; ++report)
        {
            // From when the network has formed
            Simulator::Schedule(Seconds(120 + 1800 * (report + phase) / reports),
                                &SendReport,
                                devices.Get(i));
        }
    }
    Simulator::Run();

    const dsvd::Result result = dsvd::Gather(applications);
    const dsvd::Cost& cost = result.cost;
    std::cout << "reports heard: " << g_heard << " of " << g_sent << "\n"
              << "the SVD's own frames: " << cost.radio->GetFrames() << "\n"
              << "its latency in seconds: " << cost.latencySeconds.value_or(NAN) << "\n"
              << "duty cycle: " << cost.dutyCycle.value_or(NAN) << "\n";
    if (const auto& other = cost.radio->other)
    {
        std::cout << "other frames: " << other->frames << "\n"
                  << "reports dropped: " << other->dropped << "\n";
    }
    std::cout << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
