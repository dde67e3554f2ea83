// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scene-score.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-scene-fit.h"

#include <algorithm>
#include <iomanip>
#include <set>

namespace ns3::dsvd
{

namespace
{

// Shares of the scene's size.
constexpr double NEGLIGIBLE = 5e-4; ///< A distance that never counts
constexpr double FAR = 0.05;        ///< One that makes a position wrong

/// Relative noise beyond which ranges are no measurements of any map.
constexpr double MOST_NOISE = 0.15;

/// A map whose score is within this of another's is at least 1/150 as likely.
constexpr double PLAUSIBLE = 5;

/// One row for each node, from its estimate; NaN where it has none.
RealMatrix
StackExtra(const Result& result, const std::string& key, Index columns)
{
    RealMatrix rows = RealMatrix::Constant(result.nodes.size(), columns, NAN);
    for (Index i = 0; i < rows.rows(); ++i)
    {
        const auto& extra = result.nodes[i].estimate.extra;
        if (const auto found = extra.find(key);
            found != extra.end() && found->second.size() == columns)
        {
            rows.row(i) = found->second.transpose();
        }
    }
    return rows;
}

/// The longest side of the box around the points.
double
GetSize(const RealMatrix& points)
{
    return (points.colwise().maxCoeff() - points.colwise().minCoeff()).maxCoeff();
}

double
GetRms(const RealVector& values)
{
    return values.norm() / std::sqrt(values.size());
}

RealVector
GetDistances(const std::vector<Place>& a, const std::vector<Place>& b)
{
    RealVector distances(a.size());
    for (Index i = 0; i < distances.size(); ++i)
    {
        distances[i] = (a[i] - b[i]).norm();
    }
    return distances;
}

std::string
ToPercent(double share)
{
    return Text(std::setprecision(share < 0.1 ? 2 : 3), 100 * share, " %");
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
        result.Warn(status, Text(before, NameNodes(names), after));
    }
}

void
JudgeAnchors(Result& result, const Scene& scene)
{
    if (const double spread = GetAnchorSpread(scene); spread < 0.05)
    {
        result.Warn(spread < 0.02 ? Status::INACCURATE : Status::OK,
                    "the anchors lie almost " + DescribeMirror(scene));
    }
}

/// Names the nodes with too few ranges, and says which they are.
std::vector<bool>
JudgeCounts(Result& result, const Scene& scene)
{
    const Index h = scene.anchors.cols();
    std::vector<bool> few;
    for (Index i = 0; i < scene.ranges.cols(); ++i)
    {
        few.push_back(!scene.anchors.row(i).allFinite() &&
                      scene.ranges.col(i).array().isFinite().count() - 1 <= h);
    }
    Blame(result,
          Status::INACCURATE,
          "too few ranges to place ",
          Text(": ", h, "-D needs ", h + 1, " for each"),
          [&](Index i) { return few[i]; });
    return few;
}

/// The nodes' map beside the best fit near it, which tells the noise and what that explains.
class MapJudge
{
  public:
    MapJudge(Result& result, const Scene& scene, const RealMatrix& estimates)
        : m_result(result),
          m_scene(scene),
          m_estimates(estimates),
          m_size(GetSize(estimates)),
          m_fit(scene),
          m_best(m_fit.Polish(estimates)),
          m_errors(m_fit.GetStandardErrors(m_best))
    {
    }

    double GetNoise() const
    {
        return m_best.model.noise;
    }

    std::vector<SuspectRange> ListSuspects() const
    {
        std::vector<SuspectRange> suspects;
        for (const SceneFit::Range& range : m_fit.GetRanges())
        {
            if (m_best.model.IsSuspect(GetClearMiss(range)))
            {
                suspects.push_back(
                    {range.a, range.b, (m_best.places[range.a] - m_best.places[range.b]).norm()});
            }
        }
        return suspects;
    }

