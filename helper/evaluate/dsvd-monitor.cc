// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-monitor.h"

#include "ns3/dsvd-error.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Monitor);

TypeId
Monitor::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Monitor")
            .SetParent<Object>()
            .SetGroupName("Dsvd")
            .AddAttribute("Patience",
                          "A run is stopped once no group of nodes has had a quorum for so long, "
                          "and nothing is scheduled that could help",
                          TimeValue(Hours(1)),
                          MakeTimeAccessor(&Monitor::m_patience),
                          MakeTimeChecker(Seconds(1), Days(365)))
            .AddTraceSource("Phase",
                            "Every member has ended a phase",
                            MakeTraceSourceAccessor(&Monitor::m_phaseTrace),
                            "ns3::dsvd::Monitor::PhaseCallback")
            .AddTraceSource("Finished",
                            "Every node has finished, failed, died or been stopped",
                            MakeTraceSourceAccessor(&Monitor::m_finishedTrace),
                            "ns3::dsvd::Monitor::FinishedCallback");
    return tid;
}

Ptr<Monitor>
Monitor::Of(const ApplicationContainer& applications)
{
    Ptr<Monitor> monitor =
        applications.GetN() > 0 ? applications.Get(0)->GetObject<Monitor>() : nullptr;
    if (!monitor || monitor->m_applications.size() != applications.GetN())
    {
        Refuse("pass exactly the applications that one call of DsvdHelper::Install returned");
    }
    return monitor;
}

void
Monitor::Watch(const ApplicationContainer& applications,
               std::vector<std::string> names,
               const Plan& plan)
{
    m_names = std::move(names);
    m_plan = {{}, plan.priorKnowledge, plan.consensus, plan.forExchanges, plan.warnings};
    m_rounds = plan.nodes.front().rounds;
    for (auto each = applications.Begin(); each != applications.End(); ++each)
    {
        const auto application = DynamicCast<SensorApplication>(*each);
        application->TraceConnectWithoutContext("PhaseBegin",
                                                MakeCallback(&Monitor::OnPhaseBegin, this));
        application->TraceConnectWithoutContext("PhaseEnd",
                                                MakeCallback(&Monitor::OnPhaseEnd, this));
        application->TraceConnectWithoutContext("Ended", MakeCallback(&Monitor::OnEnded, this));
        application->TraceConnectWithoutContext("Parent", MakeCallback(&Monitor::OnParent, this));
        application->TraceConnectWithoutContext("Reset", MakeCallback(&Monitor::OnReset, this));
        application->TraceConnectWithoutContext("Parked", MakeCallback(&Monitor::OnParked, this));
        application->TraceConnectWithoutContext("Past", MakeCallback(&Monitor::OnPast, this));
        m_applications.push_back(PeekPointer(application));
    }
    m_latency.emplace(m_applications);
    m_steadyState.emplace(m_applications);
    m_running = m_applications.size();
    m_roster.emplace(
        m_running,
        [this](NodeIndex node) { return m_latency->GetIncluded(node); },
        [this](const MemberChange& change) { OnMemberChange(change); });
    m_pastLog.emplace(m_applications);
    m_supervisor.emplace(m_applications, *m_roster, m_patience);
    m_timeline.emplace(m_applications, *m_roster, *m_latency);
    m_hasOffered.resize(m_running);
    // A tracker has one or two phases a sample. Room that is never used costs no memory, but moving
    // the records of a long stream holds them twice.
    constexpr Index MOST_RESERVED = 1 << 20;
    m_phases.reserve(std::min(2 * m_applications.front()->GetRows().x.GetColumns(), MOST_RESERVED));
    m_agreed = m_applications.front()->IsAgreed();
    applications.Get(0)->AggregateObject(this);
}

void
Monitor::Expect(const Fortunes& fortunes, const Time& lastLinkChange)
{
    m_supervisor->Schedule(fortunes);
    m_supervisor->ExpectHelpUntil(lastLinkChange);
    m_steadyState->Expect(fortunes);
}

