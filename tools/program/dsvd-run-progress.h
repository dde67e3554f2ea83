// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RUN_PROGRESS_H
#define DSVD_RUN_PROGRESS_H

#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-progress-bar.h"

namespace ns3::dsvd
{

/// Draws the bar of a run, also while its network forms or mends, and says once if the pace points
/// to hours.
class RunProgress
{
  public:
    /// @param warned Whether the user has been told already that the run is long.
    RunProgress(Monitor& monitor, std::string radio, bool warned);

  private:
    void OnPhase(const PhaseRecord& phase);
    void OnFinished();
    void OnTick();
    void Draw();

    /// What the network is doing, if that is not the algorithm's work.
    std::string DescribeNetwork() const;

    const Monitor& m_monitor;
    std::string m_radio;
    bool m_warned;
    bool m_ticks{ProgressBar::IsVisible()};
    ProgressBar m_bar;
    std::chrono::steady_clock::time_point m_start{std::chrono::steady_clock::now()};
    Index m_samples;
    Index m_sample{0};
    uint64_t m_phases{0};
    Time m_lastPhase;
    Deadline m_tick;
};

} // namespace ns3::dsvd

#endif // DSVD_RUN_PROGRESS_H
