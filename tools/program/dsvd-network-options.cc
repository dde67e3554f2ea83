// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-network-options.h"

#include "ns3/dsvd-channel-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-survey.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

using Names = std::vector<std::string>;

/// Whether the options name a place or a radio, so that metres are real ones.
bool
HasScale(const Options& options)
{
    return options.IsGiven("environment") || options.IsGiven("mote") ||
           options.IsGiven("sensitivity");
}

/// In metres; 0 for enough to connect the network.
double
GetRange(const Options& options)
{
    if (options.IsGiven("range") && !options.IsGiven("mote")) // Whose current the power still sets
    {
        options.Forbid({"txPower"}, "together with --range, since each fixes the other; give one");
    }
    if (options.IsGiven("range") ||
        (!options.IsGiven("txPower") && !options.IsGiven("pathLossExponent") && !HasScale(options)))
    {
        return options.GetReal("range");
    }
    const Radio::Traits radio = MakeRadio(options.GetText("radio"))->GetTraits();
    ChannelSpec spec = ReadChannelSpec(options);
    if (const Ptr<Mote> mote = ReadMote(options))
    {
        spec.sensitivityDbm = mote->GetSensitivityDbm();
    }
    const double power = options.IsGiven("txPower") ? options.GetReal("txPower") : radio.powerDbm;
    return GetRangeForPower(power + REFERENCE_LOSS_DB - spec.referenceLossDb,
                            radio.edgeDbm + GetSensitivityLossDb(spec),
                            spec.pathLossExponent);
}

/// The network of these nodes, in this order. One that the file lacks has no position and no link.
Topology
KeepNodes(const Topology& read, const Names& names)
{
    std::map<std::string, NodeIndex> places;
    for (size_t i = 0; i < names.size(); ++i)
    {
        places[names[i]] = i;
    }
    Topology kept = read;
    kept.names = names;
    kept.positions.resize(read.positions.empty() ? 0 : names.size());
    kept.links.clear();
    std::vector<NodeIndex> placeOf;
    for (size_t i = 0; i < read.GetNodeCount(); ++i)
    {
        placeOf.push_back(places.count(read.names[i]) > 0 ? places[read.names[i]] : NO_NODE);
        if (placeOf[i] != NO_NODE && !read.positions.empty())
        {
            kept.positions[placeOf[i]] = read.positions[i];
        }
    }
    for (Topology::Link link : read.links)
    {
        link.from = placeOf[link.from];
        link.to = placeOf[link.to];
        if (link.from != NO_NODE && link.to != NO_NODE)
        {
            kept.links.push_back(link);
        }
    }
    if (read.history)
    {
        LinkHistory history;
        for (const LinkChange& change : *read.history)
        {
            if (placeOf[change.from] != NO_NODE && placeOf[change.to] != NO_NODE)
            {
                history.push_back({change.time,
                                   placeOf[change.from],
                                   placeOf[change.to],
                                   change.delivery,
                                   change.rssiDbm});
            }
        }
        kept.history =
            history.empty() ? nullptr : std::make_shared<const LinkHistory>(std::move(history));
    }
    for (auto& [channel, own] : kept.channels)
    {
        own = std::make_shared<const Topology>(KeepNodes(*own, names));
    }
    return kept;
}

/// Those of `names` that are not among `others`.
Names
ListAbsent(const Names& names, const Names& others)
{
    const std::set<std::string> present(others.begin(), others.end());
    Names absent;
    std::copy_if(names.begin(), names.end(), std::back_inserter(absent), [&](const auto& name) {
        return present.count(name) == 0;
    });
    return absent;
}

/// Renumbers a file's nodes to follow the names that `source` gave, and leaves out any others.
Topology
MatchByName(const Topology& read,
            const std::string& path,
            const Names& names,
            const std::string& source)
{
    const Names spare = ListAbsent(read.names, names);
    const Names lacking = ListAbsent(names, read.names);
    if (!lacking.empty() && (!spare.empty() || !read.positions.empty()))
    {
        Refuse(path,
               " lacks ",
               NameNodes(lacking),
               " of ",
               source,
               spare.empty()
                   ? ""
                   : Text(", and has ", NameNodes(spare), ", which ", source, " does not name"),
               "; use the same names, or leave a sensor out with --skipColumns");
    }
    Topology matched = KeepNodes(read, names);
    if (!spare.empty())
    {
        matched.warnings.push_back(Text(path,
                                        ": left out ",
                                        NameNodes(spare),
                                        ", which ",
                                        source,
                                        " does not name; with --owners, such nodes relay"));
    }
    return matched;
}

using Pairs = std::set<std::pair<NodeIndex, NodeIndex>>;

