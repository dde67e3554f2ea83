// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-planner.h"

#include "ns3/dsvd-consensus.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-round-planner.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <array>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/graph/sequential_vertex_coloring.hpp>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

namespace
{

using Links = std::vector<Topology::Link>;

/// The least that a link must deliver to be used, tried in turn until the network holds together.
constexpr std::array DELIVERY_FLOORS{0.5, 0.25, 0.1};

/// Ranges within which two senders disturb each other: beyond, 802.15.4 delivers 99.97 %.
constexpr double INTERFERENCE_RANGES = 3;

/// The chance that a flood may have of being outlasted by one run of lost frames.
constexpr double FLOOD_FAILURE = 1e-9;

/// A decision names the cycle of the next step by a signed 16-bit distance.
constexpr double MAX_FLOOD_ROUNDS = 30000;

void
RequireConnected(const Topology& topology, bool twoWay)
{
    std::vector<std::string> names;
    for (NodeIndex node : FindCutOff(topology.GetNodeCount(), SelectLinks(topology, 0, twoWay)))
    {
        names.push_back(topology.names[node]);
    }
    if (names.empty())
    {
        return;
    }
    const bool oneWayWouldDo =
        twoWay && FindCutOff(topology.GetNodeCount(), SelectLinks(topology, 0, false)).empty();
    Refuse("the network is cut: cannot reach ",
           NameNodes(names),
           oneWayWouldDo ? Spell(" over links that work both ways; {consensus}=robustPushSum can "
                                 "use one-way links")
           : topology.range > 0
               ? Text(" at a range of ", topology.range, Spell(" m; raise {range}"))
           : topology.measured ? Spell("; add links, or lower {sensitivity}")
                               : "; add links");
}

void
RequireTwoWay(const Topology& topology, const std::string& protocol)
{
    const Links paired = SelectLinks(topology, 0, true);
    const Links all = SelectLinks(topology, 0, false);
    const auto odd =
        std::mismatch(paired.begin(), paired.end(), all.begin(), [](const auto& a, const auto& b) {
            return a.from == b.from && a.to == b.to;
        }).second;
    if (odd != all.end())
    {
        Refuse(
            "the link from ",
            topology.names[odd->from],
            " to ",
            topology.names[odd->to],
            " is one-way, and ",
            protocol,
            Spell(" needs every link to work both ways; use {consensus}=pushSum or robustPushSum"));
    }
}

/// A poor link slows every round, so it is used only if the network would be cut without it.
Links
PickLinks(const Topology& topology, bool twoWay)
{
    for (double minDelivery : DELIVERY_FLOORS)
    {
        Links links = SelectLinks(topology, minDelivery, twoWay);
        if (FindCutOff(topology.GetNodeCount(), links).empty())
        {
            return links;
        }
    }
    return SelectLinks(topology, 0, twoWay);
}

/// No two nodes share a slot if a third hears both or, on a physical radio, within three ranges.
void
AssignSlots(const Topology& topology, bool collides, std::vector<Commissioning>& nodes)
{
    const size_t n = nodes.size();
    std::vector<std::vector<NodeIndex>> adjacent(n);
    for (const Topology::Link& link : topology.links)
    {
        adjacent[link.from].push_back(link.to);
        adjacent[link.to].push_back(link.from);
    }
    for (std::vector<NodeIndex>& list : adjacent)
    {
        std::sort(list.begin(), list.end());
        list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    // Colours are given in index order, so a node needs an edge only to the earlier of its rivals.
    boost::adjacency_list<> conflicts(n);
    std::vector<size_t> seenBy(n, n);
    for (size_t node = 0; node < n; ++node)
    {
        const auto add = [&](NodeIndex rival) {
            if (rival < node && std::exchange(seenBy[rival], node) != node)
            {
                boost::add_edge(node, rival, conflicts);
            }
        };
        for (size_t i = 0; i < adjacent[node].size() && boost::out_degree(node, conflicts) < node;
             ++i)
        {
            const NodeIndex neighbour = adjacent[node][i];
            add(neighbour);
            std::for_each(adjacent[neighbour].begin(), adjacent[neighbour].end(), add);
        }
    }
    if (collides && !topology.onlyLinks && !topology.measured)
    {
        for (const auto& [earlier, later] :
             FindPairsWithin(topology.positions, INTERFERENCE_RANGES * topology.range))
        {
            boost::add_edge(later, earlier, conflicts);
        }
    }
    std::vector<size_t> slots(n);
    const size_t slotCount = boost::sequential_vertex_coloring(
        conflicts,
        boost::make_iterator_property_map(slots.data(),
                                          boost::get(boost::vertex_index, conflicts)));
    for (Commissioning& node : nodes)
    {
        node.slot = slots[node.index];
        node.slotCount = slotCount;
        for (NodeIndex sender : node.senders)
        {
            node.senderSlots.push_back(slots[sender]);
        }
    }
}

/// Rounds for a flood to cross the network: its mean, twice that for lost frames, and a long tail.
uint32_t
EstimateFloodRounds(size_t n, const Links& links, const LinkConditions& conditions)
{
    using Graph = boost::adjacency_list<boost::vecS,
                                        boost::vecS,
                                        boost::directedS,
                                        boost::no_property,
                                        boost::property<boost::edge_weight_t, double>>;
    Graph graph(n);
    const double radioDelivery = GetRadioDelivery(conditions);
    double persistence = 0;
    for (const Topology::Link& link : links)
    {
        const double delivery = link.delivery * radioDelivery;
        const double afterLoss = 1 - delivery * (1 - conditions.loss.GetPersistence());
        const double loss = 1 - delivery * (1 - conditions.loss.GetShare());
        boost::add_edge(link.from, link.to, 1 + 2 * loss / std::max(1 - afterLoss, 1e-3), graph);
        persistence = std::max(persistence, afterLoss);
    }
    // In a large network a sample of starting nodes finds nearly the longest path.
    constexpr size_t STARTS = 200;
    double diameter = 0;
    std::vector<double> distances(n);
    for (size_t start = 0; start < n; start += (n + STARTS - 1) / STARTS)
    {
        boost::dijkstra_shortest_paths(graph,
                                       start,
                                       boost::distance_map(boost::make_iterator_property_map(
                                           distances.data(),
                                           boost::get(boost::vertex_index, graph))));
        for (double distance : distances)
        {
            diameter = distance < 1e100 ? std::max(diameter, distance) : diameter;
        }
    }
    const double tail =
        persistence > 0 ? std::log(FLOOD_FAILURE) / std::log(std::min(persistence, 0.999)) : 0;
    return static_cast<uint32_t>(
        std::min(std::ceil(diameter * (n > STARTS ? 1.25 : 1) + tail), MAX_FLOOD_ROUNDS));
}

std::shared_ptr<const std::vector<double>>
FindSpectrum(const std::vector<Commissioning>& nodes, bool boundsOnly, const std::string& protocol)
{
    constexpr size_t MAX_DENSE = 4000;
    if (nodes.size() > MAX_DENSE)
    {
        Refuse(protocol,
               " needs the Laplacian's spectrum, which is computed for up to ",
               MAX_DENSE,
               Spell(" nodes; use {consensus}=tree"));
    }
    const auto n = static_cast<Index>(nodes.size());
    RealMatrix laplacian = RealMatrix::Zero(n, n);
    for (const Commissioning& node : nodes)
    {
        laplacian(node.index, node.index) = static_cast<double>(node.senders.size());
        for (NodeIndex sender : node.senders)
        {
            laplacian(node.index, sender) = -1;
        }
    }
    const RealVector values = SingularValues(laplacian);
    constexpr double SAME = 1e-11; // Of the largest: LAPACK's error at the largest size
    std::vector<double> distinct;
    for (Index i = n - 2; i >= 0; --i)
    {
        if (distinct.empty() || values[i] - distinct.back() > SAME * values[0])
        {
            distinct.push_back(values[i]);
        }
    }
    if (boundsOnly && !distinct.empty())
    {
        distinct = {distinct.front(), distinct.back()};
    }
    return std::make_shared<const std::vector<double>>(std::move(distinct));
}

std::vector<Commissioning>
ListNeighbours(size_t n, const Links& links)
{
    std::vector<Commissioning> nodes(n);
    size_t maxDegree = 0;
    for (const Topology::Link& link : links)
    {
        nodes[link.from].listeners.push_back(link.to);
        nodes[link.to].senders.push_back(link.from);
        maxDegree = std::max(maxDegree, nodes[link.to].senders.size());
    }
    for (size_t i = 0; i < n; ++i)
    {
        nodes[i].index = i;
        nodes[i].nodeCount = n;
        nodes[i].maxDegree = maxDegree;
        for (NodeIndex sender : nodes[i].senders)
        {
            nodes[i].senderDegrees.push_back(nodes[sender].senders.size());
        }
    }
    return nodes;
}

/// What a node must be told to take turns with its neighbours.
std::set<std::string>
ListTurnKnowledge(const LinkConditions& conditions)
{
    std::set<std::string> knowledge{"neighbours"};
    for (const auto& [needed, fact] : {std::pair(conditions.commonClock, "commonClock"),
                                       std::pair(conditions.turns.slots, "tdmaSlots"),
                                       std::pair(conditions.turns.maxDegree, "maxDegree")})
    {
        if (needed)
        {
            knowledge.insert(fact);
        }
    }
    return knowledge;
}

void
PlanGossip(Plan& plan,
           const Links& links,
           const ObjectFactory& factory,
           const LinkConditions& conditions)
{
    const Ptr<Consensus> rule = factory.Create<Consensus>();
    const Consensus::Needs needs = rule->GetAllNeeds();
    plan.priorKnowledge.insert({"outDegree", "rounds"});
    if (needs.degrees)
    {
        plan.priorKnowledge.insert("neighbourDegrees");
    }
    if (rule->IsAgreed())
    {
        plan.priorKnowledge.insert("floodRounds");
    }
    if (needs.spectrum != Consensus::Needs::NONE)
    {
        const bool bounds = needs.spectrum == Consensus::Needs::BOUNDS;
        plan.priorKnowledge.insert(bounds ? "laplacianBounds" : "laplacianSpectrum");
        const auto spectrum = FindSpectrum(plan.nodes, bounds, GetShortName(factory.GetTypeId()));
        std::for_each(plan.nodes.begin(), plan.nodes.end(), [&](Commissioning& node) {
            node.spectrum = spectrum;
        });
    }
    const uint32_t rounds = PickRounds(factory, plan.nodes, links, conditions);
    const uint32_t floodRounds =
        conditions.ideal ? 1 : EstimateFloodRounds(plan.nodes.size(), links, conditions);
    for (Commissioning& node : plan.nodes)
    {
        node.rounds = rounds;
        node.floodRounds = floodRounds;
    }
}

} // namespace

Plan
PlanNetwork(const Topology& topology,
            const ObjectFactory& consensus,
            const LinkConditions& conditions)
{
    const Consensus::Needs needs = consensus.Create<Consensus>()->GetAllNeeds();
    const bool twoWay = needs.twoWayLinks;
    // Where signals decide, some links are always one-way. They are left out.
    if (needs.rounds && twoWay &&
        !(conditions.collides && !topology.links.empty() && topology.links.front().rssiDbm))
    {
        RequireTwoWay(topology, GetShortName(consensus.GetTypeId()));
    }
    if (needs.Gossips() || !topology.links.empty() || topology.range > 0)
    {
        RequireConnected(topology, twoWay);
    }
    const Links links = PickLinks(topology, twoWay);
    Plan plan{ListNeighbours(topology.GetNodeCount(), links),
              std::set<std::string>{"index", "nodeCount"},
              consensus,
              ListTurnKnowledge(conditions)};
    if (needs.Gossips())
    {
        plan.priorKnowledge.insert(plan.forExchanges.begin(), plan.forExchanges.end());
    }
    if (!conditions.ideal)
    {
        AssignSlots(topology, conditions.collides, plan.nodes);
    }
    if (needs.rounds)
    {
        PlanGossip(plan, links, consensus, conditions);
    }
    else if (needs.neighbours)
    {
        plan.priorKnowledge.insert("floodRounds");
        const uint32_t floodRounds = EstimateFloodRounds(plan.nodes.size(), links, conditions);
        for (Commissioning& node : plan.nodes)
        {
            node.floodRounds = floodRounds;
        }
    }
    return plan;
}

} // namespace ns3::dsvd
