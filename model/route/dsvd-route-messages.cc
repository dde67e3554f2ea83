// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-route-messages.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

constexpr double COST_UNIT = 0.25;
constexpr size_t HELLO_WORDS = 6;
constexpr size_t OFFER_WORDS = 8;
constexpr size_t TIME_WORDS = 4;
constexpr size_t MAX_HEARD = 22; ///< Fills an 802.15.4 frame

} // namespace

std::optional<Epoch>
ReadEpoch(const Frame& frame)
{
    return frame.words.empty() ? std::nullopt : std::optional(Epoch{frame.round, frame.words[0]});
}

Frame
MakeTreeFrame(const Epoch& epoch, FrameKind kind)
{
    Frame frame;
    frame.kind = kind;
    frame.round = epoch.number;
    frame.words.push_back(epoch.root);
    return frame;
}

void
WriteTime(Frame& frame, const Time& time)
{
    for (size_t word = 0; word < TIME_WORDS; ++word)
    {
        frame.words.push_back(static_cast<uint16_t>(time.GetTimeStep() >> 16 * word));
    }
}

Time
ReadTime(const uint16_t* words)
{
    uint64_t steps = 0;
    for (size_t word = 0; word < TIME_WORDS; ++word)
    {
        steps |= uint64_t{words[word]} << 16 * word;
    }
    return TimeStep(steps & INT64_MAX);
}

std::optional<TreeHello>
TreeHello::Read(const Frame& frame)
{
    const auto& words = frame.words;
    if (words.size() < HELLO_WORDS)
    {
        return std::nullopt;
    }
    return TreeHello{{frame.last, frame.step, words[1]},
                     frame.changed,
                     words[2] != 0,
                     words[3],
                     {words[4], words[5]}};
}

void
TreeHello::Write(Frame& frame) const
{
    frame.last = addressed;
    frame.step = sequence;
    frame.changed = parked;
    frame.words.insert(frame.words.end(),
                       {spacing, asks, newest, shortfall.present, shortfall.members});
}

size_t
TreeOffer::CountRoom(size_t mtu) const
{
    const size_t words = (mtu - Frame::HEADER_BYTES) / 2 - OFFER_WORDS - (start ? TIME_WORDS : 0);
    return std::min(MAX_HEARD, words / 2);
}

std::optional<TreeOffer>
TreeOffer::Read(const Frame& frame)
{
    const auto& words = frame.words;
    const size_t fixed = OFFER_WORDS + (frame.changed ? TIME_WORDS : 0);
    if (words.size() < fixed)
    {
        return std::nullopt;
    }
    TreeOffer offer{{frame.last, frame.step, words[1]},
                    words[2] * COST_UNIT,
                    words[3],
                    static_cast<uint8_t>(words[7] >> 8),
                    words[4],
                    words[5],
                    words[6],
                    static_cast<Purpose>(words[7] & UINT8_MAX)};
    if (frame.changed)
    {
        offer.start = ReadTime(&words[OFFER_WORDS]);
    }
    for (size_t i = fixed; i + 1 < words.size(); i += 2)
    {
        offer.heard.emplace_back(words[i], words[i + 1] / double{UINT16_MAX});
    }
    return offer;
}

void
TreeOffer::Write(Frame& frame) const
{
    frame.last = addressed;
    frame.step = sequence;
    frame.changed = start.has_value();
    const auto units = static_cast<uint16_t>(std::min<double>(cost / COST_UNIT, UINT16_MAX));
    frame.words.insert(frame.words.end(),
                       {spacing,
                        units,
                        hops,
                        parent,
                        preferred,
                        cohort,
                        static_cast<uint16_t>(followers << 8 | static_cast<uint8_t>(purpose))});
    if (start)
    {
        WriteTime(frame, *start);
    }
    for (const auto& [neighbour, share] : heard)
    {
        frame.words.insert(frame.words.end(),
                           {neighbour, static_cast<uint16_t>(share * UINT16_MAX)});
    }
}

} // namespace ns3::dsvd
