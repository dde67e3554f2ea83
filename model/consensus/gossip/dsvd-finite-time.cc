// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-finite-time.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(FiniteTime);

namespace
{

/// The largest first, then each time the one farthest from those taken, by the product of
/// distances.
std::vector<double>
ToLejaOrder(std::vector<double> values)
{
    std::vector<double> logDistances(values.size());
    for (size_t taken = 0; taken < values.size(); ++taken)
    {
        const std::vector<double>& merit = taken == 0 ? values : logDistances;
        const size_t best = std::max_element(merit.begin() + taken, merit.end()) - merit.begin();
        std::swap(values[taken], values[best]);
        std::swap(logDistances[taken], logDistances[best]);
        for (size_t i = taken + 1; i < values.size(); ++i)
        {
            logDistances[i] += std::log(std::abs(values[i] - values[taken]));
        }
    }
    return values;
}

} // namespace

TypeId
FiniteTime::GetTypeId()
{
    static TypeId tid = WithRoundAttributes(MakeTypeId<FiniteTime, Gossip>("FiniteTime"));
    return tid;
}

Gossip::Needs
FiniteTime::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.reliableRounds = true;
    needs.spectrum = Needs::ALL;
    return needs;
}

uint32_t
FiniteTime::GetExactRounds() const
{
    return GetCommissioning().spectrum->size();
}

void
FiniteTime::Emit(uint32_t round, Reals& message)
{
    if (m_order.empty())
    {
        // In sorted order the intermediate values would grow beyond all precision.
        m_order = ToLejaOrder(*GetCommissioning().spectrum);
    }
    m_weight = 1 / m_order[round];
    Average::Emit(round, message);
}

double
FiniteTime::GetWeight(size_t /* sender */) const
{
    return m_weight;
}

} // namespace ns3::dsvd
