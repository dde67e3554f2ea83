// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-nearby-channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-environment-loss-model.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(NearbyChannel);

namespace
{

double
GetSquaredDistance(const Vector& a, const Vector& b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

} // namespace

TypeId
NearbyChannel::GetTypeId()
{
    // The defaults suit ns-3's default log-distance loss.
    static TypeId tid = MakeTypeId<NearbyChannel, SingleModelSpectrumChannel>("NearbyChannel")
                            .AddAttribute("NearRadius",
                                          "Metres within which a radio receives the signal itself",
                                          DoubleValue(160),
                                          MakeDoubleAccessor(&NearbyChannel::m_nearRadius),
                                          MakeDoubleChecker<double>(0))
                            .AddAttribute("EdgeLossDb",
                                          "The mean path loss at that radius",
                                          DoubleValue(112.8),
                                          MakeDoubleAccessor(&NearbyChannel::m_edgeLossDb),
                                          MakeDoubleChecker<double>())
                            .AddAttribute("Exponent",
                                          "The path loss exponent beyond it",
                                          DoubleValue(3),
                                          MakeDoubleAccessor(&NearbyChannel::m_exponent),
                                          MakeDoubleChecker<double>(0));
    return tid;
}

void
NearbyChannel::DoDispose()
{
    m_radios.clear();
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the parent's is private
    SpectrumChannel::DoDispose();
}

void
NearbyChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    SingleModelSpectrumChannel::AddRx(phy);
    m_radios.emplace_back().phy = phy;
    m_stale = true;
}

/// A radio has its position and its noise only some time after it is added.
void
NearbyChannel::Adopt()
{
    for (size_t i = m_positions.size(); i < m_radios.size(); ++i)
    {
        Radio& radio = m_radios[i];
        const auto phy = DynamicCast<LrWpanPhy>(radio.phy);
        NS_ABORT_MSG_IF(!phy || !phy->GetMobility(),
                        "a NearbyChannel needs 802.15.4 PHYs with mobility models");
        radio.mobility = phy->GetMobility();
        radio.mobility->TraceConnectWithoutContext(
            "CourseChange",
            MakeCallback(&NearbyChannel::OnCourseChange, this));
        radio.thermalNoise = phy->GetNoisePowerSpectralDensity()->Copy();
        radio.noise = radio.thermalNoise->Copy();
        phy->SetNoisePowerSpectralDensity(radio.noise);
        radio.context = phy->GetDevice()->GetNode()->GetId();
    }
    m_positions.resize(m_radios.size());

    // Beyond the outer radius, under one pair in 100 could lock on, and no pair has a link.
    constexpr double DEVIATIONS = 2.33;
    m_outerRadius = m_nearRadius;
    for (Ptr<PropagationLossModel> model = m_propagationLoss; model; model = model->GetNext())
    {
        if (const auto environment = DynamicCast<EnvironmentLossModel>(model))
        {
            const double spreadDb = environment->GetSpreadDb();
            const double gainDb =
                std::max(DEVIATIONS * spreadDb,
                         EnvironmentLossModel::LINK_DEVIATIONS * spreadDb - MARGIN_DB);
            m_outerRadius *= std::pow(10, gainDb / (10 * m_exponent));
        }
    }
}

void
NearbyChannel::OnCourseChange(Ptr<const MobilityModel> /* mobility */)
{
    m_stale = true;
}

void
NearbyChannel::RefreshPositions()
{
    if (std::exchange(m_stale, false))
    {
        Adopt();
        m_moving.clear();
        for (size_t i = 0; i < m_radios.size(); ++i)
        {
            m_positions[i] = m_radios[i].mobility->GetPosition();
            if (!DynamicCast<ConstantPositionMobilityModel>(m_radios[i].mobility))
            {
                m_moving.push_back(i);
            }
        }
    }
    for (size_t i : m_moving)
    {
        m_positions[i] = m_radios[i].mobility->GetPosition();
    }
}

void
NearbyChannel::StartTx(Ptr<SpectrumSignalParameters> signal)
{
    m_txSigParamsTrace(signal);
    RefreshPositions();
    const Ptr<MobilityModel> sender = signal->txPhy->GetMobility();
    const Vector origin = sender->GetPosition();
    const int64_t now = Simulator::Now().GetTimeStep();
    const int64_t duration = signal->duration.GetTimeStep();
    m_longest = std::max(m_longest, duration);
    while (!m_recent.empty() && m_recent.front().end < now - m_longest)
    {
        m_recent.pop_front();
    }
    m_recent.push_back({origin, now, now + duration});

    std::vector<size_t> receivers;
    for (size_t i = 0; i < m_radios.size(); ++i)
    {
        const double square = GetSquaredDistance(m_positions[i], origin);
        if (square > m_outerRadius * m_outerRadius || m_radios[i].phy == signal->txPhy)
        {
            continue;
        }
        const Radio& radio = m_radios[i];
        const double gainDb =
            m_propagationLoss ? m_propagationLoss->CalcRxPower(0, sender, radio.mobility) : 0;
        if (-gainDb > m_maxLossDb ||
            (square > m_nearRadius * m_nearRadius && -gainDb > m_edgeLossDb))
        {
            continue;
        }
        const Ptr<SpectrumSignalParameters> received = signal->Copy();
        *received->psd *= std::pow(10, gainDb / 10);
        const Time delay =
            m_propagationDelay ? m_propagationDelay->GetDelay(sender, radio.mobility) : Time(0);
        Simulator::ScheduleWithContext(radio.context,
                                       delay,
                                       &SpectrumPhy::StartRx,
                                       radio.phy,
                                       received);
        receivers.push_back(i);
    }
    // The PHY judges a frame when it ends, and by then all that overlaps it is known.
    Simulator::Schedule(signal->duration - TimeStep(1),
                        &NearbyChannel::AddFarNoise,
                        this,
                        receivers,
                        Ptr<const SpectrumValue>(signal->psd),
                        origin,
                        now);
}

/// Takes every sender to use the power and the band of this frame's.
void
NearbyChannel::AddFarNoise(const std::vector<size_t>& receivers,
                           const Ptr<const SpectrumValue>& power,
                           const Vector& origin,
                           int64_t start)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    const double edge = m_nearRadius * m_nearRadius;
    std::vector<double> gains(receivers.size());
    for (const Transmission& other : m_recent)
    {
        if (other.start == start && GetSquaredDistance(other.position, origin) == 0)
        {
            continue; // The frame itself, which shadowing may carry beyond the near radius
        }
        const auto overlap =
            static_cast<double>(std::min(other.end, now) - std::max(other.start, start));
        for (size_t i = 0; i < receivers.size() && overlap > 0; ++i)
        {
            const double ratio =
                edge / GetSquaredDistance(m_positions[receivers[i]], other.position);
            if (ratio < 1)
            {
                gains[i] += overlap * (m_exponent == 3 ? ratio * std::sqrt(ratio)
                                                       : std::pow(ratio, m_exponent / 2));
            }
        }
    }
    const double scale = std::pow(10, -m_edgeLossDb / 10) / static_cast<double>(now - start);
    for (size_t i = 0; i < receivers.size(); ++i)
    {
        const Radio& radio = m_radios[receivers[i]];
        std::transform(
            power->ConstValuesBegin(),
            power->ConstValuesEnd(),
            radio.thermalNoise->ConstValuesBegin(),
            radio.noise->ValuesBegin(),
            [&](double sent, double thermal) { return thermal + sent * gains[i] * scale; });
    }
}

} // namespace ns3::dsvd
