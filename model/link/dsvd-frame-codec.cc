// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-frame-codec.h"

#include "ns3/dsvd-scaled-values.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <stdexcept>

namespace ns3::dsvd
{

namespace
{

constexpr uint8_t KIND_MASK = 0x1f;
constexpr uint8_t LAST = 0x20;
constexpr uint8_t CHANGED = 0x40;
constexpr uint8_t NARROW = 0x80;

// In the dispatch byte
constexpr uint8_t SCALED = 0x02;
constexpr uint8_t STAMPED = 0x10;

uint16_t
Checksum(const uint8_t* bytes, size_t size)
{
    boost::crc_ccitt_type crc;
    crc.process_bytes(bytes, size);
    return crc.checksum();
}

template <class T>
void
Put(uint8_t*& at, T value)
{
    boost::endian::endian_store<T, sizeof(T), boost::endian::order::little>(at, value);
    at += sizeof(T);
}

template <class T>
T
Take(const uint8_t*& at)
{
    at += sizeof(T);
    return boost::endian::endian_load<T, sizeof(T), boost::endian::order::little>(at - sizeof(T));
}

template <class List>
void
PrintList(std::ostream& out, const char* name, const List& list)
{
    for (size_t i = 0; i < list.size(); ++i)
    {
        (i == 0 ? out << ' ' << name << "=[" : out << ' ') << list[i];
    }
    out << (list.empty() ? "" : "]");
}

} // namespace

bool
IsDispatch(uint8_t byte)
{
    return (byte & ~(SCALED | STAMPED)) == DISPATCH;
}

std::vector<uint8_t>
EncodeFrame(const Frame& frame)
{
    if (frame.words.size() > UINT8_MAX)
    {
        throw std::logic_error("a frame holds at most 255 words");
    }
    std::vector<uint8_t> bytes(frame.GetSize());
    uint8_t* at = bytes.data();
    Put<uint8_t>(at, DISPATCH | (frame.scaled ? SCALED : 0) | (frame.stamped ? STAMPED : 0));
    Put<uint8_t>(at,
                 static_cast<uint8_t>(frame.kind) | (frame.last ? LAST : 0) |
                     (frame.changed ? CHANGED : 0) | (frame.narrow ? NARROW : 0));
    Put<uint16_t>(at, frame.sender);
    Put<uint16_t>(at, frame.step);
    Put<uint16_t>(at, frame.round);
    Put<uint8_t>(at, frame.words.size());
    for (uint16_t word : frame.words)
    {
        Put<uint16_t>(at, word);
    }
    if (frame.stamped)
    {
        Put<uint32_t>(at, frame.stamp);
    }
    if (frame.scaled)
    {
        const std::vector<uint8_t> scaled = ScaledValues::Encode(frame.values);
        at = std::copy(scaled.begin(), scaled.end(), at);
    }
    for (size_t i = 0; i < frame.values.size() && !frame.scaled; ++i)
    {
        const double value = frame.values[i];
        frame.narrow ? Put<float>(at, static_cast<float>(value)) : Put<double>(at, value);
    }
    Put<uint16_t>(at, Checksum(bytes.data(), bytes.size() - 2));
    return bytes;
}

std::optional<Frame>
DecodeFrame(const uint8_t* bytes, size_t size)
{
    if (size < Frame::HEADER_BYTES || !IsDispatch(bytes[0]))
    {
        return std::nullopt;
    }
    const uint8_t* end = bytes + size - 2;
    const uint8_t* at = end;
    if (Take<uint16_t>(at) != Checksum(bytes, size - 2))
    {
        return std::nullopt;
    }
    at = bytes + 1;
    const auto flags = Take<uint8_t>(at);
    Frame frame;
    frame.kind = static_cast<FrameKind>(flags & KIND_MASK);
    frame.last = (flags & LAST) != 0;
    frame.changed = (flags & CHANGED) != 0;
    frame.narrow = (flags & NARROW) != 0;
    frame.scaled = (bytes[0] & SCALED) != 0;
    frame.stamped = (bytes[0] & STAMPED) != 0;
    frame.sender = Take<uint16_t>(at);
    frame.step = Take<uint16_t>(at);
    frame.round = Take<uint16_t>(at);
    const ptrdiff_t words = Take<uint8_t>(at);
    const ptrdiff_t forValues =
        end - at - 2 * words - (frame.stamped ? ptrdiff_t{Frame::STAMP_BYTES} : 0);
    if (frame.kind >= FrameKind::COUNT || forValues < 0 ||
        (!frame.scaled && forValues % (frame.narrow ? 4 : 8) != 0))
    {
        return std::nullopt;
    }
    for (ptrdiff_t i = 0; i < words; ++i)
    {
        frame.words.push_back(Take<uint16_t>(at));
    }
    frame.stamp = frame.stamped ? Take<uint32_t>(at) : 0;
    if (frame.scaled)
    {
        std::optional<Reals> values = ScaledValues::Decode(at, forValues);
        if (!values)
        {
            return std::nullopt;
        }
        frame.values = std::move(*values);
        return frame;
    }
    while (at < end)
    {
        frame.values.push_back(frame.narrow ? Take<float>(at) : Take<double>(at));
    }
    return frame;
}

std::ostream&
operator<<(std::ostream& out, const Frame& frame)
{
    out << GetName(frame.kind) << " sender=" << frame.sender << " step=" << frame.step
        << " round=" << frame.round << (frame.last ? " last" : "")
        << (frame.changed ? " changed" : "");
    if (frame.stamped)
    {
        out << " stamp=" << frame.stamp;
    }
    PrintList(out, "words", frame.words);
    PrintList(out, "values", frame.values);
    return out;
}

NS_OBJECT_ENSURE_REGISTERED(FrameHeader);

TypeId
FrameHeader::GetTypeId()
{
    static TypeId tid = MakeTypeId<FrameHeader, Header>("FrameHeader");
    return tid;
}

FrameHeader::FrameHeader(const Frame& frame)
    : m_bytes(EncodeFrame(frame))
{
}

std::optional<Frame>
FrameHeader::GetFrame() const
{
    return DecodeFrame(m_bytes.data(), m_bytes.size());
}

TypeId
FrameHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
FrameHeader::GetSerializedSize() const
{
    return m_bytes.size();
}

void
FrameHeader::Serialize(Buffer::Iterator start) const
{
    start.Write(m_bytes.data(), m_bytes.size());
}

uint32_t
FrameHeader::Deserialize(Buffer::Iterator start)
{
    Buffer::Iterator end = start;
    end.Next(start.GetRemainingSize());
    return Deserialize(start, end);
}

uint32_t
FrameHeader::Deserialize(Buffer::Iterator start, Buffer::Iterator end)
{
    m_bytes.resize(end.GetDistanceFrom(start));
    start.Read(m_bytes.data(), m_bytes.size());
    return m_bytes.size();
}

void
FrameHeader::Print(std::ostream& out) const
{
    const std::optional<Frame> frame = GetFrame();
    frame ? out << *frame : out << "malformed";
}

} // namespace ns3::dsvd
