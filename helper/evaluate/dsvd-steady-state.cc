// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-steady-state.h"

#include "ns3/dsvd-algorithm.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

using State = SensorApplication::State;

/// With fewer samples a tracker is still filling its basis, and slow upkeep has not been seen.
constexpr Index FEWEST_SAMPLES = 20;

/// A node that has so many mishaps is taken to go on having them.
constexpr size_t HABIT = 3;

double
AddJoules(const std::vector<Spending>& readings)
{
    return std::accumulate(readings.begin(), readings.end(), Spending()).joules;
}

} // namespace

SteadyState::SteadyState(const std::vector<SensorApplication*>& applications)
    : m_applications(applications),
      m_present(applications.size())
{
    using Self = SteadyState;
    const size_t meters = applications.front()->GetPort() ? applications.size() : 0;
    m_period.start = m_period.undone = m_atTakeUp = m_atClose = m_atSetUp = Readings(meters);
    m_windows.fill({std::vector<PowerMeter>(meters)});
    for (SensorApplication* each : applications)
    {
        each->TraceConnectWithoutContext("Ready", MakeCallback(&Self::OnReady, this));
        each->TraceConnectWithoutContext("Parent", MakeCallback(&Self::OnParent, this));
        each->TraceConnectWithoutContext("Parked", MakeCallback(&Self::OnParked, this));
        each->TraceConnectWithoutContext("Ended", MakeCallback(&Self::OnEnded, this));
    }
}

void
SteadyState::ReadAll(Readings& readings) const
{
    for (size_t node = 0; node < readings.size(); ++node)
    {
        readings[node] = Spending::Read(*m_applications[node]);
    }
}

void
SteadyState::OnReady(NodeIndex node)
{
    // A node that boots once the network stands is no part of its set-up. Nor is one that the
    // others have started without, which may get its place only with the first block.
    m_firstReady = m_firstReady.value_or(Simulator::Now().GetSeconds());
    if (m_closedPhases == 0 && m_firstBegin.value_or(0) <= *m_firstReady && !m_atClose.empty() &&
        m_applications[node]->GetTimesOn().back().first.GetSeconds() <= *m_firstReady)
    {
        m_oneOffs.setUpSeconds = m_closed = m_takenUp = Simulator::Now().GetSeconds();
        m_atClose[node] = m_atTakeUp[node] = Spending::Read(*m_applications[node]);
        m_atSetUp[node] = m_atClose[node];
        m_stragglers.erase(node);
        m_oneOffs.setUpJoules += m_atClose[node].joules;
        m_rebuilt = false;
    }
}

void
SteadyState::OnParent(NodeIndex /* node */, NodeIndex /* parent */)
{
    m_rebuilt = true;
}

void
SteadyState::OnParked(NodeIndex node)
{
    if (m_closedPhases == 0)
    {
        m_stragglers.insert(node);
    }
}

void
SteadyState::OnEnded(NodeIndex node)
{
    const State state = m_applications[node]->GetState();
    state == State::FINISHED ? ++m_finished : --m_present;
    if (state == State::FAILED && !m_atClose.empty())
    {
        m_atCutOff.emplace(node, m_atClose[node]);
    }
}

void
SteadyState::OnMemberChange(const MemberChange& change)
{
    if (change.joined)
    {
        m_atCutOff.erase(change.node);
        if (m_strayed.erase(change.node) > 0)
        {
            // The start and each mishap may shake off a few others, but poor links do so for ever.
            m_strayedReturns.insert(change.phase);
            m_oneOffs.straysRecur = !m_isChurned && m_strayedReturns.size() > m_allowedStrays;
        }
        return;
    }
    m_atCutOff.emplace(change.node, m_atClose.empty() ? Spending() : m_atClose[change.node]);
    if (change.phase > 0 && m_mishaps.count(change.node) == 0)
    {
        m_strayed.insert(change.node);
    }
}

void
SteadyState::Void(uint64_t phase)
{
    m_open.erase(m_open.lower_bound(phase), m_open.end());
}

void
SteadyState::OnAdmission()
{
    m_period.stall = m_period.stall.value_or(std::pair(m_takenUp, AddJoules(m_atTakeUp)));
}

void
SteadyState::Expect(const Fortunes& fortunes)
{
    m_isChurned = fortunes.Recur();
    m_allowedStrays += fortunes.mishaps.size();
    for (const Mishap& mishap : fortunes.mishaps)
    {
        m_isChurned |= ++m_mishaps[mishap.node] >= HABIT;
        if (mishap.kind == Mishap::OUTAGE)
        {
            m_outageEnds.emplace(mishap.until.GetSeconds(), mishap.node);
        }
    }
}

/// Whether repairs are part of the network's life, so that the forecasts must include them.
bool
SteadyState::RepairsRecur() const
{
    return m_isChurned || m_oneOffs.straysRecur;
}

/// Whether a member was out of reach during the phase that has just closed.
bool
SteadyState::WasHeldUp() const
{
    return std::any_of(m_outageEnds.upper_bound(m_takenUp),
                       m_outageEnds.upper_bound(m_closed),
                       [&](const auto& each) { return m_atCutOff.count(each.second) == 0; });
}

