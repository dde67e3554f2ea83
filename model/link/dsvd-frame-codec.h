// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FRAME_CODEC_H
#define DSVD_FRAME_CODEC_H

#include "ns3/dsvd-frame.h"

#include <optional>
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

} // namespace ns3::dsvd

#endif // DSVD_FRAME_CODEC_H
