// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-roster.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::dsvd
{

Roster::Roster(size_t nodes,
               std::function<Index(NodeIndex)> countIncluded,
               std::function<void(const MemberChange&)> changed)
    : m_countIncluded(std::move(countIncluded)),
      m_changed(std::move(changed)),
      m_seats(nodes),
      m_active(nodes)
{
}

void
Roster::SetInStep(NodeIndex node, bool inStep)
{
    Seat& seat = m_seats[node];
    if (std::exchange(seat.inStep, inStep) != inStep && !seat.hasEnded)
    {
        inStep ? ++m_active : --m_active;
    }
}

void
Roster::OnReset(NodeIndex node)
{
    if (m_isFounded)
    {
        SetInStep(node, false);
    }
}

void
Roster::OnEnded(NodeIndex node)
{
    m_seats[node].hasEnded = true;
    m_active -= m_seats[node].inStep ? 1 : 0;
}

Roster::Verdict
Roster::OnPhaseEnd(const PhaseEvent& event)
{
    Seat& seat = m_seats[event.node];
    m_isFounded = true;
    if (!seat.inStep && !event.isAdmission)
    {
        m_sawSplit |= event.phase > seat.ended + 1;
        return ASTRAY;
    }
    if (!event.outcome->membershipChanged)
    {
        if (m_voided.count(event.phase) > 0)
        {
            SetInStep(event.node, false);
            return ASTRAY;
        }
        seat.ended = event.phase + 1;
        if (!m_pending.empty() && event.operation == Operation::SUM)
        {
            Settle(event.phase); // A total shows that every member has got this far
        }
        return COUNTS;
    }

    const bool isFirst = m_voided.insert(event.phase).second;
    if (isFirst)
    {
        Open(event);
    }
    const auto since = [&](uint64_t phase) {
        return std::find_if(m_pending.begin(), m_pending.end(), [phase](const Pending& each) {
            return each.change.phase >= phase;
        });
    };
    const auto own = since(event.phase);
    if (own == m_pending.end())
    {
        return ASTRAY; // The others have gone on without it since
    }
    if (event.isAdmission)
    {
        if (seat.isMember)
        {
            Record(since(std::min(seat.ended, event.phase))->change, event.node, false);
        }
        Record(own->change, event.node, true);
    }
    seat.ended = event.phase + 1;
    if (--own->awaited == 0)
    {
        Settle(event.phase);
    }
    return isFirst ? VOIDS : COUNTS;
}

void
Roster::Open(const PhaseEvent& event)
{
    for (size_t node = 0; node < m_seats.size(); ++node)
    {
        if (m_seats[node].ended > event.phase)
        {
            m_seats[node].ended = event.phase;
            SetInStep(node, false);
        }
        else if (m_seats[node].inStep)
        {
            m_lastSample = std::max(m_lastSample, m_countIncluded(node));
        }
    }
    m_pending.push_back({{Simulator::Now().GetSeconds(), event.phase, m_lastSample, NO_NODE, false},
                         event.outcome->members});
}

void
Roster::Settle(uint64_t upToPhase)
{
    for (; !m_pending.empty() && m_pending.front().change.phase <= upToPhase; m_pending.pop_front())
    {
        const MemberChange& change = m_pending.front().change;
        for (size_t node = 0; node < m_seats.size(); ++node)
        {
            if (m_seats[node].isMember && m_seats[node].ended <= change.phase)
            {
                Record(change, node, false);
            }
        }
    }
}

void
Roster::Record(MemberChange change, NodeIndex node, bool joined)
{
    change.node = node;
    change.joined = m_seats[node].isMember = joined;
    SetInStep(node, joined);
    m_changes.push_back(change);
    m_changed(change);
}

uint64_t
Roster::CountEndedByAll(uint64_t most) const
{
    for (const Seat& seat : m_seats)
    {
        most = seat.inStep && !seat.hasEnded ? std::min(most, seat.ended) : most;
    }
    return most;
}

std::vector<MemberChange>
Roster::ListChanges() const
{
    std::vector<MemberChange> changes = m_changes;
    std::sort(changes.begin(), changes.end(), [](const MemberChange& a, const MemberChange& b) {
        return std::tie(a.phase, a.joined, a.node) < std::tie(b.phase, b.joined, b.node);
    });
    return changes;
}

} // namespace ns3::dsvd