void
Monitor::OnPhaseBegin(const PhaseEvent& event)
{
    // A node that reboots before the network has formed offers its first terms again.
    if (!m_roster->IsInStep(event.node) || (event.phase == 0 && m_hasOffered[event.node]))
    {
        return;
    }
    m_hasOffered[event.node] = true;
    m_steadyState->OnPhaseBegin(event);
    const bool isSum = event.operation == Operation::SUM;
    const auto length = static_cast<Index>(event.reals);
    if (event.phase == m_phases.size())
    {
        PhaseRecord& record = m_phases.emplace_back();
        record.operation = event.operation;
        record.sample = event.sample;
        record.startSeconds = record.endSeconds = Simulator::Now().GetSeconds();
        record.sums = isSum ? event.scalars : 0;
        m_open.emplace_back().truth.setZero(isSum ? length : 0);
        m_supervisor->OnPhaseBegin(
            static_cast<double>(event.reals) *
            static_cast<double>(std::max<size_t>(m_rounds, m_applications.size())));
    }
    const size_t age = m_phases.size() - event.phase;
    if (age > m_open.size())
    {
        return;
    }
    OpenPhase& open = m_open[m_open.size() - age];
    ++open.offers;
    if (isSum && open.truth.size() == length)
    {
        const Eigen::Map<const RealVector> terms(event.terms, length);
        open.truth += terms;
        open.norms += terms.norm();
    }
}

void
Monitor::OnPhaseEnd(const PhaseEvent& event)
{
    const Roster::Verdict verdict = m_roster->OnPhaseEnd(event);
    if (verdict == Roster::ASTRAY)
    {
        m_disagreement |= !m_agreed;
        return;
    }
    if (verdict == Roster::VOIDS)
    {
        Void(event.phase);
    }
    m_steadyState->OnPhaseEnd(event);
    const size_t age = m_phases.size() - event.phase;
    if (age > m_open.size() || age == 0)
    {
        return;
    }
    OpenPhase& open = m_open[m_open.size() - age];
    PhaseRecord& record = m_phases[event.phase];
    const Outcome& outcome = *event.outcome;
    const bool first = open.ends++ == 0;
    const size_t active = m_roster->CountActive();
    record.membershipChanged = outcome.membershipChanged;
    if (first && !outcome.membershipChanged)
    {
        m_supervisor->OnProgress();
    }
    if (first && record.operation == Operation::PASS)
    {
        m_passes[event.phase] = m_parentChanges.size();
    }
    if (event.operation == Operation::SUM && !outcome.membershipChanged)
    {
        const Reals& total = outcome.total;
        const bool same =
            !first && total.size() == open.firstTotal.size() &&
            std::memcmp(total.data(), open.firstTotal.data(), total.size() * sizeof(double)) == 0;
        m_disagreement |= m_agreed && !first && !same;
        if (first)
        {
            open.firstTotal = total;
        }
        if (!same && open.offers >= active)
        {
            Judge(record, open, event.node, total);
        }
        else if (!same)
        {
            open.early.emplace_back(event.node, total);
        }
    }
    if (active < m_applications.size() || first || open.ends == active)
    {
        record.endSeconds = Simulator::Now().GetSeconds();
        if (open.ends >= active)
        {
            CloseFinishedPhases();
        }
    }
}

/// A node may end a phase with a total and go on, and be lost before any member has heard of it.
void
Monitor::Void(uint64_t phase)
{
    m_pastLog->Void(phase);
    m_steadyState->Void(phase);
    m_latency->Restart(m_roster->GetLastSample());
    const size_t age = m_phases.size() - phase;
    if (age > m_open.size() || age == 0)
    {
        return;
    }
    m_phases.resize(phase + 1);
    m_open.resize(m_open.size() - age + 1);
    m_phases.back().sumError = NAN;
    m_phases.back().worstNode = NO_NODE;
    m_open.back().ends = 0;
    m_open.back().early.clear();
}

