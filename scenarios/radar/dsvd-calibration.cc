// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-calibration.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

size_t
CountBelow(const std::vector<double>& sorted, double value)
{
    return std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin();
}

/// A value that is above as many of `to` as this one is of `from`.
double
Rescale(double value, const std::vector<double>& from, const std::vector<double>& to)
{
    if (&from == &to || to.empty())
    {
        return value;
    }
    const size_t below = CountBelow(from, value);
    return below == 0 ? to.front() : std::nextafter(to[below - 1], INFINITY);
}

} // namespace

Calibration::Calibration(const std::vector<RadarWorld::Trial>& trials,
                         const std::function<bool(size_t)>& isQuiet,
                         const RadarWorld::Source& source,
                         const Detector& detector)
    : m_first(trials.empty() ? std::vector<Index>() : *trials.front().receivers)
{
    m_quiet.try_emplace(m_first);
    for (const RadarWorld::Trial& trial : trials)
    {
        m_quiet.try_emplace(*trial.receivers);
    }
    for (size_t i = 0; i < trials.size(); ++i)
    {
        const auto signals =
            CountSets() > 1 ? source(static_cast<Index>(i)) : RadarWorld::Signals();
        if (!isQuiet(i))
        {
            continue;
        }
        for (auto& [receivers, quiet] : m_quiet)
        {
            RadarWorld::Trial trial = trials[i];
            if (receivers != *trial.receivers)
            {
                trial =
                    RadarWorld::Trial::Of(detector,
                                          signals,
                                          std::make_shared<const std::vector<Index>>(receivers));
                trial.statistic = trial.truncated.value_or(trial.central);
            }
            quiet.own.push_back(trial.statistic);
            quiet.central.push_back(trial.central);
        }
    }
    for (auto& [receivers, quiet] : m_quiet)
    {
        std::sort(quiet.own.begin(), quiet.own.end());
        std::sort(quiet.central.begin(), quiet.central.end());
    }
}

size_t
Calibration::CountSets() const
{
    return m_quiet.size();
}

const Calibration::Sample&
Calibration::GetQuiet() const
{
    return m_quiet.at(m_first);
}

void
Calibration::AddTo(Sample& sample, const RadarWorld::Trial& trial) const
{
    const Sample& own = m_quiet.at(*trial.receivers);
    sample.own.push_back(Rescale(trial.statistic, own.own, GetQuiet().own));
    sample.central.push_back(Rescale(trial.central, own.central, GetQuiet().central));
}

void
Calibration::SetThresholds(std::vector<RadarWorld::Trial>& trials, double threshold) const
{
    const size_t place = CountBelow(GetQuiet().own, threshold);
    for (RadarWorld::Trial& trial : trials)
    {
        trial.threshold =
            std::isfinite(threshold) ? m_quiet.at(*trial.receivers).own.at(place) : threshold;
    }
}

} // namespace ns3::dsvd