void
SteadyState::OnPhaseBegin(const PhaseEvent& event)
{
    if (event.phase >= m_begunPhases &&
        std::exchange(m_begunPhases, event.phase + 1) == m_closedPhases)
    {
        m_takenUp = Simulator::Now().GetSeconds();
        m_firstBegin = m_firstBegin.value_or(m_takenUp);
        ReadAll(m_atTakeUp);
    }
}

void
SteadyState::OnPhaseEnd(const PhaseEvent& event)
{
    if (event.phase < m_closedPhases)
    {
        return;
    }
    OpenPhase& open = m_open[event.phase];
    open.lostNodes |= event.outcome->membershipChanged;
    if (++open.ends >= std::min<size_t>(event.outcome->members, m_present))
    {
        // An earlier phase is still open only if it waits for a node that has been cut off.
        const auto end = m_open.upper_bound(event.phase);
        const bool lostNodes = std::any_of(m_open.begin(), end, [](const auto& each) {
            return each.second.lostNodes;
        });
        m_open.erase(m_open.begin(), end);
        ClosePhase(event, lostNodes);
    }
}

void
SteadyState::ClosePhase(const PhaseEvent& event, bool lostNodes)
{
    if (m_closedPhases == 0 || event.sample > m_period.samples)
    {
        if (m_closedPhases > 0)
        {
            EndPeriod(false);
        }
        const Time arrival = m_applications[event.node]->GetArrival(event.sample - 1);
        m_period = {m_period.samples,
                    event.sample,
                    arrival.GetSeconds(),
                    m_closed,
                    m_atClose,
                    m_atTakeUp,
                    Readings(m_atClose.size()),
                    0,
                    std::nullopt,
                    false};
    }
    m_closed = Simulator::Now().GetSeconds();
    ReadAll(m_atClose);
    m_closedPhases = event.phase + 1;

    // A new tree may finish the phase that stalled, and tell of the loss only in the next one.
    const bool isUndone = lostNodes || WasHeldUp();
    const bool stalled = isUndone || (m_rebuilt && m_present < event.outcome->members);
    if (stalled && !m_period.stall)
    {
        m_period.stall = {m_takenUp, AddJoules(m_atTakeUp)};
    }
    if (isUndone)
    {
        m_undone.emplace_back(m_takenUp, m_closed);
        m_period.undoneSeconds += m_closed - m_takenUp;
        for (size_t node = 0; node < m_atClose.size(); ++node)
        {
            m_period.undone[node] = m_period.undone[node] + (m_atClose[node] - m_atTakeUp[node]);
        }
        m_oneOffs.repairs += std::exchange(m_period.isRepair, true) ? 0 : 1;
    }
    m_rebuilt = false;
    m_takenUp = m_closed;
    m_atTakeUp = m_atClose;
}

void
SteadyState::EndPeriod(bool isLast)
{
    const Period& period = m_period;
    const Index samples = period.samples - period.from;
    if (period.stall)
    {
        m_oneOffs.worstRepairSeconds =
            std::max(m_oneOffs.worstRepairSeconds, m_closed - period.stall->first);
        m_oneOffs.repairJoules += AddJoules(m_atClose) - period.stall->second;
    }
    // An outage between two results needs no repair, but its node has searched for the network.
    const bool isUpset = period.stall || m_outageEnds.upper_bound(period.began) !=
                                             m_outageEnds.upper_bound(m_closed);
    if (isUpset)
    {
        m_windows[RECENT] = {std::vector<PowerMeter>(m_atClose.size())};
        m_firstRecent = period.samples;
    }
    m_isBehind = isUpset || period.from == 0 || (m_isBehind && period.arrival < period.began);
    const Algorithm& algorithm = *m_applications[0]->GetAlgorithm();
    const bool isSteady = !m_isBehind && !(isLast && samples < algorithm.GetTraits().block);
    if (!m_firstAfterSetUp && (isSteady || period.stall))
    {
        m_firstAfterSetUp = period.from;
    }

    for (Kind kind : {RECENT, STEADY, DISTURBED})
    {
        Window& window = m_windows[kind];
        if (isSteady == (kind == DISTURBED) || (!isSteady && !m_isBehind))
        {
            continue; // A block that was cut short counts only if it is the first
        }
        // The last period may hold work that finishes the run, such as the sums for V.
        if (!isLast || window.samples == 0)
        {
            window.pacedSamples += samples;
            window.busySeconds +=
                m_closed - std::max(period.began, period.arrival) - period.undoneSeconds;
        }
        window.samples += samples;
        for (size_t node = 0; node < window.nodes.size(); ++node)
        {
            const Spending until = m_atClose[node] - period.undone[node];
            window.nodes[node].Add(until - period.start[node],
                                   (until - period.workStart[node]).joules,
                                   !isLast);
        }
    }

    Stretch stretch{period.samples, isSteady, 0, 0};
    stretch.setUpSeconds = std::max(m_oneOffs.setUpSeconds.value_or(0) - period.arrival, 0.0);
    while (!m_undone.empty() && m_undone.front().second <= period.arrival)
    {
        m_undone.pop_front();
    }
    for (const auto& [from, until] : m_undone)
    {
        stretch.repairSeconds += until - std::max(from, period.arrival);
    }
    if (!m_stretches.empty() && m_stretches.back().isSteady == isSteady &&
        m_stretches.back().setUpSeconds == stretch.setUpSeconds &&
        m_stretches.back().repairSeconds == stretch.repairSeconds)
    {
        m_stretches.pop_back();
    }
    m_stretches.push_back(stretch);
}

