// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_CODEC_H
#define DSVD_FRAME_CODEC_H

#include "ns3/dsvd-frame.h"
#include "ns3/header.h"

#include <optional>
#include <ostream>
#include <vector>

namespace ns3::dsvd
{

/// The first byte of every frame. 6LoWPAN leaves bytes that start with two zero bits to others.
constexpr uint8_t DISPATCH = 0x2d;

/// Whether a byte is DISPATCH, to which a scaled frame adds 0x02 and a stamped one 0x10.
bool IsDispatch(uint8_t byte);

/**
 * A frame's bytes, little-endian: the dispatch byte; the kind in five bits under the flags last,
 * changed and narrow; sender, step and round in two bytes each; the count of words in one; the
 * words; any stamp, in four; the values, as IEEE 754 or as ScaledValues; and a CRC-16 of all that.
 */
std::vector<uint8_t> EncodeFrame(const Frame& frame);

/// Nothing if the bytes are foreign, truncated or corrupt.
std::optional<Frame> DecodeFrame(const uint8_t* bytes, size_t size);

/// As in "up sender=3 step=7 round=0 last words=[0 1] values=[0.25 -1.5]".
std::ostream& operator<<(std::ostream& out, const Frame& frame);

/// A whole frame inside an ns-3 Packet, so that Packet::Print() shows what it says.
class FrameHeader : public Header
{
  public:
    static TypeId GetTypeId();

    FrameHeader() = default;
    explicit FrameHeader(const Frame& frame);

    /// Nothing if the bytes that it was read from are no frame.
    std::optional<Frame> GetFrame() const;

    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;

    /// A frame does not say how long it is, so this takes the rest of the packet.
    uint32_t Deserialize(Buffer::Iterator start) override;

    uint32_t Deserialize(Buffer::Iterator start, Buffer::Iterator end) override;
    void Print(std::ostream& out) const override;

  private:
    std::vector<uint8_t> m_bytes;
};

} // namespace ns3::dsvd

#endif // DSVD_FRAME_CODEC_H
