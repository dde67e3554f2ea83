// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-push-sum.h"

#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(PushSum);

TypeId
PushSum::GetTypeId()
{
    static TypeId tid = WithRoundAttributes(MakeTypeId<PushSum, Gossip>("PushSum"));
    return tid;
}

Gossip::Needs
PushSum::GetNeeds() const
{
    Needs needs;
    needs.extraValues = 1;
    return needs;
}

void
PushSum::Reset(const Reals& own)
{
    m_mass = own;
    m_mass.push_back(1);
}

void
PushSum::Emit(uint32_t /* round */, Reals& message)
{
    const auto shares = static_cast<double>(GetListenerCount() + 1);
    for (double& mass : m_mass)
    {
        mass /= shares;
    }
    message = m_mass;
}

void
PushSum::Absorb(size_t /* sender */, const Reals& message)
{
    for (size_t i = 0; i < m_mass.size(); ++i)
    {
        m_mass[i] += message[i];
    }
}

void
PushSum::Update(uint32_t /* round */)
{
}

Reals
PushSum::GetEstimate() const
{
    Reals estimate(m_mass.begin(), m_mass.end() - 1);
    for (double& value : estimate)
    {
        // Heavy loss can drain the weight until it underflows.
        value = m_mass.back() > 0 ? value / m_mass.back() * GetMembers() : 0;
    }
    return estimate;
}

} // namespace ns3::dsvd
