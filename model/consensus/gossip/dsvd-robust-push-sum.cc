// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-robust-push-sum.h"

#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RobustPushSum);

TypeId
RobustPushSum::GetTypeId()
{
    static TypeId tid = WithRoundAttributes(MakeTypeId<RobustPushSum, Gossip>("RobustPushSum"));
    return tid;
}

Gossip::Needs
RobustPushSum::GetNeeds() const
{
    Needs needs = PushSum::GetNeeds();
    needs.survivesLoss = true;
    return needs;
}

void
RobustPushSum::Reset(const Reals& own)
{
    PushSum::Reset(own);
    m_sent.assign(m_mass.size(), 0.0);
    m_received.assign(GetCommissioning().senders.size(), m_sent);
    m_estimate = PushSum::GetEstimate();
}

void
RobustPushSum::Emit(uint32_t round, Reals& message)
{
    PushSum::Emit(round, message);
    for (size_t i = 0; i < m_sent.size(); ++i)
    {
        m_sent[i] += message[i];
    }
    message = m_sent;
}

void
RobustPushSum::Absorb(size_t sender, const Reals& message)
{
    Reals& received = m_received[sender];
    for (size_t i = 0; i < m_mass.size(); ++i)
    {
        m_mass[i] += message[i] - received[i];
        received[i] = message[i];
    }
}

void
RobustPushSum::Update(uint32_t /* round */)
{
    // A sliver of weight is the difference of two large totals, and mostly their rounding error.
    constexpr double SLIVER = 1e-4; // Of what is sent in a mean round
    if (m_mass.back() > SLIVER * m_sent.back() / (1 + GetRounds()))
    {
        m_estimate = PushSum::GetEstimate();
    }
}

Reals
RobustPushSum::GetEstimate() const
{
    return m_estimate;
}

} // namespace ns3::dsvd
