// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-frame.h"

#include "ns3/dsvd-frame-codec.h"
#include "ns3/dsvd-tsch-settings.h"

#include <algorithm>
#include <boost/crc.hpp>

namespace ns3::dsvd
{

namespace
{

constexpr size_t PHY_BYTES = 6;
constexpr size_t BEACON_BYTES = 32;
constexpr uint16_t MOST_HOPS = 63;
constexpr uint16_t PAN_ID = 0xabcd;

// The frame control field
constexpr uint16_t TYPE_DATA = 1;
constexpr uint16_t TYPE_ACK = 2;
constexpr uint16_t FRAME_PENDING = 1 << 4;
constexpr uint16_t ACK_REQUEST = 1 << 5;
constexpr uint16_t HAS_ELEMENTS = 1 << 9;
constexpr uint16_t COMMON_CONTROL =
    1 << 6 | 2 << 10 | 2 << 12 | 2 << 14; ///< One PAN, short addresses, 2015

// The headers of information elements, with their lengths
constexpr uint16_t TIME_CORRECTION = 0x1e << 7 | 2;
constexpr uint16_t HEADER_TERMINATION = 0x7e << 7;
constexpr uint16_t MLME_GROUP = 1 << 15 | 1 << 11 | 17;
constexpr uint16_t SYNCHRONIZATION = 0x1a << 8 | 6;
constexpr uint16_t TIMESLOT_TEMPLATE = 0x1c << 8 | 1;
constexpr uint16_t CHANNEL_HOPPING = 1 << 15 | 0x9 << 11 | 1;
constexpr uint16_t SLOTFRAMES = 0x1b << 8 | 1;

void
Append(std::vector<uint8_t>& bytes, uint64_t value, size_t count)
{
    for (size_t i = 0; i < count; ++i)
    {
        bytes.push_back(static_cast<uint8_t>(value >> 8 * i));
    }
}

} // namespace

Time
TschFrame::GetAirtime(size_t bytes)
{
    return MicroSeconds(Timeslot::BYTE * (bytes + PHY_BYTES));
}

size_t
TschFrame::GetSize() const
{
    if (isAck || IsBeacon())
    {
        return isAck ? ACK_BYTES : BEACON_BYTES;
    }
    if (packet)
    {
        return DATA_BYTES + packet->payload->GetSize();
    }
    return DATA_BYTES + (payload.kind == FrameKind::KEEP_ALIVE ? 0 : payload.GetSize());
}

std::vector<uint8_t>
TschFrame::Encode() const
{
    uint16_t control =
        TYPE_DATA | (to == NO_NODE ? 0 : ACK_REQUEST) | (pending ? FRAME_PENDING : 0);
    if (isAck || IsBeacon())
    {
        control = HAS_ELEMENTS | (isAck ? TYPE_ACK : 0);
    }
    std::vector<uint8_t> bytes;
    bytes.reserve(GetSize());
    Append(bytes, COMMON_CONTROL | control, 2);
    Append(bytes, sequence, 1);
    Append(bytes, PAN_ID, 2);
    Append(bytes, destination, 2);
    Append(bytes, source, 2);
    if (isAck)
    {
        Append(bytes, TIME_CORRECTION, 2);
        Append(bytes, correction & 0xfff, 2);
    }
    else if (IsBeacon())
    {
        Append(bytes, HEADER_TERMINATION, 2);
        Append(bytes, MLME_GROUP, 2);
        Append(bytes, SYNCHRONIZATION, 2);
        Append(bytes, slot, 5);
        // The join metric's top two bits say whether the sender's network is forming or adrift.
        Append(bytes, std::min<uint16_t>(payload.step, MOST_HOPS) | payload.round << 6, 1);
        // The nodes know the timeslot, the hopping sequence and their cells, so these stay empty.
        for (uint16_t element : {TIMESLOT_TEMPLATE, CHANNEL_HOPPING, SLOTFRAMES})
        {
            Append(bytes, element, 3);
        }
    }
    else if (packet)
    {
        const size_t header = bytes.size();
        bytes.resize(header + packet->payload->GetSize());
        packet->payload->CopyData(bytes.data() + header, bytes.size() - header);
    }
    else if (payload.kind != FrameKind::KEEP_ALIVE)
    {
        const std::vector<uint8_t> encoded = EncodeFrame(payload);
        bytes.insert(bytes.end(), encoded.begin(), encoded.end());
    }
    boost::crc_optimal<16, 0x1021, 0, 0, true, true> checksum;
    checksum.process_bytes(bytes.data(), bytes.size());
    Append(bytes, checksum.checksum(), 2);
    return bytes;
}

std::vector<uint8_t>
EncodeForCapture(const TschFrame& frame)
{
    constexpr uint64_t HEADER_BYTES = 32;
    std::vector<uint8_t> bytes;
    Append(bytes, HEADER_BYTES << 16, 4);
    const auto addField = [&](uint16_t type, uint16_t length, uint64_t value) {
        Append(bytes, type, 2);
        Append(bytes, length, 2);
        Append(bytes, value, length > 4 ? 8 : 4);
    };
    addField(0, 1, 1); // The checksum has 16 bits
    addField(3, 3, frame.channel);
    addField(7, 8, frame.slot);
    const std::vector<uint8_t> encoded = frame.Encode();
    bytes.insert(bytes.end(), encoded.begin(), encoded.end());
    return bytes;
}

} // namespace ns3::dsvd