SteadyState::Kind
SteadyState::ChooseWindow() const
{
    const Index recent = m_windows[RECENT].samples;
    const Index steady = m_windows[STEADY].samples;
    const bool isRecent = recent >= std::min(steady, FEWEST_SAMPLES) && !RepairsRecur();
    return steady == 0 ? DISTURBED : isRecent ? RECENT : STEADY;
}

PowerMeter::Forecast
SteadyState::Predict(NodeIndex node, Kind kind) const
{
    const SensorApplication& application = *m_applications[node];
    const Spending spent = Spending::Read(application);
    if (application.GetState() == State::DEAD)
    {
        return {};
    }
    // A node that is left outside goes on as it has since. So do all if no phase has ended, or if
    // repairs are part of the network's life.
    const auto cutOff = m_atCutOff.find(node);
    if (cutOff != m_atCutOff.end() || m_closedPhases == 0 || RepairsRecur())
    {
        const Spending since =
            spent - (cutOff != m_atCutOff.end() ? cutOff->second : m_atSetUp[node]);
        if (since.seconds > 0)
        {
            PowerMeter meter;
            meter.Add(since, 0, false);
            // After few repairs, the node that has had a reboot would stand for one that has many.
            return meter.Predict(application,
                                 0,
                                 cutOff != m_atCutOff.end() || !RepairsRecur() ||
                                     m_oneOffs.repairs >= m_applications.size());
        }
    }
    if (kind == DISTURBED && m_stragglers.count(node) > 0)
    {
        return {}; // All that is known of it is its search for a place
    }
    const Window& window = m_windows[kind];
    // After a repair the nodes have other loads than before it.
    const bool spansRepair =
        (kind != RECENT && m_firstRecent > 0) || (kind == DISTURBED && !m_stragglers.empty());
    return window.nodes[node].Predict(
        application,
        (application.GetSampleInterval() * window.samples).GetSeconds(),
        window.samples >= FEWEST_SAMPLES && !spansRepair);
}

void
SteadyState::MeasureLatency(const LatencyMeter& latency, Kind kind, Figures& figures) const
{
    // Samples that no phase followed, as when an algorithm needs no network, stand for themselves.
    std::vector<Stretch> stretches = m_stretches;
    stretches.push_back({latency.GetSampleCount(), false, 0, 0});
    double sum = 0;
    double count = 0;
    Index sample = 0;
    for (const Stretch& stretch : stretches)
    {
        for (; sample < std::min(stretch.end, latency.GetSampleCount()); ++sample)
        {
            const double wait = std::max(latency.GetWait(sample) - stretch.setUpSeconds, 0.0);
            if (kind == DISTURBED ||
                (stretch.isSteady && (kind == STEADY || sample >= m_firstRecent)))
            {
                sum += std::max(wait - stretch.repairSeconds, 0.0);
                figures.latencySeconds = sum / ++count;
            }
            if (sample >= m_firstAfterSetUp.value_or(0))
            {
                figures.worstLatencySeconds =
                    std::max(figures.worstLatencySeconds.value_or(0), wait);
            }
        }
    }
}

SteadyState::Figures
SteadyState::Measure(const LatencyMeter& latency) const
{
    SteadyState ended = *this; // The run may go on, so its last period ends only in a copy
    if (m_closedPhases > 0)
    {
        if (m_finished > 0 && m_finished >= m_present)
        {
            ReadAll(ended.m_atClose); // With what the nodes computed after the last phase
        }
        ended.EndPeriod(true);
    }
    const Kind kind = ended.ChooseWindow();
    Figures figures;
    figures.oneOffs = ended.m_oneOffs;
    figures.nodes.resize(m_applications.size());
    for (size_t node = 0; node < m_atClose.size(); ++node)
    {
        figures.nodes[node] = ended.Predict(node, kind);
        if (const auto model = m_applications[node]->GetEnergyModel();
            model && model->GetFlatTime())
        {
            figures.nodes[node].lifetimeSeconds = model->GetFlatTime()->GetSeconds();
            figures.nodes[node].doubt = 0;
        }
    }
    ended.MeasureLatency(latency, kind, figures);
    if (const Window& window = ended.m_windows[kind]; window.pacedSamples > 0)
    {
        figures.busySeconds = window.busySeconds / static_cast<double>(window.pacedSamples);
    }
    return figures;
}

} // namespace ns3::dsvd
