// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-lockstep.h"

namespace ns3::dsvd
{

Lockstep::Lockstep(const ObjectFactory& factory,
                   const std::vector<Commissioning>& nodes,
                   int64_t stream)
    : m_messages(nodes.size())
{
    for (const Commissioning& commissioning : nodes)
    {
        m_nodes.push_back(factory.Create<Gossip>());
        m_nodes.back()->Commission(commissioning);
        stream += m_nodes.back()->AssignStreams(stream);
    }
}

void
Lockstep::Reset(const RealMatrix& terms)
{
    m_length = terms.rows();
    m_round = 0;
    for (size_t i = 0; i < m_nodes.size(); ++i)
    {
        const double* own = terms.col(static_cast<Index>(i)).data();
        m_nodes[i]->Reset(Reals(own, own + m_length));
    }
}

void
Lockstep::RunRound(const IsLost& isLost)
{
    for (size_t i = 0; i < m_nodes.size(); ++i)
    {
        m_nodes[i]->Emit(m_round, m_messages[i]);
    }
    for (size_t i = 0; i < m_nodes.size(); ++i)
    {
        const std::vector<NodeIndex>& senders = m_nodes[i]->GetCommissioning().senders;
        for (size_t sender = 0; sender < senders.size(); ++sender)
        {
            if (!isLost || !isLost(i, sender))
            {
                m_nodes[i]->Absorb(sender, m_messages[senders[sender]]);
            }
        }
        m_nodes[i]->Update(m_round);
    }
    ++m_round;
}

RealMatrix
Lockstep::GetEstimates() const
{
    RealMatrix estimates(m_length, m_nodes.size());
    for (size_t i = 0; i < m_nodes.size(); ++i)
    {
        const Reals estimate = m_nodes[i]->GetEstimate();
        std::copy(estimate.begin(), estimate.end(), estimates.col(static_cast<Index>(i)).data());
    }
    return estimates;
}

const Gossip&
Lockstep::GetRule() const
{
    return *m_nodes.front();
}

} // namespace ns3::dsvd
