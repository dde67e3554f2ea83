// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-latency-meter.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::dsvd
{

bool
HoldsResult(const Estimate& estimate)
{
    return estimate.sigma.size() > 0 || !estimate.u.IsEmpty() || !estimate.wholeU.IsEmpty() ||
           !estimate.extra.empty();
}

LatencyMeter::LatencyMeter(const std::vector<SensorApplication*>& applications)
    : m_applications(applications),
      m_newest(applications.size())
{
    for (SensorApplication* application : applications)
    {
        application->TraceConnectWithoutContext("Update",
                                                MakeCallback(&LatencyMeter::OnUpdate, this));
        application->TraceConnectWithoutContext("Finished",
                                                MakeCallback(&LatencyMeter::OnFinished, this));
    }
}

void
LatencyMeter::OnUpdate(NodeIndex node, Index samples, const Estimate& estimate)
{
    if (!HoldsResult(estimate))
    {
        return;
    }
    Newest& newest = m_newest[node];
    const bool revised = samples == newest.included;
    newest = {revised ? newest.from : newest.included, samples, revised};
    m_waits.resize(std::max<size_t>(m_waits.size(), samples));
    const Time now = std::max(Simulator::Now(), m_applications[node]->GetBusyUntil());
    for (Index sample = std::max(newest.from, m_timed); sample < samples; ++sample)
    {
        m_waits[sample] = std::max(m_waits[sample],
                                   (now - m_applications[node]->GetArrival(sample)).GetTimeStep());
    }
}

void
LatencyMeter::OnFinished(NodeIndex node)
{
    const SensorApplication& application = *m_applications[node];
    const Index samples = application.GetCounters().samples;
    if (samples > m_newest[node].included || m_newest[node].revised)
    {
        OnUpdate(node, samples, application.GetEstimate());
    }
}

void
LatencyMeter::Restart(Index included)
{
    m_timed = included;
}

Index
LatencyMeter::GetSampleCount() const
{
    return static_cast<Index>(m_waits.size());
}

double
LatencyMeter::GetWait(Index sample) const
{
    return TimeStep(m_waits[sample]).GetSeconds();
}

Index
LatencyMeter::GetIncluded(NodeIndex node) const
{
    return m_newest[node].included;
}

} // namespace ns3::dsvd
