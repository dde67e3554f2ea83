// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_MESSAGES_H
#define DSVD_TREE_MESSAGES_H

#include "ns3/dsvd-route-messages.h"

namespace ns3::dsvd
{

// What the tree's frames say. Write() adds a message to a frame from MakeTreeFrame(), and Read()
// gives nothing for a frame that is too short. JOIN, REFUSE and WAIT name only their epoch.

/// REPORT: what a subtree is, and how far its nodes have got. COMMIT: the same of the whole tree.
struct Census
{
    static std::optional<Census> Read(const Frame& frame);
    void Write(Frame& frame) const;

    /// Takes in the subtree of a child.
    void Add(const Census& child);

    uint16_t size{1};
    uint16_t height{0};
    uint16_t completed{0}; ///< Steps that the foremost nodes have ended; wraps
    bool lagging{false};   ///< Some node has ended fewer

    // Of the foremost nodes
    uint16_t members{0};
    bool changed{false};       ///< Their last step ended with a change of membership
    NodeIndex holder{NO_NODE}; ///< The lowest of them, if it ended with a total
    bool passBegun{
        false}; ///< The next step is a pass, and one has used its children's vectors in it

    /// In a COMMIT: the nodes that a walk over the tree has left before it enters this subtree.
    uint16_t turn{0};

    std::vector<uint16_t> forLink{}; ///< See Link::DescribeSubtree()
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

    bool standing{false}; ///< If not, it waits for a REPORT or the COMMIT; else for this piece
    uint16_t trip{0};
    uint16_t index{0};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_MESSAGES_H
