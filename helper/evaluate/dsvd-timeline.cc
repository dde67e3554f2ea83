// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-timeline.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

constexpr size_t MOST_MOMENTS = 1000;

/// The samples' time has so many, which leaves room for the set-up.
constexpr double PLANNED_MOMENTS = 900;

/// The first step of a run whose samples are all there at the start, in seconds.
constexpr double UNPLANNED_STEP = 0.05;

/// The bases are scored by SVDs, whose sizes may add up to this many rows times columns squared.
constexpr double SCORING_BUDGET = 1e7;

Time
ChooseStep(const SensorApplication& node)
{
    const double seconds = node.GetSamplingTime().GetSeconds() / PLANNED_MOMENTS;
    if (seconds == 0)
    {
        return Seconds(UNPLANNED_STEP);
    }
    const double unit = std::pow(10, std::floor(std::log10(seconds)) - 1);
    return std::max(Seconds(std::ceil(seconds / unit) * unit), MicroSeconds(1));
}

/// Beyond the budget, the SVDs may still cost about as much as the final score does.
double
ChooseBasisSpacing(const Rows& rows)
{
    const auto sensors = static_cast<double>(rows.sensorCount);
    const auto samples = static_cast<double>(rows.x.GetColumns());
    const double size = sensors * std::pow(std::min(sensors, samples), 2);
    return std::min(2 * sensors, samples * size / SCORING_BUDGET);
}

} // namespace

Timeline::Timeline(const std::vector<SensorApplication*>& applications,
                   const Roster& roster,
                   const LatencyMeter& latency)
    : m_applications(applications),
      m_roster(roster),
      m_latency(latency),
      m_step(ChooseStep(*applications.front())),
      m_basisSpacing(ChooseBasisSpacing(applications.front()->GetRows())),
      m_tick([this] { Tick(); })
{
    m_tick.SetIn(m_step);
}

void
Timeline::Stop()
{
    m_tick.Remove();
}

void
Timeline::Tick()
{
    m_moments.push_back(Look(Simulator::Now()));
    if (Moment& moment = m_moments.back();
        static_cast<double>(moment.samples - m_lastBasis) >= std::max(m_basisSpacing, 1.0))
    {
        moment.basis = GatherBasis();
        m_lastBasis = moment.basis ? moment.samples : m_lastBasis;
    }
    if (m_moments.size() == MOST_MOMENTS)
    {
        for (size_t i = 0; i < MOST_MOMENTS / 2; ++i)
        {
            const auto basis = m_moments[2 * i].basis;
            m_moments[i] = m_moments[2 * i + 1];
            if (!m_moments[i].basis && basis && basis->samples == m_moments[i].samples)
            {
                m_moments[i].basis = basis;
            }
        }
        m_moments.resize(MOST_MOMENTS / 2);
        m_step = m_step * 2;
    }
    if (m_step.GetTimeStep() < Clock::LAST_STEP - Simulator::Now().GetTimeStep())
    {
        m_tick.SetIn(m_step);
    }
}

Moment
Timeline::Look(const Time& time) const
{
    Moment moment{time.GetSeconds(), m_latency.GetSampleCount()};
    moment.firstSampleSeconds = m_moments.empty() ? NAN : m_moments.back().firstSampleSeconds;
    const double interval = m_applications.front()->GetSampleInterval().GetSeconds();
    std::vector<double> batteries;
    double joules = 0;
    for (const SensorApplication* node : m_applications)
    {
        const bool isAlive = node->IsOn() || node->HasEndedAlive();
        moment.alive += isAlive ? 1 : 0;
        moment.members += m_roster.IsMember(node->GetIndex()) ? 1 : 0;
        if (const Index last = node->GetCounters().samples - 1;
            last >= 0 && isAlive && m_roster.IsInStep(node->GetIndex()) && !node->GetParked())
        {
            moment.firstSampleSeconds =
                node->GetArrival(last).GetSeconds() - interval * static_cast<double>(last);
        }
        const Ptr<RadioEnergyModel> model = node->GetEnergyModel();
        joules += model ? model->GetTotalEnergyConsumption() : NAN;
        if (model && model->IsLimited())
        {
            batteries.push_back(model->GetJoulesLeft());
        }
    }
    moment.joules = joules;
    if (moment.samples > 0)
    {
        const double taken = interval * static_cast<double>(moment.samples - 1);
        moment.ageSeconds = std::max(moment.seconds - moment.firstSampleSeconds - taken, 0.0);
    }
    if (!batteries.empty())
    {
        std::sort(batteries.begin(), batteries.end());
        const size_t count = batteries.size();
        moment.batteries = {batteries.front(),
                            (batteries[(count - 1) / 2] + batteries[count / 2]) / 2,
                            batteries.back()};
    }
    return moment;
}

/// Null while the newest result is on its way to some member, or a member has lost its part.
std::shared_ptr<const Moment::Basis>
Timeline::GatherBasis() const
{
    const Index samples = m_latency.GetSampleCount();
    std::vector<Index> sensors;
    std::vector<const AnyMatrix*> parts;
    const AnyMatrix* whole = nullptr;
    for (const SensorApplication* node : m_applications)
    {
        const Estimate& estimate = node->GetEstimate();
        const std::vector<Index>& own = node->GetRows().sensors;
        if (!m_roster.IsMember(node->GetIndex()) || estimate.listens)
        {
            continue;
        }
        const bool isNewest = m_latency.GetIncluded(node->GetIndex()) == samples;
        whole = isNewest && !estimate.wholeU.IsEmpty() ? &estimate.wholeU : whole;
        sensors.insert(sensors.end(), own.begin(), own.end());
        if (isNewest && !own.empty() &&
            (parts.empty() || estimate.u.GetColumns() == parts[0]->GetColumns()))
        {
            parts.push_back(&estimate.u);
        }
    }
    Index rows = 0;
    for (const AnyMatrix* part : parts)
    {
        rows += part->GetRows();
    }
    if (sensors.empty() || (!whole && rows != static_cast<Index>(sensors.size())))
    {
        return nullptr;
    }
    AnyMatrix u = (whole ? whole : parts.front())->Visit([&](const auto& first) {
        using S = typename std::decay_t<decltype(first)>::Scalar;
        if (whole)
        {
            return AnyMatrix(first(sensors, Eigen::all));
        }
        Matrix<S> all(rows, first.cols());
        Index row = 0;
        for (const AnyMatrix* part : parts)
        {
            all.middleRows(row, part->GetRows()) = part->As<S>();
            row += part->GetRows();
        }
        return AnyMatrix(std::move(all));
    });
    return std::make_shared<const Moment::Basis>(
        Moment::Basis{samples, std::move(sensors), std::move(u)});
}

std::vector<Moment>
Timeline::List(const Time& end) const
{
    std::vector<Moment> moments = m_moments;
    while (!moments.empty() && moments.back().seconds >= end.GetSeconds())
    {
        moments.pop_back();
    }
    moments.push_back(Look(end));
    return moments;
}

} // namespace ns3::dsvd
