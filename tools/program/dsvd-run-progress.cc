// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-run-progress.h"

#include "ns3/dsvd-budget.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

/// Between phases the bar is looked at after a simulated second, and then ever more rarely, so
/// that a long idle time costs few events.
constexpr double FIRST_TICK_SECONDS = 1;
constexpr double TICK_GROWTH = 0.02;

} // namespace

RunProgress::RunProgress(Monitor& monitor, std::string radio, bool warned)
    : m_monitor(monitor),
      m_radio(std::move(radio)),
      m_warned(warned),
      m_samples(monitor.GetApplications().front()->GetRows().x.GetColumns()),
      m_tick([this] { OnTick(); })
{
    monitor.TraceConnectWithoutContext("Phase", MakeCallback(&RunProgress::OnPhase, this));
    monitor.TraceConnectWithoutContext("Finished", MakeCallback(&RunProgress::OnFinished, this));
    if (m_ticks)
    {
        OnTick();
    }
}

void
RunProgress::OnPhase(const PhaseRecord& phase)
{
    m_sample = phase.sample;
    ++m_phases;
    m_lastPhase = Simulator::Now();
    m_ticks ? OnTick() : Draw();
}

void
RunProgress::OnTick()
{
    Draw();
    m_tick.SetIn(
        Seconds(FIRST_TICK_SECONDS + TICK_GROWTH * (Simulator::Now() - m_lastPhase).GetSeconds()));
}

void
RunProgress::OnFinished()
{
    m_tick.Remove();
}

std::string
RunProgress::DescribeNetwork() const
{
    size_t outside = 0;
    size_t joined = 0;
    for (const SensorApplication* node : m_monitor.GetApplications())
    {
        const bool isOut = node->GetParked() || !m_monitor.GetRoster().IsInStep(node->GetIndex());
        outside += node->IsOn() && isOut ? 1 : 0;
        joined += node->GetJoinTime() ? 1 : 0;
    }
    if (m_phases == 0)
    {
        return joined > 0 ? Text(", ", joined, " of ", m_monitor.GetNames().size(), " nodes joined")
                          : "";
    }
    return outside > 0 ? Text(", ", outside, " outside") : "";
}

void
RunProgress::Draw()
{
    if (!m_bar.IsDue())
    {
        return;
    }
    const double share = static_cast<double>(m_sample) / static_cast<double>(m_samples);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - m_start).count();
    if (seconds > 30 && share > 0 && !std::exchange(m_warned, true))
    {
        std::cerr << DescribeLongRun(seconds / share, m_radio);
    }
    m_bar.Update(share,
                 Text(m_phases > 0
                          ? Text("sample ", m_sample, " of ", m_samples, ", phase ", m_phases)
                          : "before the first result",
                      DescribeNetwork(),
                      ", ",
                      std::fixed,
                      std::setprecision(1),
                      Simulator::Now().GetSeconds(),
                      " s simulated"));
}

} // namespace ns3::dsvd
