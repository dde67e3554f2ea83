// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_H
#define DSVD_FRAME_H

#include "ns3/dsvd-epoch.h"
#include "ns3/dsvd-scaled-values.h"

#include <cstddef>

namespace ns3::dsvd
{

/// What a frame is for. The numbers go on the air, and utils/wireshark/dsvd.lua lists them too.
enum class FrameKind : uint8_t
{
    HELLO,    ///< Tree: the sender has no place in one. It also measures link quality.
    OFFER,    ///< Tree: a route to the root
    JOIN,     ///< Tree: a child takes an offer
    ALARM,    ///< Tree: the sender has left this tree
    REPORT,   ///< Tree: the census of a subtree
    COMMIT,   ///< Tree: the census of all
    UP,       ///< Tree: the sum over a subtree
    DOWN,     ///< Tree: the total, or what a pass brings a child
    ITEM,     ///< Tree: nodes' values on their way to the sink
    POLL,     ///< Tree: something is overdue
    WAIT,     ///< Tree: it is still under way
    GOSSIP,   ///< A round that may be lost
    EXCHANGE, ///< A round that every neighbour must receive
    VOTE,     ///< Agreement: a proposal and who holds it
    DECISION, ///< Agreement: its result
    USER,     ///< For a protocol outside the module
    PASS,     ///< Tree: what a pass brings a parent
    SHOUT,    ///< A best-effort exchange
    SYNC,     ///< It only shows the time
    CALL,     ///< Gossip with no rounds: a node's message to one neighbour
    ANSWER,   ///< The neighbour's reply
    BEACON,   ///< TSCH: an enhanced beacon. It and the next have no payload on the air.
    KEEP_ALIVE,
    COUNT,
};

/// The kind in lower case, as frames.csv has it.
inline const char*
GetName(FrameKind kind)
{
    constexpr const char* NAMES[] = {
        "hello", "offer", "join", "alarm",  "report",   "commit", "up",       "down",
        "item",  "poll",  "wait", "gossip", "exchange", "vote",   "decision", "user",
        "pass",  "shout", "sync", "call",   "answer",   "beacon", "keepAlive"};
    return NAMES[static_cast<size_t>(kind)];
}

/// All that a MAC knows of a frame's purpose.
enum class Traffic : uint8_t
{
    UPKEEP,        ///< The MAC's own, to keep the network's time
    PROBE,         ///< From a node that looks for neighbours, which may be asleep
    ADVERTISEMENT, ///< From a node that offers a route
    ROUTING,       ///< Any other frame that builds a tree

    // A vector on an edge of the tree. An edge carries one up and then one down, each in frames of
    // the same `round` and `step`, of which the final one is `last`. Then `step` goes up by one.
    UPWARD,
    DOWNWARD,

    LOCAL, ///< Anything else between neighbours
};

inline Traffic
GetTraffic(FrameKind kind)
{
    switch (kind)
    {
    case FrameKind::SYNC:
    case FrameKind::BEACON:
    case FrameKind::KEEP_ALIVE:
        return Traffic::UPKEEP;
    case FrameKind::HELLO:
        return Traffic::PROBE;
    case FrameKind::OFFER:
        return Traffic::ADVERTISEMENT;
    case FrameKind::UP:
    case FrameKind::ITEM:
    case FrameKind::PASS:
        return Traffic::UPWARD;
    case FrameKind::DOWN:
        return Traffic::DOWNWARD;
    default:
        return kind <= FrameKind::COMMIT ? Traffic::ROUTING : Traffic::LOCAL;
    }
}

/// One frame of a protocol. dsvd-frame-codec.h gives its bytes.
struct Frame
{
    static constexpr size_t HEADER_BYTES = 11;
    static constexpr size_t STAMP_BYTES = 4;

    /// Bytes on the air, without the radio's own headers.
    size_t GetSize() const
    {
        return HEADER_BYTES + 2 * words.size() + (stamped ? STAMP_BYTES : 0) +
               (scaled ? ScaledValues::CountBytes(values.data(), values.size())
                       : (narrow ? 4 : 8) * values.size());
    }

    bool Is(Traffic traffic) const
    {
        return GetTraffic(kind) == traffic;
    }

    /// Whether it carries part of a vector over an edge of the tree.
    bool IsOnEdge() const
    {
        return Is(Traffic::UPWARD) || Is(Traffic::DOWNWARD);
    }

    /// Whether it builds or repairs the tree, or only keeps time.
    bool IsSetUp() const
    {
        return GetTraffic(kind) <= Traffic::ROUTING;
    }

    FrameKind kind{FrameKind::USER};
    bool last{false};          ///< Its step is the last of a phase
    bool changed{false};       ///< Its step ended with nodes lost
    bool narrow{false};        ///< Values travel as 32-bit floats; set by the link
    NodeIndex sender{NO_NODE}; ///< Set by the link
    uint16_t step{0};          ///< Wraps
    uint16_t round{0};         ///< Of gossip; in the tree, the epoch

    boost::container::small_vector<uint16_t, 4> words;
    Reals values;

    // The link sets the rest.
    bool scaled{false};  ///< Values travel as ScaledValues
    bool stamped{false}; ///< It shows its sender's time
    uint32_t stamp{0};   ///< That time, in ticks of 1/32768 s; wraps

    // These do not go on the air.
    int64_t stampedAt{0}; ///< When the stamp was read, which a radio would patch in as it sends

    uint64_t id{0}; ///< For traces, from 1
};

} // namespace ns3::dsvd

#endif // DSVD_FRAME_H
