// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-supervisor.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace ns3::dsvd
{

namespace
{

using State = SensorApplication::State;

/// A phase may take a day, or this long for each of its numbers if that is more.
constexpr double SECONDS_A_NUMBER = 0.1;
constexpr double DAY = 86400;

/// Far beyond any phase, and within what the simulator's clock has to spare at its last step.
constexpr double LONGEST_WAIT = 365 * DAY;

} // namespace

Supervisor::Supervisor(const std::vector<SensorApplication*>& applications,
                       const Roster& roster,
                       const Time& patience)
    : m_applications(applications),
      m_roster(roster),
      m_patience(patience),
      m_end(Simulator::Now() + applications.front()->GetSamplingTime()),
      m_causes(applications.size()),
      m_lastProgress(Simulator::Now()),
      m_checkAt(Simulator::Now() + patience),
      m_check([this] { CheckProgress(); }),
      m_review([this] { CheckMembers(); })
{
    m_check.SetAt(m_checkAt);
}

void
Supervisor::Schedule(const Fortunes& fortunes)
{
    m_replace = fortunes.replace;
    std::vector<Mishap> mishaps = fortunes.mishaps;
    for (SensorApplication* each : m_applications)
    {
        const NodeIndex node = each->GetIndex();
        each->SetWhenFlat([this, node] { OnFlat(node); });
        const std::vector<Mishap> drawn =
            DrawReboots(fortunes, node, each->IsGateway() ? Time(0) : m_end);
        std::copy_if(drawn.begin(), drawn.end(), std::back_inserter(mishaps), [](auto& reboot) {
            return reboot.from >= Simulator::Now();
        });
    }
    // In this order, one absence ends before the next begins at the same time.
    std::stable_sort(mishaps.begin(), mishaps.end(), [](const Mishap& a, const Mishap& b) {
        return std::tuple(a.from, a.until, a.kind == Mishap::DEATH) <
               std::tuple(b.from, b.until, b.kind == Mishap::DEATH);
    });
    for (const Mishap& mishap : mishaps)
    {
        const auto schedule = [&](const Time& time, bool begins) {
            m_events.push_back(Simulator::Schedule(time - Simulator::Now(),
                                                   &Supervisor::Apply,
                                                   this,
                                                   m_mishaps.size(),
                                                   begins));
        };
        schedule(mishap.from, true);
        if (mishap.kind != Mishap::DEATH)
        {
            schedule(mishap.until, false);
            ExpectHelpUntil(mishap.until);
        }
        m_mishaps.push_back(mishap);
    }
    m_hasBegun.resize(m_mishaps.size());
}

void
Supervisor::Apply(size_t index, bool begins)
{
    m_hasBegun[index] = true;
    SensorApplication& application = *m_applications[m_mishaps[index].node];
    switch (m_mishaps[index].kind)
    {
    case Mishap::DEATH:
        application.Kill();
        break;
    case Mishap::OUTAGE:
        application.Isolate(begins);
        break;
    case Mishap::REBOOT:
        Switch(application.GetIndex(), begins);
        break;
    }
}

void
Supervisor::Switch(NodeIndex node, bool off)
{
    m_causes[node] += off ? 1 : -1;
    m_causes[node] > 0 ? m_applications[node]->SwitchOff() : m_applications[node]->SwitchOn();
}

void
Supervisor::OnFlat(NodeIndex node)
{
    if (!m_replace || Simulator::Now() + *m_replace >= m_end)
    {
        m_applications[node]->Kill({Failure::BATTERY_EMPTY});
        return;
    }
    OnGone(node);
    Switch(node, true);
    m_events.push_back(Simulator::Schedule(*m_replace, &Supervisor::Replace, this, node));
    ExpectHelpUntil(Simulator::Now() + *m_replace);
}

void
Supervisor::Replace(NodeIndex node)
{
    if (m_applications[node]->GetState() == State::RUNNING)
    {
        m_gone.erase(node);
        m_applications[node]->GetEnergyModel()->Refill();
        Switch(node, false);
    }
}

void
Supervisor::OnGone(NodeIndex node)
{
    m_gone.insert(node);
    m_goneAt.resize(std::max(m_goneAt.size(), m_gone.size()), Simulator::Now());
}

std::optional<Time>
Supervisor::FindWhenGone(double share) const
{
    const auto count =
        static_cast<size_t>(std::ceil(share * static_cast<double>(m_applications.size()) - 1e-9));
    return count <= m_goneAt.size() ? std::optional(m_goneAt[count - 1]) : std::nullopt;
}

void
Supervisor::ExpectHelpUntil(const Time& time)
{
    m_lastHope = std::max(m_lastHope, time);
}

void
Supervisor::OnPhaseBegin(double numbers)
{
    m_numbers = numbers;
}

void
Supervisor::OnProgress()
{
    m_lastProgress = Simulator::Now();
}

void
Supervisor::OnParked()
{
    m_lastParked = Simulator::Now();
    m_checkAt = std::min(m_checkAt, m_lastParked + m_patience);
    m_check.SetAt(m_checkAt);
}

void
Supervisor::CheckProgress()
{
    bool allAreParked = true;
    Time since = std::max(m_lastHope, m_lastProgress);
    for (const SensorApplication* node : m_applications)
    {
        allAreParked &= !node->IsOn() || node->GetParked();
        since = node->GetParked() ? since : std::max(since, node->GetIdleUntil());
    }
    const Time wait =
        allAreParked
            ? m_patience
            : std::max(m_patience,
                       Seconds(std::clamp(m_numbers * SECONDS_A_NUMBER, DAY, LONGEST_WAIT)));
    m_checkAt = std::min((allAreParked ? std::max(since, m_lastParked) : since) + wait,
                         TimeStep(Clock::LAST_STEP));
    if (m_checkAt > Simulator::Now())
    {
        m_check.SetAt(m_checkAt);
        return;
    }
    m_stall = Text("the run was stopped at ",
                   std::setprecision(10),
                   std::round(Simulator::Now().GetSeconds()),
                   allAreParked ? " s, since no group of nodes had had a quorum for "
                                : " s, since no phase had ended for ",
                   wait.GetSeconds(),
                   " s, and nothing was scheduled that could help");
    DismissAll({Failure::OTHER, {}, "was still waiting for the others"});
}

void
Supervisor::Review()
{
    // Where sums differ, nodes may learn of a death in different phases, and all go on.
    if (m_roster.CountActive() == 0 && m_applications.front()->IsAgreed())
    {
        m_review.SetIn(Time(0)); // The caller is in the middle of a node's protocol
    }
}

void
Supervisor::CheckMembers()
{
    bool isDone = false;
    bool hasMembers = false; // Which have all rebooted, or are ahead by a step
    for (const SensorApplication* node : m_applications)
    {
        isDone |= m_roster.IsInStep(node->GetIndex()) && node->GetState() == State::FINISHED;
        hasMembers |= m_roster.IsMember(node->GetIndex()) && node->GetState() <= State::RUNNING;
    }
    if (m_roster.CountActive() == 0 && (isDone || !hasMembers))
    {
        DismissAll({Failure::LEFT_BEHIND});
    }
}

void
Supervisor::DismissAll(const Failure& why)
{
    for (SensorApplication* node : m_applications)
    {
        if (node->GetState() <= State::RUNNING)
        {
            node->Dismiss(why);
        }
    }
}

void
Supervisor::Stop()
{
    std::for_each(m_events.begin(), m_events.end(), Simulator::Remove);
    m_check.Remove();
    m_review.Remove();
}

std::vector<Mishap>
Supervisor::ListMissed() const
{
    std::vector<Mishap> missed;
    for (size_t i = 0; i < m_mishaps.size(); ++i)
    {
        if (!m_hasBegun[i] && !m_mishaps[i].isDrawn &&
            m_applications[m_mishaps[i].node]->GetState() != State::DEAD)
        {
            missed.push_back(m_mishaps[i]);
        }
    }
    return missed;
}

} // namespace ns3::dsvd
