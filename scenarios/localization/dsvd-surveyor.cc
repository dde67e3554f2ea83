// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-surveyor.h"

#include <Eigen/LU>
#include <numeric>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Rounds from one sum to the next. A sum costs a few rounds' frames, and far more time.
constexpr uint32_t ROUNDS_PER_CHECK = 10;

/// Neighbours step at once. At 2 no step overshoots, and below 1.5 momentum makes them diverge.
constexpr double MOVING_STIFFNESS = 1.7;

/// A range that misses by this share of its span is not exact, though it may be nearly so.
constexpr double INEXACT_ERROR = 30 * RangeModel::EXACT;

/// Places closer than this, in mean ranges, are the same place but for noise.
constexpr double NEAR = 0.05;

/// A place whose cost is within this of another's is at least a hundredth as likely.
constexpr double AS_GOOD = 9;

/// Nesterov's share of the last move to repeat, so many rounds after a restart.
double
GetMomentum(uint32_t age)
{
    return age / (age + 3.0);
}

/// What the nodes add up to see how their map is doing.
enum Check
{
    TRUSTED,
    SUSPECTS,
    SQUARES,
    LOG_ERRORS,
    GAIN,
    UPHILL,
    JUMPS,
    TROUBLED,
    INEXACT,
    CHECKS,
};

/**
 * Long ranges inflate a root mean square until they look like noise, but hardly move a geometric
 * mean. So that caps the noise, where there are ranges enough to tell.
 */
double
EstimateNoise(const Tally& tally, double logErrors, double unknowns, const RangeModel& model)
{
    constexpr double FEWEST_SPARE = 8;
    constexpr double GAUSSIAN_RATIO = 1.83; // Of the two means, with the floor under each error
    constexpr double LEEWAY = 1.25;
    const double noise = tally.GetNoise(unknowns, model.noise);
    const double all = tally.trusted + tally.suspects;
    if (tally.suspects > 0.25 && (tally.trusted < unknowns + 0.75 || 2 * tally.suspects > all))
    {
        return 3 * model.noise; // It was so low that the ranges which are left say nothing
    }
    if (!model.robust || all - unknowns < FEWEST_SPARE)
    {
        return noise;
    }
    const double typical =
        model.noise * std::exp(logErrors / all) * std::sqrt(all / (all - unknowns));
    return std::max(std::min(noise, LEEWAY * GAUSSIAN_RATIO * typical), RangeModel::EXACT);
}

} // namespace

Surveyor::Surveyor(Network& network, const Localization::Knowledge& own)
    : m_network(network),
      m_model{own.anchor.size()},
      m_dice(network.GetIndex()),
      m_given(own.anchor),
      m_isAnchor(own.anchor.allFinite())
{
    if (m_model.dimensions > 3)
    {
        throw std::runtime_error("refined takes up to three dimensions");
    }
}

Task<Surveyor>
Surveyor::Meet(Network& network, const Localization::Knowledge& own)
{
    Surveyor node(network, own);
    const bool weighted = own.weights.size() > 0;
    const auto getLogSpan = [&](NodeIndex index) {
        return weighted && own.weights[index] > 0 ? -std::log(own.weights[index]) / 2 : 0;
    };
    const Message role = Message::Constant(1, node.m_isAnchor ? 1 : 0);
    const auto heard = co_await network.Exchange(role);
    Message counts = Message::Zero(5);
    Index anchors = 0;
    for (const auto& [index, theirs] : heard)
    {
        if (std::isfinite(own.ranges[index]))
        {
            node.m_neighbours.push_back({index, theirs[0] > 0.5});
            counts.head(3) += Eigen::Vector3d(1, own.ranges[index], getLogSpan(index));
            anchors += theirs[0] > 0.5 ? 1 : 0;
        }
    }
    counts.tail(2) << role[0], !node.m_isAnchor && anchors > own.anchor.size() ? 1 : 0;
    counts = co_await network.Sum(counts);
    node.m_directCount = std::round(counts[4]);
    node.m_rangeCount = std::round(counts[0]) / 2;
    node.m_anchorCount = std::round(counts[3]);
    node.m_unit = counts[1] > 0 ? counts[1] / counts[0] : 1;
    if (node.m_neighbours.empty() || node.m_anchorCount < 1)
    {
        throw std::runtime_error("localization needs an anchor, and a range at every node");
    }
    // Nodes whose sums differ would not share an origin.
    if (network.IsAgreed())
    {
        const Place term = node.m_isAnchor ? ToPlace(own.anchor) : Place::Zero();
        const Message sum = co_await network.Sum(Message(term.head(own.anchor.size())));
        node.m_origin = node.ReadPlace(sum) / node.m_anchorCount;
    }
    node.m_anchor = (ToPlace(own.anchor) - node.m_origin) / node.m_unit;
    for (const Neighbour& neighbour : node.m_neighbours)
    {
        const double range = own.ranges[neighbour.index] / node.m_unit;
        node.m_sightings.push_back(
            {Place::Zero(),
             range,
             weighted ? std::exp(getLogSpan(neighbour.index) - counts[2] / counts[0])
                      : RangeModel::GetSpan(range, 1)});
    }
    co_return node;
}

