// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-link-loss-model.h"

#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(LinkLossModel);

TypeId
LinkLossModel::GetTypeId()
{
    static TypeId tid =
        MakeTypeId<LinkLossModel, PropagationLossModel>("LinkLossModel")
            .AddTraceSource("Signal",
                            "A frame reaches a radio, at this power unless the added loss takes it",
                            MakeTraceSourceAccessor(&LinkLossModel::m_signalTrace),
                            "ns3::dsvd::LinkLossModel::SignalCallback");
    return tid;
}

LinkLossModel::LinkLossModel()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

void
LinkLossModel::SetLoss(const FrameLoss& loss)
{
    m_loss = loss;
}

void
LinkLossModel::Block(const Ptr<MobilityModel>& a, const Ptr<MobilityModel>& b)
{
    m_blocked.emplace(PeekPointer(a), PeekPointer(b));
    m_blocked.emplace(PeekPointer(b), PeekPointer(a));
}

void
LinkLossModel::Shield(const Ptr<MobilityModel>& radio, bool shielded)
{
    m_shielded.erase(PeekPointer(radio));
    if (shielded)
    {
        m_shielded.insert(PeekPointer(radio));
    }
}

double
LinkLossModel::DoCalcRxPower(double txPowerDbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const
{
    constexpr double FADE_DB = 1000;
    const Pair pair(PeekPointer(a), PeekPointer(b));
    FrameLoss::State memoryless = FrameLoss::State::UNUSED;
    const bool bursty = m_loss.GetPersistence() != m_loss.GetShare();
    const bool lost =
        m_blocked.count(pair) + m_shielded.count(pair.first) + m_shielded.count(pair.second) > 0 ||
        m_loss.IsLost(bursty ? m_states[pair] : memoryless, *m_random);
    m_signalTrace(pair.first, pair.second, txPowerDbm, lost);
    return lost ? txPowerDbm - FADE_DB : txPowerDbm;
}

int64_t
LinkLossModel::DoAssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

} // namespace ns3::dsvd
