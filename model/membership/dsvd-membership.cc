// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-membership.h"

#include <utility>

namespace ns3::dsvd
{

bool
Membership::IsQuorum(size_t present, size_t members)
{
    return 2 * present >= members;
}

Membership::Membership(uint32_t nodeCount)
    : m_nodeCount(nodeCount),
      m_view{nodeCount}
{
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
Membership::Shrink(uint32_t members)
{
    m_view.members = members;
}

Membership::Verdict
Membership::JudgeCensus(uint32_t counted, uint32_t members, bool isThorough)
{
    if (counted < members && (std::exchange(m_lastShortCount, counted) != counted || !isThorough))
    {
        return Verdict::RECOUNT;
    }
    return IsQuorum(counted, members) ? Verdict::ACCEPT : Verdict::NO_QUORUM;
}

void
Membership::ForgetMisses()
{
    m_lastShortCount = 0;
}

} // namespace ns3::dsvd