Task<>
Surveyor::StayBelowAnchors()
{
    RealVector lifted = RealVector::Zero(4);
    if (m_isAnchor)
    {
        lifted << m_anchor, 1;
    }
    const RealMatrix moments = co_await m_network.Sum(lifted.lazyProduct(lifted.transpose()));
    m_ceiling.emplace(moments);
}

Task<bool>
Surveyor::Agree(bool own) const
{
    if (m_network.IsAgreed())
    {
        co_return own;
    }
    // A count survives rounding to a whole number.
    const double votes = co_await m_network.Sum(own ? 1.0 : 0.0);
    co_return 2 * std::round(votes) > m_network.GetMemberCount();
}

Task<std::vector<Surveyor::Message>>
Surveyor::Tell(const Message& own)
{
    ++m_rounds;
    const auto heard = co_await m_network.Exchange(own);
    std::vector<Message> messages;
    messages.reserve(m_neighbours.size());
    for (const Neighbour& neighbour : m_neighbours)
    {
        // A lost neighbour makes all nodes start again by the next sum. Until then, anything will
        // do.
        const auto found = heard.find(neighbour.index);
        messages.push_back(found != heard.end() ? found->second : own);
    }
    co_return messages;
}

Task<>
Surveyor::SharePlaces()
{
    const Message own = m_place.head(m_model.dimensions);
    const std::vector<Message> heard = co_await Tell(own);
    for (size_t i = 0; i < heard.size(); ++i)
    {
        m_sightings[i].from = ReadPlace(heard[i]);
    }
}

Task<std::vector<double>>
Surveyor::Gossip(double status, const std::vector<size_t>& known)
{
    // Each item is a number and a place: first the node's status, then its neighbours' indices.
    const Index item = 1 + m_model.dimensions;
    Message own = Message::Constant(Message::MaxSizeAtCompileTime / item * item, -1);
    own.head(item) << status, m_place.head(item - 1);
    for (Index at = item; at < own.size() && !known.empty(); at += item)
    {
        const size_t i = known[m_passedOn++ % known.size()];
        own.segment(at, item) << m_neighbours[i].index, m_sightings[i].from.head(item - 1);
    }
    const std::vector<Message> heard = co_await Tell(own);
    std::vector<double> statuses;
    for (size_t i = 0; i < heard.size(); ++i)
    {
        statuses.push_back(heard[i][0]);
        m_sightings[i].from = ReadPlace(heard[i], 1);
        for (Index at = item; at < own.size() && heard[i][at] > -0.5; at += item)
        {
            const auto index = static_cast<NodeIndex>(std::lround(heard[i][at]));
            const auto next =
                std::partition_point(m_neighbours.begin(),
                                     m_neighbours.end(),
                                     [&](const Neighbour& each) { return each.index < index; });
            if (index != m_network.GetIndex() &&
                (next == m_neighbours.end() || next->index != index))
            {
                m_strangers[index] = ReadPlace(heard[i], at + 1);
            }
        }
    }
    co_return statuses;
}

Task<>
Surveyor::MeetStrangers()
{
    constexpr int ROUNDS = 5;
    std::vector<size_t> all(m_neighbours.size());
    std::iota(all.begin(), all.end(), 0);
    m_strangers.clear();
    m_passedOn = m_network.GetIndex();
    for (int round = 0; round < ROUNDS; ++round)
    {
        co_await Gossip(0, all);
    }
}

double
Surveyor::GetCrowding(const Place& place) const
{
    // Where every pair within some distance has a range, that distance is about 1.5 mean ranges.
    constexpr double REACH = 1.4;
    double crowding = 0;
    for (const auto& [index, theirs] : m_strangers)
    {
        crowding += std::max(1 - (place - theirs).norm() / REACH, 0.0);
    }
    return crowding;
}

Task<double>
Surveyor::MeasureCrowding()
{
    co_await MeetStrangers();
    co_return co_await m_network.Sum(GetCrowding(m_place));
}

