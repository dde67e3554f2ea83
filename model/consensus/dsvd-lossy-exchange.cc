// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lossy-exchange.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// Turns that a round may wait after other work, which neighbours end at different times.
constexpr uint32_t MOST_EXTRA_TURNS = 4;

} // namespace

LossyExchange::LossyExchange(Link& link, const std::vector<NodeIndex>& neighbours)
    : m_link(link)
{
    for (NodeIndex neighbour : neighbours)
    {
        m_frames[neighbour];
    }
}

void
LossyExchange::Begin(const Reals& values, Done done)
{
    m_own = values;
    m_done = std::move(done);
    m_turns = 0;
    m_patient = m_ended != m_link.Now();
    m_link.RequestTurn();
}

bool
LossyExchange::OnFrame(const Frame& frame)
{
    const auto found = m_frames.find(frame.sender);
    if (found == m_frames.end())
    {
        return false;
    }
    std::deque<Frame>& frames = found->second;
    const bool late = IsAhead(m_number, frame.step);
    m_ahead |= late;
    if (late || (!frames.empty() && !IsAhead(frame.step, frames.back().step)))
    {
        return false;
    }
    frames.push_back(frame);
    return true;
}

bool
LossyExchange::OnTurn()
{
    if (!m_done)
    {
        return false;
    }
    if (m_turns++ == 0)
    {
        Frame frame;
        frame.kind = FrameKind::SHOUT;
        frame.step = m_number;
        frame.values = m_own;
        m_link.Send(NO_NODE, std::move(frame));
        m_link.RequestTurn();
        return true;
    }
    const bool lacks = std::any_of(m_frames.begin(), m_frames.end(), [](const auto& each) {
        return each.second.empty();
    });
    if (std::exchange(m_ahead, false) || (lacks && m_patient && m_turns <= MOST_EXTRA_TURNS))
    {
        m_link.RequestTurn();
        return false;
    }
    std::map<NodeIndex, Reals> heard;
    for (auto& [neighbour, frames] : m_frames)
    {
        if (!frames.empty() && frames.front().step == m_number)
        {
            heard[neighbour] = std::move(frames.front().values);
            frames.pop_front();
        }
    }
    ++m_number;
    m_ended = m_link.Now();
    std::exchange(m_done, nullptr)(heard);
    return false;
}

} // namespace ns3::dsvd