    /// Whether any map fits the ranges, and whether the nodes reached it.
    void JudgeFit() const
    {
        const std::string advice = "; the map may be folded, or a range wrong; also check that the "
                                   "anchors are right, and in the ranges' unit";
        const double leeway = 1.5 + 3 / std::sqrt(2 * std::max(m_best.spare, 1.0));
        const std::optional<double> stated = m_fit.GetStatedNoise();
        const double limit = stated ? std::min(leeway * *stated, MOST_NOISE) : MOST_NOISE;
        const bool noisy = !(GetNoise() <= limit);

        // Noise is spread evenly and both ways. Blocked sight lines are scattered, and only
        // lengthen.
        constexpr double TOO_SHORT = -5;
        // Of the ranges that fit, over those that do not. An anchor has its own word as well.
        RealVector balance = 2 * m_scene.anchors.col(0).array().isFinite().cast<double>();
        std::vector<bool> poor = FindNoisyNodes();
        for (const SceneFit::Range& range : m_fit.GetRanges())
        {
            const double miss = GetClearMiss(range);
            const bool beyond =
                noisy && !(std::abs(m_best.GetMiss(range)) * GetNoise() <= limit / 2);
            for (const Index node : {range.a, range.b})
            {
                balance[node] += m_best.model.IsSuspect(miss) ? -1 : 1;
                poor[node] = poor[node] || miss < TOO_SHORT || beyond;
            }
        }
        if (noisy)
        {
            m_result.Warn(
                Status::INACCURATE,
                Text("the best map misses its ranges by ",
                     ToPercent(GetNoise()),
                     stated ? ", where their standard deviations explain " + ToPercent(*stated)
                            : ", which is more than noise explains"));
        }
        Blame(m_result, Status::INACCURATE, "the fit stays poor at ", advice, [&](Index i) {
            return poor[i] || balance[i] < 0;
        });

        const RealVector off = GetDistances(ToPlaces(m_estimates), m_best.places);
        Blame(m_result,
              Status::INACCURATE,
              "the map misses its ranges by more than the noise explains at ",
              Text(": the best fit is up to ",
                   ToPercent(off.maxCoeff() / m_size),
                   " of the scene's size away"),
              [&](Index i) {
                  return !(off[i] <= std::max(NEGLIGIBLE * m_size,
                                              2 * std::max(m_errors[i], GetRms(m_errors))));
              });
    }

    /// Whether the ranges allow another map. The nodes in `named` have been blamed already.
    void JudgeRivals(const std::vector<bool>& named, const RealMatrix& truth) const
    {
        std::vector<bool> ambiguous = m_fit.FindLoose(m_best);
        std::vector<bool> misplaced(ambiguous.size(), false);
        std::vector<SceneFit::Map> rivals = m_fit.FindRivals(m_best);
        if (truth.size() > 0)
        {
            rivals.push_back(m_fit.Polish(truth));
        }
        for (const SceneFit::Map& rival : rivals)
        {
            const RealVector off = GetDistances(rival.places, m_best.places);
            const bool better = rival.score < m_best.score - PLAUSIBLE;
            const double shrunk = std::min(1.0, rival.model.noise / GetNoise());
            for (Index i = 0; i < off.size() && rival.score < m_best.score + PLAUSIBLE; ++i)
            {
                if (off[i] >
                    std::max((better ? NEGLIGIBLE : FAR) * m_size, 3 * shrunk * m_errors[i]))
                {
                    (better ? misplaced : ambiguous)[i] = true;
                }
            }
        }
        Blame(m_result,
              Status::INACCURATE,
              "another map fits the ranges better, and moves ",
              "; this one is folded there, or trusts a range that runs long",
              [&](Index i) { return misplaced[i]; });
        Blame(m_result,
              Status::INACCURATE,
              "the ranges allow a second solution, which moves ",
              "; add ranges or an anchor there",
              [&](Index i) { return ambiguous[i] && !named[i] && !misplaced[i]; });
    }

    /// Whether the noise leaves the positions of any use.
    void JudgePrecision(const std::vector<bool>& named) const
    {
        RealVector sorted = m_errors;
        std::sort(sorted.begin(), sorted.end());
        const Index anchors = static_cast<Index>(m_scene.ListAnchors().size());
        const double median = sorted[std::min((anchors + sorted.size()) / 2, sorted.size() - 1)];
        const double limit = median > FAR * m_size
                                 ? FAR * m_size
                                 : std::clamp(3 * median, 0.7 * FAR * m_size, 2 * FAR * m_size);
        Blame(m_result,
              Status::INACCURATE,
              "the noise leaves a standard error of over " + ToPercent(limit / m_size) +
                  " of the scene's size at ",
              "; add ranges or an anchor there",
              [&](Index i) { return !named[i] && !(m_errors[i] <= limit); });
    }

    /// The Cramer-Rao bound at the true positions, from the ranges that do not run long.
    RealVector GetBounds(const RealMatrix& truth) const
    {
        const std::set<std::pair<Index, Index>> outliers(m_scene.outliers.begin(),
                                                         m_scene.outliers.end());
        const std::vector<Place> places = ToPlaces(truth);
        const double noise = m_fit.GetStatedNoise().value_or(GetNoise());
        std::vector<double> deviations;
        for (const SceneFit::Range& range : m_fit.GetRanges())
        {
            const bool runsLong =
                m_scene.noise ? outliers.count({range.a, range.b}) > 0 : m_best.Suspects(range);
            const double distance =
                std::max((places[range.a] - places[range.b]).norm(), 1e-4 * m_fit.GetMeanRange());
            deviations.push_back(runsLong        ? INFINITY
                                 : m_scene.noise ? *m_scene.noise * distance
                                                 : noise * range.span);
        }
        // One far beyond a range is that of a node which its ranges leave free.
        const RealVector bounds = m_fit.GetStandardErrors(places, deviations);
        return (bounds.array() < 10 * m_fit.GetMeanRange()).select(bounds, NAN);
    }

