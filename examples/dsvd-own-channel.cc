// SPDX-License-Identifier: GPL-2.0-only

// A script with its own channel and batteries, and all that the programs write. The root's battery
// runs out, and the others go on.
//   ./dsvd run dsvd-own-channel --out=grid --trace --pcap --animate && ./dsvd report grid

#include "ns3/core-module.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-recorder.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/energy-module.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/single-model-spectrum-channel.h"

using namespace ns3;
using namespace ns3::energy; // Where ns-3.42 and later keep the batteries

namespace
{

int
Simulate(int argc, char** argv)
{
    double spacing = 40;
    double rootJoules = 5;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("spacing", "Metres between neighbours", spacing);
    commandLine.AddValue("rootJoules", "The battery of node 0; the others have 100 J", rootJoules);
    dsvd::Recorder recorder(commandLine, argc, argv); // In place of commandLine.Parse()

    NodeContainer nodes;
    nodes.Create(16);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(spacing),
                                  "DeltaY",
                                  DoubleValue(spacing),
                                  "GridWidth",
                                  UintegerValue(4));
    mobility.Install(nodes);

    const auto pathLoss = CreateObject<LogDistancePropagationLossModel>();
    pathLoss->SetPathLossExponent(3.3);
    pathLoss->SetNext(CreateObject<NakagamiPropagationLossModel>());
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(pathLoss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    LrWpanHelper radio;
    radio.SetChannel(channel);

    BasicEnergySourceHelper battery;
    battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(100));
    const EnergySourceContainer batteries = battery.Install(nodes);
    batteries.Get(0)->SetAttribute("BasicEnergySourceInitialEnergyJ", DoubleValue(rootJoules));

    DsvdHelper helper;
    helper.SetAlgorithm("directSvd1", "Rank", UintegerValue(3));
    helper.SetAttribute("SampleInterval", TimeValue(Seconds(5)));
    helper.SetData(dsvd::MakeSyntheticData({16, 30, false, {3, 2, 1}}));
    helper.SetEnergySources({batteries.Begin(), batteries.End()});
    const ApplicationContainer applications = helper.Install(radio.Install(nodes));

    // ns-3's batteries keep a timer running, so the simulation would not end by itself.
    const auto stop = +[] { Simulator::Stop(); };
    dsvd::Monitor::Of(applications)->TraceConnectWithoutContext("Finished", MakeCallback(stop));
    recorder.Watch(applications);
    Simulator::Run();

    recorder.GetSummary().Set("battery.cornerJoules", batteries.Get(15)->GetRemainingEnergy());
    const int status = recorder.Finish();
    Simulator::Destroy();
    return status;
}

} // namespace

int
main(int argc, char** argv)
{
    return dsvd::RunScript([&] { return Simulate(argc, argv); });
}
