// SPDX-License-Identifier: GPL-2.0-only

// The least a script needs: nine 802.15.4 nodes on a grid find the top three singular values.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes;
    nodes.Create(9);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(80),
                                  "DeltaY",
                                  DoubleValue(80),
                                  "GridWidth",
                                  UintegerValue(3));
    mobility.Install(nodes);
    LrWpanHelper radio; // It must live until the end: its destructor takes the channel along
    const NetDeviceContainer devices = radio.Install(nodes);

    DsvdHelper helper;
    helper.SetAlgorithm("ns3::dsvd::RaSvd1", "Rank", UintegerValue(3));
    helper.SetData(dsvd::MakeSyntheticData({9, 40})); // Any Eigen matrix; row i goes to node i
    const ApplicationContainer applications = helper.Install(devices);
    Simulator::Run();

    const dsvd::Result result = dsvd::Gather(applications);
    std::cout << "singular values: " << result.sigma.transpose() << "\n"
              << "frames: " << result.cost.radio->GetFrames() << "\n"
              << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