void
Monitor::Judge(PhaseRecord& record, const OpenPhase& open, NodeIndex node, const Reals& total)
{
    const Eigen::Map<const RealVector> received(total.data(), static_cast<Index>(total.size()));
    const double distance =
        received.size() == open.truth.size() ? (received - open.truth).norm() : INFINITY;
    double error = distance == 0 ? 0 : distance / open.norms;
    error = std::isnan(error) ? INFINITY : error;
    if (!(error <= record.sumError))
    {
        record.sumError = error;
        record.worstNode = node;
    }
}

/// Closes each phase that every running member has ended.
void
Monitor::CloseFinishedPhases()
{
    const uint64_t ended = m_roster->CountEndedByAll(m_phases.size());
    for (size_t phase = m_phases.size() - m_open.size(); phase < ended; ++phase)
    {
        for (const auto& [node, total] : m_open.front().early)
        {
            Judge(m_phases[phase], m_open.front(), node, total);
        }
        const uint64_t frames = CountFrames();
        m_phases[phase].framesSent = frames - std::exchange(m_framesAssigned, frames);
        m_open.pop_front();
        m_phaseTrace(m_phases[phase]);
    }
}

void
Monitor::OnMemberChange(const MemberChange& change)
{
    m_steadyState->OnMemberChange(change);
    if (!change.joined)
    {
        m_pastLog->OnLeft(change);
    }
}

void
Monitor::OnReset(NodeIndex node)
{
    m_roster->OnReset(node);
    m_supervisor->Review();
}

void
Monitor::OnParked(NodeIndex /* node */)
{
    m_supervisor->OnParked();
}

void
Monitor::OnPast(NodeIndex node, const PastNote& note)
{
    if (m_roster->IsInStep(node))
    {
        m_pastLog->OnNote(node, note);
    }
    if (note.kind == PastNote::ESTIMATED)
    {
        m_steadyState->OnAdmission();
    }
}

void
Monitor::OnEnded(NodeIndex node)
{
    if (const auto cause = m_applications[node]->GetFailureCause().cause;
        cause == Failure::KILLED || cause == Failure::BATTERY_EMPTY)
    {
        m_supervisor->OnGone(node);
    }
    m_roster->OnEnded(node);
    m_supervisor->Review();
    if (--m_running == 0)
    {
        // In an event of its own, since the last node is still in the middle of its protocol.
        Simulator::ScheduleNow(&Monitor::Conclude, this);
    }
}

void
Monitor::Conclude()
{
    m_roster->Settle();
    CloseFinishedPhases();
    for (SensorApplication* application : m_applications)
    {
        application->Retire();
    }
    m_supervisor->Stop();
    m_timeline->Stop();
    m_finishedTrace();
}

uint64_t
Monitor::CountFrames() const
{
    uint64_t frames = 0;
    for (size_t i = 0; i < m_applications.size() && m_applications[i]->GetPort(); ++i)
    {
        frames += m_applications[i]->GetPort()->GetCounters().GetFrames();
    }
    return frames;
}

double
Monitor::CountJoules() const
{
    double joules = 0;
    for (const SensorApplication* application : m_applications)
    {
        const Port* port = application->GetPort();
        if (!port || !port->GetEnergyModel())
        {
            return NAN;
        }
        joules += port->GetEnergyModel()->GetTotalEnergyConsumption();
    }
    return joules;
}

SteadyState::Figures
Monitor::MeasureSteadyState() const
{
    return m_steadyState->Measure(*m_latency);
}

void
Monitor::OnParent(NodeIndex node, NodeIndex parent)
{
    if (const auto [at, isNew] = m_parents.emplace(node, parent); isNew || at->second != parent)
    {
        at->second = parent;
        m_parentChanges.push_back({Simulator::Now().GetSeconds(), node, parent});
    }
}

} // namespace ns3::dsvd
