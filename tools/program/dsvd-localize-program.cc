// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-localization.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-scene-files.h"
#include "ns3/dsvd-scene-score.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

using Warnings = std::vector<std::string>;

void
AddOptions(Options& options)
{
    options.AddChoice("method",
                      "How to localize, where svt is the paper's way",
                      {"refined", "svt"});
    AddAlgorithmOptions(
        options,
        "",
        "; if not given, raSvd1 for svt, and directSvd1 for refined, where rank 0 means 8");
    options.AddAttribute("tau", "ns3::dsvd::Svt", "Tau");
    options.AddAttribute("mu", "ns3::dsvd::Svt", "Mu");
    options.AddAttribute("iterations", "ns3::dsvd::Svt", "Iterations");
    options.AddAttribute("refinements", "ns3::dsvd::Refined", "Refinements");
    options.AddText(
        "ranges",
        "File of a,b,distance, or a square table with gaps; without it, a synthetic scene");
    options.AddText(
        "anchors",
        "File of node,x,y or node,x,y,z, or how many of the first nodes know their positions",
        "5");
    options.AddText("obstacles", "File of x,y,radius: discs that block ranging and the radio");
    options.AddReal(
        "missing",
        "Share of pairs that random obstacles block; 0.2 if nothing else shapes the scene",
        NAN,
        0,
        0.9);
    options.AddReal("noise", "Relative standard deviation of the synthetic ranges", 0, 0, 1);
    options.AddInteger("dimensions", "Of the synthetic scene", 2, 2, 3);
    options.AddReal("side", "Metres along the synthetic scene's square or cube", 1, 1e-6, 1e9);
    Experiment::AddOptions(options);
}

/// The true positions and the exact ranges between them, as far as the options give any.
Scene
PlaceNodes(const Options& options, Warnings& warnings)
{
    if (options.IsGiven("positions"))
    {
        options.Forbid({"dimensions", "side"}, "together with --positions");
        const Topology file = ReadPositions(options.GetText("positions"), &warnings);
        const RealMatrix points = ToPoints(file.positions, 3);
        Scene scene = MakeScene(points.leftCols(points.col(2).isZero(0) ? 2 : 3));
        scene.names = file.names;
        return scene;
    }
    if (options.IsGiven("ranges"))
    {
        options.Forbid({"dimensions", "side"}, "together with --ranges");
        if (MakeRadio(options.GetText("radio"))->GetTraits().physical)
        {
            Refuse("--radio=",
                   options.GetText("radio"),
                   " needs --positions to place the radios; without them, use --radio=graph");
        }
        return {};
    }
    const Index nodes = options.IsGiven("nodes") ? options.GetInteger("nodes") : 30;
    return MakeScene(DrawPoints(nodes, options.GetInteger("dimensions"), options.GetReal("side")));
}

void
SimulateRanging(const Options& options, Scene& scene, Warnings& warnings)
{
    if (options.IsGiven("obstacles"))
    {
        for (const Obstacle& obstacle : ReadObstacles(options.GetText("obstacles"), warnings))
        {
            AddObstacle(scene, obstacle);
        }
    }
    Eigen::Vector2d corner(0, 0);
    double side = options.GetReal("side");
    if (options.IsGiven("positions"))
    {
        corner = scene.truth.leftCols(2).colwise().minCoeff();
        side = (scene.truth.leftCols(2).rowwise() - corner.transpose()).maxCoeff();
    }
    const bool shaped =
        options.IsGiven("positions") || options.IsGiven("obstacles") || options.IsGiven("range");
    AddRandomObstacles(scene,
                       options.IsGiven("missing") ? options.GetReal("missing") : (shaped ? 0 : 0.2),
                       corner,
                       side);
}

void
ChooseAnchors(const Options& options, Scene& scene, Warnings& warnings)
{
    const std::string& text = options.GetText("anchors");
    char* end = nullptr;
    const double count = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != 0)
    {
        ReadAnchors(text, scene, warnings);
        if (scene.truth.cols() > scene.anchors.cols())
        {
            Refuse(text, " has no z, but the nodes stand in 3-D; add it");
        }
        if (scene.truth.size() > 0)
        {
            scene.truth.conservativeResizeLike(
                RealMatrix::Zero(scene.truth.rows(), scene.anchors.cols()));
        }
        return;
    }
    if (!(count >= 0 && count <= MAX_NODES && count == std::floor(count)))
    {
        Refuse("--anchors=", text, " must be a file or a count of nodes");
    }
    if (scene.truth.size() == 0)
    {
        Refuse("--ranges without --positions needs --anchors=FILE, of node,x,y or node,x,y,z");
    }
    TakeAnchors(scene, static_cast<Index>(count));
}

Scene
BuildScene(const Options& options, Warnings& warnings)
{
    options.Forbid({"topology", "degree", "rewiring", "txPower", "links", "channel"},
                   "to localize, where the measured pairs are the links; use --range");
    options.Forbid({"sampleInterval"}, "to localize, where all ranges are there at the start");
    Scene scene = PlaceNodes(options, warnings);
    if (options.IsGiven("ranges"))
    {
        options.Forbid({"obstacles", "missing", "noise"},
                       "together with --ranges, which are already measured");
        ReadRanges(options.GetText("ranges"), options.GetText("positions"), scene, warnings);
    }
    else
    {
        SimulateRanging(options, scene, warnings);
    }
    if (options.IsGiven("nodes") && options.GetInteger("nodes") != scene.ranges.rows())
    {
        Refuse("--nodes=",
               options.GetInteger("nodes"),
               ", but the files have ",
               scene.ranges.rows(),
               "; leave --nodes out");
    }
    if (options.IsGiven("range"))
    {
        LimitRanges(scene, options.GetReal("range"));
    }
    AddRangingNoise(scene, options.GetReal("noise"));
    ChooseAnchors(options, scene, warnings);
    CheckScene(scene);
    return scene;
}

