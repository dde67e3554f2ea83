// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-topology.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-streams.h"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/erdos_renyi_generator.hpp>
#include <boost/graph/small_world_generator.hpp>
#include <boost/graph/strong_components.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace ns3::dsvd
{

namespace
{

constexpr double SPACING = 20; ///< Metres between neighbours, or the root of the area for a node
constexpr int MAX_DRAWS = 200;

void
AddBothWays(Topology& topology, NodeIndex a, NodeIndex b)
{
    topology.links.push_back({a, b});
    topology.links.push_back({b, a});
}

bool
IsConnected(const Topology& topology)
{
    return FindCutOff(topology.GetNodeCount(), topology.links).empty();
}

/// Links within the first of `range`, `factor` times that, and so on, that connects all nodes.
void
GrowUntilConnected(Topology& topology, double range, double factor)
{
    for (LinkWithinRange(topology, range); !IsConnected(topology);)
    {
        LinkWithinRange(topology, topology.range * factor);
    }
}

void
PlaceOnCircle(Topology& topology, double radius)
{
    const auto n = static_cast<double>(topology.GetNodeCount());
    for (size_t i = 0; i < topology.GetNodeCount(); ++i)
    {
        const double angle = 2 * M_PI * static_cast<double>(i) / n;
        topology.positions.emplace_back(radius * (1 + std::cos(angle)),
                                        radius * (1 + std::sin(angle)),
                                        0);
    }
}

void
MakeGeometric(Topology& topology, const TopologySpec& spec)
{
    const auto random = MakeRandom(TOPOLOGY_STREAM);
    const auto n = static_cast<double>(spec.nodes);
    const double side = SPACING * std::sqrt(n);
    for (size_t i = 0; i < spec.nodes; ++i)
    {
        const double x = random->GetValue(0, side);
        topology.positions.emplace_back(x, random->GetValue(0, side), 0);
    }
    if (spec.range > 0)
    {
        LinkWithinRange(topology, spec.range);
        return;
    }
    // Two points of a unit square lie within r with probability pi r^2 - 8 r^3 / 3 + r^4 / 2.
    double r = std::sqrt(spec.degree / (M_PI * n));
    while (r < 1 && (n - 1) * r * r * (M_PI - 8 * r / 3 + r * r / 2) < spec.degree)
    {
        r *= 1.01;
    }
    GrowUntilConnected(topology, r * side, 1.05);
}

template <class Edges>
void
AddSimpleEdges(Topology& topology, Edges edge)
{
    std::set<std::pair<size_t, size_t>> edges;
    for (; edge != Edges(); ++edge)
    {
        if (edge->first != edge->second)
        {
            edges.insert(std::minmax(edge->first, edge->second));
        }
    }
    topology.links.clear();
    for (const auto& [a, b] : edges)
    {
        AddBothWays(topology, a, b);
    }
}

void
MakeRandomGraph(Topology& topology, const TopologySpec& spec)
{
    using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS>;
    using Generator = boost::mt19937;
    const size_t n = spec.nodes;
    Generator generator(MakeRandom(TOPOLOGY_STREAM)->GetInteger(0, INT32_MAX));
    if (spec.degree + 2 > static_cast<double>(n) ||
        (spec.kind == "smallWorld" && std::fmod(spec.degree, 2) != 0))
    {
        Refuse(Spell("{topology}="),
               spec.kind,
               Spell(" needs a {degree} at least 2 below the "),
               n,
               " nodes, and smallWorld an even one");
    }
    for (int draw = 0; draw == 0 || !IsConnected(topology); ++draw)
    {
        if (draw == MAX_DRAWS)
        {
            Refuse("no connected ",
                   spec.kind,
                   " graph in ",
                   MAX_DRAWS,
                   Spell(" draws; raise {degree}"));
        }
        if (spec.kind == "smallWorld")
        {
            AddSimpleEdges(
                topology,
                boost::small_world_iterator<Generator, Graph>(generator,
                                                              n,
                                                              static_cast<size_t>(spec.degree),
                                                              spec.rewiring));
        }
        else
        {
            AddSimpleEdges(topology,
                           boost::sorted_erdos_renyi_iterator<Generator, Graph>(
                               generator,
                               n,
                               spec.degree / static_cast<double>(n - 1)));
        }
    }
}

} // namespace

std::vector<std::string>
NumberNames(size_t count)
{
    std::vector<std::string> names(count);
    for (size_t i = 0; i < count; ++i)
    {
        names[i] = std::to_string(i);
    }
    return names;
}

std::string
ListNames(const std::vector<std::string>& names)
{
    constexpr size_t SHOWN = 30;
    std::string list;
    for (size_t i = 0; i < std::min(names.size(), SHOWN); ++i)
    {
        list += (i == 0 ? "" : (i + 1 == names.size() ? " and " : ", ")) + names[i];
    }
    return names.size() > SHOWN ? Text(list, " and ", names.size() - SHOWN, " more") : list;
}

std::string
NameNodes(const std::vector<std::string>& names)
{
    return (names.size() == 1 ? "node " : "nodes ") + ListNames(names);
}

const Choices&
GetTopologyKinds()
{
    static const Choices
        kinds{"geometric", "grid", "ring", "line", "complete", "smallWorld", "erdosRenyi"};
    return kinds;
}

Topology
MakeTopology(const TopologySpec& spec)
{
    FindChoice(GetTopologyKinds(), spec.kind);
    if (spec.nodes < 1 || spec.nodes > MAX_NODES)
    {
        Refuse("a network has from 1 to ", MAX_NODES, " nodes, not ", spec.nodes);
    }
    Topology topology;
    topology.names = NumberNames(spec.nodes);
    const auto n = static_cast<double>(spec.nodes);
    if (spec.kind == "geometric")
    {
        MakeGeometric(topology, spec);
    }
    else if (spec.kind == "grid" || spec.kind == "line" || spec.kind == "ring")
    {
        if (spec.kind == "ring")
        {
            PlaceOnCircle(topology, SPACING / (2 * std::sin(M_PI / std::max(n, 2.0))));
        }
        const auto width = static_cast<size_t>(spec.kind == "grid" ? std::ceil(std::sqrt(n)) : n);
        for (size_t i = topology.positions.size(); i < spec.nodes; ++i)
        {
            const size_t row = i / width;
            topology.positions.emplace_back(SPACING * static_cast<double>(i % width),
                                            SPACING * static_cast<double>(row),
                                            0);
        }
        LinkWithinRange(topology, spec.range > 0 ? spec.range : 1.05 * SPACING);
    }
    else
    {
        // These graphs have no geometry: all nodes stand within range, and other pairs are blocked.
        topology.range = spec.range > 0 ? spec.range : 2 * SPACING;
        PlaceOnCircle(topology, 0.4 * topology.range);
        if (spec.kind == "complete")
        {
            LinkWithinRange(topology, topology.range);
        }
        else
        {
            topology.onlyLinks = true;
            MakeRandomGraph(topology, spec);
        }
    }
    return topology;
}

void
LinkWithinRange(Topology& topology, double range)
{
    if (range == 0)
    {
        double extent = 0;
        for (const Vector& position : topology.positions)
        {
            extent = std::max(extent, CalculateDistance(position, topology.positions.front()));
        }
        // No chain of N nodes spans the extent in shorter hops than this.
        GrowUntilConnected(topology,
                           extent > 0 ? extent / static_cast<double>(topology.GetNodeCount()) : 1,
                           1.05);
        range = 1.25 * topology.range;
    }
    topology.range = range;
    topology.links.clear();
    for (const auto& [a, b] : FindPairsWithin(topology.positions, range))
    {
        AddBothWays(topology, a, b);
    }
}

std::vector<std::pair<NodeIndex, NodeIndex>>
FindPairsWithin(const std::vector<Vector>& positions, double distance)
{
    constexpr size_t MAX_PAIRS = 20'000'000;
    std::vector<NodeIndex> order(positions.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](NodeIndex a, NodeIndex b) {
        return positions[a].x < positions[b].x;
    });
    std::vector<std::pair<NodeIndex, NodeIndex>> pairs;
    for (size_t i = 0; i < order.size(); ++i)
    {
        const Vector& a = positions[order[i]];
        for (size_t j = i + 1; j < order.size() && positions[order[j]].x - a.x <= distance; ++j)
        {
            const Vector& b = positions[order[j]];
            if (std::abs(a.y - b.y) <= distance && CalculateDistance(a, b) <= distance)
            {
                pairs.emplace_back(std::minmax(order[i], order[j]));
            }
        }
        if (pairs.size() > MAX_PAIRS)
        {
            Refuse(
                "more than ",
                MAX_PAIRS,
                Spell(" pairs of nodes are within reach of each other; lower {nodes}, {degree} or "
                      "{range}"));
        }
    }
    std::sort(pairs.begin(), pairs.end());
    return pairs;
}

