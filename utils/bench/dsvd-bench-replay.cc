// SPDX-License-Identifier: GPL-2.0-only

// A bare ns-3 script that sends given traffic over 802.15.4, and prints its frames and wall time.
// Input: the node count and range; x and y of each node; then "seconds node peer bytes" for each
// frame, with -1 for a broadcast.

#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/simulator.h"

#include <chrono>
#include <iostream>

using namespace ns3;
using namespace ns3::lrwpan;

namespace
{

struct Sending
{
    double seconds;
    uint32_t node;
    int peer;
    uint32_t bytes;
};

NetDeviceContainer* g_devices = nullptr;
std::vector<Sending> g_traffic;
uint64_t g_frames = 0;

void
CountFrame(Ptr<const Packet> /* packet */)
{
    ++g_frames;
}

void
Send(size_t index)
{
    const Sending& frame = g_traffic[index];
    const Ptr<NetDevice> device = g_devices->Get(frame.node);
    device->Send(Create<Packet>(frame.bytes),
                 frame.peer < 0 ? device->GetBroadcast() : g_devices->Get(frame.peer)->GetAddress(),
                 0);
    if (index + 1 < g_traffic.size())
    {
        Simulator::Schedule(Max(Seconds(g_traffic[index + 1].seconds) - Simulator::Now(), Time(0)),
                            &Send,
                            index + 1);
    }
}

} // namespace

int
main()
{
    size_t count = 0;
    dsvd::Topology topology;
    std::cin >> count >> topology.range;
    topology.positions.resize(count);
    for (Vector& position : topology.positions)
    {
        std::cin >> position.x >> position.y;
    }
    for (Sending frame{}; std::cin >> frame.seconds >> frame.node >> frame.peer >> frame.bytes;)
    {
        g_traffic.push_back(frame);
    }
    NodeContainer nodes;
    nodes.Create(count);
    NetDeviceContainer devices = dsvd::InstallLrWpan(nodes, topology);
    g_devices = &devices;
    for (uint32_t i = 0; i < count; ++i)
    {
        DynamicCast<LrWpanNetDevice>(devices.Get(i))
            ->GetPhy()
            ->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&CountFrame));
    }
    Simulator::Schedule(Seconds(g_traffic.at(0).seconds), &Send, 0);
    const auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    std::cout << g_frames << ' '
              << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()
              << '\n';
    Simulator::Destroy();
}
