// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_IDEAL_TREE_H
#define DSVD_IDEAL_TREE_H

#include "ns3/dsvd-commissioning.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// The tree of the `ideal` radio, and the vectors of a pass on their way through it.
class IdealTree
{
  public:
    /**
     * Takes the shortest paths over the nodes' links, with ties to the lowest index. A live node
     * that they do not reach hangs on the root, and with no links at all the tree is binary.
     * Forgets any pass.
     */
    void Build(const std::vector<Commissioning>& nodes,
               const std::vector<bool>& alive,
               NodeIndex wantedRoot);

    NodeIndex GetRoot() const;
    NodeIndex GetParent(NodeIndex node) const;

    /// A node makes one of the four calls of a pass.
    void Offer(NodeIndex node, Operation call, const double* values, size_t count);

    /// Whether a call can end, now that all have been offered what came before.
    bool IsReady(NodeIndex node, Operation call) const;

    /// Ends a call that is ready.
    void Take(NodeIndex node, Operation call, Outcome& outcome);

  private:
    struct Place
    {
        NodeIndex parent{NO_NODE};
        size_t children{0};
        std::map<NodeIndex, Reals> fromChildren;
        std::optional<Reals> fromParent;
        std::vector<NodeIndex> served; ///< The children, as the pass has shown them
    };

    std::vector<Place> m_places;
    NodeIndex m_root{NO_NODE};
    size_t m_size{0};
    uint64_t m_lastCalls{0}; ///< Of all passes on this tree
};

} // namespace ns3::dsvd

#endif // DSVD_IDEAL_TREE_H
