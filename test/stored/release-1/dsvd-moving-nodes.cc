// SPDX-License-Identifier: GPL-2.0-only

// Node 8 drives along a line of eight fixed nodes, on a fading channel, and keeps finding a parent.

#include "ns3/command-line.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/dsvd-tree.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/uinteger.h"

#include <iostream>
#include <utility>

using namespace ns3;

namespace
{

void
ShowParent(Ptr<dsvd::Tree> tree, dsvd::NodeIndex, Eigen::Index samples, const dsvd::Estimate&)
{
    static dsvd::NodeIndex shown = 8;
    if (std::exchange(shown, tree->GetParent()) != tree->GetParent())
    {
        std::cout << "from sample " << samples << ": "
                  << (shown == dsvd::NO_NODE ? "it is the root" : "parent " + std::to_string(shown))
                  << "\n";
    }
}

} // namespace

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer fixed;
    fixed.Create(8);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(60),
                                  "GridWidth",
                                  UintegerValue(8));
    mobility.Install(fixed);
    const auto car = CreateObject<Node>();
    const auto drive = CreateObject<ConstantVelocityMobilityModel>();
    drive->SetPosition(Vector(0, 20, 0));
    drive->SetVelocity(Vector(2, 0, 0));
    car->AggregateObject(drive);

    const auto pathLoss = CreateObject<LogDistancePropagationLossModel>();
    pathLoss->SetNext(CreateObject<NakagamiPropagationLossModel>());
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(pathLoss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    LrWpanHelper radio;
    radio.SetChannel(channel);

    DsvdHelper helper;
    helper.SetAttribute("SampleInterval", TimeValue(Seconds(5)));
    helper.SetData(dsvd::MakeSyntheticData({9, 40}));
    const ApplicationContainer applications =
        helper.Install(radio.Install(NodeContainer(fixed, car)));
    const auto onCar = DynamicCast<dsvd::SensorApplication>(applications.Get(8));
    onCar->TraceConnectWithoutContext(
        "Update",
        MakeBoundCallback(&ShowParent, DynamicCast<dsvd::Tree>(onCar->GetConsensus())));
    Simulator::Run();

    const dsvd::Result result = dsvd::Gather(applications);
    std::cout << "singular values: " << result.sigma.transpose() << "\n"
              << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
