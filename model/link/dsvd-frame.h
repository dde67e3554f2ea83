// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_H
#define DSVD_FRAME_H

#include "ns3/dsvd-operation.h"

#include <cstddef>

namespace ns3::dsvd
{

/// What a frame is for. The numbers go on the air.
enum class FrameKind : uint8_t
{
    HELLO,    ///< Tree: measures link quality
    OFFER,    ///< Tree: a route to the root
    JOIN,     ///< Tree: a child takes an offer
    REFUSE,   ///< Tree: it came too late
    REPORT,   ///< Tree: the census of a subtree
    COMMIT,   ///< Tree: the census of all, and the last total any node holds
    UP,       ///< Tree: the sum over a subtree
    DOWN,     ///< Tree: the total
    ITEM,     ///< Tree: one node's values on their way to the sink
    POLL,     ///< Tree: something is overdue
    WAIT,     ///< Tree: it is still under way
    GOSSIP,   ///< A round that may be lost
    EXCHANGE, ///< A round that every neighbour must receive
    VOTE,     ///< Agreement: a proposal and who holds it
    DECISION, ///< Agreement: its result
    USER,     ///< For a protocol outside the module
    COUNT,
};

/// The kind in lower case, as frames.csv has it.
inline const char*
GetName(FrameKind kind)
{
    constexpr const char* NAMES[] = {"hello",
                                     "offer",
                                     "join",
                                     "refuse",
                                     "report",
                                     "commit",
                                     "up",
                                     "down",
                                     "item",
                                     "poll",
                                     "wait",
                                     "gossip",
                                     "exchange",
                                     "vote",
                                     "decision",
                                     "user"};
    return NAMES[static_cast<size_t>(kind)];
}

/// Whether the frame builds or repairs the tree.
inline bool
IsSetUp(FrameKind kind)
{
    return kind <= FrameKind::COMMIT;
}

/// Whether a 16-bit counter is ahead of another, allowing for wrapping.
inline bool
IsAhead(uint16_t a, uint16_t b)
{
    return static_cast<int16_t>(a - b) > 0;
}

/// One frame of a protocol. dsvd-frame-codec.h gives its bytes.
struct Frame
{
    static constexpr size_t HEADER_BYTES = 11;

    /// Bytes on the air, without the radio's own headers.
    size_t GetSize() const
    {
        return HEADER_BYTES + 2 * words.size() + (narrow ? 4 : 8) * values.size();
    }

    FrameKind kind{FrameKind::USER};
    bool last{false};          ///< Its step is the last of a phase
    bool changed{false};       ///< Its step ended with nodes lost
    bool narrow{false};        ///< Values travel as 32-bit floats; set by the link
    NodeIndex sender{NO_NODE}; ///< Set by the link
    uint16_t step{0};          ///< Wraps
    uint16_t round{0};         ///< Of gossip; in the tree, the epoch
    uint64_t id{0};            ///< Set by the link for traces, from 1; it does not go on the air
    boost::container::small_vector<uint16_t, 4> words;
    Reals values;
};

} // namespace ns3::dsvd

#endif // DSVD_FRAME_H