Task<>
Surveyor::Unfold()
{
    co_await SharePlaces();
    co_await MeetStrangers();
    // Each whole stranger within reach counts as much against a place as a clearly worse fit.
    const auto weigh = [&](const Fix& fix) { return fix.cost + AS_GOOD * GetCrowding(fix.place); };
    const Fix own{m_place, Pull(m_sightings, m_place, m_model).cost};
    double least = weigh(own) - 1;
    for (const Fix& fix : IsHeld() ? std::vector<Fix>() : ListFixes(m_sightings))
    {
        if (fix.cost < own.cost + AS_GOOD && weigh(fix) < least &&
            (fix.place - own.place).norm() > NEAR)
        {
            least = weigh(fix);
            m_place = fix.place;
        }
    }
}

Place
Surveyor::ReadPlace(const Message& message, Index start) const
{
    Place place = Place::Zero();
    std::copy_n(message.data() + start, m_model.dimensions, place.data());
    return place;
}

Place
Surveyor::Lower(const Place& place) const
{
    return m_ceiling && m_anchorsHeld ? m_ceiling->Fold(place) : place;
}

bool
Surveyor::IsHeld() const
{
    return m_isAnchor && m_anchorsHeld;
}

void
Surveyor::HoldAnchors(bool hold)
{
    m_anchorsHeld = hold;
    m_place = IsHeld() ? m_anchor : Lower(m_place);
    for (size_t i = 0; i < m_neighbours.size(); ++i)
    {
        m_sightings[i].stiffness = hold && m_neighbours[i].isAnchor ? 1 : MOVING_STIFFNESS;
    }
}

double
Surveyor::CountUnknowns() const
{
    const auto h = static_cast<double>(m_model.dimensions);
    return h * (m_network.GetMemberCount() - (m_anchorsHeld ? m_anchorCount : (h + 1) / 2));
}

void
Surveyor::Resume(const Place& place, double noise)
{
    m_place = place;
    m_model.noise = noise;
    HoldAnchors(true);
}

void
Surveyor::ResumeLoose(const RealVector& coordinates)
{
    m_place = ToPlace(coordinates) / m_unit;
    HoldAnchors(false);
}

Task<>
Surveyor::TieToAnchors(bool count)
{
    const Index h = m_model.dimensions;
    const RealVector point = m_place.head(h);
    const RealVector anchor = count ? RealVector(m_anchor.head(h)) : RealVector::Constant(h, NAN);
    const RealVector moved = co_await Localization::Align(m_network, point, anchor);
    m_place = ToPlace(moved);
    HoldAnchors(true);
}

std::vector<Fix>
Surveyor::ListFixes(std::vector<Sighting> sightings)
{
    for (Sighting& sighting : sightings)
    {
        sighting.stiffness = 1;
    }
    std::vector<Fix> fixes = Multilaterate(sightings, m_model, m_dice);
    const auto isBelow = [&](const Fix& fix) { return Lower(fix.place) == fix.place; };
    if (std::any_of(fixes.begin(), fixes.end(), isBelow))
    {
        fixes.erase(std::stable_partition(fixes.begin(), fixes.end(), isBelow), fixes.end());
    }
    return fixes;
}

bool
Surveyor::Relocate(const std::vector<Sighting>& sightings)
{
    constexpr double WORTH_A_JUMP = 4;
    const double cost = Pull(sightings, m_place, m_model).cost;
    if (IsHeld() || cost < WORTH_A_JUMP + 0.5 * static_cast<double>(sightings.size()))
    {
        return false;
    }
    // A place near by is one that steps will reach, without upsetting the neighbours'.
    const Fix best = ListFixes(sightings).front();
    if (best.cost < 0.8 * cost - WORTH_A_JUMP && (best.place - m_place).norm() > NEAR)
    {
        m_place = best.place;
        return true;
    }
    return false;
}

bool
Surveyor::IsTroubled() const
{
    // Long ranges are scattered over a good map. A fold gathers them, and leaves others short.
    Tally tally;
    double shortest = 0;
    for (const Sighting& sighting : m_sightings)
    {
        tally.Add(m_model, sighting.GetError(m_place));
        shortest = std::min(shortest, sighting.GetError(m_place) / m_model.noise);
    }
    const bool weak = !m_isAnchor && tally.trusted <= static_cast<double>(m_model.dimensions + 1);
    return shortest < -RangeModel::SUSPECT || 2 * tally.suspects > tally.trusted ||
           (tally.suspects > 0 && (weak || m_model.noise < 1e-4)) ||
           tally.squares > (2 * tally.trusted + 6) * m_model.noise * m_model.noise;
}

