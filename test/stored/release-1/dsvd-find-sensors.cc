// SPDX-License-Identifier: GPL-2.0-only

// Twenty 802.15.4 nodes in a field of 60 m find their positions, around an obstacle, from four
// anchors.

#include "ns3/command-line.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-localization.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-scene-score.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    dsvd::Scene scene = dsvd::MakeScene(dsvd::DrawPoints(20, 2, 60));
    dsvd::AddObstacle(scene, {30, 30, 4});
    dsvd::AddRangingNoise(scene, 0.01);
    dsvd::TakeAnchors(scene, 4);
    dsvd::CheckScene(scene);

    const dsvd::Topology topology = dsvd::MakeTopology(scene); // The measured pairs are the links
    NodeContainer nodes;
    nodes.Create(20);
    DsvdHelper helper;
    helper.SetAlgorithm("ns3::dsvd::Refined");
    helper.SetTopology(topology);
    helper.SetData(dsvd::Localization::MakeData(scene.ranges, scene.anchors));
    const ApplicationContainer applications =
        helper.Install(dsvd::InstallLrWpan(nodes, topology, {}));
    Simulator::Run();

    dsvd::Result result = dsvd::Gather(applications);
    const dsvd::SceneScores scores = dsvd::ScoreScene(result, scene);
    std::cout << "node 19 is at " << scene.truth.row(19) << " and believes "
              << scores.estimates.row(19) << "\n"
              << "rmse: " << scores.rmse.value_or(NAN) << " m\n"
              << "status: " << dsvd::GetName(result.status) << "\n";
    Simulator::Destroy();
    return result.status == dsvd::Status::OK ? 0 : 1;
}
