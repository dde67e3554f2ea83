// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-messages.h"

#include <algorithm>
#include <array>
#include <tuple>

namespace ns3::dsvd
{

namespace
{

/// Writes the fields that it is shown to a frame's words.
struct WordWriter
{
    template <class... Words>
    void operator()(const Words&... words)
    {
        frame.words.insert(frame.words.end(), {words...});
    }

    template <class... Bits>
    void Flags(const Bits&... bits)
    {
        unsigned word = 0;
        ((word = word << 1 | (bits ? 1 : 0)), ...);
        frame.words.push_back(word);
    }

    void When(const Time& time)
    {
        WriteTime(frame, time);
    }

    void Rest(const std::vector<uint16_t>& words)
    {
        frame.words.insert(frame.words.end(), words.begin(), words.end());
    }

    Frame& frame;
};

/// Reads them back. Beyond the frame's end it reads zeros.
struct WordReader
{
    template <class... Words>
    void operator()(Words&... words)
    {
        ((words = at++ < frame.words.size() ? frame.words[at - 1] : 0), ...);
    }

    template <class... Bits>
    void Flags(Bits&... bits)
    {
        uint16_t word = 0;
        (*this)(word);
        size_t place = sizeof...(bits);
        ((bits = (word >> --place & 1) != 0), ...);
    }

    void When(Time& time)
    {
        std::array<uint16_t, 4> words{};
        (*this)(words[0], words[1], words[2], words[3]);
        time = ReadTime(words.data());
    }

    void Rest(std::vector<uint16_t>& words) const
    {
        words.assign(frame.words.begin() + static_cast<ptrdiff_t>(std::min(at, frame.words.size())),
                     frame.words.end());
    }

    const Frame& frame;
    size_t at{1}; ///< The first word is the epoch's
};

template <class Coder, class Message>
void
CodeCohort(Coder& code, Message& cohort)
{
    code(cohort.number, cohort.size, cohort.lowest, cohort.digest);
}

template <class Coder, class Message, class... Bits>
void
CodeProgress(Coder& code, Message& progress, Bits&... otherFlags)
{
    code.Flags(progress.changed,
               progress.hasTotal,
               progress.passBegun,
               progress.finished,
               progress.lagging,
               otherFlags...);
    code(progress.completed,
         progress.changed ? progress.joined : progress.length,
         progress.members,
         progress.cohort,
         progress.elder);
}

template <class Coder, class Message>
void
CodeCensus(Coder& code, Message& census)
{
    auto& headcount = census.headcount;
    code(census.version, census.height, headcount.smallestOther);
    CodeCohort(code, headcount.present);
    for (auto* votes : {&headcount.confirmed, &headcount.proposed})
    {
        code(votes->count);
        if (votes == &headcount.confirmed || votes->count > 0)
        {
            code(votes->lowest, votes->veterans);
            CodeCohort(code, votes->cohort);
        }
    }
    CodeProgress(code, census.progress, census.hasLoss, census.isGrowing, census.hasStarted);
    code.When(census.start);
    code.Rest(census.forLink);
}

template <class Coder, class Message>
void
CodeCommit(Coder& code, Message& commit)
{
    code(commit.version, commit.newcomers, commit.height, commit.turn);
    CodeCohort(code, commit.cohort);
    CodeCohort(code, commit.confirmed);
    CodeProgress(code, commit.progress);
    code.When(commit.start);
    code.Rest(commit.forLink);
}

template <class Message>
std::optional<Message>
ReadWords(const Frame& frame, void (*code)(WordReader&, Message&))
{
    Message message;
    WordReader reader{frame};
    code(reader, message);
    return reader.at <= frame.words.size() ? std::optional(message) : std::nullopt;
}

} // namespace

void
Foremost::Add(const Foremost& others)
{
    if (others.elder == NO_NODE || elder == NO_NODE)
    {
        *this = elder == NO_NODE ? others : *this;
        return;
    }
    const bool differ = others.cohort != cohort || others.completed != completed;
    const bool anyLags = lagging || others.lagging || differ;
    if (others.cohort != cohort ? IsAhead(others.cohort, cohort)
                                : IsAhead(others.completed, completed))
    {
        const bool begun = passBegun && others.completed == completed;
        *this = others;
        passBegun |= begun;
    }
    else if (!differ)
    {
        members = std::min(members, others.members); // Exchanges may have told only some so far
        elder = std::min(elder, others.elder);
        finished |= others.finished;
    }
    passBegun |= others.passBegun && others.completed == completed;
    lagging = anyLags;
}

std::optional<Census>
Census::Read(const Frame& frame)
{
    return ReadWords<Census>(frame, CodeCensus);
}

void
Census::Write(Frame& frame) const
{
    WordWriter writer{frame};
    CodeCensus(writer, *this);
}

void
Census::Add(const Census& child)
{
    headcount.Add(child.headcount);
    progress.Add(child.progress);
    height = std::max<uint16_t>(height, child.height + 1);
    isGrowing |= child.isGrowing;
    hasLoss |= child.hasLoss;
    std::tie(hasStarted, start) =
        std::max(std::pair(hasStarted, start), std::pair(child.hasStarted, child.start));
}

std::optional<Commit>
Commit::Read(const Frame& frame)
{
    return ReadWords<Commit>(frame, CodeCommit);
}

void
Commit::Write(Frame& frame) const
{
    WordWriter writer{frame};
    CodeCommit(writer, *this);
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
