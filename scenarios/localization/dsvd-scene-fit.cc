// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scene-fit.h"

#include <Eigen/SparseCholesky>
#include <map>

namespace ns3::dsvd
{

namespace
{

using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double>>;

Sparse
MakeSparse(Index rows, Index columns, const Entries& entries)
{
    Sparse matrix(rows, columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
}

/// Each node's number among those that are not fixed, or -1; and last, how many those are.
std::vector<int>
NumberFree(const std::vector<bool>& fixed)
{
    std::vector<int> numbers;
    numbers.reserve(fixed.size() + 1);
    int count = 0;
    for (bool isFixed : fixed)
    {
        numbers.push_back(isFixed ? -1 : count++);
    }
    numbers.push_back(count);
    return numbers;
}

Index
GetOtherEnd(const SceneFit::Range& range, Index node)
{
    return range.a == node ? range.b : range.a;
}

} // namespace

/// Linear least squares in the moves of the nodes that are not fixed, with an equation for each
/// range.
class SceneFit::Equations
{
  public:
    Equations(const SceneFit& fit, const std::vector<bool>& fixed)
        : m_ranges(fit.m_ranges),
          m_h(static_cast<int>(fit.m_dimensions)),
          m_numbers(NumberFree(fixed))
    {
    }

    /// Each equation says that its gradient times (the move of a less that of b) is its value.
    void Factor(std::vector<Place> gradients, double damping, double prior = 0)
    {
        m_gradients = std::move(gradients);
        const int size = m_h * m_numbers.back();
        RealVector diagonal = RealVector::Constant(size, prior);
        Entries entries;
        for (size_t i = 0; i < m_ranges.size(); ++i)
        {
            const Eigen::Matrix3d block = m_gradients[i] * m_gradients[i].transpose();
            const int a = m_numbers[m_ranges[i].a];
            const int b = m_numbers[m_ranges[i].b];
            AddBlock(entries, a, a, block);
            AddBlock(entries, b, b, block);
            AddBlock(entries, b, a, -block);
            for (const Index end : {a, b})
            {
                if (end >= 0)
                {
                    diagonal.segment(m_h * end, m_h).array() += damping * block.trace();
                }
            }
        }
        for (int i = 0; i < size; ++i)
        {
            entries.emplace_back(i, i, diagonal[i] > 0 ? diagonal[i] : 1);
        }
        const Sparse matrix = MakeSparse(size, size, entries);
        if (!std::exchange(m_analysed, true))
        {
            m_solver.analyzePattern(matrix);
        }
        m_solver.factorize(matrix);
    }

    std::vector<Place> Solve(const std::vector<double>& values) const
    {
        RealVector right = RealVector::Zero(m_solver.rows());
        for (size_t i = 0; i < m_ranges.size(); ++i)
        {
            for (const auto& [node, sign] : {std::pair{m_ranges[i].a, 1.0}, {m_ranges[i].b, -1.0}})
            {
                if (const Index number = m_numbers[node]; number >= 0)
                {
                    right.segment(m_h * number, m_h) += sign * values[i] * m_gradients[i].head(m_h);
                }
            }
        }
        const RealVector solution = m_solver.solve(right);
        std::vector<Place> moves(m_numbers.size() - 1, Place::Zero());
        for (size_t node = 0; node < moves.size(); ++node)
        {
            if (const Index number = m_numbers[node]; number >= 0)
            {
                moves[node] = ToPlace(solution.segment(m_h * number, m_h));
            }
        }
        return moves;
    }

    /// The trace of the node's block of the inverse.
    double GetVariance(Index node) const
    {
        const RealVector pivots = m_solver.vectorD();
        double variance = 0;
        for (int axis = 0; axis < m_h && m_numbers[node] >= 0; ++axis)
        {
            // Of L D L^T only L is needed, and that solve skips most of the columns.
            RealVector column = RealVector::Zero(m_solver.rows());
            column[m_solver.permutationP().indices()[m_h * m_numbers[node] + axis]] = 1;
            m_solver.matrixL().solveInPlace(column);
            variance += (column.array().square() / pivots.array().abs()).sum();
        }
        return variance;
    }

