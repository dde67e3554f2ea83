// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-private.h"

#include "ns3/double.h"
#include "ns3/dsvd-type-names.h"

#include <cmath>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Private);

TypeId
Private::GetTypeId()
{
    static TypeId tid =
        WithRoundAttributes(MakeTypeId<Private, Gossip>("Private"))
            .AddAttribute("Penalty",
                          "PDMM's constant c",
                          DoubleValue(0.4),
                          MakeDoubleAccessor(&Private::m_penalty),
                          MakeDoubleChecker<double>(1e-6))
            .AddAttribute(
                "Noise",
                "Size of the noise a node adds to each link, as a multiple of its own value",
                DoubleValue(1000),
                MakeDoubleAccessor(&Private::m_noise),
                MakeDoubleChecker<double>(0));
    return tid;
}

Gossip::Needs
Private::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.reliableRounds = true;
    needs.degrees = true;
    needs.extraValues = 1; // Whom the noise is for
    return needs;
}

void
Private::Reset(const Reals& own)
{
    const Reals zero(own.size(), 0.0);
    m_own = own;
    m_x = zero;
    m_sharingNoise = true;
    m_edges.clear();
    for (NodeIndex neighbour : GetCommissioning().senders)
    {
        m_edges.push_back({GetCommissioning().index < neighbour ? 1.0 : -1.0, zero, zero, zero});
    }
}

/// Both ends add to a link's noise, so it is large beside either's value, in any unit.
void
Private::EmitNoise(uint32_t round, Reals& message)
{
    message.clear();
    for (size_t i = 0; i < m_own.size(); ++i)
    {
        message.push_back(round < m_edges.size()
                              ? m_noise * std::abs(m_own[i]) * GetRandom().GetValue(-1, 1)
                              : 0);
        if (round < m_edges.size())
        {
            m_edges[round].inward[i] = m_edges[round].outward[i] += message[i];
        }
    }
    message.push_back(round < m_edges.size() ? GetCommissioning().senders[round] : NO_NODE);
}

void
Private::Emit(uint32_t round, Reals& message)
{
    m_sharingNoise = round < GetCommissioning().maxDegree;
    if (m_sharingNoise)
    {
        EmitNoise(round, message);
        return;
    }
    // x_i <- (s_i + sum_j (c x_j - B_ij lambda_ji)) / (1 + c d_i)
    m_previous = m_x;
    for (size_t i = 0; i < m_x.size(); ++i)
    {
        double sum = m_own[i];
        for (const Edge& edge : m_edges)
        {
            sum += m_penalty * edge.x[i] - edge.sign * edge.inward[i];
        }
        m_x[i] = sum / (1 + m_penalty * static_cast<double>(m_edges.size()));
    }
    message = m_x;
}

void
Private::Absorb(size_t sender, const Reals& message)
{
    Edge& edge = m_edges[sender];
    for (size_t i = 0; i < m_x.size(); ++i)
    {
        if (!m_sharingNoise)
        {
            // lambda_ij <- lambda_ji + c B_ij (new x_i - old x_j), and the same from j's side
            const double outward = edge.inward[i] + m_penalty * edge.sign * (m_x[i] - edge.x[i]);
            edge.inward[i] = edge.outward[i] - m_penalty * edge.sign * (message[i] - m_previous[i]);
            edge.outward[i] = outward;
            edge.x[i] = message[i];
        }
        else if (message.back() == GetCommissioning().index)
        {
            edge.inward[i] = edge.outward[i] += message[i];
        }
    }
}

void
Private::Update(uint32_t /* round */)
{
}

Reals
Private::GetEstimate() const
{
    return MeanToSum(m_sharingNoise ? m_own : m_x);
}

} // namespace ns3::dsvd
