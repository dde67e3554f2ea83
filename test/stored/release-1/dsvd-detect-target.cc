// SPDX-License-Identifier: GPL-2.0-only

// Nine passive radars on 802.15.4 take one look with no target and one with, tracking rank 1.

#include "ns3/command-line.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-radar-signal.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    const dsvd::Topology topology = dsvd::MakeTopology({"grid", 9});
    dsvd::RadarSource source({9, 40, 1, 0}); // Sensors, samples, illuminators, SNR in dB
    for (bool target : {false, true})
    {
        const dsvd::RadarSignal signal = source.Draw(target);
        NodeContainer nodes;
        nodes.Create(9);
        DsvdHelper helper;
        helper.SetAlgorithm("ns3::dsvd::CrossCorrelation",
                            "Svd",
                            StringValue("ns3::dsvd::DirectSvd2[Rank=1]"));
        helper.SetData(signal.surveillance, signal.reference);
        const ApplicationContainer applications =
            helper.Install(dsvd::InstallLrWpan(nodes, topology, {}));
        Simulator::Run();

        const dsvd::Result result = dsvd::Gather(applications);
        Simulator::Destroy();
        if (result.status != dsvd::Status::OK)
        {
            return 1;
        }
        std::cout << (target ? "target:    " : "no target: ") << "statistic "
                  << result.nodes[0].estimate.extra.at("statistic") << " after "
                  << result.cost.simulatedSeconds << " s\n";
    }
    return 0;
}