ObjectFactory
ChooseSvd(Options& options, Index nodes)
{
    const bool refined = options.GetText("method") == "refined";
    ObjectFactory svd =
        ConfigureAlgorithm(options,
                           options.IsGiven("algorithm") ? options.GetText("algorithm")
                                                        : (refined ? "directSvd1" : "raSvd1"));
    svd.Create<Algorithm>()->Check(nodes);
    if (TypeId::AttributeInformation rank{};
        refined && !options.IsGiven("rank") && svd.GetTypeId().LookupAttributeByName("Rank", &rank))
    {
        svd.Set("Rank", UintegerValue(8));
    }
    return svd;
}

void
WriteSceneFiles(const ResultFolder& folder, const Scene& scene, const RealMatrix& estimates)
{
    const auto writePoints = [&](const std::string& name, const RealMatrix& points) {
        std::vector<std::string> header{"node", "x", "y", "z"};
        header.resize(points.cols() + 1);
        CsvWriter file(folder.Stage(name), header);
        for (Index i = 0; i < points.rows(); ++i)
        {
            if (points.row(i).allFinite())
            {
                file << scene.names[i];
                for (double coordinate : points.row(i))
                {
                    file << coordinate;
                }
                file.EndRow();
            }
        }
        file.Close();
    };
    writePoints("estimates.csv", estimates);
    writePoints("anchors.csv", scene.anchors);

    using Link = const Topology::Link&;
    std::vector<Topology::Link> pairs = MakeTopology(scene).links;
    pairs.erase(
        std::remove_if(pairs.begin(), pairs.end(), [](Link link) { return link.from > link.to; }),
        pairs.end());
    CsvTable<Topology::Link> ranges;
    ranges.Add("a", [&](Link link) { return scene.names[link.from]; });
    ranges.Add("b", [&](Link link) { return scene.names[link.to]; });
    ranges.Add("distance", [&](Link link) { return scene.ranges(link.from, link.to); });
    ranges.Write(folder.Stage("ranges.csv"), pairs);
    if (!scene.obstacles.empty())
    {
        CsvTable<Obstacle> obstacles;
        obstacles.Add("x", &Obstacle::x).Add("y", &Obstacle::y).Add("radius", &Obstacle::radius);
        obstacles.Write(folder.Stage("obstacles.csv"), scene.obstacles);
    }
}

int
Run(int argc, char** argv)
{
    Options options("localize",
                    "Sensors find their positions from the ranges to their neighbours.");
    AddOptions(options);
    options.Parse(argc, argv);
    ObjectFactory method = DsvdHelper::MakeAlgorithmFactory(options.GetText("method"));
    options.Configure(method, {"tau", "mu", "iterations", "refinements"});
    Experiment experiment(options);
    Warnings warnings;
    const Scene scene = BuildScene(options, warnings);
    const ObjectFactory svd = ChooseSvd(options, scene.ranges.rows());
    method.Set("Svd", ObjectFactoryValue(svd));

    experiment.GetHelper().SetAlgorithm(method);
    experiment.GetHelper().SetData(Localization::MakeData(scene.ranges, scene.anchors));
    Result result = experiment.Run(MakeTopology(scene, options.GetReal("range")));
    const SceneScores scores = ScoreScene(result, scene);
    for (const std::string& warning : warnings)
    {
        result.Warn(Status::OK, warning);
    }
    WarnOfSecondPass(result, options, svd);
    result.priorKnowledge.insert(result.priorKnowledge.end(),
                                 {"ownRanges", "dimensions", "ownPositionAtAnchors"});

    Summary& summary = experiment.GetSummary();
    summary.Set("scene.dimensions", scene.anchors.cols());
    summary.Set("scene.anchors", scene.ListAnchors().size());
    summary.Set("scene.missing", scene.GetMissingShare());
    summary.Set("scene.algorithm", GetShortName(svd.GetTypeId()));
    std::cout << options.GetText("method") << " with " << GetShortName(svd.GetTypeId()) << " in "
              << scene.anchors.cols() << "-D, " << scene.ListAnchors().size() << " anchors, "
              << std::setprecision(3) << 100 * scene.GetMissingShare()
              << " % of the ranges missing; " << experiment.DescribeNetwork() << '\n';
    ReportErrors(summary,
                 {{"sum", result.sumError},
                  {"stress", scores.stress},
                  {"edm", scores.edm},
                  {"position", scores.position},
                  {"rmse", scores.rmse}});
    WriteSceneFiles(experiment.GetFolder(), scene, scores.estimates);
    return experiment.Finish(result);
}

} // namespace

int
LocalizeMain(int argc, char** argv)
{
    return RunProgram([&] { return Run(argc, argv); });
}

} // namespace ns3::dsvd