  private:
    /// The nodes whose trusted ranges miss by far more than all the others' noise, as those of an
    /// anchor do that is not where it says.
    std::vector<bool> FindNoisyNodes() const
    {
        constexpr double FEWEST_SPARE = 10;
        const Index n = m_estimates.rows();
        RealVector counts = RealVector::Zero(n);
        RealVector squares = RealVector::Zero(n);
        RealVector clearSquares = RealVector::Zero(n);
        for (const SceneFit::Range& range : m_fit.GetRanges())
        {
            for (const Index node : {range.a, range.b})
            {
                const double trusted = m_best.Suspects(range) ? 0 : 1;
                counts[node] += trusted;
                squares[node] += trusted * std::pow(m_best.GetMiss(range), 2);
                clearSquares[node] += trusted * std::pow(GetClearMiss(range), 2);
            }
        }
        const double all = squares.sum() / 2;
        std::vector<bool> noisy;
        for (Index i = 0; i < n; ++i)
        {
            // Chance alone gives about one for each range.
            const double spare = m_best.spare - counts[i];
            noisy.push_back(spare >= FEWEST_SPARE &&
                            clearSquares[i] >
                                (30 + 4 * counts[i]) * std::max(all - squares[i], 0.0) / spare);
        }
        return noisy;
    }

    /// The miss as far as it is sure. Without weights, a short range may err as much as a mean one.
    double GetClearMiss(const SceneFit::Range& range) const
    {
        const double distance = (m_best.places[range.a] - m_best.places[range.b]).norm();
        const double span = m_scene.weights.size() > 0
                                ? range.span
                                : std::max({range.span, distance, m_fit.GetMeanRange()});
        const double excess = range.length - distance;
        return std::abs(excess) > 0.1 * NEGLIGIBLE * m_size ? excess / (span * GetNoise()) : 0;
    }

