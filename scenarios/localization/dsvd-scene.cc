// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scene.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-multilateration.h"
#include "ns3/dsvd-streams.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

// Streams of their own, so that one setting does not change what another draws.
constexpr int64_t OBSTACLE_STREAM = SCENE_STREAM + 100;
constexpr int64_t NOISE_STREAM = SCENE_STREAM + 101;
constexpr int64_t OUTLIER_STREAM = SCENE_STREAM + 102;

/// A node's place in the plane, seen from the obstacle's centre.
Eigen::Vector2d
GetOffset(const Scene& scene, Index node, const Obstacle& obstacle)
{
    return {scene.truth(node, 0) - obstacle.x, scene.truth(node, 1) - obstacle.y};
}

Obstacle
DrawObstacle(const Scene& scene,
             const Eigen::Vector2d& corner,
             double side,
             UniformRandomVariable& random)
{
    constexpr int DRAWS = 10000; // Of each size
    constexpr int SIZES = 6;
    for (int draw = 0; draw < SIZES * DRAWS; ++draw)
    {
        const Obstacle obstacle{corner[0] + side * random.GetValue(0.1, 0.9),
                                corner[1] + side * random.GetValue(0.1, 0.9),
                                std::ldexp(0.03 * side, -(draw / DRAWS))};
        bool clear = true;
        for (Index node = 0; clear && node < scene.truth.rows(); ++node)
        {
            clear = GetOffset(scene, node, obstacle).norm() >= 2 * obstacle.radius;
        }
        if (clear)
        {
            return obstacle;
        }
    }
    Refuse(Spell(
        "the nodes stand too close for an obstacle to fit between them; use {missing}=0, with "
        "{range} or {obstacles}"));
}

/// The anchors' principal axes, and their extent along each.
Svd<double>
GetAnchorAxes(const Scene& scene)
{
    const RealMatrix points = scene.anchors(scene.ListAnchors(), Eigen::all);
    return DenseSvd<double>(points.rowwise() - points.colwise().mean());
}

void
CheckCeiling(const Scene& scene)
{
    constexpr double MOST_UNEVEN = 0.2; // Of the anchors' extent
    constexpr double STEEPEST = 0.5;    // The cosine of the plane's slope
    if (scene.anchors.cols() != 3)
    {
        Refuse(Spell("{below} needs the anchors' heights; add a column z to {anchors}"));
    }
    const Svd<double> axes = GetAnchorAxes(scene);
    if (axes.sigma[2] > MOST_UNEVEN * axes.sigma[0] || std::abs(axes.v(2, 2)) < STEEPEST)
    {
        Refuse(
            Spell("{below} needs anchors that spread over one plane, such as a ceiling; leave it "
                  "out, or use {height}"));
    }
}

} // namespace

void
Scene::ForgetRanges()
{
    constexpr size_t MOST = 5000;
    if (names.size() < 3 || names.size() > MOST)
    {
        Refuse("localization takes from 3 to ", MOST, " nodes, not ", names.size());
    }
    const auto n = static_cast<Index>(names.size());
    ranges.setConstant(n, n, NAN);
    ranges.diagonal().setZero();
}

void
Scene::SetRange(Index a, Index b, double range)
{
    ranges(a, b) = ranges(b, a) = range;
}

std::vector<Index>
Scene::ListAnchors() const
{
    std::vector<Index> list;
    for (Index node = 0; node < anchors.rows(); ++node)
    {
        if (anchors.row(node).allFinite())
        {
            list.push_back(node);
        }
    }
    return list;
}

double
Scene::GetMissingShare() const
{
    return static_cast<double>(ranges.array().isNaN().count()) / static_cast<double>(ranges.size());
}

Scene
MakeScene(const RealMatrix& points)
{
    Scene scene;
    scene.names = NumberNames(points.rows());
    scene.truth = points;
    scene.ForgetRanges();
    for (Index node = 0; node < points.rows(); ++node)
    {
        scene.ranges.col(node) = (points.rowwise() - points.row(node)).rowwise().norm();
    }
    return scene;
}

RealMatrix
DrawPoints(Index nodes, Index dimensions, double side)
{
    const auto random = MakeRandom(SCENE_STREAM);
    RealMatrix points(dimensions, nodes);
    std::generate_n(points.data(), points.size(), [&] { return side * random->GetValue(); });
    return points.transpose();
}