Task<Surveyor::Map>
Surveyor::Settle(bool robust, Effort effort)
{
    m_model.robust = robust;
    const double unknowns = CountUnknowns();
    Place stepped = m_place; // Where the last step ended, before momentum carried the node on
    uint32_t age = 0;        // Of the momentum

    double lastCost = 0;
    for (uint32_t round = 0;; ++round)
    {
        co_await SharePlaces();
        Pull pull(m_sightings, m_place, m_model);
        if (round % ROUNDS_PER_CHECK == 0 || round == effort.rounds)
        {
            // Both ends of a range count half of it.
            Tally tally;
            Message sums = Message::Zero(CHECKS);
            for (const Sighting& sighting : m_sightings)
            {
                const double error = sighting.GetError(m_place);
                tally.Add(m_model, error, 0.5);
                sums[INEXACT] = std::abs(error) > INEXACT_ERROR ? 1 : sums[INEXACT];
                sums[LOG_ERRORS] += std::log(std::max(std::abs(error) / m_model.noise, 0.05)) / 2;
            }
            sums[TRUSTED] = tally.trusted;
            sums[SUSPECTS] = tally.suspects;
            sums[SQUARES] = tally.squares / (m_model.noise * m_model.noise);
            sums[GAIN] = round > 0 ? (lastCost - pull.cost) / 2 : 0;
            sums[UPHILL] = IsHeld() ? 0 : -pull.force.dot(m_place - stepped);
            const bool troubled = IsTroubled();
            const bool inexact = sums[INEXACT] > 0;
            sums[TROUBLED] = troubled ? 1 : 0;

            const Place place = m_place;
            const bool jumped = Relocate(m_sightings);
            sums[JUMPS] = jumped ? 1 : 0;
            sums = co_await m_network.Sum(sums);

            const double before = m_model.noise;
            tally = {sums[TRUSTED], sums[SUSPECTS], sums[SQUARES] * before * before};
            m_model.noise = EstimateNoise(tally, sums[LOG_ERRORS], unknowns, m_model);
            // Under momentum, what is left to gain is about the last gain times the checks so far.
            const double left = std::abs(sums[GAIN]) * std::max(1.0, 1.0 * age / ROUNDS_PER_CHECK);
            const bool steady = std::abs(m_model.noise / before - 1) < 0.05;
            const bool exact = m_model.noise <= RangeModel::EXACT &&
                               (tally.suspects < 0.25 || (round > 0 && sums[JUMPS] < 0.5));
            // Steps would only spread those few nodes' misfit over the rest.
            const bool local = effort.keepsExact && round == 0 && sums[INEXACT] > 0.5 &&
                               std::round(sums[INEXACT]) < 0.1 * m_network.GetMemberCount();
            const bool done = co_await Agree(
                local || exact ||
                (round > 0 && steady && sums[JUMPS] < 0.5 && left < effort.tolerance));
            if (done || round == effort.rounds)
            {
                m_place = place;
                co_return Map{place,
                              m_model.noise,
                              tally.GetScore(unknowns),
                              tally.suspects,
                              sums[local ? INEXACT : TROUBLED],
                              local ? inexact : troubled};
            }
            age = sums[UPHILL] > 0 ? 0 : age;
            lastCost = Pull(m_sightings, place, m_model).cost;
            pull = Pull(m_sightings, m_place, m_model);
            stepped = jumped ? m_place : stepped;
        }
        if (!IsHeld())
        {
            const Place next = m_place + pull.GetStep();
            m_place = next + GetMomentum(age) * (next - stepped);
            stepped = next;
        }
        ++age;
    }
}

