// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-trials.h"

#include "ns3/dsvd-recovery.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <utility>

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
RadarWorld::Trial::Of(const Detector& detector, const Signals& signals, Receivers receivers)
{
    const ComplexMatrix s = signals.first.ToComplex();
    const ComplexMatrix r = signals.second.ToComplex();
    Trial trial{detector.ComputeAmong(s, r, *receivers)};
    trial.truncated =
        detector.ComputeTruncated(s(*receivers, Eigen::all), r(*receivers, Eigen::all));
    trial.receivers = std::move(receivers);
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
        if (const auto found = estimate.extra.find("target");
            found != estimate.extra.end() && found->second.size() == 4)
        {
            target = RadarTarget{found->second.head<2>(), found->second.tail<2>()};
        }
        if (const auto found = estimate.extra.find("uncertainty");
            found != estimate.extra.end() && found->second.size() == 1)
        {
            uncertainty = found->second[0];
        }
    }
    if (const auto skews = estimate.extra.find("skew"); skews != estimate.extra.end())
    {
        skew = std::max(skew, skews->second.lpNorm<Eigen::Infinity>());
    }
    warned |= !estimate.warnings.empty();
}

RadarWorld::Source
RadarWorld::MakeSource(const RadarSpec& spec)
{
    return [source = RadarSource(spec)](Index trial) mutable {
        const RadarSignal signal = source.Draw(trial % 2 == 1);
        return Signals(signal.surveillance, signal.reference);
    };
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
        // The node that asks first must not pay for the world's work, nor lend it its few digits.
        const Processor node = std::exchange(g_processor, {});
        m_signals.emplace_front(m_source(trial));
        m_trials.emplace_back(Trial{NAN}).startSeconds = Simulator::Now().GetSeconds();
        m_signals.resize(std::min<size_t>(m_signals.size(), 3));
        g_processor = node;
    }
    const auto& [s, r] = GetSignals(trial);
    const auto take = [&](const auto& rows) {
        std::decay_t<decltype(rows)> own = rows(sensors, Eigen::all);
        Keep(own);
        return AnyMatrix(std::move(own));
    };
    return {s.Visit(take), r.Visit(take), sensors, m_sensors};
}

const RadarWorld::Signals&
RadarWorld::GetSignals(Index trial) const
{
    // A node that has just booted begins at the first trial, but its calls reach no member.
    return m_signals[std::min<size_t>(m_trials.size() - 1 - trial, m_signals.size() - 1)];
}

void
RadarWorld::Report(Index trial, const Receivers& receivers, const Estimate& estimate)
{
    if (!std::isfinite(Detector::GetStatistic(estimate)))
    {
        throw std::runtime_error("the statistic is not finite");
    }
    // A node that is cut off may have ended a trial that the members then repeat.
    Trial& own = m_trials[trial];
    if (!own.receivers || *own.receivers != *receivers)
    {
        const Processor node = std::exchange(g_processor, {});
        const double start = own.startSeconds;
        own = Trial::Of(*MakeDetector(), GetSignals(trial), receivers);
        own.startSeconds = start;
        if (trial == 0 || own.central > m_trials[m_strongest.first].central)
        {
            m_strongest = {trial, GetSignals(trial)};
        }
        g_processor = node;
    }
    own.Add(estimate);
    own.endSeconds = Simulator::Now().GetSeconds();
    if (m_warning.empty() && !estimate.warnings.empty())
    {
        m_warning = estimate.warnings.front();
    }
}

std::vector<RadarWorld::Trial>
RadarWorld::GetTrials() const
{
    return {m_trials.begin(),
            std::find_if(m_trials.begin(), m_trials.end(), [](const Trial& trial) {
                return trial.reports == 0;
            })};
}

const std::pair<Index, RadarWorld::Signals>&
RadarWorld::GetStrongest() const
{
    return m_strongest;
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
    Traits traits = m_world->MakeDetector()->GetTraits();
    traits.onChange = Traits::REPEATS_SAMPLE;
    return traits;
}

Task<Estimate>
RadarTrials::Run(Network& network, Samples& samples)
{
    const Ptr<Detector> detector = m_world->MakeDetector();
    RadarWorld::Receivers receivers;
    while (co_await samples.Next())
    {
        // A member that was off during a trial only relays it, so the next one needs a roll call
        // too.
        const Index trial = samples.GetTaken() - 1;
        const std::vector<Index> own =
            trial < samples.GetFirstSensed() ? std::vector<Index>() : samples.GetSensors();
        if (!receivers || receivers->size() < network.GetMemberCount())
        {
            std::vector<Index> present =
                co_await ListPresent(network, own, samples.GetSensorCount());
            receivers = std::make_shared<const std::vector<Index>>(std::move(present));
        }
        const Rows rows = m_world->Observe(trial, own);
        Samples observed(rows);
        const Estimate estimate = co_await detector->Run(network, observed);
        m_world->Report(trial, receivers, estimate);
        samples.Publish(RealVector::Constant(1, Detector::GetStatistic(estimate)), RealMatrix());
    }
    co_return Estimate();
}

} // namespace ns3::dsvd
