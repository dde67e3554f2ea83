// SPDX-License-Identifier: GPL-2.0-only

// The least that an ns-3 channel can do: one packet and one event for each frame, and a copy of the
// packet for each listener. It prints its frames and wall time.

#include "ns3/command-line.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <chrono>
#include <iostream>

using namespace ns3;

namespace
{

uint32_t g_nodes = 1000;
uint32_t g_listeners = 1;
int64_t g_framesLeft = 2'000'000;
std::vector<Ptr<Packet>> g_inboxes;

void
Relay(uint32_t node, Ptr<Packet> packet)
{
    for (uint32_t i = 1; i <= g_listeners; ++i)
    {
        g_inboxes[(node + i) % g_nodes] = packet->Copy();
    }
    if (--g_framesLeft >= g_nodes)
    {
        Simulator::ScheduleWithContext(node,
                                       MicroSeconds(2000 + node % 97),
                                       &Relay,
                                       node,
                                       Create<Packet>(60));
    }
}

} // namespace

int
main(int argc, char** argv)
{
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("nodes", "How many nodes, each with a frame under way", g_nodes);
    commandLine.AddValue("listeners", "How many receive each frame", g_listeners);
    commandLine.Parse(argc, argv);
    const int64_t frames = g_framesLeft;
    g_inboxes.resize(g_nodes);
    for (uint32_t node = 0; node < g_nodes; ++node)
    {
        Simulator::ScheduleNow(&Relay, node, Create<Packet>(60));
    }
    const auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    std::cout << frames << ' '
              << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()
              << '\n';
    g_inboxes.clear();
    Simulator::Destroy();
}
