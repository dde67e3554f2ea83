// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-route-messages.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

constexpr double COST_UNIT = 0.25;
constexpr size_t OFFER_WORDS = 4;
constexpr size_t MAX_HEARD = 24; ///< Fills an 802.15.4 frame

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

size_t
TreeOffer::CountRoom(size_t mtu)
{
    return std::min(MAX_HEARD, (mtu - Frame::HEADER_BYTES - 2 * OFFER_WORDS) / 4);
}

std::optional<TreeOffer>
TreeOffer::Read(const Frame& frame)
{
    const auto& words = frame.words;
    if (words.size() < OFFER_WORDS)
    {
        return std::nullopt;
    }
    TreeOffer offer{words[1] * COST_UNIT, words[2], words[3], {}};
    for (size_t i = OFFER_WORDS; i + 1 < words.size(); i += 2)
    {
        offer.heard.emplace_back(words[i], words[i + 1]);
    }
    return offer;
}

void
TreeOffer::Write(Frame& frame) const
{
    const auto units = static_cast<uint16_t>(std::min<double>(cost / COST_UNIT, UINT16_MAX));
    frame.words.insert(frame.words.end(), {units, effort, spacing});
    for (const auto& [neighbour, hellos] : heard)
    {
        frame.words.insert(frame.words.end(), {neighbour, hellos});
    }
}

} // namespace ns3::dsvd
