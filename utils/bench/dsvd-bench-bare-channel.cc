// SPDX-License-Identifier: GPL-2.0-only

// The least that an ns-3 channel can do: one packet and one event for each frame.

#include "ns3/command-line.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <chrono>
#include <iostream>

using namespace ns3;

namespace
{

int64_t g_framesLeft = 2'000'000;

void
Relay(uint32_t node, uint32_t nodes, Ptr<Packet> /* received */)
{
    if (--g_framesLeft > 0)
    {
        const uint32_t next = (node + 1) % nodes;
        Simulator::ScheduleWithContext(next,
                                       MicroSeconds(2000 + node % 97),
                                       &Relay,
                                       next,
                                       nodes,
                                       Create<Packet>(60));
    }
}

} // namespace

int
main(int argc, char** argv)
{
    uint32_t nodes = 1000;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("nodes", "How many nodes, each with a frame under way", nodes);
    commandLine.Parse(argc, argv);
    const auto frames = static_cast<double>(g_framesLeft);
    for (uint32_t node = 0; node < nodes; ++node)
    {
        Simulator::ScheduleNow(&Relay, node, nodes, Create<Packet>(60));
    }
    const auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    std::cout << frames << ' '
              << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()
              << '\n';
    Simulator::Destroy();
}
