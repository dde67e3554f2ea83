// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-exchange.h"

#include "ns3/log.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdExchange");

namespace
{

/// Turns without a neighbour's frame before a node gives up. It may be waiting for others itself.
constexpr uint32_t MAX_REPEATS = 5000;

/// Turns of silence after which a neighbour is lost. With 70 % of frames lost each way, a live one
/// is silent for so long once in 1e8 times.
constexpr uint32_t PATIENCE = 200;

/// On worse links the patience is so many times the longest silence so far.
constexpr uint32_t PATIENCE_FACTOR = 20;

/// Requests that a node which is behind lets pass before it shows that it is alive.
constexpr uint32_t EARLY_REQUESTS = 16;

/// The `round` of a frame that only shows this.
constexpr uint16_t ALIVE = 1;

/// Rounds are compared by a signed 16-bit distance.
constexpr uint32_t MAX_NOTICE_ROUNDS = 30000;

/// The words of a frame with the flag `changed`. One more word asks all neighbours to repeat.
enum NoticeWord : size_t
{
    LOST_NODE,
    NAMED_ROUND,
    NOTICE_WORDS,
};

} // namespace

Exchange::Exchange(Link& link,
                   NodeIndex self,
                   std::vector<NodeIndex> neighbours,
                   Membership& membership,
                   Failed failed)
    : m_link(link),
      m_self(self),
      m_neighbours(std::move(neighbours)),
      m_membership(membership),
      m_failed(std::move(failed)),
      m_silence(m_neighbours.size())
{
    for (Round& round : m_rounds)
    {
        round.received.resize(m_neighbours.size());
    }
    DropExpelled();
}

const std::vector<NodeIndex>&
Exchange::GetNeighbours() const
{
    return m_neighbours;
}

Exchange::Round&
Exchange::GetRound(uint16_t number)
{
    return m_rounds[number % m_rounds.size()];
}

void
Exchange::Begin(const Reals& values, bool last, Done done)
{
    Round& round = GetRound(m_number);
    round.own.kind = FrameKind::EXCHANGE;
    round.own.step = m_number;
    round.own.last = last;
    round.own.values = values;
    m_done = std::move(done);
    m_repeats = 0;
    m_earlyRequests = 0;
    m_nodeCount = 0;
    m_judgeFrom.reset();
    m_link.RequestTurn();
}

void
Exchange::BeginAmongSurvivors(const Reals& values, bool last, uint32_t nodeCount, Done done)
{
    Begin(values, last, std::move(done));
    m_nodeCount = nodeCount;
    AnnounceDropped();
}

bool
Exchange::IsAskedBy(const Frame& frame) const
{
    if (frame.changed)
    {
        return frame.words.size() > NOTICE_WORDS;
    }
    return std::any_of(frame.words.begin(), frame.words.end(), [&](uint16_t node) {
        return node == m_self || node == NO_NODE;
    });
}

bool
Exchange::OnFrame(const Frame& frame)
{
    // A node that has been dropped may take others for lost in its turn, which counts for nothing.
    if (frame.changed && frame.words.size() >= NOTICE_WORDS && frame.step != m_lastNoticeRound &&
        m_dropped.count(frame.sender) == 0 && !m_membership.HasLeft(frame.sender))
    {
        if (frame.words[LOST_NODE] == m_self)
        {
            m_failed({Failure::LEFT_BEHIND});
            return true;
        }
        TakeNotice({frame.words[LOST_NODE], frame.words[NAMED_ROUND]});
    }
    const auto found = std::lower_bound(m_neighbours.begin(), m_neighbours.end(), frame.sender);
    if (found == m_neighbours.end() || *found != frame.sender)
    {
        return false;
    }
    const size_t neighbour = found - m_neighbours.begin();
    m_longestSilence = std::max(m_longestSilence, std::exchange(m_silence[neighbour], 0));
    const int ahead = static_cast<int16_t>(frame.step - m_number);
    if (frame.round == ALIVE || ahead < -1 || ahead > 1)
    {
        return frame.round == ALIVE;
    }
    Round& round = GetRound(frame.step);
    const bool asked = IsAskedBy(frame);
    const bool requested = asked && round.sent;
    round.requested |= requested;
    if (requested || (asked && !m_done && ++m_earlyRequests > EARLY_REQUESTS))
    {
        m_link.RequestTurn();
    }
    std::optional<Frame>& slot = round.received[neighbour];
    if (ahead < 0 || slot)
    {
        return requested;
    }
    slot = frame;
    CompleteIfAble();
    return true;
}

void
Exchange::TakeNotice(Notice notice)
{
    if (m_membership.HasLeft(notice.node) || IsAhead(m_number, notice.round))
    {
        return;
    }
    Drop(notice.node);
    if (!m_notice || IsAhead(m_notice->round, notice.round) ||
        (m_notice->round == notice.round && notice.node < m_notice->node))
    {
        m_notice = notice;
    }
}

void
Exchange::Drop(NodeIndex neighbour)
{
    const auto found = std::lower_bound(m_neighbours.begin(), m_neighbours.end(), neighbour);
    if (found == m_neighbours.end() || *found != neighbour)
    {
        return;
    }
    const ptrdiff_t at = found - m_neighbours.begin();
    m_neighbours.erase(found);
    m_silence.erase(m_silence.begin() + at);
    for (Round& round : m_rounds)
    {
        round.received.erase(round.received.begin() + at);
    }
    m_dropped.insert(neighbour);
}

