// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LINK_HISTORY_H
#define DSVD_LINK_HISTORY_H

#include "ns3/dsvd-operation.h"
#include "ns3/nstime.h"
#include "ns3/simulator.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/// From this time on, one direction of a link is so. A dead one delivers nothing.
struct LinkChange
{
    Time time;
    NodeIndex from;
    NodeIndex to;
    double delivery;
    double rssiDbm; ///< NaN if it is dead, or was not measured
};

/// A measured network over time. The changes are in order, and those at time 0 give every link.
using LinkHistory = std::vector<LinkChange>;

/// Plays a history as it is needed, with no event of its own.
class HistoryPlayer
{
  public:
    explicit HistoryPlayer(std::shared_ptr<const LinkHistory> history = nullptr)
        : m_history(std::move(history))
    {
    }

    /// Calls `apply` with each change that is due.
    template <class Apply>
    void Advance(Apply apply)
    {
        while (m_history && m_next < m_history->size() &&
               (*m_history)[m_next].time <= Simulator::Now())
        {
            apply((*m_history)[m_next++]);
        }
    }

  private:
    std::shared_ptr<const LinkHistory> m_history;
    size_t m_next{0};
};

} // namespace ns3::dsvd

#endif // DSVD_LINK_HISTORY_H