RealMatrix
ToPoints(const std::vector<Vector>& positions, Index dimensions)
{
    RealMatrix points(positions.size(), 3);
    for (Index i = 0; i < points.rows(); ++i)
    {
        points.row(i) << positions[i].x, positions[i].y, positions[i].z;
    }
    return points.leftCols(dimensions);
}

void
AddObstacle(Scene& scene, const Obstacle& obstacle)
{
    scene.obstacles.push_back(obstacle);
    scene.ForEachRange([&](Index a, Index b) {
        const Eigen::Vector2d start = GetOffset(scene, a, obstacle);
        const Eigen::Vector2d way = GetOffset(scene, b, obstacle) - start;
        const double along =
            way.isZero(0) ? 0 : std::clamp(-start.dot(way) / way.squaredNorm(), 0.0, 1.0);
        if ((start + along * way).norm() < obstacle.radius)
        {
            scene.SetRange(a, b, NAN);
        }
    });
}

void
AddRandomObstacles(Scene& scene, double missing, const Eigen::Vector2d& corner, double side)
{
    constexpr size_t MOST = 1000;
    const auto random = MakeRandom(OBSTACLE_STREAM);
    while (scene.GetMissingShare() < missing)
    {
        Scene next = scene;
        AddObstacle(next, DrawObstacle(scene, corner, side, *random));
        if (next.GetMissingShare() - missing > missing - scene.GetMissingShare())
        {
            return;
        }
        if (next.obstacles.size() > MOST)
        {
            Refuse(MOST,
                   " obstacles block only ",
                   next.GetMissingShare(),
                   Spell(" of the pairs; lower {missing}"));
        }
        scene = std::move(next);
    }
}

void
LimitRanges(Scene& scene, double limit)
{
    scene.ranges = (scene.ranges.array() <= limit).select(scene.ranges, NAN);
}

void
AddRangingNoise(Scene& scene, double noise)
{
    const auto random = MakeRandom<NormalRandomVariable>(NOISE_STREAM);
    scene.noise = std::hypot(scene.noise.value_or(0), noise);
    scene.ForEachRange([&](Index a, Index b) {
        scene.SetRange(a, b, scene.ranges(a, b) * std::abs(1 + noise * random->GetValue()));
    });
}

void
AddOutliers(Scene& scene, double share, double side)
{
    const auto random = MakeRandom(OUTLIER_STREAM);
    scene.ForEachRange([&](Index a, Index b) {
        // Both are drawn for every range, so that a larger share only adds to the outliers.
        const bool blocked = random->GetValue() < share;
        const double detour = side * random->GetValue(0.1, 0.4);
        if (blocked)
        {
            scene.SetRange(a, b, scene.ranges(a, b) + detour);
            scene.outliers.emplace_back(a, b);
        }
    });
}

void
TakeAnchors(Scene& scene, Index count)
{
    if (count > scene.truth.rows())
    {
        Refuse(Spell("{anchors}="), count, " is above the ", scene.truth.rows(), " nodes");
    }
    if (!scene.truth.topRows(count).allFinite())
    {
        Refuse(Spell("{anchors}="), count, Spell(" is above the nodes that {positions} has"));
    }
    scene.anchors.setConstant(scene.truth.rows(), scene.truth.cols(), NAN);
    scene.anchors.topRows(count) = scene.truth.topRows(count);
}

Scene
SelectNodes(const Scene& scene, const std::vector<Index>& nodes)
{
    Scene part = scene;
    part.names.clear();
    std::vector<Index> places(scene.names.size(), -1);
    for (Index node : nodes)
    {
        places[node] = static_cast<Index>(part.names.size());
        part.names.push_back(scene.names[node]);
    }
    part.ranges = scene.ranges(nodes, nodes);
    part.anchors = scene.anchors(nodes, Eigen::all);
    if (scene.truth.size() > 0)
    {
        part.truth = scene.truth(nodes, Eigen::all);
    }
    if (scene.weights.size() > 0)
    {
        part.weights = scene.weights(nodes, nodes);
    }
    part.outliers.clear();
    for (const auto& [a, b] : scene.outliers)
    {
        if (places[a] >= 0 && places[b] >= 0)
        {
            part.outliers.emplace_back(places[a], places[b]);
        }
    }
    return part;
}

