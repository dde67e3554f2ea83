// SPDX-License-Identifier: GPL-2.0-only

// The SVD over UDP on a 6LoWPAN stack. IPv4 and IPv6 work the same way: install on the nodes.

#include "ns3/command-line.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/simulator.h"
#include "ns3/sixlowpan-helper.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    const dsvd::Topology grid = dsvd::MakeTopology({"grid", 9});
    NodeContainer nodes;
    nodes.Create(grid.GetNodeCount());
    const NetDeviceContainer radios = dsvd::InstallLrWpan(nodes, grid);

    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6AddressHelper addresses;
    addresses.SetBase(Ipv6Address("2001:db8::"), Ipv6Prefix(64));
    addresses.Assign(SixLowPanHelper().Install(radios));

    DsvdHelper helper;
    helper.SetData(dsvd::MakeSyntheticData({9, 20}));
    ApplicationContainer applications = helper.Install(nodes);
    applications.Start(Seconds(3)); // After IPv6 has checked its addresses
    Simulator::Stop(Seconds(600));  // The stack has timers of its own
    Simulator::Run();

    const dsvd::Result result = dsvd::Gather(applications);
    std::cout << "singular values: " << result.sigma.transpose() << "\n"
              << "802.15.4 frames: " << result.cost.radio->GetFrames() << "\n"
              << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
