// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scene-score.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <iomanip>

namespace ns3::dsvd
{

namespace
{

/// One row for each node, from its estimate; NaN where it has none.
RealMatrix
StackExtra(const Result& result, const std::string& key, Index columns)
{
    RealMatrix rows = RealMatrix::Constant(result.nodes.size(), columns, NAN);
    for (Index i = 0; i < rows.rows(); ++i)
    {
        const auto& extra = result.nodes[i].estimate.extra;
        if (const auto found = extra.find(key); found != extra.end())
        {
            rows.row(i) = found->second.transpose();
        }
    }
    return rows;
}

double
GetRadius(const RealMatrix& points)
{
    return (points.rowwise() - points.colwise().mean()).norm() / std::sqrt(points.rows());
}

/// Warns if any node is guilty, and names them between the two texts.
template <class Guilty>
void
Blame(Result& result,
      Status status,
      const std::string& before,
      const std::string& after,
      Guilty guilty)
{
    std::vector<std::string> names;
    for (size_t i = 0; i < result.nodes.size(); ++i)
    {
        if (guilty(static_cast<Index>(i)))
        {
            names.push_back(result.nodes[i].name);
        }
    }
    if (!names.empty())
    {
        result.Warn(status,
                    Text(before, names.size() == 1 ? "node " : "nodes ", ListNames(names), after));
    }
}

void
JudgeScene(Result& result, const Scene& scene)
{
    const Index h = scene.anchors.cols();
    Blame(result,
          Status::INACCURATE,
          "too few ranges to place ",
          Text(": ", h, "-D needs ", h + 1, " for each"),
          [&](Index i) {
              return !scene.anchors.row(i).allFinite() &&
                     scene.ranges.col(i).array().isFinite().count() - 1 <= h;
          });
    if (const double spread = GetAnchorSpread(scene); spread < 0.05)
    {
        result.Warn(
            spread < 0.02 ? Status::INACCURATE : Status::OK,
            Text("the anchors lie almost on one ",
                 h == 2 ? "line" : "plane",
                 ", so the side is ambiguous and the map may be mirrored; add an anchor off it"));
    }
}

/// Needs no truth. Returns the stress.
double
JudgeFit(Result& result, const Scene& scene, const RealMatrix& fitted)
{
    const auto measured = scene.ranges.array().isFinite();
    const RealMatrix ranges = measured.select(scene.ranges, 0.0);
    const RealMatrix misses = measured.select(MakeScene(fitted).ranges - ranges, 0.0);
    const RealVector stress =
        misses.rowwise().norm().cwiseQuotient(ranges.rowwise().norm().cwiseMax(1e-300));
    RealVector sorted = stress;
    std::sort(sorted.begin(), sorted.end());
    // Noise raises every node's stress alike. A fold or a wrong range raises that of a few.
    const double limit = std::clamp(5 * sorted[sorted.size() / 2], 0.02, 0.15);
    Blame(result,
          Status::INACCURATE,
          "the fit stays poor at ",
          Text(", whose ranges it misses by up to ",
               std::setprecision(3),
               100 * stress.maxCoeff(),
               " %; the map may be folded there, or a range wrong"),
          [&](Index i) { return !(stress[i] <= limit); });
    const double radius = GetRadius(fitted);
    Blame(result,
          Status::INACCURATE,
          "the map misses the given position of anchor ",
          "; check that the anchors are right, and in the ranges' unit",
          [&](Index i) { return (fitted.row(i) - scene.anchors.row(i)).norm() > 0.3 * radius; });
    return misses.norm() / ranges.norm();
}

} // namespace

SceneScores
ScoreScene(Result& result, const Scene& scene)
{
    const Index n = scene.ranges.rows();
    SceneScores scores;
    const RealMatrix& estimates = scores.estimates =
        StackExtra(result, "position", scene.anchors.cols());
    JudgeScene(result, scene);
    Blame(result, Status::INCOMPLETE, "there is no position for ", "", [&](Index i) {
        return !estimates.row(i).allFinite();
    });
    if (result.status == Status::INCOMPLETE)
    {
        return scores;
    }
    const RealMatrix fitted = StackExtra(result, "fittedPosition", estimates.cols());
    scores.stress = JudgeFit(result, scene, fitted.allFinite() ? fitted : estimates);
    if (scene.truth.size() == 0)
    {
        return scores;
    }

    const RealMatrix edm = MakeScene(scene.truth).ranges.cwiseAbs2();
    const RealMatrix completed = StackExtra(result, "squaredDistances", n);
    scores.edm =
        ((completed.allFinite() ? completed : RealMatrix(MakeScene(estimates).ranges.cwiseAbs2())) -
         edm)
            .norm() /
        edm.norm();
    const RealMatrix errors = estimates - scene.truth;
    scores.position = errors.norm() / scene.truth.norm();
    scores.rmse = errors.norm() / std::sqrt(n);
    if (const double radius = GetRadius(scene.truth); *scores.rmse > 0.2 * radius)
    {
        Blame(result,
              Status::INACCURATE,
              "the true position is more than a fifth of the scene's radius away at ",
              "",
              [&](Index i) { return errors.row(i).norm() > 0.2 * radius; });
    }
    return scores;
}

} // namespace ns3::dsvd
