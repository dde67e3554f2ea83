// SPDX-License-Identifier: GPL-2.0-only

// How a Surveyor grows a first map by multilateration, which needs no floor plan to be convex.

#include "ns3/dsvd-surveyor.h"

#include <Eigen/LU>
#include <optional>

namespace ns3::dsvd
{

namespace
{

/// The cost by which a node's best place must beat its second, to be taken without a guess.
constexpr double CLEAR_LEAD = 16;

/// How many times the error of its ranges a node's own may be, for the same.
constexpr double MOST_DILUTION = 4;

/// The status of a node that has a place. Others give their priority.
constexpr double PLACED = -1;

/// Guesses come one at a time up to this many, or until only the fringes of a large network are
/// left. Then ever more come at once, or their number would set the time.
constexpr int SINGLE_GUESSES = 16;

/// With many nodes left to place, a stall is far off, so fewer rounds need a sum.
constexpr uint32_t NODES_PER_ROUND = 25;
constexpr uint32_t MOST_ROUNDS_PER_CHECK = 16;

/**
 * Whether this node has the highest priority, by sums alone. In each pass, those below a weighted
 * mean drop out, and the weights are so steep that few are above it.
 *
 * @param priority From 0 to 1, or nothing for a node that does not stand.
 * @param slack With more than 0, all win that are about within this of the highest.
 */
Task<bool>
Elect(Network& network, std::optional<double> priority, double slack)
{
    constexpr double STEEPNESS = 55; // The square of a weight still fits a float
    constexpr int MOST_PASSES = 8;
    double weight = priority ? std::exp2(STEEPNESS * (*priority - 1)) : 0;
    for (int pass = 0; pass < (slack > 0 ? 1 : MOST_PASSES); ++pass)
    {
        Eigen::Vector3d sums(weight > 0 ? 1 : 0, weight, weight * weight);
        sums = co_await network.Sum(sums);
        const double bar = sums[2] / sums[1];
        if (sums[0] < 1.5)
        {
            break;
        }
        weight = weight >= 0.999 * std::exp2(-STEEPNESS * slack) * bar ? weight / bar : 0;
    }
    co_return weight > 0;
}

} // namespace

/// A node's state while a map grows.
class Surveyor::Growth
{
  public:
    Growth(Surveyor& node, bool placed, double whim)
        : m_node(node),
          m_h(node.m_model.dimensions),
          m_whim(whim),
          m_placed(placed)
    {
    }

    bool IsPlaced() const
    {
        return m_placed;
    }

    /// One exchange. Returns whether the node has placed itself or is about to.
    Task<bool> Advance()
    {
        const std::vector<double> statuses =
            co_await m_node.Gossip(m_placed ? PLACED : m_priority, m_indices);
        const size_t before = m_known.size();
        Listen(statuses);
        const bool news = m_known.size() != before;
        if (m_placed)
        {
            if (!m_node.IsHeld() && !m_known.empty() && !(news && m_node.Relocate(m_known)))
            {
                m_node.m_place += Pull(m_known, m_node.m_place, m_node.m_model).GetStep();
            }
            co_return false;
        }
        if (!m_known.empty())
        {
            Consider();
        }
        // With only one range to spare, it waits a round for more.
        m_placed = m_sure && (static_cast<Index>(m_known.size()) > m_h + 1 || !news);
        co_return m_sure;
    }

    /// From 0 to 1, how fit the node is to guess. Nothing if it has a place, or no placed
    /// neighbour.
    std::optional<double> GetPriority() const
    {
        return m_placed || m_known.empty() ? std::nullopt : std::optional(m_priority);
    }

    bool LeadsItsNeighbours() const
    {
        return m_priority >= m_rivalPriority;
    }

    /// Passes on no place that it heard before the map was moved.
    void Forget()
    {
        m_indices.clear();
    }

    /// Takes the place that seems likeliest.
    void Guess()
    {
        m_placed = true;
    }

  private:
    void Listen(const std::vector<double>& statuses)
    {
        m_known.clear();
        m_indices.clear();
        for (size_t i = 0; i < statuses.size(); ++i)
        {
            if (statuses[i] < PLACED / 2)
            {
                m_known.push_back(m_node.m_sightings[i]);
                m_indices.push_back(i);
            }
        }
        m_rivalPriority = *std::max_element(statuses.begin(), statuses.end());
    }

