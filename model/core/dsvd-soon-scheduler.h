// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SOON_SCHEDULER_H
#define DSVD_SOON_SCHEDULER_H

#include "ns3/scheduler.h"

#include <vector>

namespace ns3::dsvd
{

/**
 * An event queue for runs in which most events follow within a frame's time, while each node keeps
 * a few timers for much later. The former pass through a short array, and never meet the latter.
 * Events come in the same order as from any other Scheduler.
 */
class SoonScheduler : public Scheduler
{
  public:
    static TypeId GetTypeId();

    void Insert(const Event& event) override;
    bool IsEmpty() const override;
    Event PeekNext() const override;
    Event RemoveNext() override;
    void Remove(const Event& event) override;

  private:
    bool IsNextSoon() const;
    void DropRemoved();

    std::vector<Event> m_soon;    ///< Sorted, with the earliest last
    std::vector<Event> m_rest;    ///< A heap
    std::vector<Event> m_removed; ///< A heap of those in the rest that are not to come
};

} // namespace ns3::dsvd

#endif // DSVD_SOON_SCHEDULER_H
