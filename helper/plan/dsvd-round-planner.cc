// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-round-planner.h"

#include "ns3/double.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lockstep.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

constexpr uint32_t MAX_ROUNDS = 1'000'000;

/// The default accuracy of a run. An error below it that stops falling is rounding, and an exact
/// rule that leaves more is of no use.
constexpr double USABLE_ERROR = 1e-6;

/// The worst case for a sum is a single nonzero term: one row for each of some nodes.
RealMatrix
MakeProbes(Index n)
{
    const Index count = std::min<Index>(n, n <= 300 ? 32 : 8);
    RealMatrix probes = RealMatrix::Zero(count, n);
    for (Index i = 0; i < count; ++i)
    {
        probes(i, i * n / count) = 1;
    }
    return probes;
}

double
GetError(const Lockstep& lockstep)
{
    const RealMatrix estimates = lockstep.GetEstimates();
    return estimates.allFinite() ? (estimates.array() - 1).abs().maxCoeff() : INFINITY;
}

/// Rounds until the error is below the tolerance, or else until rounding stopped it from falling.
uint32_t
CountRounds(Lockstep& lockstep,
            const RealMatrix& probes,
            double tolerance,
            const Lockstep::IsLost& isLost)
{
    lockstep.Reset(probes);
    double best = INFINITY;
    uint32_t bestRound = 0;
    for (uint32_t round = 0; round < MAX_ROUNDS; ++round)
    {
        const double error = GetError(lockstep);
        if (error <= tolerance)
        {
            return round;
        }
        if (error < best / 2)
        {
            best = error;
            bestRound = round;
        }
        if (best < USABLE_ERROR && round > 100 + bestRound + bestRound / 2)
        {
            return bestRound;
        }
        lockstep.RunRound(isLost);
    }
    Refuse("gossip would need over ",
           MAX_ROUNDS,
           Spell(" rounds for each sum on this network; use {consensus}=tree, or set {rounds}"));
}

} // namespace

double
GetRadioDelivery(const LinkConditions& conditions)
{
    return conditions.collides ? conditions.turns.turnDelivery : 1;
}

uint32_t
PickRounds(const ObjectFactory& factory,
           const std::vector<Commissioning>& nodes,
           const std::vector<Topology::Link>& links,
           const LinkConditions& conditions)
{
    Lockstep lockstep(factory, nodes, PLANNING_STREAM + 1);
    const Gossip& rule = lockstep.GetRule();
    const RealMatrix probes = MakeProbes(static_cast<Index>(nodes.size()));
    if (const uint32_t exact = rule.GetExactRounds(); exact > 0)
    {
        lockstep.Reset(probes);
        for (uint32_t round = 0; round < exact; ++round)
        {
            lockstep.RunRound();
        }
        if (const double error = GetError(lockstep); error > USABLE_ERROR)
        {
            Refuse(GetShortName(factory.GetTypeId()),
                   " is numerically hopeless on this graph: rounding grows to a sum error of ",
                   error,
                   " in its ",
                   exact,
                   Spell(" rounds; use {consensus}=chebyshev or tree"));
        }
    }
    if (rule.GetRounds() > 0)
    {
        return rule.GetRounds();
    }
    DoubleValue tolerance;
    if (!rule.GetAttributeFailSafe("Tolerance", tolerance))
    {
        Refuse(factory.GetTypeId().GetName(),
               " must give GetExactRounds(), or take its attributes from WithRoundAttributes()");
    }

    // The probes are a sample, so aim below the tolerance.
    const double target = tolerance.Get() / 2;
    const bool lossy =
        conditions.loss.GetShare() > 0 || conditions.collides ||
        std::any_of(links.begin(), links.end(), [](const auto& link) { return link.delivery < 1; });
    if (!lossy || conditions.ideal || !rule.GetNeeds().survivesLoss)
    {
        return CountRounds(lockstep, probes, target, nullptr);
    }
    if (conditions.loss.GetShare() > 0.99)
    {
        Refuse(Spell("at {loss}="), conditions.loss.GetShare(), " no node can reach another");
    }

    struct LinkState
    {
        double delivery;
        FrameLoss::State state;
    };

    std::vector<std::vector<LinkState>> states(nodes.size());
    for (const Topology::Link& link : links)
    {
        states[link.to].push_back(
            {link.delivery * GetRadioDelivery(conditions), FrameLoss::State::UNUSED});
    }
    const auto random = MakeRandom(PLANNING_STREAM);
    const auto isLost = [&](NodeIndex node, size_t sender) {
        LinkState& link = states[node][sender];
        return conditions.loss.IsLost(link.state, *random) ||
               (link.delivery < 1 && random->GetValue() >= link.delivery);
    };
    // Other losses may be less lucky than these, and may end in a long burst.
    const uint32_t rounds = std::max(CountRounds(lockstep, probes, target, isLost),
                                     CountRounds(lockstep, probes, target, isLost));
    return rounds + rounds / 4 + static_cast<uint32_t>(10 / (1 - conditions.loss.GetPersistence()));
}

} // namespace ns3::dsvd