    Result& m_result;
    const Scene& m_scene;
    const RealMatrix& m_estimates;
    double m_size;
    SceneFit m_fit;
    SceneFit::Map m_best;
    RealVector m_errors; ///< Each node's standard error
};

double
GetStress(const Scene& scene, const RealMatrix& estimates)
{
    double misses = 0;
    double lengths = 0;
    scene.ForEachRange([&](Index a, Index b) {
        misses += std::pow((estimates.row(a) - estimates.row(b)).norm() - scene.ranges(a, b), 2);
        lengths += std::pow(scene.ranges(a, b), 2);
    });
    return std::sqrt(misses / lengths);
}

/// Of the squared distances that the nodes completed, or else of those in their map.
double
GetEdmError(const Result& result,
            const RealMatrix& truth,
            const RealMatrix& estimates,
            const std::vector<Index>& known)
{
    double misses = 0;
    double squares = 0;
    for (const Index a : known)
    {
        const auto& extra = result.nodes[a].estimate.extra;
        const auto completed = extra.find("squaredDistances");
        const bool hasRow = completed != extra.end() && completed->second.size() == truth.rows();
        for (const Index b : known)
        {
            const double right = (truth.row(a) - truth.row(b)).squaredNorm();
            const double own =
                hasRow ? completed->second[b] : (estimates.row(a) - estimates.row(b)).squaredNorm();
            misses += (own - right) * (own - right);
            squares += right * right;
        }
    }
    return std::sqrt(misses / squares);
}

void
CompareWithTruth(Result& result, const RealMatrix& truth, SceneScores& scores)
{
    std::vector<Index> known;
    for (Index i = 0; i < truth.rows(); ++i)
    {
        if (truth.row(i).allFinite())
        {
            known.push_back(i);
        }
    }
    const RealVector errors = (scores.estimates - truth).rowwise().norm();
    const RealMatrix points = truth(known, Eigen::all);
    scores.edm = GetEdmError(result, truth, scores.estimates, known);
    scores.position = errors(known).norm() / points.norm();
    scores.rmse = GetRms(errors(known));
    if (scores.bounds(known).allFinite())
    {
        scores.bound = GetRms(scores.bounds(known));
    }
    const double size = GetSize(truth.allFinite() ? truth : scores.estimates);
    if (*scores.rmse > FAR * size)
    {
        Blame(result,
              Status::INACCURATE,
              "the true position is more than " + ToPercent(FAR) + " of the scene's size away at ",
              "",
              [&](Index i) { return errors[i] > FAR * size; });
    }
}

/// Of a result and a scene that have the same nodes.
SceneScores
ScoreMap(Result& result, const Scene& scene)
{
    SceneScores scores;
    const RealMatrix& estimates = scores.estimates =
        StackExtra(result, "position", scene.anchors.cols());
    scores.uncertainties = StackExtra(result, "uncertainty", 1);
    const std::vector<bool> named = JudgeCounts(result, scene);
    JudgeAnchors(result, scene);
    Blame(result, Status::INCOMPLETE, "there is no position for ", "", [&](Index i) {
        return !estimates.row(i).allFinite();
    });
    if (!result.IsFinal() || !estimates.allFinite())
    {
        return scores;
    }
    scores.stress = GetStress(scene, estimates);
    if (scores.uncertainties.allFinite())
    {
        scores.uncertainty = GetRms(scores.uncertainties);
    }
    if (estimates.cols() > Place::SizeAtCompileTime)
    {
        result.Warn(Status::INACCURATE, "a map of more than three dimensions cannot be checked");
        return scores;
    }

    // Where the truth is not known, the estimate stands in for it.
    RealMatrix truth;
    if (scene.truth.array().isFinite().any())
    {
        const auto known = scene.truth.array().isFinite().rowwise().all();
        truth = known.replicate(1, estimates.cols()).select(scene.truth, estimates);
    }
    const MapJudge judge(result, scene, estimates);
    judge.JudgeFit();
    judge.JudgeRivals(named, truth);
    judge.JudgePrecision(named);
    scores.noise = judge.GetNoise() > RangeModel::EXACT ? judge.GetNoise() : 0;
    scores.suspects = judge.ListSuspects();
    if (!scores.suspects.empty())
    {
        std::vector<std::string> pairs;
        for (const SuspectRange& range : scores.suspects)
        {
            pairs.push_back(scene.names[range.a] + "-" + scene.names[range.b]);
        }
        result.Warn(Status::OK,
                    Text(pairs.size(),
                         pairs.size() == 1 ? " range runs" : " ranges run",
                         " long by more than the noise explains, as without a line of sight: ",
                         ListNames(pairs)));
    }
    if (truth.size() > 0)
    {
        scores.bounds = judge.GetBounds(truth);
        CompareWithTruth(result, scene.truth, scores);
    }
    return scores;
}

} // namespace

SceneScores
ScoreScene(Result& result, const Scene& scene)
{
    std::vector<Index> nodes;
    for (size_t i = 0; i < result.nodes.size(); ++i)
    {
        nodes.insert(nodes.end(), result.nodes[i].Survived() ? 1 : 0, static_cast<Index>(i));
    }
    const Index count = scene.ranges.rows();
    if (static_cast<Index>(nodes.size()) == count || !result.IsFinal())
    {
        return ScoreMap(result, scene);
    }
    const Scene part = SelectNodes(scene, nodes);
    std::vector<NodeResult> all = std::exchange(result.nodes, {});
    for (Index node : nodes)
    {
        auto& extra = result.nodes.emplace_back(all[node]).estimate.extra;
        if (const auto row = extra.find("squaredDistances");
            row != extra.end() && row->second.size() == count)
        {
            row->second = row->second(nodes).eval();
        }
    }
    SceneScores scores;
    if (const size_t anchors = part.ListAnchors().size();
        static_cast<Index>(anchors) > scene.anchors.cols())
    {
        scores = ScoreMap(result, part);
    }
    else
    {
        scores.estimates = StackExtra(result, "position", scene.anchors.cols());
        scores.uncertainties = StackExtra(result, "uncertainty", 1);
        result.Warn(
            Status::INACCURATE,
            Text("only ",
                 anchors,
                 Spell(" anchors are left, which do not fix the map; give more {anchors}")));
    }
    result.nodes = std::move(all);

    const auto spread = [&](auto& rows) {
        RealMatrix whole = RealMatrix::Constant(count, rows.cols(), NAN);
        whole(nodes, Eigen::all) = rows;
        rows = whole;
    };
    spread(scores.estimates);
    spread(scores.uncertainties);
    if (scores.bounds.size() > 0)
    {
        spread(scores.bounds);
    }
    for (SuspectRange& range : scores.suspects)
    {
        range = {nodes[range.a], nodes[range.b], range.distance};
    }
    return scores;
}

} // namespace ns3::dsvd
