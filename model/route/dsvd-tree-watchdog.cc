// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree-watchdog.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

namespace
{

constexpr uint32_t MAX_UNANSWERED = 6;

/// The wait doubles so often while the peers are silent, or answer that they are still at work.
constexpr uint32_t MAX_DOUBLINGS = 3;

/// A link may fail again without being given up once the node has sent so many frames.
constexpr uint32_t FORGIVE_AFTER = 10;

/// The multiples of the golden ratio spread evenly over [0, 1), so the common case costs no random
/// number.
constexpr double GOLDEN = 0.6180339887;

} // namespace

TreeWatchdog::TreeWatchdog(Link& link,
                           UniformRandomVariable& random,
                           NodeIndex self,
                           Listener& listener)
    : m_link(link),
      m_random(random),
      m_listener(listener),
      m_stretch(1 + std::fmod(self * GOLDEN, 1) / 2),
      m_timer(link.GetClock(), [this] { OnTimer(); })
{
}

void
TreeWatchdog::Start(const Time& expected, const Time& answer, bool crowded)
{
    m_expected =
        TimeStep(static_cast<int64_t>(static_cast<double>(expected.GetTimeStep()) * m_stretch));
    m_answer = answer;
    m_crowded = crowded;

    m_unanswered.clear();
    m_polled = false;
    m_doublings = 0;
    m_awakeFrom.reset();
    m_timer.SetIn(m_expected);
}

void
TreeWatchdog::Stop(bool forGood)
{
    forGood ? m_timer.Remove() : m_timer.Clear();
}

void
TreeWatchdog::OnHeard(NodeIndex peer, bool progress)
{
    if (m_polled)
    {
        m_unanswered.erase(peer);
    }
    if (progress && m_timer.IsSet() && m_unanswered.empty())
    {
        m_polled = false;
        m_timer.SetIn(m_expected);
    }
}

void
TreeWatchdog::OnTimer()
{
    m_timer.SetIn(Seconds(m_answer.GetSeconds() * m_random.GetValue(0.5, 1.5)));
    if (m_link.IsSending())
    {
        return;
    }
    const std::vector<NodeIndex> awaited = m_listener.ListAwaited();
    const bool again = std::any_of(awaited.begin(), awaited.end(), [&](NodeIndex peer) {
        return m_unanswered.count(peer) > 0;
    });
    if (std::exchange(m_polled, true) && !again)
    {
        m_polled = false;
        m_unanswered.clear();
        m_timer.SetIn(m_expected * ((1 << m_doublings) - 1) + m_answer / 2);
        m_doublings = std::min(m_doublings + 1, MAX_DOUBLINGS);
        return;
    }
    for (NodeIndex peer : awaited)
    {
        if (again && m_unanswered.count(peer) == 0)
        {
            continue;
        }
        if (m_unanswered[peer]++ >= MAX_UNANSWERED)
        {
            Suspect(peer);
            return;
        }
        m_listener.Poll(peer);
        // A peer may be slow to answer because it is trying to reach another.
        const double patience = 1 << std::min(m_unanswered[peer] - 1, MAX_DOUBLINGS);
        m_timer.SetIn(Seconds(patience * m_answer.GetSeconds() * m_random.GetValue(0.5, 1.5)));
    }
}

void
TreeWatchdog::OnUndelivered(NodeIndex peer)
{
    // Where frames collide, a fade may pass sooner than a new tree is built. So a link is forgiven
    // once, and again when the node has sent some more. In a crowd only silence to polls counts.
    const auto [last, isFirst] = m_forgivenAt.try_emplace(peer, m_sent);
    if (!m_link.GetProfile().collisions ||
        (!m_crowded && !isFirst && m_sent - last->second < FORGIVE_AFTER))
    {
        Suspect(peer);
        return;
    }
    last->second = m_sent;
    if (!m_unanswered.try_emplace(peer, 1).second && m_crowded)
    {
        return; // It was a poll, whose timer is running
    }
    m_polled = true;
    m_timer.SetIn(Seconds(m_answer.GetSeconds() * m_random.GetValue(0, 0.25)));
}

void
TreeWatchdog::Suspect(NodeIndex peer)
{
    // A parent that ended the phase may be asleep, and so may those that a new tree would need.
    // But no node can have ended it while this one waits for a child.
    m_awakeFrom = m_awakeFrom.value_or(m_link.GetCommonWakeTime());
    if (peer != m_listener.GetParent() || m_link.Now() >= *m_awakeFrom)
    {
        m_listener.OnSilent(peer);
        return;
    }
    m_polled = false;
    m_unanswered.clear();
    m_timer.SetAt(*m_awakeFrom + m_answer);
}

} // namespace ns3::dsvd
