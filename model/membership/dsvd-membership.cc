// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-membership.h"

#include "ns3/dsvd-epoch.h"
#include "ns3/dsvd-keyed-random.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

namespace
{

uint16_t
GetLater(uint16_t a, uint16_t b)
{
    return IsAhead(a, b) ? a : b;
}

/// Makes a headcount speak of a cohort that is at least as new as its own.
void
Rebase(Headcount& headcount, const Cohort& confirmed)
{
    if (headcount.confirmed.cohort == confirmed)
    {
        return;
    }
    headcount.confirmed =
        headcount.proposed.cohort == confirmed ? headcount.proposed : Votes{confirmed};
    headcount.smallestOther = UINT16_MAX;
    if (!IsAhead(headcount.proposed.cohort.number, confirmed.number))
    {
        headcount.proposed = {};
    }
}

} // namespace

Cohort
Cohort::Of(NodeIndex node)
{
    return {0, 1, node, static_cast<uint16_t>(KeyedRandom(0).For(node).GetUniform() * UINT16_MAX)};
}

void
Cohort::Add(const Cohort& others)
{
    size += others.size;
    lowest = std::min(lowest, others.lowest);
    digest += others.digest;
}

bool
Cohort::HasSameNodes(const Cohort& other) const
{
    return size == other.size && lowest == other.lowest && digest == other.digest;
}

bool
Cohort::operator==(const Cohort& other) const
{
    return number == other.number && HasSameNodes(other);
}

void
Votes::Add(const Votes& others)
{
    count += others.count;
    lowest = std::min(lowest, others.lowest);
    veterans += others.veterans;
}

bool
Votes::IsQuorum() const
{
    return Membership::IsQuorum(count, cohort.size, lowest == cohort.lowest);
}

void
Headcount::Add(Headcount others)
{
    present.Add(others.present);
    present.number = GetLater(present.number, others.present.number);
    const Cohort newest = IsAhead(others.confirmed.cohort.number, confirmed.cohort.number)
                              ? others.confirmed.cohort
                              : confirmed.cohort;
    Rebase(*this, newest);
    Rebase(others, newest);
    confirmed.Add(others.confirmed);
    smallestOther = std::min(smallestOther, others.smallestOther);
    if (proposed.cohort == others.proposed.cohort)
    {
        proposed.Add(others.proposed);
        return;
    }
    if (proposed.count == 0 || (others.proposed.count > 0 &&
                                IsAhead(others.proposed.cohort.number, proposed.cohort.number)))
    {
        std::swap(proposed, others.proposed);
    }
    if (others.proposed.count > 0)
    {
        smallestOther = std::min(smallestOther, others.proposed.cohort.size);
    }
}

bool
Membership::IsQuorum(size_t present, size_t members, bool withLowest)
{
    return 2 * present + (withLowest ? 1 : 0) > members;
}

Membership::Membership(NodeIndex self, uint32_t nodeCount)
    : m_self(self),
      m_nodeCount(nodeCount),
      m_view{nodeCount},
      m_confirmed{0, static_cast<uint16_t>(nodeCount), 0, 0}
{
}

Membership
Membership::Reboot() const
{
    Membership next = *this;
    next.m_view = {m_nodeCount};
    next.m_isVeteran = !m_hasServed;
    return next;
}

const View&
Membership::GetView() const
{
    return m_view;
}

bool
Membership::HasLeft(NodeIndex node) const
{
    return m_view.left.count(node) > 0;
}

uint32_t
Membership::CountNotExpelled() const
{
    return m_nodeCount - m_view.left.size();
}

void
Membership::Expel(NodeIndex node)
{
    m_view.left.insert(node);
}

void
Membership::ForgetExpelled()
{
    m_view.left.clear();
}

void
Membership::Resize(uint32_t members)
{
    m_view.members = members;
    m_isVeteran = true;
}

Headcount
Membership::Vote() const
{
    Headcount own{Cohort::Of(m_self), {m_confirmed, 1, m_self, m_isVeteran}, {}, m_smallestOther};
    own.present.number = m_confirmed.number;
    if (m_proposed.size > 0)
    {
        own.proposed = {m_proposed, 1, m_self, m_isVeteran};
        own.present.number = m_proposed.number;
    }
    return own;
}

bool
Membership::MayGoOn(const Headcount& group) const
{
    if (group.confirmed.veterans == 0 || group.present.size >= m_nodeCount)
    {
        return group.confirmed.veterans > 0 && group.present.size == m_nodeCount;
    }
    const uint32_t absent = m_nodeCount - group.present.size;
    const Votes& proposed = group.proposed;
    return group.confirmed.IsQuorum() &&
           (group.smallestOther == UINT16_MAX || 2 * absent < group.smallestOther) &&
           (proposed.count == 0 || proposed.IsQuorum() || 2 * absent < proposed.cohort.size ||
            proposed.cohort.HasSameNodes(group.present));
}

Cohort
Membership::Propose(const Headcount& group)
{
    const Votes& confirmed = group.confirmed;
    if (group.proposed.count > 0 && group.proposed.cohort.HasSameNodes(group.present))
    {
        return group.proposed.cohort;
    }
    if (confirmed.count == confirmed.cohort.size && confirmed.count == group.present.size &&
        group.proposed.count == 0)
    {
        return confirmed.cohort;
    }
    Cohort next = group.present;
    ++next.number;
    return next;
}

void
Membership::Record(const Cohort& proposal, const Cohort& confirmed)
{
    m_hasServed = true;
    if (m_proposed == confirmed)
    {
        Confirm();
    }
    m_isVeteran &= m_confirmed == confirmed;
    if (proposal == m_confirmed || proposal == m_proposed)
    {
        return;
    }
    if (m_proposed.size > 0)
    {
        m_smallestOther = std::min(m_smallestOther, m_proposed.size);
    }
    m_proposed = proposal;
}

void
Membership::Confirm()
{
    if (m_proposed.size > 0)
    {
        m_confirmed = std::exchange(m_proposed, {});
        m_smallestOther = UINT16_MAX;
    }
}

bool
Membership::IsVeteran() const
{
    return m_isVeteran;
}

uint16_t
Membership::GetNumber() const
{
    return m_confirmed.number;
}

bool
Membership::HasMissed(uint16_t number) const
{
    return IsAhead(number, Vote().present.number);
}

} // namespace ns3::dsvd
