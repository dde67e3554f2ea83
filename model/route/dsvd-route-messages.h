// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROUTE_MESSAGES_H
#define DSVD_ROUTE_MESSAGES_H

#include "ns3/dsvd-frame.h"

#include <optional>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/// Every frame of a tree names that tree's epoch, in its round and its first word.
Frame MakeTreeFrame(const Epoch& epoch, FrameKind kind);

/// Nothing if the frame is too short.
std::optional<Epoch> ReadEpoch(const Frame& frame);

/// OFFER: a route to the root.
struct TreeOffer
{
    /// The most neighbours that fit a frame of so many bytes.
    static size_t CountRoom(size_t mtu);

    static std::optional<TreeOffer> Read(const Frame& frame);
    void Write(Frame& frame) const;

    double cost{0}; ///< Of the route
    uint16_t effort{0};
    uint16_t spacing{0}; ///< The sender's, in frame times

    /// The sender's best neighbours, and how many of each one's hellos it heard.
    std::vector<std::pair<NodeIndex, uint16_t>> heard;
};

} // namespace ns3::dsvd

#endif // DSVD_ROUTE_MESSAGES_H