std::vector<Topology::Link>
SelectLinks(const Topology& topology, double minDelivery, bool twoWay)
{
    std::vector<Topology::Link> links;
    std::copy_if(topology.links.begin(),
                 topology.links.end(),
                 std::back_inserter(links),
                 [&](const Topology::Link& link) {
                     return link.delivery > 0 && link.delivery >= minDelivery;
                 });
    const auto before = [](const Topology::Link& a, const Topology::Link& b) {
        return std::tie(a.from, a.to) < std::tie(b.from, b.to);
    };
    std::sort(links.begin(), links.end(), before);
    if (!twoWay)
    {
        return links;
    }
    std::vector<Topology::Link> paired;
    std::copy_if(links.begin(),
                 links.end(),
                 std::back_inserter(paired),
                 [&](const Topology::Link& link) {
                     return std::binary_search(links.begin(),
                                               links.end(),
                                               Topology::Link{link.to, link.from},
                                               before);
                 });
    return paired;
}

std::vector<NodeIndex>
FindCutOff(size_t nodeCount, const std::vector<Topology::Link>& links)
{
    boost::adjacency_list<> graph(nodeCount);
    for (const Topology::Link& link : links)
    {
        boost::add_edge(link.from, link.to, graph);
    }
    std::vector<size_t> component(nodeCount);
    std::vector<size_t> sizes(boost::strong_components(graph, component.data()));
    for (size_t c : component)
    {
        ++sizes[c];
    }
    const size_t largest =
        *std::max_element(component.begin(), component.end(), [&](size_t a, size_t b) {
            return sizes[a] < sizes[b];
        });
    std::vector<NodeIndex> cutOff;
    for (size_t node = 0; node < nodeCount; ++node)
    {
        if (component[node] != largest)
        {
            cutOff.push_back(node);
        }
    }
    return cutOff;
}

std::vector<Topology::Link>
AverageLinks(const std::vector<std::vector<Topology::Link>>& channels)
{
    std::map<std::pair<NodeIndex, NodeIndex>, std::pair<Topology::Link, double>>
        sums; // With how many strengths
    for (const std::vector<Topology::Link>& links : channels)
    {
        for (const Topology::Link& link : links)
        {
            auto& [sum, heard] = sums.try_emplace({link.from, link.to},
                                                  Topology::Link{link.from, link.to, 0, link.delay},
                                                  0)
                                     .first->second;
            sum.delivery += link.delivery;
            if (link.rssiDbm)
            {
                const double mean = sum.rssiDbm.value_or(0);
                sum.rssiDbm = mean + (*link.rssiDbm - mean) / ++heard;
            }
        }
    }
    std::vector<Topology::Link> means;
    for (const auto& [ends, sum] : sums)
    {
        means.push_back(sum.first);
        means.back().delivery /= static_cast<double>(channels.size());
    }
    return means;
}

} // namespace ns3::dsvd
