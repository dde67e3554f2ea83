// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-refined.h"

#include "ns3/uinteger.h"

#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Refined);

namespace
{

/// A path must shorten by this share to count as changed, so that frames' rounding does not.
constexpr double SHORTER = 1e-6;

// Rounds of refinement. A correction spreads one hop a round, so a sparse scene needs more.
constexpr uint32_t DENSE_ROUNDS = 100;
constexpr uint32_t SPARSE_ROUNDS = 500;

/// All nodes move at once, so a whole step towards the proposals would overshoot.
constexpr double STEP = 0.75;

/// The share of its last move that a node repeats, which speeds up the slow bending of the map.
constexpr double MOMENTUM = 0.5;

} // namespace

TypeId
Refined::GetTypeId()
{
    static TypeId tid = WithSvd(TypeId("ns3::dsvd::Refined")
                                    .SetParent<Localization>()
                                    .SetGroupName("DsvdScenario")
                                    .AddConstructor<Refined>(),
                                "ns3::dsvd::DirectSvd1[Rank=8]")
                            .AddAttribute("Refinements",
                                          "Rounds of refinement among neighbours; 0 for 100 in a "
                                          "dense scene and 500 in a sparse one",
                                          UintegerValue(0),
                                          MakeUintegerAccessor(&Refined::m_refinements),
                                          MakeUintegerChecker<uint32_t>());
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
    const Knowledge own = co_await Learn(samples);
    const RealVector distances = co_await FillGaps(network, own.ranges);
    const Factors factors = co_await Decompose(network, distances.cwiseAbs2());
    network.NoteKept(own.ranges, distances, factors.u, factors.sigma, factors.v);

    Estimate estimate;
    estimate.warnings = factors.warnings;
    RealVector point =
        co_await Embed(network, factors, factors.sigma.size(), own.anchor.size(), estimate);
    const uint32_t rounds = co_await CountRounds(network, own.ranges);
    point = co_await Refine(network, own.ranges, point, rounds);
    point = co_await Align(network, point, own.anchor);
    estimate.extra["fittedPosition"] = point;
    estimate.extra["position"] = own.anchor.allFinite() ? own.anchor : point;
    co_return estimate;
}

Task<RealVector>
Refined::FillGaps(Network& network, const RealVector& ranges)
{
    RealVector paths = ranges.array().isFinite().select(ranges, INFINITY);
    // A count survives rounding to a whole number, so this branch is safe on any sums.
    double changed = co_await network.Sum(paths.allFinite() ? 0.0 : 1.0);
    for (uint32_t hops = 1; changed > 0.5 && hops < network.GetNodeCount(); ++hops)
    {
        const RealVector before = paths;
        const auto heard = co_await network.Exchange(before);
        for (const auto& [neighbour, theirs] : heard)
        {
            if (std::isfinite(ranges[neighbour]))
            {
                paths = paths.array().min(theirs.array() + ranges[neighbour]);
            }
        }
        paths = ranges.array().isFinite().select(ranges, paths);
        changed = co_await network.Sum(
            (paths.array() < (1 - SHORTER) * before.array()).any() ? 1.0 : 0.0);
    }
    if (!paths.allFinite())
    {
        throw std::runtime_error("no chain of ranges leads to some of the other nodes");
    }
    co_return paths;
}

Task<uint32_t>
Refined::CountRounds(Network& network, const RealVector& ranges) const
{
    if (m_refinements > 0)
    {
        co_return m_refinements;
    }
    const double n = network.GetNodeCount();
    const double known =
        co_await network.Sum(static_cast<double>(ranges.array().isFinite().count()));
    co_return std::round(known) > n* n / 2 ? DENSE_ROUNDS : SPARSE_ROUNDS;
}

Task<RealVector>
Refined::Refine(Network& network, const RealVector& ranges, RealVector point, uint32_t rounds)
{
    RealVector previous = point;
    for (uint32_t round = 0; round < rounds; ++round)
    {
        // Each neighbour proposes the nearest point that is at the measured range from it.
        const auto heard = co_await network.Exchange(point);
        RealVector proposed = RealVector::Zero(point.size());
        double proposals = 0;
        for (const auto& [neighbour, theirs] : heard)
        {
            if (std::isfinite(ranges[neighbour]))
            {
                const double distance = (point - theirs).norm();
                proposed +=
                    theirs + (point - theirs) * (distance > 0 ? ranges[neighbour] / distance : 0);
                ++proposals;
            }
        }
        if (proposals > 0)
        {
            const RealVector next =
                (1 - STEP) * point + STEP * proposed / proposals + MOMENTUM * (point - previous);
            previous = std::exchange(point, next);
        }
    }
    co_return point;
}

} // namespace ns3::dsvd