Scene
Flatten(const Scene& scene, double height)
{
    // A range that is nearly upright says little of its horizontal part, but not nothing.
    constexpr double LEAST_COSINE = 0.2;
    constexpr double SHORTEST = 0.7; // Of the rise, for a range that noise has shortened
    if (scene.anchors.cols() != 3)
    {
        Refuse(Spell("{height} needs the anchors' heights; add a column z to {anchors}"));
    }
    const RealVector heights =
        scene.anchors.col(2).array().isNaN().select(height, scene.anchors.col(2));
    const auto n = static_cast<double>(scene.ranges.rows());
    const double mean = scene.ranges.array().isNaN().select(0, scene.ranges).sum() /
                        (n * n * (1 - scene.GetMissingShare()) - n);
    Scene flat = scene;
    flat.anchors = scene.anchors.leftCols(2);
    flat.truth = scene.truth.leftCols(std::min<Index>(2, scene.truth.cols()));
    flat.weights.setZero(scene.ranges.rows(), scene.ranges.cols());
    flat.noise.reset(); // It is no share of the horizontal parts
    scene.ForEachRange([&](Index a, Index b) {
        const double range = scene.ranges(a, b);
        const double rise = std::abs(heights[a] - heights[b]);
        if (range < SHORTEST * rise)
        {
            Refuse("the range between nodes ",
                   scene.names[a],
                   " and ",
                   scene.names[b],
                   " is ",
                   range,
                   ", but their heights differ by ",
                   rise,
                   Spell("; check {height} and the anchors' z"));
        }
        flat.SetRange(a, b, std::sqrt(std::max(range * range - rise * rise, 0.0)));
        const double cosine = rise > 0 ? std::max(flat.ranges(a, b) / range, LEAST_COSINE) : 1;
        flat.weights(a, b) = flat.weights(b, a) =
            cosine * cosine *
            (scene.weights.size() > 0 ? scene.weights(a, b)
                                      : std::pow(RangeModel::GetSpan(range, mean), -2));
    });
    return flat;
}

double
GetAnchorSpread(const Scene& scene)
{
    const RealVector extents = GetAnchorAxes(scene).sigma;
    return extents[0] > 0 ? extents[scene.below ? 1 : extents.size() - 1] / extents[0] : 0;
}

std::string
DescribeMirror(const Scene& scene)
{
    const bool onLine = scene.anchors.cols() == 2 || scene.below;
    return Text("on one ",
                onLine ? "line" : "plane",
                ", so the side is ambiguous and the map may be mirrored; add an anchor off it",
                onLine ? ""
                       : Spell(", or add {below} if the other nodes lie below it, or {height} if "
                               "they all stand at one known height"));
}

void
CheckScene(const Scene& scene)
{
    const Index h = scene.anchors.cols();
    if (const auto count = static_cast<Index>(scene.ListAnchors().size()); count <= h)
    {
        Refuse("too few anchors: ",
               h,
               "-D needs at least ",
               h + 1,
               Spell(", and {anchors} gives "),
               count,
               count == 3 ? Spell("; three are enough with {height}") : "");
    }
    if (scene.below)
    {
        CheckCeiling(scene);
    }
    if (GetAnchorSpread(scene) < 1e-3)
    {
        Refuse("the anchors lie ", DescribeMirror(scene));
    }
    std::vector<std::string> cutOff;
    for (NodeIndex node : FindCutOff(scene.names.size(), MakeTopology(scene).links))
    {
        cutOff.push_back(scene.names[node]);
    }
    if (!cutOff.empty())
    {
        Refuse("the network is cut: no chain of ranges joins ",
               cutOff.size() == 1 ? "node " : "nodes ",
               ListNames(cutOff),
               Spell(" to the rest; add ranges, raise {range}, or lower {missing}"));
    }
}

Topology
MakeTopology(const Scene& scene, double range)
{
    Topology topology;
    topology.names = scene.names;
    topology.onlyLinks = true;
    topology.range = range;
    const Index placed = scene.truth.allFinite() ? scene.truth.rows() : 0;
    for (Index i = 0; i < placed; ++i)
    {
        topology.positions.emplace_back(scene.truth(i, 0),
                                        scene.truth(i, 1),
                                        scene.truth.cols() > 2 ? scene.truth(i, 2) : 0);
    }
    scene.ForEachRange([&](Index a, Index b) {
        topology.links.push_back({static_cast<NodeIndex>(a), static_cast<NodeIndex>(b)});
        topology.links.push_back({static_cast<NodeIndex>(b), static_cast<NodeIndex>(a)});
        if (!topology.positions.empty())
        {
            topology.range =
                std::max(topology.range,
                         CalculateDistance(topology.positions[a], topology.positions[b]));
        }
    });
    return topology;
}

} // namespace ns3::dsvd
