// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-progress-bar.h"

#include <algorithm>
#include <iostream>
#include <unistd.h>

namespace ns3::dsvd
{

namespace
{

constexpr const char* CLEAR_LINE = "\r\033[K";

} // namespace

ProgressBar::~ProgressBar()
{
    if (m_drawn)
    {
        std::cerr << CLEAR_LINE << std::flush;
    }
}

bool
ProgressBar::IsVisible()
{
    return isatty(STDERR_FILENO) != 0;
}

bool
ProgressBar::IsDue() const
{
    return Clock::now() >= m_next;
}

void
ProgressBar::Update(double share, const std::string& note)
{
    constexpr size_t WIDTH = 24;
    m_next = Clock::now() + std::chrono::milliseconds(100);
    if (IsVisible())
    {
        const auto filled = static_cast<size_t>(std::clamp(share, 0.0, 1.0) * WIDTH);
        std::cerr << CLEAR_LINE << '[' << std::string(filled, '#')
                  << std::string(WIDTH - filled, '.') << "] " << note << std::flush;
        m_drawn = true;
    }
}

} // namespace ns3::dsvd
