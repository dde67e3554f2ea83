// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-deployment-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-localization.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-scenario-options.h"
#include "ns3/dsvd-scene-files.h"
#include "ns3/dsvd-scene-score.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

using Warnings = std::vector<std::string>;

Choices
ListMethods()
{
    return AddLoadedTypes({"refined", "svt"}, Localization::GetTypeId());
}

void
AddLocalizeOptions(Options& options)
{
    options.AddType("method", "How to localize, where svt is the paper's way", ListMethods);
    AddAlgorithmOptions(
        options,
        "",
        "; if not given, raSvd1 for svt, and directSvd1 for refined, where rank 0 means 8");
    options.AddAttribute("tau", "ns3::dsvd::Svt", "Tau");
    options.AddAttribute("mu", "ns3::dsvd::Svt", "Mu");
    options.AddAttribute("iterations", "ns3::dsvd::Svt", "Iterations");
    options.AddAttribute("refinements", "ns3::dsvd::Refined", "Refinements");
    options.AddAttribute("starts", "ns3::dsvd::Refined", "Starts");
    options.AddText("ranges",
                    "File of a,b,distance and perhaps weight or sigma, or a square table with "
                    "gaps; without it, a synthetic scene");
    options.AddText(
        "anchors",
        "File of node,x,y or node,x,y,z, or how many of the first nodes know their positions",
        "5");
    options.AddReal("height", "The known z of all nodes that are no anchors", NAN, -1e9, 1e9);
    options.AddAttribute("below", "ns3::dsvd::Refined", "Below");
    options.AddText("obstacles", "File of x,y,radius: discs that block ranging and the radio");
    options.AddReal(
        "missing",
        "Share of pairs that random obstacles block; 0.2 if nothing else shapes the scene",
        NAN,
        0,
        0.9);
    options.AddReal("noise", "Relative standard deviation of the synthetic ranges", 0, 0, 1);
    options.AddReal("outliers",
                    "Share of the synthetic ranges that run long, as with no line of sight",
                    0,
                    0,
                    1);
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
        return {};
    }
    options.Forbid({"height", "below"},
                   "to nodes that stand at random; give --ranges or --positions");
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
    if (options.IsGiven("range"))
    {
        LimitRanges(scene, options.GetReal("range"));
    }
    AddRangingNoise(scene, options.GetReal("noise"));
    AddOutliers(scene, options.GetReal("outliers"), side);
}

void
TakeMeasuredRanges(const Options& options, Scene& scene, Warnings& warnings)
{
    options.Forbid({"obstacles", "missing", "noise", "outliers"},
                   "together with --ranges, which are already measured");
    const bool physical = MakeRadio(options.GetText("radio"))->GetTraits().physical;
    const std::string needs =
        "--radio=" + options.GetText("radio") + " needs --positions to place the radios";
    if (physical && scene.truth.size() == 0)
    {
        Refuse(needs, "; without them, use --radio=graph");
    }
    const auto placed = static_cast<std::ptrdiff_t>(scene.names.size());
    ReadRanges(options.GetText("ranges"), options.GetText("positions"), scene, warnings);
    if (physical && !scene.truth.allFinite())
    {
        Refuse(needs,
               ", and ",
               options.GetText("positions"),
               " lacks ",
               ListNames({scene.names.begin() + placed, scene.names.end()}),
               "; add them, or use --radio=graph");
    }
    if (options.IsGiven("range"))
    {
        LimitRanges(scene, options.GetReal("range"));
    }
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
        TakeMeasuredRanges(options, scene, warnings);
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
    ChooseAnchors(options, scene, warnings);
    scene.below = options.GetFlag("below");
    if (scene.below)
    {
        options.Forbid({"height"},
                       "together with --below, since a known height leaves no side open; give one");
    }
    return scene;
}

ObjectFactory
ChooseSvd(Options& options, Index nodes)
{
    const bool refined = options.GetText("method") == "refined";
    const bool papers = options.GetText("method") == "svt";
    ObjectFactory svd =
        ConfigureAlgorithm(options,
                           options.IsGiven("algorithm") ? options.GetText("algorithm")
                                                        : (papers ? "raSvd1" : "directSvd1"));
    svd.Create<Algorithm>()->Check(nodes);
    if (TypeId::AttributeInformation rank{};
        refined && !options.IsGiven("rank") && svd.GetTypeId().LookupAttributeByName("Rank", &rank))
    {
        svd.Set("Rank", UintegerValue(8));
    }
    return svd;
}

