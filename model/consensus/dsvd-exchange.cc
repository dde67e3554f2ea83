// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-exchange.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Turns without a neighbour's frame before a node gives up. It may be waiting for others itself.
constexpr uint32_t MAX_REPEATS = 5000;

} // namespace

Exchange::Exchange(Link& link, NodeIndex self, std::vector<NodeIndex> neighbours, Failed failed)
    : m_link(link),
      m_self(self),
      m_neighbours(std::move(neighbours)),
      m_failed(std::move(failed))
{
    for (Round& round : m_rounds)
    {
        round.received.resize(m_neighbours.size());
    }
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
    m_link.RequestTurn();
}

bool
Exchange::OnFrame(const Frame& frame)
{
    const auto found = std::lower_bound(m_neighbours.begin(), m_neighbours.end(), frame.sender);
    const int ahead = static_cast<int16_t>(frame.step - m_number);
    if (found == m_neighbours.end() || *found != frame.sender || ahead < -1 || ahead > 1)
    {
        return false;
    }
    Round& round = GetRound(frame.step);
    const bool requested =
        round.sent && std::any_of(frame.words.begin(), frame.words.end(), [&](uint16_t node) {
            return node == m_self || node == NO_NODE;
        });
    if (requested)
    {
        round.requested = true;
        m_link.RequestTurn();
    }
    std::optional<Frame>& slot = round.received[found - m_neighbours.begin()];
    if (ahead < 0 || slot)
    {
        return requested;
    }
    slot = frame;
    CompleteIfAble();
    return true;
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

bool
Exchange::OnTurn()
{
    if (Round& previous = GetRound(m_number - 1); previous.requested)
    {
        previous.requested = false;
        m_link.Repeat(NO_NODE, previous.own);
        if (m_done)
        {
            m_link.RequestTurn();
        }
        return true;
    }
    if (!m_done)
    {
        return false;
    }
    Round& round = GetRound(m_number);
    Frame frame = round.own;
    if (round.sent)
    {
        const std::vector<NodeIndex> missing = FindMissing();
        if (++m_repeats > MAX_REPEATS)
        {
            m_failed({Failure::PEER_SILENT, {missing.front()}, {}, MAX_REPEATS});
            return true;
        }
        frame.words.assign(missing.begin(), missing.end());
        if (missing.size() > WORDS)
        {
            frame.words.assign(1, NO_NODE);
        }
        m_link.Repeat(NO_NODE, std::move(frame));
    }
    else
    {
        m_link.Send(NO_NODE, std::move(frame));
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
    ++m_number;
    Round& recycled = GetRound(m_number + 1);
    recycled.sent = false;
    recycled.requested = false;
    std::exchange(m_done, nullptr)(values);
}

} // namespace ns3::dsvd
