// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FAILURE_H
#define DSVD_FAILURE_H

#include "ns3/dsvd-operation.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// Why a node did not finish: a cause, and the other nodes that it concerns.
struct Failure
{
    enum Cause : uint8_t
    {
        NONE,
        OTHER, ///< `detail` says it all
        KILLED,
        BATTERY_EMPTY,
        STOPPED,     ///< Its stop time came first
        GAVE_UP,     ///< Its algorithm threw `detail`
        NOT_OFFERED, ///< Its protocol lacks the operation `detail`
        OUT_OF_STEP, ///< The nodes made different calls, as `detail` says
        PEER_SILENT, ///< It heard nothing from `nodes` in `count` turns
        CUT_OFF,     ///< It reaches `count` of `total` nodes
        LEFT_BEHIND, ///< The others took it for dead
        NO_TREE,     ///< None held in `count` tries
        NO_AGREEMENT,
        NEEDS_ALL_NODES, ///< One was lost, and its protocol cannot go on
        NEVER_JOINED,    ///< Under TSCH
    };

    /// That this node's vector and a peer's differ in length.
    static Failure OfLengths(NodeIndex peer);

    /// The rest of a sentence that starts with the node's name. With no names, it gives indices.
    std::string Describe(const std::vector<std::string>& names = {}) const;

    Cause cause{NONE};
    std::vector<NodeIndex> nodes{};
    std::string detail{};
    size_t count{0};
    size_t total{0};
};

} // namespace ns3::dsvd

#endif // DSVD_FAILURE_H
