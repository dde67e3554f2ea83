// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-chebyshev.h"

#include "ns3/dsvd-type-names.h"

#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Chebyshev);

TypeId
Chebyshev::GetTypeId()
{
    static TypeId tid = WithRoundAttributes(MakeTypeId<Chebyshev, Gossip>("Chebyshev"));
    return tid;
}

Gossip::Needs
Chebyshev::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.reliableRounds = true;
    needs.spectrum = Needs::BOUNDS;
    return needs;
}

void
Chebyshev::Update(uint32_t round)
{
    // x <- omega (W x - previous x) + previous x, where W's other eigenvalues lie within +-rho.
    const double rho = 1 - GetBestConstant() * GetCommissioning().spectrum->front();
    if (round == 0)
    {
        m_previous = m_x;
        m_omega = 1;
    }
    else
    {
        m_omega = 1 / (1 - rho * rho * m_omega / (round == 1 ? 2 : 4));
    }
    for (size_t i = 0; i < m_x.size(); ++i)
    {
        const double next = m_omega * (m_x[i] + m_pull[i] - m_previous[i]) + m_previous[i];
        m_previous[i] = std::exchange(m_x[i], next);
    }
}

} // namespace ns3::dsvd