Pairs
ListPairs(const Topology& topology)
{
    Pairs pairs;
    for (const Topology::Link& link : topology.links)
    {
        pairs.emplace(link.from, link.to);
    }
    return pairs;
}

/// Gives each link, or change of one, a twin in the other direction, unless that is `listed`.
template <class Links>
Links
AddTwins(const Links& links, const Pairs& listed)
{
    Links all;
    for (auto link : links)
    {
        all.push_back(link);
        std::swap(link.from, link.to);
        all.insert(all.end(), listed.count({link.from, link.to}) > 0 ? 0 : 1, link);
    }
    return all;
}

Topology
Mirror(Topology topology, const Pairs& listed)
{
    topology.links = AddTwins(topology.links, listed);
    std::sort(topology.links.begin(), topology.links.end(), [](const auto& a, const auto& b) {
        return std::pair(a.from, a.to) < std::pair(b.from, b.to);
    });
    if (topology.history)
    {
        topology.history = std::make_shared<const LinkHistory>(AddTwins(*topology.history, listed));
    }
    for (auto& [channel, own] : topology.channels)
    {
        own = std::make_shared<const Topology>(Mirror(*own, listed));
    }
    return topology;
}

/// A deployed network often reports only the links towards its sink.
void
RefuseOneWayLinks(const Topology& topology, const std::string& path)
{
    const auto isCut = [](const Topology& own) {
        return !FindCutOff(own.GetNodeCount(), SelectLinks(own, 0, false)).empty();
    };
    if (isCut(topology) && !isCut(Mirror(topology, ListPairs(topology))))
    {
        Refuse(path,
               " lists links that run one way, so that some nodes cannot answer; add --mirrorLinks "
               "if they hold both ways");
    }
}

/// Leaves out the nodes that never send or never hear, if the rest then hold together.
Topology
DropMuteNodes(const Topology& read, const std::string& path)
{
    std::vector<bool> sends(read.GetNodeCount());
    std::vector<bool> hears(read.GetNodeCount());
    for (const Topology::Link& link : SelectLinks(read, 0, false))
    {
        sends[link.from] = hears[link.to] = true;
    }
    Names able;
    for (size_t i = 0; i < read.GetNodeCount(); ++i)
    {
        if (sends[i] && hears[i])
        {
            able.push_back(read.names[i]);
        }
    }
    Topology rest = KeepNodes(read, able);
    if (able.size() < 2 || able.size() == read.GetNodeCount() ||
        !FindCutOff(able.size(), SelectLinks(rest, 0, false)).empty())
    {
        return read;
    }
    rest.warnings.push_back(Text(
        path,
        ": left out ",
        NameNodes(ListAbsent(read.names, able)),
        ", since a node must both hear and be heard; --mirrorLinks makes links hold both ways"));
    return rest;
}

void
RequireCount(const Options& options, const Topology& read, const std::string& path, size_t nodes)
{
    if (nodes > 0 && read.GetNodeCount() != nodes)
    {
        Refuse(path,
               " has ",
               read.GetNodeCount(),
               " nodes, but ",
               options.IsGiven("nodes") ? "--nodes is " : "the data has sensors for ",
               nodes);
    }
}

Topology
Generate(const Options& options, size_t nodes, const Names& names)
{
    const std::string& kind = options.GetText("topology");
    // In a real place the range is what it is, and the network is drawn to the scale that suits it.
    const bool scales = HasScale(options) && !options.IsGiven("range");
    const double range = scales ? 0 : GetRange(options);
    if (kind != "smallWorld")
    {
        options.Forbid({"rewiring"}, "to --topology=" + kind);
    }
    if (kind != "smallWorld" && kind != "erdosRenyi" && (kind != "geometric" || range > 0))
    {
        options.Forbid({"degree"},
                       kind == "geometric" ? "when the range is given" : "to --topology=" + kind);
    }
    Topology topology = MakeTopology({kind,
                                      nodes > 0 ? nodes : TopologySpec().nodes,
                                      range,
                                      options.GetReal("degree"),
                                      options.GetReal("rewiring")});
    topology.names = names.empty() ? topology.names : names;
    if (range == 0)
    {
        KeepDegree(topology, ReadChannelSpec(options));
    }
    if (scales)
    {
        const double factor = GetRange(options) / topology.range;
        for (Vector& position : topology.positions)
        {
            position = {position.x * factor, position.y * factor, position.z * factor};
        }
        topology.range *= factor;
    }
    return topology;
}

} // namespace

