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

/// Peers that answer are left alone for at least this part of the time that they have taken. That
/// may be hours, if they wait for a block of samples.
constexpr int64_t LULL_PARTS = 16;

/// Where senders contend, a good link is allowed so many strikes, and in a crowd so many.
constexpr uint32_t CONTENDED_STRIKES = 2;
constexpr uint32_t CROWDED_STRIKES = 3;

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
TreeWatchdog::Start(const Waits& waits)
{
    m_waits = waits;
    for (Time* wait : {&m_waits.children, &m_waits.parent})
    {
        *wait =
            TimeStep(static_cast<int64_t>(static_cast<double>(wait->GetTimeStep()) * m_stretch));
    }
    m_silent.clear();
    m_polled = false;
    m_doublings = 0;
    m_awakeFrom.reset();
    m_since = m_link.Now();
    m_timer.SetIn(m_waits.children);
}

void
TreeWatchdog::Stop(bool forGood)
{
    forGood ? m_timer.Remove() : m_timer.Clear();
}

void
TreeWatchdog::OnHeard(NodeIndex peer, bool progress)
{
    m_silent.erase(peer);
    if (progress && m_timer.IsSet() && m_silent.empty())
    {
        m_polled = false;
        m_since = m_link.Now();
        m_timer.SetIn(m_waits.children);
    }
}

void
TreeWatchdog::OnTimer()
{
    m_timer.SetIn(Seconds(m_waits.answer.GetSeconds() * m_random.GetValue(0.5, 1.5)));
    std::vector<NodeIndex> awaited = m_listener.ListAwaited();
    const bool again = std::any_of(awaited.begin(), awaited.end(), [&](NodeIndex peer) {
        return m_silent.count(peer) > 0;
    });
    if (std::exchange(m_polled, true) && !again)
    {
        m_polled = false;
        m_silent.clear();
        m_doublings = std::min(m_doublings + 1, MAX_DOUBLINGS);
        const Time lull = m_waits.children * ((1 << (m_doublings - 1)) - 1) + m_waits.answer / 2;
        m_timer.SetIn(std::max(lull, (m_link.Now() - m_since) / LULL_PARTS));
        return;
    }
    const bool isParentDue = m_link.Now() >= m_since + m_waits.parent;
    for (NodeIndex peer : awaited)
    {
        const bool isDue =
            again ? m_silent.count(peer) > 0 : peer != m_listener.GetParent() || isParentDue;
        if (!isDue || m_link.IsSendingTo(peer))
        {
            m_polled = m_polled && (again || !isDue);
            continue;
        }
        const uint32_t polls = m_silent[peer].polls++;
        if (polls >= MAX_UNANSWERED)
        {
            Suspect(peer);
            return;
        }
        m_listener.Poll(peer);
        // A peer may be slow to answer because it is trying to reach another.
        const double patience = 1 << std::min(polls, MAX_DOUBLINGS);
        m_timer.SetIn(
            Seconds(patience * m_waits.answer.GetSeconds() * m_random.GetValue(0.5, 1.5)));
    }
}

void
TreeWatchdog::OnUndelivered(NodeIndex peer)
{
    // Where senders contend, a crowd or a fade may pass sooner than a new tree is built.
    const uint32_t factor = !m_link.GetProfile().IsShared()
                                ? 1
                                : (m_waits.crowded ? CROWDED_STRIKES : CONTENDED_STRIKES);
    if (++m_silent[peer].strikes >= factor - 1 + m_listener.CountStrikes(peer))
    {
        Suspect(peer);
        return;
    }
    m_polled = true;
    m_silent[peer].polls = 0;
    const double longest = m_waits.answer.GetSeconds() * (m_waits.crowded && factor > 1 ? 1 : 0.25);
    m_timer.SetIn(Seconds(m_random.GetValue(0, longest)));
}

void
TreeWatchdog::Suspect(NodeIndex peer)
{
    // A parent that ended the phase may be asleep, and so may those that a new tree would need.
    m_awakeFrom = m_awakeFrom.value_or(m_link.GetCommonWakeTime());
    if (peer != m_listener.GetParent() || !m_listener.MayHaveEnded() ||
        m_link.Now() >= *m_awakeFrom)
    {
        m_silent.erase(peer);
        m_listener.OnSilent(peer);
        return;
    }
    m_polled = false;
    m_silent.clear();
    m_timer.SetAt(*m_awakeFrom + m_waits.answer / 2);
}

} // namespace ns3::dsvd
