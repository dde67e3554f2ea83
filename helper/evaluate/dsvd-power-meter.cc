// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-power-meter.h"

#include "ns3/dsvd-tsch-mac.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// With fewer samples a tracker is still filling its basis, and their spread says nothing.
constexpr Index FEWEST_SAMPLES = 20;

double
GetSeconds(const EnergyUse& use)
{
    return std::accumulate(use.seconds.begin(), use.seconds.end(), 0.0);
}

} // namespace

PowerMeter::PowerMeter(const std::vector<SensorApplication*>& applications)
    : m_applications(applications),
      m_accounts(applications.size()),
      m_alive(applications.size())
{
    for (SensorApplication* application : applications)
    {
        m_models.push_back(application->GetEnergyModel());
        application->TraceConnectWithoutContext("Ended", MakeCallback(&PowerMeter::OnEnded, this));
        application->TraceConnectWithoutContext("Ready", MakeCallback(&PowerMeter::OnReady, this));
    }
}

double
PowerMeter::GetIdleWatts(NodeIndex node) const
{
    return m_models[node]->GetWatts(m_applications[node]->Sleeps() ? EnergyUse::SLEEP
                                                                   : EnergyUse::LISTEN);
}

PowerMeter::Reading
PowerMeter::Read(NodeIndex node) const
{
    const EnergyUse use = m_models[node]->GetUse();
    const auto* mac = dynamic_cast<const TschMac*>(m_applications[node]->GetPort());
    return {GetSeconds(use),
            use.GetJoules() - GetIdleWatts(node) * GetSeconds(use),
            mac ? mac->GetUpkeepJoules() : 0};
}

void
PowerMeter::OnReady(NodeIndex node)
{
    if (!m_models[node])
    {
        return;
    }
    Account& account = m_accounts[node];
    account.atReady = m_models[node]->GetUse();
    account.once = Read(node);
    for (std::optional<Reading>* mark : {&account.phaseBegan, &account.repairBegan})
    {
        *mark = *mark ? std::optional(account.once) : std::nullopt;
    }
}

void
PowerMeter::OnPhaseBegin(const PhaseEvent& event)
{
    if (!m_models[event.node] || !m_models[event.node]->IsLimited())
    {
        return;
    }
    Account& account = m_accounts[event.node];
    const Reading& now = account.phaseBegan.emplace(Read(event.node));
    if (event.sample > account.sample && !account.repairBegan)
    {
        const double recurring = now.joules - account.once.joules;
        if (account.sample > 0)
        {
            const double work = (recurring - account.recurring) /
                                static_cast<double>(event.sample - account.sample);
            account.count += 1;
            account.sum += work;
            account.squares += work * work;
        }
        account.sample = event.sample;
        account.recurring = recurring;
    }
}

void
PowerMeter::OnPhaseEnd(const PhaseEvent& event)
{
    Account& account = m_accounts[event.node];
    account.phaseBegan.reset();
    if (event.outcome->membershipChanged && account.repairBegan)
    {
        const Reading now = Read(event.node);
        account.once.seconds += now.seconds - account.repairBegan->seconds;
        account.once.joules += now.joules - account.repairBegan->joules;
        account.once.upkeep += now.upkeep - account.repairBegan->upkeep;
        account.repairBegan = event.outcome->members > m_alive ? std::optional(now) : std::nullopt;
    }
}

void
PowerMeter::OnEnded(NodeIndex node)
{
    if (m_applications[node]->GetState() != SensorApplication::State::DEAD)
    {
        return;
    }
    --m_alive;
    for (size_t other = 0; other < m_accounts.size(); ++other)
    {
        Account& account = m_accounts[other];
        if (m_models[other] && m_models[other]->IsLimited() && !account.repairBegan)
        {
            account.repairBegan = account.phaseBegan.value_or(Read(other));
        }
    }
}

std::optional<PowerMeter::Lifetime>
PowerMeter::GetLifetime(NodeIndex node) const
{
    const SensorApplication& application = *m_applications[node];
    const Ptr<RadioEnergyModel>& model = m_models[node];
    if (!model || !model->IsLimited())
    {
        return std::nullopt;
    }
    const Reading whole = Read(node);
    if (application.GetFailureCause().cause == Failure::BATTERY_EMPTY)
    {
        return Lifetime{whole.seconds, 0};
    }
    // A node that was killed, or that gave up, has no steady state.
    if (application.GetState() == SensorApplication::State::DEAD ||
        application.GetState() == SensorApplication::State::FAILED)
    {
        return std::nullopt;
    }
    // Each sample's work lasts for one interval, also if it was done late, or all at the end.
    const Account& account = m_accounts[node];
    const Index samples = application.GetCounters().samples;
    const double span =
        std::max((application.GetArrival(samples) - application.GetArrival(0)).GetSeconds(),
                 whole.seconds - account.once.seconds);
    const double upkeep = whole.upkeep - account.once.upkeep;
    const double work = whole.joules - account.once.joules - upkeep;
    const double upkeepWatts = upkeep > 0 ? upkeep / (whole.seconds - account.once.seconds) : 0;
    const double watts =
        GetIdleWatts(node) + upkeepWatts + work / span + model->GetOthersJoules() / whole.seconds;
    if (!(watts > 0) || !std::isfinite(watts))
    {
        return std::nullopt;
    }
    double spread = samples < FEWEST_SAMPLES ? 1 : 0;
    if (samples >= FEWEST_SAMPLES && account.count > 1 && account.sum != 0)
    {
        // Two standard errors of the mean work, as a share of it
        const double mean = account.sum / account.count;
        const double variance = (account.squares - account.sum * mean) / (account.count - 1);
        spread = 2 * std::sqrt(std::max(variance, 0.0) / account.count) / std::abs(mean);
    }
    return Lifetime{
        std::max(whole.seconds, (model->GetCapacityJoules() - account.once.joules) / watts),
        spread * std::abs(work / span + upkeepWatts) / watts};
}

std::optional<double>
PowerMeter::GetDutyCycle(NodeIndex node) const
{
    if (!m_models[node])
    {
        return std::nullopt;
    }
    const EnergyUse now = m_models[node]->GetUse();
    const EnergyUse& before = m_accounts[node].atReady;
    const double seconds = GetSeconds(now) - GetSeconds(before);
    const double asleep = now.seconds[EnergyUse::SLEEP] - before.seconds[EnergyUse::SLEEP];
    return seconds > 0 ? std::optional(1 - asleep / seconds) : std::nullopt;
}

} // namespace ns3::dsvd
