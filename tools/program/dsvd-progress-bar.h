// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PROGRESS_BAR_H
#define DSVD_PROGRESS_BAR_H

#include <chrono>
#include <cstdint>
#include <string>

namespace ns3::dsvd
{

/// A progress bar on stderr, drawn only on a terminal and only once the work has taken a while.
class ProgressBar
{
  public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    static bool IsVisible();

    /// @param share Of the work that is done, from 0 to 1.
    void Update(double share, const std::string& note);

    /// Whether Update() would draw now; so that callers can skip preparing its note.
    bool IsDue() const;

  private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point m_next{Clock::now() + std::chrono::milliseconds(300)};
    bool m_drawn{false};
};

} // namespace ns3::dsvd

#endif // DSVD_PROGRESS_BAR_H
