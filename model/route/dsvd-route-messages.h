// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROUTE_MESSAGES_H
#define DSVD_ROUTE_MESSAGES_H

#include "ns3/dsvd-frame.h"
#include "ns3/nstime.h"

#include <optional>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/// Every frame of a tree names that tree's epoch, in its round and its first word.
Frame MakeTreeFrame(const Epoch& epoch, FrameKind kind);

/// Nothing if the frame is too short.
std::optional<Epoch> ReadEpoch(const Frame& frame);

/// Adds a time that is not negative to a frame, as four words.
void WriteTime(Frame& frame, const Time& time);
Time ReadTime(const uint16_t* words);

/// What a hello and an offer both say, so that either can measure a link.
struct Beacon
{
    bool addressed{false}; ///< It goes to one neighbour, and so measures nothing
    uint16_t sequence{0};  ///< Counts the sender's broadcasts
    uint16_t spacing{0};   ///< The sender's, in frame times
};

/// A group of so many nodes was no quorum of a cohort of so many. With 0 of those, it had no
/// veteran.
struct Shortfall
{
    uint16_t present{0};
    uint16_t members{0};
};

/// HELLO and ALARM: the sender has no place in a tree. The frame's epoch is that of its last place.
struct TreeHello : Beacon
{
    static std::optional<TreeHello> Read(const Frame& frame);
    void Write(Frame& frame) const;

    bool parked{false};
    bool asks{false};      ///< It has heard that the receiver's tree stands, and wants to be in it
    uint16_t newest{0};    ///< The highest number of an epoch that it has heard of
    Shortfall shortfall{}; ///< If the root of that last tree has parked it
};

/// Why a root has started an epoch.
enum class Purpose : uint8_t
{
    REPAIR,
    SECOND_CHOICE, ///< Each node takes the parent that it has come to prefer
    THOROUGH,      ///< It has more offers, for nodes that the last epoch may have missed
};

/// OFFER: the sender has a place in the tree of the frame's epoch.
struct TreeOffer : Beacon
{
    /// The most neighbours that fit a frame of so many bytes.
    size_t CountRoom(size_t mtu) const;

    static std::optional<TreeOffer> Read(const Frame& frame);
    void Write(Frame& frame) const;

    double cost{0}; ///< Of its route through the neighbour that it prefers
    uint16_t hops{0};
    uint8_t followers{0}; ///< The neighbours that prefer it
    NodeIndex parent{NO_NODE};
    NodeIndex preferred{NO_NODE}; ///< The parent that it would take in the next epoch
    uint16_t cohort{0};           ///< The number of its last confirmed one
    Purpose purpose{Purpose::REPAIR};

    /// The time of the first sample. It is given if the tree stands, and so takes nobody in.
    std::optional<Time> start{};

    /// The sender's best neighbours, and the share of each one's broadcasts that it has heard.
    std::vector<std::pair<NodeIndex, double>> heard{};
};

} // namespace ns3::dsvd

#endif // DSVD_ROUTE_MESSAGES_H
