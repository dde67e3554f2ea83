// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-messages.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

constexpr double COST_UNIT = 0.25;
constexpr size_t OFFER_WORDS = 4;
constexpr size_t MAX_HEARD = 24; ///< Fills an 802.15.4 frame
constexpr size_t CENSUS_WORDS = 7;

} // namespace

std::optional<Wave>
Wave::Read(const Frame& frame)
{
    return frame.words.empty() ? std::nullopt : std::optional(Wave{frame.round, frame.words[0]});
}

Frame
Wave::MakeFrame(FrameKind kind) const
{
    Frame frame;
    frame.kind = kind;
    frame.round = epoch;
    frame.words.push_back(root);
    return frame;
}

bool
Wave::Beats(const Wave& other) const
{
    return IsAhead(epoch, other.epoch) || (epoch == other.epoch && root < other.root);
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

std::optional<Census>
Census::Read(const Frame& frame)
{
    const auto& words = frame.words;
    if (words.size() < CENSUS_WORDS)
    {
        return std::nullopt;
    }
    return Census{words[1],
                  words[2],
                  frame.step,
                  frame.last,
                  words[3],
                  frame.changed,
                  words[4],
                  words[5] != 0,
                  words[6],
                  {words.begin() + CENSUS_WORDS, words.end()}};
}

void
Census::Write(Frame& frame) const
{
    frame.step = completed;
    frame.last = lagging;
    frame.changed = changed;
    frame.words.insert(frame.words.end(), {size, height, members, holder, spoiled, turn});
    frame.words.insert(frame.words.end(), cells.begin(), cells.end());
}

void
Census::Add(const Census& child)
{
    size += child.size;
    height = std::max<uint16_t>(height, child.height + 1);
    lagging |= child.lagging || child.completed != completed;
    if (IsAhead(child.completed, completed))
    {
        completed = child.completed;
        members = child.members;
        changed = child.changed;
        holder = child.holder;
        spoiled = child.spoiled;
    }
    else if (child.completed == completed)
    {
        members = std::min(members, child.members); // Exchanges may have told only some so far
        holder = std::min(holder, child.holder);
        spoiled |= child.spoiled;
    }
}

std::optional<Piece>
Piece::Read(const Frame& frame)
{
    return frame.words.size() < WORDS
               ? std::nullopt
               : std::optional(Piece{frame.step, frame.words[1], frame.last, frame.changed});
}

void
Piece::Write(Frame& frame) const
{
    frame.step = leg;
    frame.last = last;
    frame.changed = continues;
    frame.words.push_back(index);
}

std::optional<TreePoll>
TreePoll::Read(const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    return piece ? std::optional(TreePoll{piece->last, piece->leg, piece->index}) : std::nullopt;
}

void
TreePoll::Write(Frame& frame) const
{
    Piece{leg, index, standing}.Write(frame);
}

} // namespace ns3::dsvd
