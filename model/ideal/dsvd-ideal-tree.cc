// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ideal-tree.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

void
IdealTree::Build(const std::vector<Commissioning>& nodes,
                 const std::vector<bool>& alive,
                 NodeIndex wantedRoot)
{
    m_places.assign(nodes.size(), {});
    m_lastCalls = 0;
    m_root = wantedRoot != NO_NODE && alive[wantedRoot] ? wantedRoot
             : m_root == NO_NODE                        ? nodes.front().sink
                                                        : m_root;
    m_root = alive[m_root] ? m_root : std::find(alive.begin(), alive.end(), true) - alive.begin();
    std::vector<NodeIndex> order{m_root};
    const auto join = [&](NodeIndex node, NodeIndex parent) {
        if (alive[node] && node != m_root && m_places[node].parent == NO_NODE)
        {
            m_places[node].parent = parent;
            ++m_places[parent].children;
            order.push_back(node);
        }
    };
    for (size_t i = 0, levelEnd = 0; i < order.size(); ++i)
    {
        if (i == levelEnd)
        {
            levelEnd = order.size();
            std::sort(order.begin() + static_cast<ptrdiff_t>(i), order.end());
        }
        for (NodeIndex listener : nodes[order[i]].listeners)
        {
            join(listener, order[i]);
        }
    }
    const bool linked = nodes.front().maxDegree > 0;
    for (size_t node = 0; node < nodes.size(); ++node)
    {
        join(node, linked ? m_root : order[(order.size() - 1) / 2]);
    }
    m_size = order.size();
}

NodeIndex
IdealTree::GetRoot() const
{
    return m_root;
}

NodeIndex
IdealTree::GetParent(NodeIndex node) const
{
    return m_places[node].parent;
}

void
IdealTree::Offer(NodeIndex node, Operation call, const double* values, size_t count)
{
    if (call == Operation::TO_PARENT && node != m_root)
    {
        m_places[GetParent(node)].fromChildren[node].assign(values, values + count);
    }
    else if (call == Operation::TO_CHILDREN)
    {
        const std::vector<NodeIndex>& children = m_places[node].served;
        for (NodeIndex child : children)
        {
            m_places[child].fromParent.emplace();
        }
        for (const double* at = values; at != values + count;)
        {
            const double* end = at + 2 + static_cast<ptrdiff_t>(at[1]);
            if (const auto child = static_cast<NodeIndex>(at[0]);
                std::binary_search(children.begin(), children.end(), child))
            {
                m_places[child].fromParent->assign(at + 2, end);
            }
            at = end;
        }
        ++m_lastCalls;
    }
}

bool
IdealTree::IsReady(NodeIndex node, Operation call) const
{
    const Place& place = m_places[node];
    switch (call)
    {
    case Operation::FROM_CHILDREN:
        return place.fromChildren.size() == place.children;
    case Operation::FROM_PARENT:
        return node == m_root || place.fromParent;
    case Operation::TO_CHILDREN:
        return m_lastCalls % m_size == 0;
    default:
        return true;
    }
}

void
IdealTree::Take(NodeIndex node, Operation call, Outcome& outcome)
{
    Place& place = m_places[node];
    if (call == Operation::FROM_CHILDREN)
    {
        outcome.byNode = std::exchange(place.fromChildren, {});
        place.served.clear();
        for (const auto& [child, values] : outcome.byNode)
        {
            place.served.push_back(child);
        }
    }
    else if (call == Operation::FROM_PARENT)
    {
        outcome.total = std::exchange(place.fromParent, std::nullopt).value_or(Reals());
    }
}

} // namespace ns3::dsvd
