// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-average.h"

#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Average);

TypeId
Average::GetTypeId()
{
    static TypeId tid =
        WithRoundAttributes(MakeTypeId<Average, Gossip>("Average"))
            .AddAttribute(
                "Weights",
                "metropolis, from the degrees, or bestConstant, from the Laplacian's spectrum",
                StringValue("metropolis"),
                MakeStringAccessor(&Average::m_weights),
                MakeChoiceChecker({"metropolis", "bestConstant"}));
    return tid;
}

Gossip::Needs
Average::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.degrees = m_weights == "metropolis";
    needs.spectrum = needs.degrees ? Needs::NONE : Needs::BOUNDS;
    return needs;
}

double
Average::GetBestConstant() const
{
    const std::vector<double>& spectrum = *GetCommissioning().spectrum;
    return 2 / (spectrum.front() + spectrum.back());
}

double
Average::GetWeight(size_t sender) const
{
    const Commissioning& known = GetCommissioning();
    if (known.spectrum)
    {
        return GetBestConstant();
    }
    return 1.0 / (1 + std::max<uint32_t>(known.senders.size(), known.senderDegrees[sender]));
}

void
Average::Reset(const Reals& own)
{
    m_x = own;
}

void
Average::Emit(uint32_t /* round */, Reals& message)
{
    message = m_x;
    m_pull.assign(m_x.size(), 0.0);
}

void
Average::Absorb(size_t sender, const Reals& message)
{
    const double weight = GetWeight(sender);
    for (size_t i = 0; i < m_x.size(); ++i)
    {
        m_pull[i] += weight * (message[i] - m_x[i]);
    }
}

void
Average::Update(uint32_t /* round */)
{
    std::transform(m_x.begin(), m_x.end(), m_pull.begin(), m_x.begin(), std::plus<>());
}

Reals
Average::GetEstimate() const
{
    return MeanToSum(m_x);
}

} // namespace ns3::dsvd
