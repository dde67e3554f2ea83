// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lossy-exchange.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Turns that a round may last: neighbours may begin it a turn apart, and be held up themselves.
constexpr uint32_t MAX_TURNS = 4;

/// A neighbour that missed so many rounds in a row is not waited for, until it is heard again.
constexpr uint32_t MAX_MISSED = 8;

} // namespace

LossyExchange::LossyExchange(Link& link, const std::vector<NodeIndex>& neighbours)
    : m_link(link)
{
    for (NodeIndex neighbour : neighbours)
    {
        m_neighbours[neighbour];
    }
}

void
LossyExchange::Begin(const Reals& values, Done done)
{
    m_own = values;
    m_done = std::move(done);
    m_turns = 0;
    m_link.RequestTurn();
}

bool
LossyExchange::OnFrame(const Frame& frame)
{
    const auto found = m_neighbours.find(frame.sender);
    if (found == m_neighbours.end())
    {
        return false;
    }
    Neighbour& neighbour = found->second;
    neighbour.missed = 0;
    if (IsAhead(m_number, frame.step) ||
        (!neighbour.frames.empty() && !IsAhead(frame.step, neighbour.frames.back().step)))
    {
        return false;
    }
    neighbour.frames.push_back(frame);
    CompleteIfAble();
    return true;
}

bool
LossyExchange::OnTurn()
{
    if (!m_done)
    {
        return false;
    }
    const bool sends = m_turns++ == 0;
    if (sends)
    {
        Frame frame;
        frame.kind = FrameKind::SHOUT;
        frame.step = m_number;
        frame.values = m_own;
        m_link.Send(NO_NODE, std::move(frame));
    }
    m_link.RequestTurn();
    CompleteIfAble();
    return sends;
}

void
LossyExchange::CompleteIfAble()
{
    const bool waits = std::any_of(m_neighbours.begin(), m_neighbours.end(), [](const auto& each) {
        return each.second.frames.empty() && each.second.missed < MAX_MISSED;
    });
    if (!m_done || m_turns == 0 || (waits && m_turns <= MAX_TURNS))
    {
        return;
    }
    std::map<NodeIndex, Reals> heard;
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.missed += neighbour.frames.empty() ? 1 : 0;
        if (!neighbour.frames.empty() && neighbour.frames.front().step == m_number)
        {
            heard[index] = std::move(neighbour.frames.front().values);
            neighbour.frames.pop_front();
        }
    }
    ++m_number;
    std::exchange(m_done, nullptr)(heard);
}

} // namespace ns3::dsvd
