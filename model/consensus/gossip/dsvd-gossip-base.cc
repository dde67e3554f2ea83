// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-gossip-base.h"

#include <algorithm>

namespace ns3::dsvd
{

size_t
GossipBase::GetStepSize(Operation operation) const
{
    return Consensus::GetStepSize(operation) - GetNeeds().extraValues;
}

void
GossipBase::DoStart()
{
    m_agreement = std::make_unique<Agreement>(GetLink(),
                                              GetCommissioning(),
                                              GetMembership(),
                                              [this](const Failure& failure) { Fail(failure); });
}

void
GossipBase::DoStop()
{
    if (m_agreement)
    {
        m_agreement->Stop();
    }
}

void
GossipBase::Agree(const Reals& estimate, bool together, double tolerance, Agreement::Done done)
{
    m_agreement->Begin(estimate, together, tolerance, std::move(done));
    RequestTurn();
}

bool
GossipBase::Receive(const Frame& frame)
{
    // One listener that its sender did not count would unbalance push-sum.
    const std::vector<NodeIndex>& senders = GetCommissioning().senders;
    const auto found = std::lower_bound(senders.begin(), senders.end(), frame.sender);
    if (found == senders.end() || *found != frame.sender)
    {
        return false;
    }
    bool used = ReceiveFrom(found - senders.begin(), frame);
    if (frame.kind == FrameKind::VOTE || frame.kind == FrameKind::DECISION)
    {
        used = m_agreement->OnFrame(frame);
        if (m_agreement->WantsTurn())
        {
            RequestTurn();
        }
    }
    return used;
}

void
GossipBase::TakeTurn()
{
    if (!m_agreement->OnTurn())
    {
        TakeFreeTurn();
    }
    if (m_agreement->WantsTurn())
    {
        RequestTurn();
    }
}

void
GossipBase::TakeFreeTurn()
{
}

} // namespace ns3::dsvd