  private:
    /// Only the lower triangle.
    void AddBlock(Entries& entries, int row, int column, const Eigen::Matrix3d& block) const
    {
        for (int i = 0; i < m_h && row >= 0 && column >= 0; ++i)
        {
            for (int j = 0; j < (row == column ? i + 1 : m_h); ++j)
            {
                entries.emplace_back(m_h * row + i, m_h * column + j, block(i, j));
            }
        }
    }

    const std::vector<Range>& m_ranges;
    int m_h;
    std::vector<int> m_numbers;
    std::vector<Place> m_gradients;
    Eigen::SimplicialLDLT<Sparse> m_solver;
    bool m_analysed{false};
};

std::vector<Place>
ToPlaces(const RealMatrix& points)
{
    std::vector<Place> places;
    for (Index i = 0; i < points.rows(); ++i)
    {
        places.push_back(ToPlace(points.row(i).transpose()));
    }
    return places;
}

double
SceneFit::Map::GetMiss(const Range& range) const
{
    return (range.length - (places[range.a] - places[range.b]).norm()) / (range.span * model.noise);
}

bool
SceneFit::Map::Suspects(const Range& range) const
{
    return model.IsSuspect(GetMiss(range));
}

SceneFit::SceneFit(const Scene& scene)
    : m_dimensions(scene.anchors.cols()),
      m_rangesOf(scene.ranges.rows()),
      m_anchors(ToPlaces(scene.anchors))
{
    for (const Place& anchor : m_anchors)
    {
        m_isAnchor.push_back(anchor.allFinite());
        m_unknowns += m_isAnchor.back() ? 0 : static_cast<double>(m_dimensions);
    }
    if (scene.below)
    {
        // About one of the anchors, so that a far origin costs no digits.
        const std::vector<Index> anchors = scene.ListAnchors();
        RealMatrix lifted = RealMatrix::Ones(anchors.size(), 4);
        lifted.leftCols(3) =
            scene.anchors(anchors, Eigen::all).rowwise() - scene.anchors.row(anchors[0]);
        m_ceiling.emplace(lifted.transpose().lazyProduct(lifted)).centre += m_anchors[anchors[0]];
    }
    const bool weighted = scene.weights.size() > 0;
    double lengths = 0;
    double logSpans = 0;
    scene.ForEachRange([&](Index a, Index b) {
        m_rangesOf[a].push_back(m_ranges.size());
        m_rangesOf[b].push_back(m_ranges.size());
        m_ranges.push_back(
            {a, b, scene.ranges(a, b), weighted ? 1 / std::sqrt(scene.weights(a, b)) : 1});
        lengths += m_ranges.back().length;
        logSpans += std::log(m_ranges.back().span);
    });
    const auto count = static_cast<double>(m_ranges.size());
    m_meanRange = lengths > 0 ? lengths / count : 1;
    const double typical = std::exp(logSpans / count) / m_meanRange;
    for (Range& range : m_ranges)
    {
        range.span =
            weighted ? range.span / typical : RangeModel::GetSpan(range.length, m_meanRange);
    }
    m_statedNoise = scene.weightsAreAbsolute ? std::optional(typical) : std::nullopt;
}

void
SceneFit::Constrain(std::vector<Place>& places) const
{
    for (size_t node = 0; node < places.size(); ++node)
    {
        places[node] = m_isAnchor[node] ? m_anchors[node]
                       : m_ceiling      ? m_ceiling->Fold(places[node])
                                        : places[node];
    }
}

double
SceneFit::AddUpCost(const Map& map) const
{
    double cost = 0;
    for (const Range& range : m_ranges)
    {
        cost += map.model.GetCost(map.GetMiss(range));
    }
    return cost;
}

void
SceneFit::Assess(Map& map) const
{
    Tally tally;
    for (const Range& range : m_ranges)
    {
        tally.Add(map.model, map.GetMiss(range) * map.model.noise);
    }
    map.model.noise = tally.GetNoise(m_unknowns, map.model.noise);
    map.score = tally.GetScore(m_unknowns);
    map.spare = tally.trusted - m_unknowns;
}

SceneFit::Map
SceneFit::Polish(const RealMatrix& points) const
{
    // One start trusts all ranges, and the other only those that the points fit about as well as
    // most.
    const Map given{ToPlaces(points), {m_dimensions, 1}, 0, 0};
    std::vector<double> errors;
    for (const Range& range : m_ranges)
    {
        errors.push_back(std::abs(given.GetMiss(range)));
    }
    std::sort(errors.begin(), errors.end());
    const double inflation =
        std::sqrt(static_cast<double>(errors.size()) /
                  std::max(static_cast<double>(errors.size()) - m_unknowns, 1.0));
    const double median = errors[errors.size() / 2] * inflation / 0.6745;
    Map wary = Polish(given.places, std::max(median, RangeModel::EXACT));
    if (std::none_of(m_ranges.begin(), m_ranges.end(), [&](const Range& range) {
            return wary.Suspects(range);
        }))
    {
        return wary;
    }
    Map trusting = Polish(given.places, std::max(errors.back(), RangeModel::EXACT));
    return trusting.score < wary.score ? trusting : wary;
}

SceneFit::Map
SceneFit::Polish(std::vector<Place> places, double noise, bool robust) const
{
    // Levenberg-Marquardt. The noise follows the misfit whenever the map has come to rest.
    constexpr int MOST_STEPS = 100;
    Map map{std::move(places), {m_dimensions, noise, robust}, 0, 0};
    Constrain(map.places);
    Equations equations(*this, m_isAnchor);
    double damping = 1e-6;
    for (int step = 0; step < MOST_STEPS && m_unknowns > 0; ++step)
    {
        std::vector<Place> gradients;
        std::vector<double> misses;
        for (const Range& range : m_ranges)
        {
            const double miss = map.GetMiss(range);
            const double root = std::sqrt(map.model.GetWeight(miss));
            gradients.emplace_back((map.places[range.a] - map.places[range.b]).normalized() * root /
                                   range.span);
            misses.push_back(root * miss * map.model.noise);
        }
        equations.Factor(std::move(gradients), damping);
        Map next = map;
        const std::vector<Place> moves = equations.Solve(misses);
        std::transform(moves.begin(),
                       moves.end(),
                       map.places.begin(),
                       next.places.begin(),
                       std::plus<Place>());
        Constrain(next.places);
        const double cost = AddUpCost(map);
        const double gain = cost - AddUpCost(next);
        damping = gain > 0 ? std::max(damping / 5, 1e-12) : std::max(10 * damping, 1e-4);
        if (gain > 0)
        {
            map = std::move(next);
        }
        if (std::abs(gain) < 0.01 || damping > 1e3)
        {
            const double before = map.model.noise;
            Assess(map);
            if (std::abs(map.model.noise / before - 1) < 0.02)
            {
                break;
            }
        }
    }
    Assess(map);
    return map;
}

RealVector
SceneFit::GetStandardErrors(const std::vector<Place>& places,
                            const std::vector<double>& deviations) const
{
    RealVector errors = RealVector::Zero(static_cast<Index>(places.size()));
    const double least = *std::min_element(deviations.begin(), deviations.end());
    if (m_unknowns == 0 || least == 0)
    {
        return errors;
    }
    std::vector<Place> gradients;
    for (size_t i = 0; i < m_ranges.size(); ++i)
    {
        gradients.emplace_back((places[m_ranges[i].a] - places[m_ranges[i].b]).normalized() /
                               deviations[i]);
    }
    // A faint prior keeps the errors finite where the ranges leave a node free.
    Equations equations(*this, m_isAnchor);
    equations.Factor(std::move(gradients), 1e-13, std::pow(100 * m_meanRange, -2));
    for (Index node = 0; node < errors.size(); ++node)
    {
        errors[node] = std::sqrt(equations.GetVariance(node));
    }
    return errors;
}

RealVector
SceneFit::GetStandardErrors(const Map& map) const
{
    std::vector<double> deviations;
    for (const Range& range : m_ranges)
    {
        deviations.push_back(map.Suspects(range) ? INFINITY : map.model.noise * range.span);
    }
    return GetStandardErrors(map.places, deviations);
}

std::vector<bool>
SceneFit::FindLoose(const Map& map) const
{
    // A node with a range to spare to pinned ones is pinned too. Often that leaves none to test.
    std::vector<bool> pinned = m_isAnchor;
    std::vector<Index> counts(pinned.size());
    std::vector<Index> queue;
    for (size_t node = 0; node < pinned.size(); ++node)
    {
        if (pinned[node])
        {
            queue.push_back(static_cast<Index>(node));
        }
    }
    for (size_t next = 0; next < queue.size(); ++next)
    {
        for (size_t i : m_rangesOf[queue[next]])
        {
            const Index other = GetOtherEnd(m_ranges[i], queue[next]);
            if (!pinned[other] && !map.Suspects(m_ranges[i]) && ++counts[other] > m_dimensions)
            {
                pinned[other] = true;
                queue.push_back(other);
            }
        }
    }
    std::vector<bool> loose(pinned.size(), false);
    if (queue.size() == pinned.size())
    {
        return loose;
    }

    // Connelly's test. Put the nodes anywhere, and give the ranges random tensions that balance at
    // each. These balance in every other solution too, so a node can lie elsewhere only along the
    // kernel of the matrix of tensions.
    Dice dice(1);
    std::vector<Place> places(pinned.size());
    std::generate(places.begin(), places.end(), [&] { return dice.RollPlace(m_dimensions); });
    std::vector<Place> ways;
    std::vector<double> tensions;
    for (const Range& range : m_ranges)
    {
        const double used = map.Suspects(range) ? 0 : 1;
        ways.emplace_back(used * (places[range.a] - places[range.b]));
        tensions.push_back(used * (dice.Roll() - 0.5));
    }
    Equations equations(*this, pinned);
    equations.Factor(ways, 1e-11);
    for (int pass = 0; pass < 4; ++pass)
    {
        const std::vector<Place> moves = equations.Solve(tensions);
        for (size_t i = 0; i < m_ranges.size(); ++i)
        {
            tensions[i] -= ways[i].dot(moves[m_ranges[i].a] - moves[m_ranges[i].b]);
        }
    }

    // With s near rounding, s (matrix + s I)^-1 keeps a vector's part in the kernel and no other.
    constexpr double SHIFT = 1e-11;
    const std::vector<int> numbers = NumberFree(pinned);
    Entries entries;
    const auto add = [&](int row, int column, double value) {
        if (row >= 0 && column >= 0)
        {
            entries.emplace_back(row, column, value);
        }
    };
    for (size_t i = 0; i < m_ranges.size(); ++i)
    {
        const int a = numbers[m_ranges[i].a];
        const int b = numbers[m_ranges[i].b];
        add(a, a, tensions[i]);
        add(b, b, tensions[i]);
        add(b, a, -tensions[i]);
    }
    RealVector kernel(numbers.back());
    for (int i = 0; i < numbers.back(); ++i)
    {
        add(i, i, SHIFT);
        kernel[i] = 1 + dice.Roll();
    }
    const Eigen::SimplicialLDLT<Sparse> solver(MakeSparse(kernel.size(), kernel.size(), entries));
    for (int pass = 0; pass < 3; ++pass)
    {
        const RealVector solved = solver.solve(kernel);
        kernel = SHIFT * solved;
    }
    for (size_t node = 0; node < pinned.size(); ++node)
    {
        loose[node] = !pinned[node] && !(std::abs(kernel[numbers[node]]) < 1e-5);
    }
    return loose;
}

std::optional<SceneFit::Flip>
SceneFit::TurnOver(const Map& map, Index node, const Mirror& mirror) const
{
    // A range that would miss by less may well fit again once the map has relaxed.
    constexpr double TORN = 100;
    const auto getGrowth = [&](const Range& range, Index moved, const Place& place) {
        const double after =
            (range.length - (place - map.places[GetOtherEnd(range, moved)]).norm()) /
            (range.span * map.model.noise);
        return (map.Suspects(range) ? map.model.GetCost(after) : after * after) -
               map.model.GetCost(map.GetMiss(range));
    };
    Flip flip{0, {{node, mirror.Reflect(map.places[node])}}};
    std::vector<bool> turned(m_isAnchor.size(), false);
    turned[node] = true;
    for (size_t next = 0; next < flip.moves.size(); ++next)
    {
        const auto [moved, place] = flip.moves[next];
        for (size_t i : m_rangesOf[moved])
        {
            const Index other = GetOtherEnd(m_ranges[i], moved);
            if (!turned[other] && getGrowth(m_ranges[i], moved, place) > TORN)
            {
                if (m_isAnchor[other])
                {
                    return std::nullopt;
                }
                turned[other] = true;
                flip.moves.emplace_back(other, mirror.Reflect(map.places[other]));
            }
        }
    }
    for (const auto& [moved, place] : flip.moves)
    {
        for (size_t i : m_rangesOf[moved])
        {
            flip.cost +=
                turned[GetOtherEnd(m_ranges[i], moved)] ? 0 : getGrowth(m_ranges[i], moved, place);
        }
    }
    return flip.cost < 3 * TORN ? std::optional(flip) : std::nullopt;
}

std::vector<SceneFit::Flip>
SceneFit::ListFlips(const Map& map) const
{
    constexpr int MIRRORS = 12;
    Dice dice(2);
    std::map<std::vector<Index>, Flip> byNodes;
    const auto offer = [&](Flip flip) {
        std::vector<Index> nodes;
        double farthest = 0;
        for (const auto& [node, place] : flip.moves)
        {
            nodes.push_back(node);
            farthest = std::max(farthest, (place - map.places[node]).norm());
        }
        std::sort(nodes.begin(), nodes.end());
        // Within the noise, the map would only fall back to where it was.
        if (farthest > std::min(8 * map.model.noise, 0.5) * m_meanRange)
        {
            Flip& kept = byNodes.emplace(nodes, flip).first->second;
            kept = flip.cost < kept.cost ? flip : kept;
        }
    };
    for (Index node = 0; node < static_cast<Index>(m_rangesOf.size()); ++node)
    {
        if (m_isAnchor[node] || m_rangesOf[node].empty())
        {
            continue;
        }
        std::vector<Sighting> sightings;
        for (size_t i : m_rangesOf[node])
        {
            const Range& range = m_ranges[i];
            sightings.push_back({map.places[GetOtherEnd(range, node)], range.length, range.span});
        }
        for (int i = 0; i < MIRRORS; ++i)
        {
            if (auto flip = TurnOver(map, node, Mirror(sightings, m_dimensions, dice)))
            {
                offer(std::move(*flip));
            }
        }
        // Alone, the node may also do better by suspecting other ranges.
        const double cost = Pull(sightings, map.places[node], map.model).cost;
        for (const Fix& fix : Multilaterate(sightings, map.model, dice))
        {
            if (fix.cost < cost + 20)
            {
                offer({fix.cost - cost, {{node, fix.place}}});
            }
        }
    }
    std::vector<Flip> flips;
    flips.reserve(byNodes.size());
    for (auto& [nodes, flip] : byNodes)
    {
        flips.push_back(std::move(flip));
    }
    std::stable_sort(flips.begin(), flips.end(), [](const Flip& a, const Flip& b) {
        return a.cost < b.cost;
    });
    return flips;
}

std::vector<std::vector<Place>>
SceneFit::ListNewStarts(const Map& map) const
{
    constexpr int MIRRORS = 3;
    constexpr size_t MOST_SCATTERED = 24;
    Dice dice(3);
    std::vector<Sighting> anchors;
    for (size_t node = 0; node < m_anchors.size(); ++node)
    {
        if (m_isAnchor[node])
        {
            anchors.push_back({m_anchors[node], 0, m_meanRange});
        }
    }
    std::vector<std::vector<Place>> starts;
    for (int i = 0; i < MIRRORS; ++i)
    {
        const Mirror mirror(anchors, m_dimensions, dice);
        for (Place& place : starts.emplace_back(map.places))
        {
            place = mirror.Reflect(place);
        }
    }
    // Only where the ranges are few can a start at random find what the others have missed.
    const double count = m_unknowns * MOST_SCATTERED / std::max(map.spare, m_unknowns);
    for (int i = 0; i < count; ++i)
    {
        const Place centre = map.places[dice.Pick(map.places.size())];
        const double radius = i % 2 == 0 ? INFINITY : 1.5 * m_meanRange;
        for (Place& place : starts.emplace_back(map.places))
        {
            if ((place - centre).norm() < radius)
            {
                place = centre + 2 * m_meanRange * dice.RollPlace(m_dimensions);
            }
        }
    }
    return starts;
}

std::vector<SceneFit::Map>
SceneFit::FindRivals(const Map& map) const
{
    // Each rival costs a fit of the whole map, so fewer are tried where there are many ranges.
    const size_t most = std::clamp<size_t>(200'000 / m_ranges.size(), 2, 30);
    std::vector<Map> rivals;
    const auto tryFlips = [&](double noise) {
        Map lenient = map;
        lenient.model.noise = noise;
        std::vector<Flip> flips = ListFlips(lenient);
        flips.resize(std::min(flips.size(), most));
        for (const Flip& flip : flips)
        {
            std::vector<Place> places = map.places;
            for (const auto& [node, place] : flip.moves)
            {
                places[node] = place;
            }
            // First with more noise, or the torn ranges would count as suspect and never pull.
            rivals.push_back(Polish(std::move(places), 2 * noise));
        }
    };
    tryFlips(map.model.noise);

    // No map fits better than an exact one, and FindLoose() knows of any that fit as well.
    const bool suspects = map.spare + m_unknowns < static_cast<double>(m_ranges.size());
    if (!suspects && map.model.noise <= RangeModel::EXACT)
    {
        return rivals;
    }
    // A map may bend around a wrong flip until little misfit is left. Undoing the flip then tears
    // ranges by far more than that.
    constexpr double BENT = 0.02;
    if (map.model.noise < BENT / 2)
    {
        tryFlips(BENT);
    }
    constexpr size_t MOST_RANGES = 600;
    if (m_ranges.size() <= MOST_RANGES)
    {
        for (std::vector<Place>& places : ListNewStarts(map))
        {
            Map rival = Polish(std::move(places), 0.1, false);
            if (suspects && rival.score > map.score)
            {
                rival = Polish(std::move(rival.places), rival.model.noise / 3);
            }
            rivals.push_back(std::move(rival));
        }
    }
    return rivals;
}

const std::vector<SceneFit::Range>&
SceneFit::GetRanges() const
{
    return m_ranges;
}

double
SceneFit::GetMeanRange() const
{
    return m_meanRange;
}

std::optional<double>
SceneFit::GetStatedNoise() const
{
    return m_statedNoise;
}

} // namespace ns3::dsvd
