// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_FRAME_H
#define DSVD_TSCH_FRAME_H

#include "ns3/dsvd-frame.h"
#include "ns3/mac16-address.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

inline uint16_t
ToNumber(const Mac16Address& address)
{
    uint8_t bytes[2];
    address.CopyTo(bytes);
    return bytes[0] << 8 | bytes[1];
}

/// A packet of other traffic than the module's. Only its payload takes room in a frame.
struct TschPacket
{
    static constexpr uint16_t BROADCAST = 0xffff;

    /// RFC 4944 keeps the short addresses that begin with the bits 100 for multicast.
    bool IsForAll() const
    {
        return destination == BROADCAST || destination >> 13 == 4;
    }

    Ptr<const Packet> payload;
    uint16_t destination{BROADCAST}; ///< A short address
    uint16_t protocol{0};
    Ptr<const Packet> original{}; ///< The whole frame, if ns-3's 802.15.4 MAC made one
};

/**
 * An IEEE 802.15.4-2015 frame with short addresses: an enhanced beacon, an enhanced ACK, or a data
 * frame, which is empty in a keep-alive.
 */
struct TschFrame
{
    static constexpr size_t MAX_PAYLOAD = 116;
    static constexpr size_t DATA_BYTES = 11; ///< Of the header and the checksum
    static constexpr size_t ACK_BYTES = 15;

    /// How long a MAC frame of so many bytes takes, with the PHY's header.
    static Time GetAirtime(size_t bytes);

    bool IsBeacon() const
    {
        return !isAck && payload.kind == FrameKind::BEACON;
    }

    /// With the MAC's header and checksum.
    size_t GetSize() const;

    std::vector<uint8_t> Encode() const;

    NodeIndex from{NO_NODE};
    NodeIndex to{NO_NODE};
    uint8_t sequence{0};
    uint8_t channel{0};
    int64_t slot{0}; ///< Only a beacon carries it
    bool isAck{false};
    int16_t correction{0}; ///< In an ACK: the microseconds by which the frame came early

    /// A beacon's `step` and `round` are its join metric. An ACK has only the id of the frame that
    /// it answers.
    Frame payload{};

    /// In place of the payload. In an ACK it is the packet that is answered, for the record.
    std::shared_ptr<const TschPacket> packet{};
    bool pending{false}; ///< The sender has another packet for the same peer

    // The short addresses of `from` and `to`, which the air fills in
    uint16_t source{0};
    uint16_t destination{TschPacket::BROADCAST};
};

/// The link type of a capture whose records come from EncodeForCapture().
constexpr uint32_t TAP_LINK_TYPE = 283;

/// The frame behind an IEEE 802.15.4 TAP header, which gives its channel and its slot.
std::vector<uint8_t> EncodeForCapture(const TschFrame& frame);

} // namespace ns3::dsvd

#endif // DSVD_TSCH_FRAME_H