/// What the nodes and the scores will hold at once.
Workload
EstimateWorkload(const Scene& scene, const Topology& topology, const Options& options)
{
    // Three rounds of a neighbour's frames, its messages, and its range's part in the centralized
    // fit.
    constexpr double BYTES_PER_LINK = 1500;
    const auto n = static_cast<double>(scene.ranges.rows());
    const double rank =
        options.IsGiven("rank") ? static_cast<double>(options.GetInteger("rank")) : n;
    const double copies = (scene.weights.size() > 0 ? 8 : 4) +
                          (options.GetText("method") == "svt" ? 8 + 3 * rank : 0);
    return {n,
            sizeof(double) * copies * n * n +
                BYTES_PER_LINK * static_cast<double>(topology.links.size())};
}

/// A file with a row for each node that has a point.
class PointFile
{
  public:
    PointFile(const Scene& scene, const RealMatrix& points)
    {
        table.Add("node", [&](Index i) { return scene.names[i]; });
        for (Index axis = 0; axis < points.cols(); ++axis)
        {
            table.Add(std::string(1, "xyz"[axis]),
                      [&points, axis](Index i) { return points(i, axis); });
        }
        for (Index i = 0; i < points.rows(); ++i)
        {
            if (points.row(i).allFinite())
            {
                m_nodes.push_back(i);
            }
        }
    }

    void Write(const std::string& path)
    {
        table.Write(path, m_nodes);
    }

    CsvTable<Index> table;

  private:
    std::vector<Index> m_nodes;
};

/// Gives the scores of a flattened scene their heights back. Its errors stay horizontal.
void
Raise(SceneScores& scores, const Scene& scene, double height)
{
    const auto z = scene.anchors.col(2);
    scores.estimates.conservativeResize(Eigen::NoChange, 3);
    scores.estimates.col(2) = z.array().isNaN().select(height, z);
    for (SuspectRange& range : scores.suspects)
    {
        range.distance =
            std::hypot(range.distance, scores.estimates(range.a, 2) - scores.estimates(range.b, 2));
    }
}

/// Errors count along so many axes.
void
WriteScores(const ResultFolder& folder, const Scene& scene, const SceneScores& scores, Index axes)
{
    PointFile estimates(scene, scores.estimates);
    estimates.table.Add("uncertainty", [&](Index i) { return scores.uncertainties[i]; });
    estimates.Write(folder.Stage("estimates.csv"));
    if (scores.rmse)
    {
        PointFile errors(scene, scene.truth);
        errors.table.Add("error", [&](Index i) {
            return (scores.estimates.row(i) - scene.truth.row(i)).head(axes).norm();
        });
        errors.table.Add("bound", [&](Index i) { return scores.bounds[i]; });
        errors.Write(folder.Stage("truth.csv"));
    }
    if (!scores.suspects.empty())
    {
        CsvTable<SuspectRange> suspects;
        suspects.Add("a", [&](const SuspectRange& range) { return scene.names[range.a]; });
        suspects.Add("b", [&](const SuspectRange& range) { return scene.names[range.b]; });
        suspects.Add("distance",
                     [&](const SuspectRange& range) { return scene.ranges(range.a, range.b); });
        suspects.Add("fitted", &SuspectRange::distance);
        suspects.Write(folder.Stage("suspects.csv"), scores.suspects);
    }
}

void
WriteScene(const ResultFolder& folder, const Scene& scene)
{
    PointFile(scene, scene.anchors).Write(folder.Stage("anchors.csv"));

    using Pair = std::pair<Index, Index>;
    CsvTable<Pair> ranges;
    ranges.Add("a", [&](Pair pair) { return scene.names[pair.first]; });
    ranges.Add("b", [&](Pair pair) { return scene.names[pair.second]; });
    ranges.Add("distance", [&](Pair pair) { return scene.ranges(pair.first, pair.second); });
    if (scene.weights.size() > 0)
    {
        ranges.Add(scene.weightsAreAbsolute ? "sigma" : "weight", [&](Pair pair) {
            const double weight = scene.weights(pair.first, pair.second);
            return scene.weightsAreAbsolute ? 1 / std::sqrt(weight) : weight;
        });
    }
    ranges.Open(folder.Stage("ranges.csv"));
    scene.ForEachRange([&](Index a, Index b) { ranges.Append({a, b}); });
    ranges.Close();
    if (!scene.obstacles.empty())
    {
        CsvTable<Obstacle> obstacles;
        obstacles.Add("x", &Obstacle::x).Add("y", &Obstacle::y).Add("radius", &Obstacle::radius);
        obstacles.Write(folder.Stage("obstacles.csv"), scene.obstacles);
    }
}

