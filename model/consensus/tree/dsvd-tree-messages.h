// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_MESSAGES_H
#define DSVD_TREE_MESSAGES_H

#include "ns3/dsvd-membership.h"
#include "ns3/dsvd-route-messages.h"

namespace ns3::dsvd
{

// What the tree's frames say. Write() adds a message to a frame from MakeTreeFrame(), and Read()
// gives nothing for a frame that is too short. JOIN and WAIT name only their epoch.

/// How far the foremost of some nodes have got. Only veterans count.
struct Foremost
{
    void Add(const Foremost& others);

    uint16_t completed{0}; ///< Steps that they have ended; wraps

    // The last of those
    bool changed{false}; ///< It ended with a change of membership
    uint16_t joined{0};  ///< The nodes that this admitted
    bool hasTotal{false};
    uint16_t length{0}; ///< Of that total

    bool passBegun{false}; ///< The next is a pass, and one has used its children's vectors in it
    bool finished{false};  ///< There is no next
    bool lagging{false};   ///< Some other node may have ended fewer
    uint16_t members{0};
    uint16_t cohort{0};       ///< The number of their last confirmed one
    NodeIndex elder{NO_NODE}; ///< The lowest of them, if there is any
};

/// REPORT: what a subtree is, and how far its nodes have got.
struct Census
{
    static std::optional<Census> Read(const Frame& frame);
    void Write(Frame& frame) const;

    /// Takes in the subtree of a child.
    void Add(const Census& child);

    uint16_t version{0}; ///< A node reports again when its subtree changes
    Headcount headcount{};
    Foremost progress{};
    uint16_t height{0};
    bool isGrowing{false}; ///< Some node has joined it, and has yet to report
    bool hasLoss{false};   ///< Some node has lost a peer of the last tree

    /// The time of the first sample. Until some node knows that, the earliest that suits all.
    Time start{};
    bool hasStarted{false};

    std::vector<uint16_t> forLink{}; ///< See Link::DescribeSubtree()
};

/// COMMIT: the root's answer to the census of all.
struct Commit
{
    static std::optional<Commit> Read(const Frame& frame);
    void Write(Frame& frame) const;

    uint16_t version{0}; ///< Of the receiver's report that was counted
    Cohort cohort{};     ///< The nodes of this tree
    Cohort confirmed{};
    uint16_t newcomers{0};
    Foremost progress{};
    uint16_t height{0};
    uint16_t turn{
        0}; ///< The nodes that a walk over the tree has left before it enters this subtree
    Time start{};
    std::vector<uint16_t> forLink{}; ///< See Link::AddEdges()
};

/// UP, ITEM, PASS and DOWN: one frame's worth of a vector. Its values are the frame's.
struct Piece
{
    /// Words in its frame. In an ITEM, the nodes whose vectors begin in it come after them.
    static constexpr size_t WORDS = 2;

    static std::optional<Piece> Read(const Frame& frame);
    void Write(Frame& frame) const;

    uint16_t trip{0};  ///< Wraps
    uint16_t index{0}; ///< Wraps
    bool last{false};
    bool continues{false}; ///< The next trip has more of its vector
};

/// POLL: what the sender is waiting for from this peer.
struct TreePoll
{
    static std::optional<TreePoll> Read(const Frame& frame);
    void Write(Frame& frame) const;

    bool standing{false}; ///< If not, it waits for a REPORT; else for this piece
    uint16_t trip{0};
    uint16_t index{0};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_MESSAGES_H
