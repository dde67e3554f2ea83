// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-messages.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

constexpr size_t CENSUS_WORDS = 7;

} // namespace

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
    frame.words.insert(frame.words.end(), {size, height, members, holder, passBegun, turn});
    frame.words.insert(frame.words.end(), forLink.begin(), forLink.end());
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
        passBegun = child.passBegun;
    }
    else if (child.completed == completed)
    {
        members = std::min(members, child.members); // Exchanges may have told only some so far
        holder = std::min(holder, child.holder);
        passBegun |= child.passBegun;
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
    frame.step = trip;
    frame.last = last;
    frame.changed = continues;
    frame.words.push_back(index);
}

std::optional<TreePoll>
TreePoll::Read(const Frame& frame)
{
    const std::optional<Piece> piece = Piece::Read(frame);
    return piece ? std::optional(TreePoll{piece->last, piece->trip, piece->index}) : std::nullopt;
}

void
TreePoll::Write(Frame& frame) const
{
    Piece{trip, index, standing}.Write(frame);
}

} // namespace ns3::dsvd
