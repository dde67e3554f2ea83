// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-edge-cells.h"

#include "ns3/dsvd-keyed-random.h"

#include <algorithm>
#include <array>

namespace ns3::dsvd
{

namespace
{

/// A Tally has a count for so many ranks.
constexpr size_t RANKS = 8;

/// So many links of a rank get cells apart. Further ones lie far enough away to use them again.
constexpr uint32_t MOST_KEPT_APART = 16;

enum ReportWord : size_t
{
    SPAN_BELOW, ///< The ranks that a subtree needs
    WIDEST,
    TALLY_BELOW, ///< Its links, by their ranks beyond its own link's
};

enum CommitWord : size_t
{
    SPAN,
    MOST_CHILDREN,
    RANK,
    NUMBER, ///< Among the links of that rank
    TALLY_ALL,
    TALLY_BEFORE = TALLY_ALL + RANKS / 2, ///< The links that the walk passes before the subtree
};

/// A count of links for each rank. To keep it short, ranks and counts wrap, which leaves only gaps
/// in the numbers.
class Tally
{
  public:
    Tally() = default;

    Tally(const EdgeCells::Words& words, size_t first)
    {
        for (size_t rank = 0; rank < RANKS; ++rank)
        {
            m_counts[rank] = words.at(first + rank / 2) >> 8 * (rank % 2);
        }
    }

    /// Adds a link and the subtree below it, and returns the link's number.
    uint8_t Add(size_t rank, const Tally& below)
    {
        const uint8_t number = m_counts[rank % RANKS]++;
        for (size_t beyond = 0; beyond < RANKS; ++beyond)
        {
            m_counts[(rank + beyond) % RANKS] += below.m_counts[beyond];
        }
        return number;
    }

    uint8_t Count(size_t rank) const
    {
        return m_counts[rank % RANKS];
    }

    void AppendTo(EdgeCells::Words& words) const
    {
        for (size_t rank = 0; rank < RANKS; rank += 2)
        {
            words.push_back(m_counts[rank] | m_counts[rank + 1] << 8);
        }
    }

  private:
    std::array<uint8_t, RANKS> m_counts{};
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
    Words own{0, static_cast<uint16_t>(children.size())};
    Tally tally;
    uint16_t place = 0;
    for (NodeIndex child : OrderChildren(children))
    {
        const Words& report = children.at(child);
        own[SPAN_BELOW] = std::max<uint16_t>(own[SPAN_BELOW], ++place + report.at(SPAN_BELOW));
        own[WIDEST] = std::max(own[WIDEST], report.at(WIDEST));
        tally.Add(place, {report, TALLY_BELOW});
    }
    tally.AppendTo(own);
    return own;
}

EdgeCells::WordsByNode
EdgeCells::Commit(NodeIndex parent,
                  const Words& own,
                  const WordsByNode& children,
                  uint32_t channels)
{
    m_channels = channels;
    const bool isRoot = parent == NO_NODE;
    const Tally all(own, isRoot ? size_t{TALLY_BELOW} : size_t{TALLY_ALL});
    Tally tally = isRoot ? Tally() : Tally(own, TALLY_BEFORE);
    Words given = isRoot ? Words{own.at(SPAN_BELOW), own.at(WIDEST), 0, 0} : own;
    given.resize(TALLY_ALL);
    all.AppendTo(given);

    // The slots of all ranks up to each. A child may have come since the root counted.
    std::vector<int64_t> ends{0};
    const size_t wraps = std::max<size_t>(given[SPAN] / RANKS, 1); // Ranks that share a count
    while (ends.size() <= std::max<size_t>(given[SPAN], given[RANK] + children.size()))
    {
        const uint32_t links =
            std::clamp<uint32_t>(all.Count(ends.size()) / wraps, 1, MOST_KEPT_APART);
        ends.push_back(ends.back() + (links + channels - 1) / channels);
    }
    m_span = ends[given[SPAN]];
    m_period = 1;
    for (size_t rank = 1, family = given[MOST_CHILDREN] + 1; rank <= given[SPAN]; ++rank)
    {
        m_period =
            std::max(m_period, rank < family ? 1 + ends[rank] : ends[rank] - ends[rank - family]);
    }
    // The ends of a link learn of it at different times, so both take its first frame as long
    // overdue.
    const auto addEdge = [&](NodeIndex peer, Way out, Way in) {
        const int64_t before = ends.at(given[RANK] - 1);
        const auto width = static_cast<uint32_t>(ends.at(given[RANK]) - before);
        m_edges.push_back(
            {peer, before + 1 + given[NUMBER] % width, given[NUMBER] / width, out, in});
    };
    m_edges.clear();
    if (!isRoot)
    {
        addEdge(parent, {true, 0}, {false});
    }
    WordsByNode handOut;
    for (NodeIndex child : OrderChildren(children))
    {
        Tally before = tally;
        given[NUMBER] = before.Add(++given[RANK], {});
        before.AppendTo(handOut[child] = given);
        addEdge(child, {false}, {true, 0});
        tally.Add(given[RANK], {children.at(child), TALLY_BELOW});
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
    // Links of different groups meet only by chance, and not again in their next cells.
    const KeyedRandom group = KeyedRandom(slot).For(edge.rank).For(edge.number / m_channels);
    return {slot, edge.number + group.GetBelow(m_channels)};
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
