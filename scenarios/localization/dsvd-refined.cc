// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-refined.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-surveyor.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Refined);

namespace
{

/// A path must shorten by this share to count as changed, so that frames' rounding does not.
constexpr double SHORTER = 1e-6;

/// Nodes to which paths are measured: two frames' worth, however large the network.
constexpr Index MOST_LANDMARKS = 24;

/// The noise that the first start expects. Later ones take it from the best map so far.
constexpr double FIRST_NOISE = 0.03;

/// A map with less noise than this is taken for an exact one with a few wrong guesses.
constexpr double NEARLY_EXACT = 5e-3;

/// With more, the ranges fit no map, and what MDS saw may say why.
constexpr double HOPELESS_NOISE = 0.15;

/// Rounds for each refinement of a start, and for that of the best map.
constexpr uint32_t START_ROUNDS = 150;
constexpr uint32_t FINAL_ROUNDS = 600;

/// After so many rounds in all, no further start begins. In a large network fewer, since its
/// starts never end quite alike, and repairs do more for it.
uint32_t
GetPatience(uint32_t nodes)
{
    return std::clamp(250'000 / nodes, 1000U, 2500U);
}

/// With so many ranges for each unknown, two starts that end alike are hardly both wrong.
constexpr double AMPLE_REDUNDANCY = 3;

enum class Start
{
    ANCHORS, ///< Grow from the anchors
    SEED,    ///< Grow from a node, and tie the map to the anchors later
    PATHS,   ///< MDS of shortest paths
    REPAIR,  ///< Grow the troubled parts of the best map again
};

/// Keeps the best map so far, and from what the starts have given, picks the next.
class Search
{
  public:
    /// @param starts How many to make; 0 to go on until the best map is likely to be the best.
    Search(Surveyor& node, uint32_t nodes, uint32_t starts)
        : m_node(node),
          m_nodes(nodes),
          m_wanted(starts)
    {
    }

    const Surveyor::Map& GetBest() const
    {
        return m_best;
    }

    /// Maps whose scores are closer than this fit alike.
    double GetMargin() const
    {
        return 1 + m_nodes / 100.0;
    }

    Start GetNext() const
    {
        if (m_repairIsDue)
        {
            return Start::REPAIR;
        }
        if (m_fresh == 1)
        {
            return Start::PATHS;
        }
        return m_fresh % 2 == 0 && m_node.CanGrowFromAnchors() ? Start::ANCHORS : Start::SEED;
    }

    /// A fold, or a long range among few, passes for noise. So every third start expects far less.
    double GetExpectedNoise() const
    {
        return m_starts == 0 ? FIRST_NOISE
                             : std::clamp(m_best.noise * (m_starts % 3 == 2 ? 0.2 : 1), 1e-3, 0.1);
    }

    /// The first start of each kind takes the likelier side at every guess. Later ones must differ.
    double GetWhim() const
    {
        return (m_repairIsDue ? m_failedRepairs % 2 == 0 && m_failedRepairs > 0 : m_fresh > 3)
                   ? 0.25
                   : 0;
    }

    /// A part that is turned over misfits only along its edge, so later repairs reach further.
    uint32_t GetRepairHops() const
    {
        return 1 + (m_failedRepairs + 1) / 2;
    }

    /// Takes the map that the start from GetNext() ended with. Returns whether to stop.
    Task<bool> Note(Surveyor::Map map)
    {
        const bool fits =
            co_await m_node.Agree(map.noise <= RangeModel::EXACT && map.suspects < 0.25);
        if (fits)
        {
            m_best = map;
            co_return true;
        }
        map.crowding = co_await m_node.MeasureCrowding();
        const bool first = m_starts++ == 0;
        const bool alike = co_await m_node.Agree(std::abs(map.score - m_best.score) < GetMargin());
        const bool better = co_await m_node.Agree(alike ? map.crowding < m_best.crowding
                                                        : first || map.score < m_best.score);
        m_best = better ? map : m_best;

        const bool repaired = m_repairIsDue;
        const bool gained = better && !alike;
        m_fresh += repaired ? 0 : 1;
        m_found = gained ? 1 : m_found + (alike && !repaired ? 1 : 0);
        m_failedRepairs = gained ? 0 : m_failedRepairs + (repaired ? 1 : 0);

        // A map with few troubled nodes is repaired at once, and one with many after each new
        // start. But only a map that is all but exact goes before the second start, which is often
        // better.
        const double troubled = std::round(m_best.troubled);
        const bool few = troubled < 0.1 * m_nodes;
        const bool due =
            m_fresh > 1 ? few || gained || !repaired : few && m_best.noise < NEARLY_EXACT;
        m_repairIsDue =
            co_await m_node.Agree(due && troubled > 0 && m_failedRepairs < MOST_FAILED_REPAIRS);
        if (m_wanted > 0)
        {
            co_return m_starts >= m_wanted;
        }
        const bool confirmed = m_node.GetRedundancy() >= AMPLE_REDUNDANCY
                                   ? m_found >= 2 && (troubled == 0 || m_failedRepairs > 0)
                                   : m_found >= (troubled == 0 ? 4 : 8);
        // A large map that is exact but for a few pockets would only trade them for others.
        const bool stuck =
            co_await m_node.Agree(m_nodes > LARGE_NETWORK && few && m_best.noise < NEARLY_EXACT &&
                                  m_failedRepairs >= MOST_FAILED_REPAIRS);
        co_return confirmed || stuck || m_node.GetRounds() > GetPatience(m_nodes);
    }

  private:
    static constexpr uint32_t MOST_FAILED_REPAIRS = 5;
    static constexpr uint32_t LARGE_NETWORK = 500;

    Surveyor& m_node;
    uint32_t m_nodes;
    uint32_t m_wanted;
    Surveyor::Map m_best;
    uint32_t m_starts{0};
    uint32_t m_fresh{0};         ///< Starts that were no repairs
    uint32_t m_found{0};         ///< Of those, how many ended at the best map
    uint32_t m_failedRepairs{0}; ///< Of the best map
    bool m_repairIsDue{false};
};

/// A point's place among others, from its squared distances to them (de Silva and Tenenbaum).
RealVector
Triangulate(const RealMatrix& points, const RealVector& squares)
{
    const Svd<double> svd = DenseSvd(points);
    const RealVector products = (points.rowwise().squaredNorm() - squares) / 2;
    const RealVector along = svd.u.transpose().lazyProduct(products);
    const RealVector scaled =
        (svd.sigma.array() > 1e-6 * svd.sigma[0]).select(along.cwiseQuotient(svd.sigma), 0.0);
    return svd.v.lazyProduct(scaled);
}

} // namespace

TypeId
Refined::GetTypeId()
{
    static TypeId tid =
        WithSvd(TypeId("ns3::dsvd::Refined")
                    .SetParent<Localization>()
                    .SetGroupName("DsvdScenario")
                    .AddConstructor<Refined>(),
                "ns3::dsvd::DirectSvd1[Rank=8]")
            .AddAttribute("Refinements",
                          "The most rounds of each refinement among neighbours; 0 for 150 for a "
                          "start and 600 for the best map",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Refined::m_refinements),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("Starts",
                          "The first maps that refined tries, unless one fits exactly; 0 for as "
                          "many as it takes for several to end alike",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Refined::m_starts),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute(
                "Below",
                "The anchors share a plane, such as a ceiling, and the other nodes lie below it",
                BooleanValue(false),
                MakeBooleanAccessor(&Refined::m_below),
                MakeBooleanChecker());
    return tid;
}

Algorithm::Traits
Refined::GetTraits() const
{
    Traits traits = Localization::GetTraits();
    traits.operations.insert(Operation::EXCHANGE);
    return traits;
}

Task<Estimate>
Refined::Run(Network& network, Samples& samples)
{
    const Knowledge own = co_await Learn(network, samples);
    Surveyor node = co_await Surveyor::Meet(network, own);
    if (m_below)
    {
        co_await node.StayBelowAnchors();
    }
    Search search(node, network.GetMemberCount(), m_starts);
    const uint32_t rounds = m_refinements > 0 ? m_refinements : START_ROUNDS;
    Estimate notes;
    for (bool done = false; !done;)
    {
        const Start start = search.GetNext();
        node.Resume(search.GetBest().place, search.GetExpectedNoise());
        if (start == Start::PATHS)
        {
            node.ResumeLoose(co_await EmbedPaths(network, own, notes));
            co_await node.Settle(false, {rounds, 10 * search.GetMargin()});
            co_await node.TieToAnchors();
        }
        else if (start == Start::SEED)
        {
            co_await node.GrowFromSeed(search.GetWhim());
        }
        else if (start == Start::ANCHORS)
        {
            co_await node.GrowFromAnchors(search.GetWhim());
        }
        else
        {
            co_await node.Regrow(search.GetBest().isTroubled,
                                 search.GetRepairHops(),
                                 search.GetWhim());
        }
        const Surveyor::Map map = co_await node.Settle(true, {rounds, search.GetMargin(), true});
        done = co_await search.Note(map);
    }

    const uint32_t finalRounds = m_refinements > 0 ? m_refinements : FINAL_ROUNDS;
    node.Resume(search.GetBest().place, search.GetBest().noise);
    co_await node.Unfold();
    const Surveyor::Map best = co_await node.Settle(true, {finalRounds, 1e-3 * search.GetMargin()});
    const double uncertainty = co_await node.EstimateUncertainty(rounds);
    network.NoteStorage(node.CountKept());

    Estimate estimate;
    estimate.extra["position"] = estimate.extra["fittedPosition"] = node.GetPosition();
    estimate.extra["uncertainty"] = RealVector::Constant(1, uncertainty);
    if (best.noise > HOPELESS_NOISE)
    {
        estimate.warnings = notes.warnings;
    }
    co_return estimate;
}

Task<RealVector>
Refined::EmbedPaths(Network& network, const Knowledge& own, Estimate& notes) const
{
    const auto n = static_cast<Index>(own.members.size());
    const Index count = std::min(n, MOST_LANDMARKS);
    std::vector<Index> landmarks;
    Index column = -1;
    for (Index i = 0; i < count; ++i)
    {
        landmarks.push_back(own.members[i * n / count]);
        column = landmarks.back() == network.GetIndex() ? i : column;
    }
    const RealVector paths = co_await MeasurePaths(network, own.ranges, landmarks);
    const RealVector squares = paths.cwiseAbs2();
    const Factors factors = co_await Decompose(network, squares);
    network.NoteKept(paths, factors.u, factors.sigma, factors.v);
    notes.warnings = factors.warnings;
    const RealMatrix points = co_await EmbedColumns(network,
                                                    factors,
                                                    column,
                                                    factors.sigma.size(),
                                                    own.anchor.size(),
                                                    notes);
    co_return Triangulate(points, squares);
}

Task<RealVector>
Refined::MeasurePaths(Network& network,
                      const RealVector& ranges,
                      const std::vector<Index>& landmarks)
{
    // A frame may have no room for infinity, so -1 stands for no path yet.
    const RealVector direct = ranges(landmarks);
    RealVector paths = direct.array().isFinite().select(direct, -1.0);
    // A count survives rounding to a whole number, so this branch is safe on any sums.
    double changed = co_await network.Sum(direct.allFinite() ? 0.0 : 1.0);
    for (uint32_t hops = 1; changed > 0.5 && hops < network.GetMemberCount(); ++hops)
    {
        const RealVector before = paths;
        const auto heard = co_await network.Exchange(before);
        bool shortened = false;
        for (const auto& [neighbour, theirs] : heard)
        {
            for (Index i = 0; i < paths.size() && std::isfinite(ranges[neighbour]); ++i)
            {
                const double through = theirs[i] + ranges[neighbour];
                if (theirs[i] >= 0 && !std::isfinite(direct[i]) &&
                    (paths[i] < 0 || through < (1 - SHORTER) * paths[i]))
                {
                    paths[i] = through;
                    shortened = true;
                }
            }
        }
        // The longer it has taken, the less likely it ends now, and a sum costs several rounds.
        if (hops % (1 + hops / 8) == 0)
        {
            changed = co_await network.Sum(shortened ? 1.0 : 0.0);
        }
    }
    if (paths.minCoeff() < 0)
    {
        throw std::runtime_error("no chain of ranges leads to some of the other nodes");
    }
    co_return paths;
}

} // namespace ns3::dsvd
