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

RadarWorld::Trial
RadarWorld::Trial::Of(const Detector& detector, const AnyMatrix& s, const AnyMatrix& r)
{
    const ComplexMatrix surveillance = s.ToComplex();
    const ComplexMatrix reference = r.ToComplex();
    Trial trial{detector.ComputeCentrally(surveillance, reference)};
    trial.truncated = detector.ComputeTruncated(surveillance, reference);
    return trial;
}

void
RadarWorld::Trial::Add(const Estimate& estimate)
{
    const double own = Detector::GetStatistic(estimate);
    if (reports++ == 0 || std::isnan(own) ||
        std::abs(own - central) > std::abs(statistic - central))
    {
        statistic = own;
        if (const auto echo = estimate.extra.find("echo");
            echo != estimate.extra.end() && echo->second.size() == 2)
        {
            delay = echo->second[0];
            doppler = echo->second[1];
        }
    }
    warned |= !estimate.warnings.empty();
}

RadarWorld::RadarWorld(const RadarSpec& spec, const ObjectFactory& detector)
    : RadarWorld(
          spec.sensors,
          [source = RadarSource(spec)](Index trial) mutable {
              const RadarSignal signal = source.Draw(trial % 2 == 1);
              return std::pair<AnyMatrix, AnyMatrix>(signal.surveillance, signal.reference);
          },
          detector)
{
}

RadarWorld::RadarWorld(Index sensors, Source source, const ObjectFactory& detector)
    : m_sensors(sensors),
      m_source(std::move(source)),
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
        const auto& [s, r] = m_signals.emplace_front(m_source(trial));
        m_trials.push_back(Trial::Of(*MakeDetector(), s, r));
        m_signals.resize(std::min<size_t>(m_signals.size(), 3));
    }
    const auto& [s, r] = m_signals.at(m_trials.size() - 1 - trial);
    const auto take = [&](const auto& rows) { return AnyMatrix(rows(sensors, Eigen::all)); };
    return {s.Visit(take), r.Visit(take), sensors, m_sensors};
}

void
RadarWorld::Report(Index trial, const Estimate& estimate)
{
    if (!std::isfinite(Detector::GetStatistic(estimate)))
    {
        throw std::runtime_error("the statistic is not finite");
    }
    m_trials[trial].Add(estimate);
    if (m_warning.empty() && !estimate.warnings.empty())
    {
        m_warning = estimate.warnings.front();
    }
}

std::vector<RadarWorld::Trial>
RadarWorld::GetTrials() const
{
    return {m_trials.begin(),
            std::find_if(m_trials.begin(), m_trials.end(), [&](const Trial& trial) {
                return trial.reports < m_sensors;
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