    /// Finds the node's likeliest place, and how sure of it the node is.
    void Consider()
    {
        const RangeModel& model = m_node.m_model;
        const std::vector<Fix> fixes = m_node.ListFixes(m_known);
        const Fix& best = fixes.front();
        const Fix& second = fixes[std::min<size_t>(1, fixes.size() - 1)];
        const double lead = fixes.size() > 1 ? second.cost - best.cost : CLEAR_LEAD;
        const auto trusted =
            std::count_if(m_known.begin(), m_known.end(), [&](const Sighting& each) {
                return std::abs(each.GetError(best.place)) < RangeModel::SUSPECT * model.noise;
            });
        const Eigen::Matrix3d covariance = Pull(m_known, best.place, model).curvature.inverse();
        const double dilution = std::sqrt(covariance.topLeftCorner(m_h, m_h).trace()) / model.noise;
        // Each range that does not fit takes one more that does, since some fit by chance.
        const Index misfits = static_cast<Index>(m_known.size()) - trusted;
        m_sure = trusted > m_h + misfits && lead >= CLEAR_LEAD && dilution < MOST_DILUTION;

        // Where the ranges do not tell, the node is not among strangers.
        const bool spare = static_cast<Index>(m_known.size()) > m_h;
        const double crowding = m_node.GetCrowding(second.place) - m_node.GetCrowding(best.place);
        const double evidence =
            (spare && second.cost > 1e4 * best.cost ? CLEAR_LEAD : lead) + CLEAR_LEAD * crowding;
        const bool first =
            m_sure || (evidence >= 0) != (m_node.m_dice.Roll() < m_whim && (!spare || lead < 2));
        m_node.m_place = first ? best.place : second.place;

        // More ranges come first. Then come the evidence, a well-shaped simplex, and many
        // neighbours, which will soon show a wrong guess.
        const double ranges = static_cast<double>(std::min<Index>(m_known.size(), m_h + 1));
        const double shape = spare ? 1 / (1 + dilution / MOST_DILUTION)
                                   : std::min((best.place - second.place).norm(), 1.0);
        const auto degree = static_cast<double>(m_node.m_sightings.size());
        m_priority = (ranges + 0.3 * std::min(std::abs(evidence) / CLEAR_LEAD, 1.0) + 0.3 * shape +
                      0.2 * degree / (degree + 8) + 0.2 * m_luck) /
                     static_cast<double>(m_h + 2);
    }

    Surveyor& m_node;
    Index m_h;
    double m_whim;
    double m_luck{m_node.m_dice.Roll()};
    bool m_placed;
    bool m_sure{false};
    double m_priority{0};
    double m_rivalPriority{0};
    std::vector<Sighting> m_known; ///< The placed neighbours
    std::vector<size_t> m_indices; ///< Which of the neighbours those are
};

Task<>
Surveyor::GrowFromAnchors(double whim)
{
    HoldAnchors(true);
    co_await Grow(m_isAnchor, whim);
}

Task<>
Surveyor::GrowFromSeed(double whim)
{
    HoldAnchors(false);
    m_place.setZero();
    co_await Grow(false, whim);
    if (!m_anchorsHeld)
    {
        co_await TieToAnchors();
    }
}

Task<>
Surveyor::Regrow(bool troubled, uint32_t hops, double whim)
{
    HoldAnchors(true);
    for (uint32_t hop = 0; hop < hops; ++hop)
    {
        const Message own = Message::Constant(1, troubled ? 1 : 0);
        const std::vector<Message> heard = co_await Tell(own);
        for (const Message& theirs : heard)
        {
            troubled |= theirs[0] > 0.5;
        }
    }
    co_await Grow(m_isAnchor || !troubled, whim);
}

Task<>
Surveyor::Grow(bool placed, double whim)
{
    m_model.robust = true;
    m_strangers.clear();
    Growth growth(*this, placed, whim);

    const double n = m_network.GetMemberCount();
    const auto degree = static_cast<double>(m_sightings.size());
    int guesses = 0;
    uint32_t rounds = 2;
    for (uint32_t check = 0; check < 4 * n + 100; ++check)
    {
        for (uint32_t round = 1; round < rounds; ++round)
        {
            co_await growth.Advance();
        }
        const bool moving = co_await growth.Advance();
        // Zeros add up to zero on any protocol, so the nodes count what is left to do.
        Eigen::Vector3d counts(moving ? 1 : 0,
                               growth.IsPlaced() ? 0 : 1,
                               !growth.IsPlaced() && m_isAnchor ? 1 : 0);
        counts = co_await m_network.Sum(counts);
        const bool stalled = counts[0] < 0.5;
        const double unplaced = std::round(counts[1]);
        const double unplacedAnchors = std::round(counts[2]);
        if (unplaced < 1)
        {
            break;
        }
        rounds = stalled
                     ? 2
                     : std::clamp(static_cast<uint32_t>(std::min(n, unplaced)) / NODES_PER_ROUND,
                                  2U,
                                  MOST_ROUNDS_PER_CHECK);
        if (!stalled)
        {
            continue;
        }
        if (!m_anchorsHeld && check > 0 && unplacedAnchors > 0 &&
            m_anchorCount - unplacedAnchors > static_cast<double>(m_model.dimensions))
        {
            // The other anchors know their places in the anchors' frame, and the map can grow on.
            co_await TieToAnchors(growth.IsPlaced());
            m_strangers.clear();
            growth.Forget();
            if (m_isAnchor)
            {
                growth.Guess();
            }
            continue;
        }

        // Nobody is sure, so the fittest node guesses. The first to do so is the seed.
        const std::optional<double> priority = !m_anchorsHeld && check == 0
                                                   ? (degree / (degree + 8) + m_dice.Roll()) / 2
                                                   : growth.GetPriority();
        const bool onlyFringes = n > 4 * NODES_PER_ROUND && unplaced < 0.1 * n;
        guesses = std::max(guesses, onlyFringes ? SINGLE_GUESSES : 0) + 1;
        const double slack = 0.05 * std::max(0, guesses - SINGLE_GUESSES);
        const bool won = co_await Elect(m_network, priority, slack);
        if (won && growth.LeadsItsNeighbours())
        {
            growth.Guess();
        }
    }
}

} // namespace ns3::dsvd
