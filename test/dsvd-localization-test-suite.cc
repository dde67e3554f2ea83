// SPDX-License-Identifier: GPL-2.0-only

// Both localization methods, against the true positions.

#include "dsvd-test-support.h"

#include "ns3/dsvd-localization.h"
#include "ns3/dsvd-multilateration.h"
#include "ns3/dsvd-scene.h"

namespace ns3::dsvd
{

namespace
{

/// Each node's position, from exact ranges of which obstacles block some.
RealMatrix
Locate(const std::string& method, const RealMatrix& truth, double missing)
{
    Scene scene = MakeScene(truth);
    AddRandomObstacles(scene, missing, {0, 0}, 1);
    TakeAnchors(scene, 5);
    DsvdHelper helper;
    helper.SetAlgorithm(method);
    helper.SetTopology(MakeTopology(scene));
    helper.SetData(Localization::MakeData(scene.ranges, scene.anchors));
    NodeContainer nodes;
    nodes.Create(truth.rows());
    const Result result = Finish(helper.InstallIdeal(nodes));

    RealMatrix positions = RealMatrix::Constant(truth.rows(), truth.cols(), NAN);
    for (Index i = 0; i < truth.rows() && result.status == Status::OK; ++i)
    {
        positions.row(i) = result.nodes[i].estimate.extra.at("position").transpose();
    }
    return positions;
}

void
RefinedFindsThePositions(Test& test)
{
    for (const Index dimensions : {2, 3})
    {
        const RealMatrix truth = DrawPoints(20, dimensions, 1);
        test.ExpectClose(Locate("refined", truth, 0), truth, 1e-9, "with every range");
        test.ExpectClose(Locate("refined", truth, 0.1), truth, 1e-3, "with obstacles");
    }
}

void
SvtFindsThePositions(Test& test)
{
    const RealMatrix truth = DrawPoints(14, 2, 1);
    test.ExpectClose(Locate("svt", truth, 0), truth, 0.01, "with every range");
    test.ExpectClose(Locate("svt", truth, 0.05), truth, 0.1, "with obstacles");
}

void
MultilaterationOutvotesALongRangeAndKeepsAMirrorImage(Test& test)
{
    for (const Index h : {2, 3})
    {
        const RealMatrix points = DrawPoints(8, h, 10);
        const Place truth = ToPlace(points.row(0).transpose());
        std::vector<Sighting> sightings;
        for (Index i = 1; i < points.rows(); ++i)
        {
            const Place from = ToPlace(points.row(i).transpose());
            sightings.push_back({from, (from - truth).norm() + (i == 7 ? 3 : 0), 5});
        }
        Dice dice(1);
        const RangeModel model{h, 1e-3};
        test.ExpectNear((Multilaterate(sightings, model, dice).front().place - truth).norm(),
                        0,
                        1e-6,
                        "from seven ranges");
        sightings.resize(h);
        const std::vector<Fix> both = Multilaterate(sightings, model, dice);
        test.ExpectNear(static_cast<double>(both.size()), 2, 0, "places from too few ranges");
        test.ExpectNear(
            std::min((both.front().place - truth).norm(), (both.back().place - truth).norm()),
            0,
            1e-6,
            "the nearer of them");
    }
}

Suite g_localizationSuite("dsvd-localization",
                          {{"refined finds the positions", RefinedFindsThePositions},
                           {"svt finds the positions", SvtFindsThePositions},
                           {"multilateration outvotes a long range, and keeps a mirror image",
                            MultilaterationOutvotesALongRangeAndKeepsAMirrorImage}});

} // namespace

} // namespace ns3::dsvd