Task<double>
Surveyor::EstimateUncertainty(uint32_t rounds)
{
    // The nodes find how the map would move under made-up noise on the ranges, for several draws at
    // once. A node's variance is what its own ranges leave, plus what its neighbours' moves pass
    // on.
    constexpr Index DRAWS = 12;
    using Moves = Eigen::Matrix<double, 3, DRAWS>;
    const Index h = m_model.dimensions;
    std::vector<Place> gradients; // Of each range's miss
    Eigen::Matrix3d own = Eigen::Matrix3d::Zero();
    Eigen::Matrix3d stiff = Eigen::Matrix3d::Zero();
    Moves noise = Moves::Zero();
    double reach = 0;
    for (size_t i = 0; i < m_sightings.size(); ++i)
    {
        const Sighting& sighting = m_sightings[i];
        const double weight = m_model.GetWeight(sighting.GetError(m_place) / m_model.noise);
        const Place& gradient = gradients.emplace_back((m_place - sighting.from).normalized() *
                                                       std::sqrt(weight) / sighting.span);
        own += gradient * gradient.transpose();
        stiff += sighting.stiffness * gradient * gradient.transpose();
        reach = std::max(reach, std::max(sighting.range, sighting.span));
        const NodeIndex self = m_network.GetIndex();
        const auto [low, high] = std::minmax(self, m_neighbours[i].index);
        Dice shared(uint64_t{low} << 32 | uint64_t{high} << 16);
        for (Index draw = 0; draw < DRAWS; ++draw)
        {
            noise.col(draw) += shared.Roll() < 0.5 ? gradient : Place(-gradient);
        }
    }
    // However its ranges lie, the node is within reach of its neighbours.
    const double prior = std::max(std::pow(m_model.noise / reach, 2), 1e-12 * own.trace());
    own.diagonal().array() += prior;
    stiff.diagonal().array() += prior;
    const Eigen::Matrix3d covariance = own.inverse();
    const Eigen::Matrix3d compliance = stiff.inverse();

    double passedOn = 0;
    double lastPassedOn = 0;
    Moves moves = Moves::Zero();
    Moves stepped = moves;
    bool done = co_await Agree(m_model.noise <= RangeModel::EXACT);
    for (uint32_t round = 1; !done; ++round)
    {
        ++m_rounds;
        const RealMatrix told = moves.topRows(h);
        const auto heard = co_await m_network.Exchange(told);
        Moves dragged = Moves::Zero();
        for (size_t i = 0; i < gradients.size(); ++i)
        {
            Moves theirs = Moves::Zero();
            const auto found = heard.find(m_neighbours[i].index);
            theirs.topRows(h) = found != heard.end() ? found->second : told;
            dragged += gradients[i] * (gradients[i].transpose() * theirs);
        }
        if (!IsHeld())
        {
            const Moves next =
                moves + compliance.lazyProduct(noise + dragged - own.lazyProduct(moves));
            moves = next + GetMomentum(round - 1) * (next - stepped);
            stepped = next;
            passedOn = covariance.lazyProduct(dragged).squaredNorm() / DRAWS;
        }
        if (round % ROUNDS_PER_CHECK == 0 || round >= rounds)
        {
            const double change = std::abs(passedOn - std::exchange(lastPassedOn, passedOn));
            const double changes = co_await m_network.Sum(
                change / (passedOn + covariance.topLeftCorner(h, h).trace()));
            const double left = changes * round / ROUNDS_PER_CHECK / m_network.GetMemberCount();
            done = co_await Agree(left < 0.2 || round >= rounds);
        }
    }
    if (m_isAnchor)
    {
        co_return 0;
    }
    double variance =
        (passedOn + covariance.topLeftCorner(h, h).trace()) * m_model.noise * m_model.noise;

    // If another place fits its ranges about as well, the node may be there instead.
    const double cost = Pull(m_sightings, m_place, m_model).cost;
    double elsewhere = 0;
    for (const Fix& fix : ListFixes(m_sightings))
    {
        const double chance =
            fix.cost < cost + AS_GOOD ? 1 / (1 + std::exp((fix.cost - cost) / 2)) : 0;
        elsewhere = std::max(elsewhere, chance * (fix.place - m_place).squaredNorm());
    }
    co_return m_unit* std::sqrt(variance + elsewhere);
}

RealVector
Surveyor::GetPosition() const
{
    return m_isAnchor ? m_given
                      : RealVector((m_origin + m_unit * Lower(m_place)).head(m_model.dimensions));
}

double
Surveyor::GetRedundancy() const
{
    const double free = std::max(m_network.GetMemberCount() - m_anchorCount, 1.0);
    return m_rangeCount / (free * static_cast<double>(m_model.dimensions));
}

bool
Surveyor::CanGrowFromAnchors() const
{
    constexpr double NODES_PER_ANCHOR = 16;
    return m_directCount > 0 || m_network.GetMemberCount() <= NODES_PER_ANCHOR * m_anchorCount;
}

uint32_t
Surveyor::GetRounds() const
{
    return m_rounds;
}

size_t
Surveyor::CountKept() const
{
    // For each neighbour its range, span and place, and its moves under the made-up noise.
    return (m_sightings.size() + 1) * (2 + 14 * m_model.dimensions) +
           m_strangers.size() * (1 + m_model.dimensions);
}

} // namespace ns3::dsvd
