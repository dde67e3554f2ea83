// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_TRAFFIC_H
#define DSVD_TREE_TRAFFIC_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-tree-messages.h"

#include <array>
#include <map>
#include <vector>

namespace ns3::dsvd
{

/**
 * Moves vectors over a tree that stands. A trip goes up every edge, and then down it. A
 * vector travels in pieces of one frame, and each piece goes on as soon as it can. Pieces count
 * only in order, so a peer that misses one has its sender go back to it.
 *
 * It hands the link one frame at a time, or one for each of its separate edges, so nothing stale is
 * queued when the tree changes.
 */
class TreeTraffic
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// In a pass: every child's vector is here.
        virtual void OnChildrenHeard() = 0;

        /// The parent's vector is here, or the root has made the total. Unless in a pass, the trip
        /// has then ended.
        virtual void OnParentHeard() = 0;

        /// A child's vector does not fit this node's.
        virtual void OnMismatch(NodeIndex child) = 0;
    };

    /// A node's place in a tree.
    struct Place
    {
        Epoch epoch;
        NodeIndex self{NO_NODE};
        NodeIndex parent{NO_NODE};
        std::vector<NodeIndex> children; ///< Ascending
        std::vector<uint16_t> sizes;     ///< Of their subtrees
        uint16_t turn{0};                ///< In a walk over the tree, depth first
        uint16_t treeSize{1};
        bool mayBroadcast{false};
    };

    TreeTraffic(Link& link, Listener& listener);

    /// Starts on a new tree, with its first trip.
    void Attach(Place place);

    /// Forgets the tree, and what was under way on it.
    void Detach();

    /**
     * The listener may be called at once.
     *
     * @param kind UP for a sum, ITEM for a collection, or PASS.
     * @param continues The next trip has more of the same vector, which it must at all nodes.
     * @param isCoded The values are whole numbers of 16 bits, and travel as the frames' words.
     */
    void Begin(FrameKind kind, const double* values, size_t count, bool continues, bool isCoded);

    /// In a pass.
    void SendUp(const Reals& values);

    /// Ends a pass's trip. The values are those of Operation::TO_CHILDREN.
    void SendDown(const Reals& values);

    /// Whether a piece or a poll is of a trip that this node has begun, and not ended.
    bool IsUnderWay(const Frame& frame) const;

    /// Whether the parent has this node's whole vector, as far as the link can tell.
    bool HasSentAll() const;

    /// Whether a poll is for the trip that comes next, or is under way.
    bool IsNext(const TreePoll& poll) const;

    /// The values of a sum that fit a frame.
    size_t GetPieceSize() const;

    /// The pieces that so many values take, at least.
    int64_t CountPieces(size_t count) const;

    /// In a pass.
    std::map<NodeIndex, Reals> GetFromChildren() const;
    const std::vector<double>* GetFromParent() const; ///< Null until it is whole

    /// Of the trip that ended last.
    const std::vector<double>& GetTotal() const;
    std::map<NodeIndex, Reals> GetCollected() const;

    /// Takes a piece. Returns false if it was of no use.
    bool Receive(const Frame& frame);

    /// The peers that the trip is waiting for.
    std::vector<NodeIndex> ListAwaited() const;

    /// Asks a peer for the piece that is due.
    void Poll(NodeIndex peer);

    /// Sends again what a peer lacks, or else asks for what it lacks itself, or says WAIT.
    void Answer(NodeIndex peer, const TreePoll& poll);

    /// The link gave up on a piece. Its peer gets no more until it polls.
    void OnUndelivered(NodeIndex peer, const Frame& frame);

    /// Sends the next piece, if one is ready and the link is idle.
    void Pump();

  private:
    /// A vector that is being made or received.
    struct Stream
    {
        void Clear();

        std::vector<double> values;
        std::vector<NodeIndex> origins; ///< In a collection: whose vectors those are
        std::vector<size_t> ends;       ///< Of the pieces that have been cut
        bool closed{false};
    };

    /// What goes over one link in one trip.
    struct Peer
    {
        void Clear();

        Stream in;
        FrameKind kind{FrameKind::UP}; ///< Of its pieces
        bool continues{false};
        size_t received{0};  ///< Pieces
        bool asked{false};   ///< For the next of them
        size_t forwarded{0}; ///< In a collection: vectors, or the words of codes
        Stream out;          ///< In a pass, for a child
        size_t next{0};      ///< The piece to send it
        size_t sent{0};      ///< Pieces that it has been sent at least once
        bool stalled{false};
    };

    struct Trip
    {
        uint16_t number{0};
        bool begun{false};
        bool childrenHeard{false};
        bool continues{false};
        bool isCoded{false};
        FrameKind kind{FrameKind::UP};
        size_t length{0};    ///< Of the node's own vector
        size_t pieceSize{1}; ///< The most values in a piece
        size_t ready{0};     ///< Values of `up` that are final
        Stream up;
        Peer parent;
        std::vector<Peer> children;
    };

    Trip& GetTrip();
    const Trip& GetTrip() const;
    Trip& GetLastTrip();
    const Trip& GetLastTrip() const;
    Peer* FindPeer(Trip& trip, NodeIndex peer);
    void Reset(Trip& trip, uint16_t number);
    void EndTrip();
    void Progress();
    bool CheckChildren();
    void Add();
    void Concatenate();
    void ConcatenateCodes();
    size_t FitPiece(const Trip& trip, const Stream& stream, size_t begin, size_t end) const;
    bool HasPiece(const Trip& trip, Stream& stream, size_t index, size_t ready) const;
    bool PumpDown(Trip& trip);
    bool PumpUp();

    double GetTurnSeconds(const Trip& trip, size_t values) const;
    void AwaitTurn();
    void Transmit(NodeIndex to, FrameKind kind, const Trip& trip, const Stream& stream, Peer& peer);

    Link& m_link;
    Listener& m_listener;
    Place m_place;
    bool m_attached{false};
    size_t m_room{0}; ///< Bytes of a piece's frame for values and origins
    size_t m_valueBytes{0};
    size_t m_pieceSize{0};
    LinkProfile m_profile;

    std::array<Trip, 2> m_trips; ///< The children may still need the last one
    size_t m_current{0};
    uint32_t m_unicastTrips{0}; ///< Left before the next try at broadcasting
    Time m_parentBusyUntil;
    Deadline m_hold;     ///< Set while the first piece waits for its turn
    Deadline m_downHold; ///< Set while the last child's subtree has the air
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_TRAFFIC_H
