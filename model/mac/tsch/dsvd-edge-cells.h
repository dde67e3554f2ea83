// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EDGE_CELLS_H
#define DSVD_EDGE_CELLS_H

#include "ns3/dsvd-tsch-cells.h"

#include <vector>

namespace ns3::dsvd
{

/**
 * The cells of a tree's links, at one node.
 *
 * Each link has a rank: that of the link above it, plus its place among its siblings. If the root
 * turns a sum round in slot t, the link is due to carry it up in slot t - rank, and down in slot
 * t + rank - 1. Those cells come again every few slots, for a repeat, a late frame or a long
 * vector.
 *
 * Links of one rank are due together, each on a channel of its own. A rank that has more links than
 * there are channels is spread over several, and all later ranks move up.
 *
 * A link carries a vector up and then one down, so both ends know whose turn it is and when it is
 * due. The receiver listens from then until it has the vector, and the less often the longer it
 * waits.
 */
class EdgeCells
{
  public:
    using Cell = TschCells::Cell;
    using Words = TschCells::Words;
    using WordsByNode = TschCells::WordsByNode;

    /// The most cells of a link from one in which its receiver listens to the next.
    static constexpr int64_t MAX_STRIDE = 16;

    static Words Report(const WordsByNode& children);
    WordsByNode Commit(NodeIndex parent,
                       const Words& own,
                       const WordsByNode& children,
                       uint32_t channels = 16);
    void Drop();

    /// With `sure`, only in a cell that the peer listens in however long it has waited.
    Cell FindSend(NodeIndex peer, int64_t from, int64_t wake, bool sure) const;

    Cell FindListen(int64_t from, int64_t wake) const;

    /// A piece of a vector has gone to a peer, perhaps in vain.
    void OnSent(NodeIndex peer, const Frame& piece, int64_t slot);

    void OnAcknowledged(NodeIndex peer, const Frame& piece, int64_t slot);
    void OnReceived(const Frame& piece, int64_t slot);

  private:
    /// One direction of a link.
    struct Way
    {
        bool up;
        int64_t due{Timeslot::NEVER}; ///< The slot from which its next frame may come
        int64_t since{0};             ///< The wait counts from here, if that is later
        uint16_t trip{0};             ///< The first that has not ended on it
    };

    struct Edge
    {
        NodeIndex peer;
        int64_t rank;
        uint32_t number; ///< Among the links of its rank; nearby links have nearby numbers
        Way out;
        Way in;
    };

    /// Null also if the piece is of a trip that has ended on that way.
    Edge* FindEdge(NodeIndex peer, Way Edge::*way, const Frame& piece);

    int64_t FindSlot(const Edge& edge, const Way& way, int64_t from, int64_t wake, bool sure) const;
    Cell GetCell(const Edge& edge, int64_t slot) const;
    int64_t GetDue(const Edge& edge, const Way& way, int64_t wake) const;
    int64_t GetAnswerDue(const Edge& edge, bool cameUp, int64_t slot) const;

    std::vector<Edge> m_edges;
    uint32_t m_channels{1};
    int64_t m_span{0};   ///< The highest rank in the tree
    int64_t m_period{1}; ///< Enough slots for all the links of any node
};

} // namespace ns3::dsvd

#endif // DSVD_EDGE_CELLS_H