int
RunLocalize(int argc, char** argv)
{
    Options options("localize",
                    "Sensors find their positions from the ranges to their neighbours.");
    AddLocalizeOptions(options);
    options.Parse(argc, argv);
    ObjectFactory method = DsvdHelper::MakeAlgorithmFactory(options.GetText("method"));
    options.Configure(method, {"tau", "mu", "iterations", "refinements", "starts", "below"});
    const bool takesSvd = TakesSvd(method, options, "method");
    ForbidLongDeployment(options);
    Experiment experiment(options);
    Warnings warnings;
    const Scene scene = BuildScene(options, warnings);
    const std::optional<Scene> flat = options.IsGiven("height")
                                          ? std::optional(Flatten(scene, options.GetReal("height")))
                                          : std::nullopt;
    const Scene& solved = flat ? *flat : scene;
    CheckScene(solved);
    std::optional<ObjectFactory> svd;
    if (takesSvd)
    {
        svd = ChooseSvd(options, scene.ranges.rows());
        method.Set("Svd", ObjectFactoryValue(*svd));
    }
    if (scene.weights.size() > 0 && options.GetText("method") == "svt")
    {
        warnings.emplace_back("svt takes no weights, so they count only in the verdict");
    }

    const Topology topology = MakeTopology(scene, options.GetReal("range"));
    experiment.Expect(EstimateWorkload(solved, topology, options));
    experiment.GetHelper().SetAlgorithm(method);
    experiment.GetHelper().SetData(
        Localization::MakeData(solved.ranges, solved.anchors, solved.weights));
    bool waits = false;
    Result result = experiment.Run(topology, [&](const ApplicationContainer& applications) {
        // The nodes are told how long the installation may take, and a node may need to join.
        const Ptr<Monitor> monitor = Monitor::Of(applications);
        const Time last = monitor->GetSupervisor().GetLastHope();
        waits = last.IsStrictlyPositive();
        for (size_t i = 0; waits && i < applications.GetN(); ++i)
        {
            const Ptr<Algorithm> own = monitor->GetApplications()[i]->GetAlgorithm();
            own->SetAttribute("Wait",
                              TimeValue(std::max(own->GetTraits().wait, last + Minutes(20))));
        }
    });
    if (waits)
    {
        result.priorKnowledge.emplace_back("installationTime");
    }
    SceneScores scores = ScoreScene(result, solved);
    if (flat)
    {
        Raise(scores, scene, options.GetReal("height"));
        result.priorKnowledge.emplace_back("ownAndNeighbourHeights");
    }
    if (scene.below)
    {
        result.priorKnowledge.emplace_back("belowAnchors");
    }
    for (const std::string& warning : warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (svd)
    {
        WarnOfSecondPass(result, options, *svd);
    }
    result.priorKnowledge.insert(result.priorKnowledge.end(),
                                 {"ownRanges", "dimensions", "ownPositionAtAnchors"});

    Summary& summary = experiment.GetSummary();
    const std::string algorithm = svd ? GetShortName(svd->GetTypeId()) : "";
    summary.Set("scene.dimensions", scene.anchors.cols());
    summary.Set("scene.anchors", scene.ListAnchors().size());
    summary.Set("scene.missing", scene.GetMissingShare());
    summary.Set("scene.algorithm", algorithm);
    summary.Set("scene.noise", scores.noise);
    summary.Set("scene.suspects",
                scores.noise ? std::optional(scores.suspects.size()) : std::nullopt);
    std::cout << options.GetText("method") << (svd ? " with " + algorithm : "") << " in "
              << scene.anchors.cols() << "-D, " << scene.ListAnchors().size() << " anchors, "
              << std::setprecision(3) << 100 * scene.GetMissingShare()
              << " % of the ranges missing; " << experiment.DescribeNetwork() << '\n';
    ReportErrors(summary,
                 {{"sum", result.sumError},
                  {"stress", scores.stress},
                  {"edm", scores.edm},
                  {"position", scores.position},
                  {"rmse", scores.rmse},
                  {"bound", scores.bound},
                  {"uncertainty", scores.uncertainty}});
    WriteScores(experiment.GetFolder(), scene, scores, solved.anchors.cols());
    WriteScene(experiment.GetFolder(), scene);
    return experiment.Finish(result);
}

} // namespace

int
LocalizeMain(int argc, char** argv)
{
    return RunProgram([&] { return RunLocalize(argc, argv); });
}

} // namespace ns3::dsvd
