// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-failure.h"

#include "ns3/dsvd-error.h"

namespace ns3::dsvd
{

Failure
Failure::OfLengths(NodeIndex peer)
{
    return {OUT_OF_STEP, {peer}, "their vectors differ in length"};
}

std::string
Failure::Describe(const std::vector<std::string>& names) const
{
    std::string peers;
    for (NodeIndex node : nodes)
    {
        peers += peers.empty() ? "" : " and ";
        peers += node < names.size() ? "node " + names[node] : Text("the node with index ", node);
    }
    switch (cause)
    {
    case KILLED:
        return "was killed";
    case BATTERY_EMPTY:
        return "ran out of battery";
    case STOPPED:
        return "was stopped before it finished";
    case GAVE_UP:
        return "gave up: " + detail;
    case NOT_OFFERED:
        return Text("cannot ", detail, " with this protocol; use the tree");
    case OUT_OF_STEP:
        return Text("is out of step", peers.empty() ? "" : " with " + peers, ": ", detail);
    case PEER_SILENT:
        return Text("heard nothing from ",
                    peers,
                    " in ",
                    count,
                    " turns; it is dead, or the link is too lossy");
    case CUT_OFF:
        return Text("is cut off: it reaches ", count, " of ", total, " nodes");
    case LEFT_BEHIND:
        return "was out of reach while the others went on without it";
    case NO_TREE:
        return Text("found no tree that holds in ", count, " tries; the links are too lossy");
    case NO_AGREEMENT:
        return "could not agree with the others; the links are too lossy";
    case NEEDS_ALL_NODES:
        return "lost a node, which this protocol cannot survive; tree and robustPushSum can";
    case NEVER_JOINED:
        return "never joined the TSCH network: no node that it heard answered it in time";
    default:
        return detail;
    }
}

} // namespace ns3::dsvd
