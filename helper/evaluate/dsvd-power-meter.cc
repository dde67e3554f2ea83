// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-power-meter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// With fewer periods their spread says little.
constexpr double FEWEST_PERIODS = 5;

/// Then one period's work is taken to be known to within this share, as retries come by chance.
constexpr double WORK_SPREAD = 0.5;

} // namespace

Spending
Spending::Read(const SensorApplication& node)
{
    const Ptr<RadioEnergyModel> model = node.GetEnergyModel();
    if (!model)
    {
        return {};
    }
    const EnergyUse use = model->GetUse();
    const double seconds = std::accumulate(use.seconds.begin(), use.seconds.end(), 0.0);
    return {seconds, seconds - use.seconds[EnergyUse::SLEEP], use.GetJoules()};
}

Spending
Spending::operator+(const Spending& other) const
{
    return {seconds + other.seconds, radioSeconds + other.radioSeconds, joules + other.joules};
}

Spending
Spending::operator-(const Spending& other) const
{
    return {seconds - other.seconds, radioSeconds - other.radioSeconds, joules - other.joules};
}

void
PowerMeter::Add(const Spending& period, double workJoules, bool isTypical)
{
    m_total = m_total + period;
    m_workJoules += workJoules;
    if (isTypical)
    {
        m_count += 1;
        m_sum += period.joules;
        m_squares += period.joules * period.joules;
    }
}

double
PowerMeter::GetUncertainJoules(double idleWatts) const
{
    if (m_count < FEWEST_PERIODS)
    {
        return std::min(WORK_SPREAD * m_workJoules / std::sqrt(m_count + 1),
                        std::abs(m_total.joules - idleWatts * m_total.seconds));
    }
    const double variance = (m_squares - m_sum * m_sum / m_count) / (m_count - 1);
    return 3 * std::sqrt(std::max(variance, 0.0) * m_count); // Three standard errors
}

PowerMeter::Forecast
PowerMeter::Predict(const SensorApplication& node, double dueSeconds, bool isTrusted) const
{
    const Ptr<RadioEnergyModel> model = node.GetEnergyModel();
    if (!model || !(m_total.seconds > 0))
    {
        return {};
    }
    const double idleWatts = model->GetWatts(node.Sleeps() ? EnergyUse::SLEEP : EnergyUse::LISTEN);
    const double idle = std::max(dueSeconds - m_total.seconds, 0.0);
    const Spending window = m_total + Spending{idle, node.Sleeps() ? 0 : idle, idleWatts * idle};
    Forecast forecast{window.radioSeconds / window.seconds, std::nullopt};

    const Spending spent = Spending::Read(node);
    const double others = model->GetOthersJoules();
    const double watts = window.joules / window.seconds + others / spent.seconds;
    if (!model->IsLimited() || !(watts > 0))
    {
        return forecast;
    }
    const double left = model->GetJoulesLeft() / watts;
    forecast.lifetimeSeconds = spent.seconds + model->GetOffSeconds() + left;

    // A sleeping node is not quite idle between samples, so the time that was added is in doubt.
    const double active = std::abs(m_total.joules - idleWatts * m_total.seconds);
    const double uncertain =
        isTrusted ? GetUncertainJoules(idleWatts) + active * idle / m_total.seconds : active;
    forecast.doubt = uncertain / (watts * window.seconds) * left / *forecast.lifetimeSeconds;
    return forecast;
}

} // namespace ns3::dsvd
