// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-edge-cells.h"

#include "ns3/dsvd-keyed-random.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

enum ReportWord : size_t
{
    SPAN_BELOW, ///< The ranks that a subtree needs
    WIDEST,
    LEAVES,
};

enum CommitWord : size_t
{
    SPAN,
    PERIOD,
    RANK,
    BRANCH,
};

/// A receiver listens so many times before it listens half as often.
constexpr int64_t LISTENS_PER_STRIDE = 4;

/// The longest subtree comes first, so that its frame is the last up and the first down.
std::vector<NodeIndex>
OrderChildren(const EdgeCells::WordsByNode& children)
{
    std::vector<NodeIndex> order;
    for (const auto& [child, report] : children)
    {
        order.push_back(child);
    }
    std::stable_sort(order.begin(), order.end(), [&](NodeIndex a, NodeIndex b) {
        return children.at(a).at(SPAN_BELOW) > children.at(b).at(SPAN_BELOW);
    });
    return order;
}

} // namespace

EdgeCells::Words
EdgeCells::Report(const WordsByNode& children)
{
    Words own{0, static_cast<uint16_t>(children.size()), children.empty()};
    uint16_t place = 0;
    for (NodeIndex child : OrderChildren(children))
    {
        const Words& report = children.at(child);
        own[SPAN_BELOW] = std::max<uint16_t>(own[SPAN_BELOW], ++place + report.at(SPAN_BELOW));
        own[WIDEST] = std::max(own[WIDEST], report.at(WIDEST));
        own[LEAVES] += report.at(LEAVES);
    }
    return own;
}

EdgeCells::WordsByNode
EdgeCells::Commit(NodeIndex parent,
                  const Words& own,
                  const WordsByNode& children,
                  uint32_t channels)
{
    m_channels = channels;
    Words given = parent == NO_NODE
                      ? Words{own.at(SPAN_BELOW), static_cast<uint16_t>(own.at(WIDEST) + 1), 0, 0}
                      : own;
    m_span = given.at(SPAN);
    m_period = given.at(PERIOD);
    m_edges.clear();
    // The ends of a link learn of it at different times, so both take its first frame as long
    // overdue.
    if (parent != NO_NODE)
    {
        m_edges.push_back({parent, given.at(RANK), given.at(BRANCH), {true, 0}, {false}});
    }
    WordsByNode handOut;
    for (NodeIndex child : OrderChildren(children))
    {
        ++given.at(RANK);
        handOut[child] = given;
        m_edges.push_back({child, given[RANK], given.at(BRANCH), {false}, {true, 0}});
        given[BRANCH] += children.at(child).at(LEAVES);
    }
    return handOut;
}

void
EdgeCells::Drop()
{
    m_edges.clear();
}

EdgeCells::Edge*
EdgeCells::FindEdge(NodeIndex peer, Way Edge::*way, const Frame& piece)
{
    const auto found = std::find_if(m_edges.begin(), m_edges.end(), [&](const Edge& each) {
        return each.peer == peer;
    });
    return found == m_edges.end() || IsAhead(((*found).*way).trip, piece.step) ? nullptr : &*found;
}

/// Sparse cells are counted from slot 0, so the ends still meet if the sender takes the wait for
/// longer.
int64_t
EdgeCells::FindSlot(const Edge& edge, const Way& way, int64_t from, int64_t wake, bool sure) const
{
    const int64_t place = way.up ? -edge.rank : edge.rank - 1;
    const int64_t due = GetDue(edge, way, wake);
    const int64_t since = std::max(due, way.since);
    int64_t slot = std::max(from, due);
    for (int64_t stride = sure ? MAX_STRIDE : 1;; stride *= 2)
    {
        slot = Timeslot::Next(slot, place, m_period * stride);
        if (stride == MAX_STRIDE || slot < since + m_period * LISTENS_PER_STRIDE * (2 * stride - 1))
        {
            return slot;
        }
    }
}

EdgeCells::Cell
EdgeCells::GetCell(const Edge& edge, int64_t slot) const
{
    // Links that are due together have one rank, and nearby ones have nearby branches. Any other
    // two meet only by chance, and not again in their next cells.
    const KeyedRandom group = KeyedRandom(slot).For(edge.rank).For(edge.branch / m_channels);
    return {slot, edge.branch + group.GetBelow(m_channels)};
}

int64_t
EdgeCells::GetDue(const Edge& edge, const Way& way, int64_t wake) const
{
    return way.up ? std::max(way.due, Timeslot::Next(wake + 1 + m_span, 0, m_period) - edge.rank)
                  : way.due;
}

EdgeCells::Cell
EdgeCells::FindSend(NodeIndex peer, int64_t from, int64_t wake, bool sure) const
{
    for (const Edge& edge : m_edges)
    {
        if (edge.peer == peer && edge.out.due != Timeslot::NEVER)
        {
            return GetCell(edge, FindSlot(edge, edge.out, from, wake, sure));
        }
    }
    return {};
}

EdgeCells::Cell
EdgeCells::FindListen(int64_t from, int64_t wake) const
{
    const Edge* first = nullptr;
    int64_t firstSlot = Timeslot::NEVER;
    for (const Edge& edge : m_edges)
    {
        if (edge.in.due >= firstSlot)
        {
            continue;
        }
        if (const int64_t slot = FindSlot(edge, edge.in, from, wake, false); slot < firstSlot)
        {
            first = &edge;
            firstSlot = slot;
        }
    }
    return first ? GetCell(*first, firstSlot) : Cell();
}

/// When a vector is due the other way, after one has ended in this slot.
int64_t
EdgeCells::GetAnswerDue(const Edge& edge, bool cameUp, int64_t slot) const
{
    if (cameUp)
    {
        return slot + 2 * edge.rank - 1;
    }
    const int64_t turnedAt = slot - edge.rank + 1;
    return Timeslot::Next(turnedAt + 2 * m_span, 0, m_period) - edge.rank;
}

void
EdgeCells::OnSent(NodeIndex peer, const Frame& piece, int64_t slot)
{
    // ACKs may be lost, so the answer may follow any try.
    if (Edge* edge = FindEdge(peer, &Edge::out, piece); edge && piece.last)
    {
        edge->in.since = GetAnswerDue(*edge, edge->out.up, slot);
        edge->in.due = std::min(edge->in.due, edge->in.since);
    }
}

void
EdgeCells::OnAcknowledged(NodeIndex peer, const Frame& piece, int64_t slot)
{
    if (Edge* edge = FindEdge(peer, &Edge::out, piece))
    {
        edge->out.due = piece.last ? Timeslot::NEVER : slot + 1;
        edge->out.trip = piece.step + (piece.last ? 1 : 0);
    }
}

void
EdgeCells::OnReceived(const Frame& piece, int64_t slot)
{
    if (Edge* edge = FindEdge(piece.sender, &Edge::in, piece))
    {
        edge->in.due = piece.last ? Timeslot::NEVER : slot + 1;
        edge->in.trip = piece.step + (piece.last ? 1 : 0);
        edge->out.due = piece.last ? GetAnswerDue(*edge, edge->in.up, slot) : Timeslot::NEVER;
        edge->out.trip = piece.step + (edge->in.up ? 0 : 1);
    }
}

} // namespace ns3::dsvd
