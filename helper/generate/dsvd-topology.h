// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TOPOLOGY_H
#define DSVD_TOPOLOGY_H

#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-link-history.h"
#include "ns3/dsvd-operation.h"
#include "ns3/nstime.h"
#include "ns3/vector.h"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/// Who the nodes are, where they stand, and which can hear which.
struct Topology
{
    /// One direction of a link.
    struct Link
    {
        NodeIndex from{0};
        NodeIndex to{0};
        double delivery{1};
        std::optional<Time> delay{};

        /// The mean signal strength, from a file or a survey. A gain counts as sent at 0 dBm.
        std::optional<double> rssiDbm{};
    };

    size_t GetNodeCount() const
    {
        return names.size();
    }

    std::vector<std::string> names;
    std::vector<Vector> positions; ///< In metres; empty if unknown
    std::vector<Link> links;
    double range{0}; ///< Metres at which 99 % of frames arrive; 0 if unknown

    /// Pairs between which no signal passes on a physical radio, however close they are.
    std::vector<std::pair<NodeIndex, NodeIndex>> blocked;

    /// On a physical radio, every pair that is not a link is blocked.
    bool onlyLinks{false};

    /// What was left out of the files that it came from, or is doubtful in them.
    std::vector<std::string> warnings{};

    /// On a physical radio, the links' strengths take the place of positions and a range.
    bool measured{false};

    /// How those links change over time; null if they do not.
    std::shared_ptr<const LinkHistory> history{};

    /// For TSCH: the links and history of each channel, if they were measured apart. `links` then
    /// has their means.
    std::map<uint8_t, std::shared_ptr<const Topology>> channels{};
};

/// The most nodes that a frame's header can tell apart.
constexpr size_t MAX_NODES = 50000;

/// "0", "1", ...
std::vector<std::string> NumberNames(size_t count);

/// "3, 7 and 9", cut short if there are many.
std::string ListNames(const std::vector<std::string>& names);

/// "node 3", or "nodes 3, 7 and 9".
std::string NameNodes(const std::vector<std::string>& names);

/// geometric, grid, ring, line, complete, smallWorld and erdosRenyi.
const Choices& GetTopologyKinds();

struct TopologySpec
{
    std::string kind{"geometric"};
    size_t nodes{30};
    double range{0};      ///< Metres; 0 for enough to connect the network
    double degree{8};     ///< The mean, for geometric, smallWorld and erdosRenyi
    double rewiring{0.1}; ///< For smallWorld
};

/// The same RngRun gives the same topology. Random graphs are drawn until they are connected.
Topology MakeTopology(const TopologySpec& spec);

/// Links every pair within `range` metres; with 0, within a quarter more than connects them all.
void LinkWithinRange(Topology& topology, double range);

/// Every pair of indices a < b whose positions are at most `distance` apart.
std::vector<std::pair<NodeIndex, NodeIndex>> FindPairsWithin(const std::vector<Vector>& positions,
                                                             double distance);

/// Links that deliver at least this share and more than nothing, each way if `twoWay`.
std::vector<Topology::Link> SelectLinks(const Topology& topology, double minDelivery, bool twoWay);

/// The nodes outside the largest set in which each can reach each other over these links.
std::vector<NodeIndex> FindCutOff(size_t nodeCount, const std::vector<Topology::Link>& links);

/// The links over a sequence of channels: the mean delivery, and the mean strength where they have
/// one.
std::vector<Topology::Link> AverageLinks(const std::vector<std::vector<Topology::Link>>& channels);

} // namespace ns3::dsvd

#endif // DSVD_TOPOLOGY_H
