// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-trials.h"

#include "ns3/pointer.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RadarWorld);
NS_OBJECT_ENSURE_REGISTERED(RadarTrials);

TypeId
RadarWorld::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::RadarWorld").SetParent<Object>().SetGroupName("DsvdScenario");
    return tid;
}

RadarWorld::RadarWorld(const RadarSpec& spec, const ObjectFactory& detector)
    : m_spec(spec),
      m_source(spec),
      m_detector(detector)
{
}

Ptr<Detector>
RadarWorld::MakeDetector() const
{
    return m_detector.Create<Detector>();
}

Rows
RadarWorld::Observe(Index trial, const std::vector<Index>& sensors)
{
    if (trial == static_cast<Index>(m_trials.size()))
    {
        const RadarSignal& signal = m_signals.emplace_front(m_source.Draw(trial % 2 == 1));
        m_trials.push_back(
            {MakeDetector()->ComputeCentrally(signal.surveillance, signal.reference)});
        m_signals.resize(std::min<size_t>(m_signals.size(), 3));
    }
    const RadarSignal& signal = m_signals.at(m_trials.size() - 1 - trial);
    return {signal.surveillance(sensors, Eigen::all),
            signal.reference(sensors, Eigen::all),
            sensors,
            m_spec.sensors};
}

void
RadarWorld::Report(Index trial, const Estimate& estimate)
{
    Trial& record = m_trials[trial];
    const double statistic = estimate.extra.at("statistic")[0];
    if (!std::isfinite(statistic))
    {
        throw std::runtime_error("the statistic is not finite");
    }
    if (record.reports++ == 0 ||
        std::abs(statistic - record.central) > std::abs(record.statistic - record.central))
    {
        record.statistic = statistic;
    }
    record.warned |= !estimate.warnings.empty();
    if (record.warned && m_warning.empty())
    {
        m_warning = estimate.warnings.front();
    }
}

std::vector<RadarWorld::Trial>
RadarWorld::GetTrials() const
{
    return {m_trials.begin(),
            std::find_if(m_trials.begin(), m_trials.end(), [&](const Trial& trial) {
                return trial.reports < m_spec.sensors;
            })};
}

const std::string&
RadarWorld::GetWarning() const
{
    return m_warning;
}

TypeId
RadarTrials::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::RadarTrials")
                            .SetParent<Algorithm>()
                            .SetGroupName("DsvdScenario")
                            .AddConstructor<RadarTrials>()
                            .AddAttribute("World",
                                          "Where the trials come from",
                                          PointerValue(),
                                          MakePointerAccessor(&RadarTrials::m_world),
                                          MakePointerChecker<RadarWorld>());
    return tid;
}

Algorithm::Traits
RadarTrials::GetTraits() const
{
    return m_world->MakeDetector()->GetTraits();
}

Task<Estimate>
RadarTrials::Run(Network& network, Samples& samples)
{
    const Ptr<Detector> detector = m_world->MakeDetector();
    while (co_await samples.Next())
    {
        const Index trial = samples.GetTaken() - 1;
        const Rows rows = m_world->Observe(trial, samples.GetSensors());
        Samples observed(rows);
        const Estimate estimate = co_await detector->Run(network, observed);
        m_world->Report(trial, estimate);
    }
    co_return Estimate();
}

} // namespace ns3::dsvd