void
AddNetworkOptions(Options& options)
{
    options.AddChoice("topology", "The network's shape", GetTopologyKinds());
    options.AddInteger("nodes",
                       "How many nodes; 0 for as many as the files have, or else 30",
                       0,
                       0,
                       MAX_NODES);
    options.AddReal("degree",
                    "Mean number of neighbours in a geometric, smallWorld or erdosRenyi network",
                    TopologySpec().degree,
                    1,
                    MAX_NODES);
    options.AddReal("rewiring",
                    "Chance that a smallWorld link is rewired",
                    TopologySpec().rewiring,
                    0,
                    1);
    options.AddReal("range",
                    "Metres at which 99 % of frames arrive; 0 for enough to connect the network",
                    0,
                    0,
                    1e9);
    options.AddReal("txPower",
                    "Transmit power in dBm, from which the range follows",
                    NAN,
                    -100,
                    100);
    options.AddReal(
        "pathLossExponent",
        "Exponent of the path loss, 3 if not given; without a range, the range follows from it",
        NAN,
        1,
        10);
    options.AddText("positions",
                    "File of node,x,y or node,x,y,z in metres, or of node,latitude,longitude");
    options.AddText("links",
                    "File of directed links from,to,delivery,delay or from,to,rssi, a k7 trace, or "
                    "TOSSIM's gains; lrwpan needs strengths");
    options.AddFlag("mirrorLinks", "A link that the file lists one way holds both ways");
    options.AddInteger("channel",
                       "The 802.15.4 channel, from 11 to 26, and the one to take from a k7 trace; "
                       "-1 for 11, or for the trace's only one",
                       -1,
                       -1,
                       1000);
}

double
GetPathLossExponent(const Options& options)
{
    return options.IsGiven("pathLossExponent") ? options.GetReal("pathLossExponent")
                                               : ChannelSpec().pathLossExponent;
}

Topology
MakeNetworkFromOptions(const Options& options, size_t nodes, const Names& names)
{
    const auto asked = static_cast<size_t>(options.GetInteger("nodes"));
    if (nodes > 0 && asked > 0 && asked != nodes)
    {
        Refuse("--nodes=", asked, ", but the data needs ", nodes, "; leave --nodes out");
    }
    nodes = std::max(nodes, asked);
    const std::string& positions = options.GetText("positions");
    const std::string& links = options.GetText("links");
    if (links.empty())
    {
        options.Forbid({"mirrorLinks"}, "without --links");
    }
    if (positions.empty() && links.empty())
    {
        return Generate(options, nodes, names);
    }
    options.Forbid({"topology", "degree", "rewiring"}, "together with --positions or --links");

    Topology topology;
    topology.names = names;
    if (!positions.empty())
    {
        topology = ReadPositions(positions);
        topology = names.empty() ? topology : MatchByName(topology, positions, names, "the data");
        RequireCount(options, topology, positions, nodes);
    }
    if (links.empty())
    {
        LinkWithinRange(topology, GetRange(options));
        return topology;
    }
    const Radio::Traits radio = MakeRadio(options.GetText("radio"))->GetTraits();
    if (radio.physical && !radio.isLrWpan)
    {
        Refuse("--links needs --radio=lrwpan, graph or ideal: on ",
               options.GetText("radio"),
               " the links follow from the positions");
    }
    options.Forbid({"range", "pathLossExponent"}, "together with --links");
    if (!radio.physical && !options.IsGiven("mote"))
    {
        options.Forbid({"txPower"}, "together with --links on this radio");
    }
    const auto channel = static_cast<int>(options.GetInteger("channel"));
    const bool replays = options.GetFlag("replay");
    Topology linked;
    if (const std::vector<uint8_t> hopping = ReadHopping(options); !hopping.empty())
    {
        linked = ReadHoppingLinks(links, hopping, replays);
    }
    else
    {
        linked = replays ? ReadTrace(links, channel) : ReadLinks(links, channel);
    }
    if (options.GetFlag("mirrorLinks"))
    {
        linked = Mirror(linked, ListPairs(linked));
    }
    linked.measured = radio.physical;
    if (linked.measured &&
        std::any_of(linked.links.begin(), linked.links.end(), [](const Topology::Link& link) {
            return link.delay.has_value();
        }))
    {
        Refuse(links,
               " gives delays, which on lrwpan follow from the physics; remove them, or use "
               "--radio=graph");
    }
    if (topology.names.empty())
    {
        linked = linked.GetNodeCount() == nodes ? linked : DropMuteNodes(linked, links);
        RequireCount(options, linked, links, nodes);
        RefuseOneWayLinks(linked, links);
        return linked;
    }
    linked = MatchByName(linked, links, topology.names, positions.empty() ? "the data" : positions);
    RefuseOneWayLinks(linked, links);
    linked.positions = topology.positions;
    linked.warnings.insert(linked.warnings.begin(),
                           topology.warnings.begin(),
                           topology.warnings.end());
    return linked;
}

} // namespace ns3::dsvd
