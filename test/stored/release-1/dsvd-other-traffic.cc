// SPDX-License-Identifier: GPL-2.0-only

// The SVD as a guest: the same 802.15.4 devices also carry the script's own alarms.

#include "ns3/command-line.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint8_t ALARM = 0x3a; // Any first byte but dsvd::DISPATCH
int g_alarmsHeard = 0;

bool
Receive(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&)
{
    uint8_t first = 0;
    packet->CopyData(&first, 1);
    g_alarmsHeard += first == ALARM ? 1 : 0;
    return true;
}

void
SendAlarm(Ptr<NetDevice> from, Ptr<NetDevice> to)
{
    const uint8_t bytes[20] = {ALARM};
    from->Send(Create<Packet>(bytes, sizeof bytes), to->GetAddress(), 0);
}

} // namespace

int
main(int argc, char** argv)
{
    int alarms = 50;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("alarms", "How many node 1 sends to node 0, five a second", alarms);
    commandLine.Parse(argc, argv);
    const dsvd::Topology grid = dsvd::MakeTopology({"grid", 9});
    NodeContainer nodes;
    nodes.Create(grid.GetNodeCount());
    const NetDeviceContainer devices = dsvd::InstallLrWpan(nodes, grid);
    devices.Get(0)->SetReceiveCallback(MakeCallback(&Receive));
    for (int i = 0; i < alarms; ++i)
    {
        Simulator::Schedule(MilliSeconds(200 * (i + 1)),
                            &SendAlarm,
                            devices.Get(1),
                            devices.Get(0));
    }

    DsvdHelper helper;
    helper.SetAttribute("SampleInterval", TimeValue(Seconds(0.5)));
    helper.SetData(dsvd::MakeSyntheticData({9, 20}));
    const ApplicationContainer applications = helper.Install(devices);
    Simulator::Run();

    const dsvd::Result result = dsvd::Gather(applications);
    std::cout << "alarms heard: " << g_alarmsHeard << " of " << alarms << "\n"
              << "the SVD's own frames: " << result.cost.radio->GetFrames() << "\n"
              << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
