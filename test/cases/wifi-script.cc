// SPDX-License-Identifier: GPL-2.0-only

// A user's script over UDP and Wi-Fi, which prints the first node's packets.

#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-recorder.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/dsvd-wifi-radio.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char** argv)
{
    return dsvd::RunScript([&] {
        uint32_t count = 4;
        bool print = false;
        CommandLine commandLine(__FILE__);
        commandLine.AddValue("count", "Of nodes", count);
        commandLine.AddValue("print", "Print packets", print);
        dsvd::Recorder recorder(commandLine, argc, argv);
        Packet::EnablePrinting();
        Packet::EnableChecking();

        NodeContainer nodes;
        nodes.Create(count);
        const dsvd::Topology topology = dsvd::MakeTopology({"line", count});
        const NetDeviceContainer devices = dsvd::InstallWifi(nodes, topology);
        InternetStackHelper().Install(nodes);
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
        if (print)
        {
            const auto show = +[](Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t) {
                std::cout << *packet << '\n';
            };
            nodes.Get(0)->GetObject<Ipv4>()->TraceConnectWithoutContext("Tx", MakeCallback(show));
        }
        DsvdHelper helper;
        helper.SetData(dsvd::MakeSyntheticData({count, 6, true}));
        recorder.Watch(helper.Install(nodes), topology);
        Simulator::Run();
        const int status = recorder.Finish();
        Simulator::Destroy();
        return status;
    });
}
