// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-frame-codec.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <cmath>
#include <cstdlib>

using namespace ns3::dsvd;

namespace
{

/// A frame that is accepted must encode to the bytes it came from.
void
Check(const std::vector<uint8_t>& bytes)
{
    const std::optional<Frame> frame = DecodeFrame(bytes.data(), bytes.size());
    if (!frame)
    {
        return;
    }
    // Widening a float may change the bits of a NaN.
    const bool exact =
        frame->scaled || std::none_of(frame->values.begin(), frame->values.end(), [](double value) {
            return std::isnan(value);
        });
    if (frame->kind >= FrameKind::COUNT || frame->GetSize() != bytes.size() ||
        (exact && EncodeFrame(*frame) != bytes))
    {
        std::abort();
    }
}

} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    std::vector<uint8_t> bytes(data, data + size);
    Check(bytes);

    // Again with a right checksum, which chance would seldom find.
    boost::crc_ccitt_type crc;
    crc.process_bytes(data, size);
    bytes.push_back(crc.checksum() & 0xff);
    bytes.push_back(crc.checksum() >> 8);
    bytes.shrink_to_fit();
    Check(bytes);
    return 0;
}