void
Exchange::AnnounceDropped()
{
    if (!m_notice && !m_dropped.empty())
    {
        // No path among the survivors is longer than this.
        const uint32_t hops = std::min<uint32_t>(m_nodeCount - 1, MAX_NOTICE_ROUNDS);
        m_notice = Notice{*m_dropped.begin(), static_cast<uint16_t>(m_number + hops)};
    }
}

void
Exchange::DropExpelled()
{
    for (NodeIndex node : m_membership.GetView().left)
    {
        Drop(node);
        m_dropped.erase(node);
    }
    if (m_notice && m_membership.HasLeft(m_notice->node))
    {
        m_notice.reset();
    }
}

std::vector<NodeIndex>
Exchange::FindMissing()
{
    std::vector<NodeIndex> missing;
    for (size_t i = 0; i < m_neighbours.size(); ++i)
    {
        if (!GetRound(m_number).received[i])
        {
            missing.push_back(m_neighbours[i]);
        }
    }
    return missing;
}

/// Counts a turn against each neighbour whose frame is missing. Returns false if the node failed.
bool
Exchange::CountSilence()
{
    if (m_judgeFrom && m_link.Now() < *m_judgeFrom)
    {
        return true;
    }
    const uint32_t patience = std::max(PATIENCE, PATIENCE_FACTOR * m_longestSilence);
    const bool givesUp = ++m_repeats > MAX_REPEATS;
    for (NodeIndex neighbour : FindMissing())
    {
        const size_t i = std::lower_bound(m_neighbours.begin(), m_neighbours.end(), neighbour) -
                         m_neighbours.begin();
        if (++m_silence[i] <= patience && !givesUp)
        {
            continue;
        }
        if (!m_judgeFrom && m_link.GetCommonWakeTime() > m_link.Now())
        {
            m_judgeFrom = m_link.GetCommonWakeTime();
            m_repeats = 0;
            std::fill(m_silence.begin(), m_silence.end(), 0);
            return true;
        }
        if (givesUp || m_nodeCount == 0 || m_neighbours.size() == 1)
        {
            // A neighbour that has answered before may only have given up itself.
            m_failed({m_nodeCount == 0 && m_number > 0 && !givesUp ? Failure::NEEDS_ALL_NODES
                                                                   : Failure::PEER_SILENT,
                      {neighbour},
                      {},
                      m_repeats});
            return false;
        }
        NS_LOG_WARN("node " << m_self << " takes its silent neighbour " << neighbour
                            << " for lost");
        Drop(neighbour);
        AnnounceDropped();
    }
    return true;
}

Frame
Exchange::MakeFrame(const Round& round, const std::vector<NodeIndex>& missing) const
{
    Frame frame = round.own;
    if (m_notice)
    {
        frame.changed = true;
        frame.words = {m_notice->node, m_notice->round};
    }
    if (missing.size() > (m_notice ? 0 : WORDS))
    {
        frame.words.push_back(NO_NODE);
    }
    else
    {
        frame.words.insert(frame.words.end(), missing.begin(), missing.end());
    }
    return frame;
}

bool
Exchange::OnTurn()
{
    if (Round& previous = GetRound(m_number - 1); previous.requested)
    {
        previous.requested = false;
        m_link.Repeat(NO_NODE, MakeFrame(previous, {}));
        if (m_done)
        {
            m_link.RequestTurn();
        }
        return true;
    }
    if (!m_done && m_earlyRequests > EARLY_REQUESTS)
    {
        m_earlyRequests = EARLY_REQUESTS;
        Frame alive;
        alive.kind = FrameKind::EXCHANGE;
        alive.round = ALIVE;
        m_link.Repeat(NO_NODE, std::move(alive));
        return true;
    }
    if (!m_done)
    {
        return false;
    }
    Round& round = GetRound(m_number);
    if (!round.sent)
    {
        m_link.Send(NO_NODE, MakeFrame(round, {}));
    }
    else if (CountSilence())
    {
        m_link.Repeat(NO_NODE, MakeFrame(round, FindMissing()));
    }
    else
    {
        return true;
    }
    round.sent = true;
    round.requested = false;
    m_link.RequestTurn();
    CompleteIfAble();
    return true;
}

void
Exchange::CompleteIfAble()
{
    Round& round = GetRound(m_number);
    if (!m_done || !round.sent ||
        !std::all_of(round.received.begin(), round.received.end(), [](const auto& frame) {
            return frame.has_value();
        }))
    {
        return;
    }
    std::vector<Reals> values;
    values.reserve(round.received.size());
    for (std::optional<Frame>& frame : round.received)
    {
        if (frame->values.size() != round.own.values.size() || frame->last != round.own.last)
        {
            m_failed(Failure::OfLengths(frame->sender));
            return;
        }
        values.push_back(std::move(frame->values));
        frame.reset();
    }
    m_lastNoticeRound.reset();
    if (m_notice && m_notice->round == m_number)
    {
        m_lastNoticeRound = m_number; // Its frames may carry other notices, which are now void
        m_membership.Expel(m_notice->node);
        DropExpelled();
    }
    NS_LOG_INFO("node " << m_self << " has all of exchange " << m_number << " after " << m_repeats
                        << " repeats");
    ++m_number;
    Round& recycled = GetRound(m_number + 1);
    recycled.sent = false;
    recycled.requested = false;
    std::exchange(m_done, nullptr)(values);
}

} // namespace ns3::dsvd
