// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TDMA_SCHEDULE_H
#define DSVD_TDMA_SCHEDULE_H

#include "ns3/dsvd-schedule.h"

namespace ns3::dsvd
{

/**
 * A node's turn is its own slot, as long as the longest frame. Under a protocol that sends only in
 * turns, it listens only in the slots of the nodes that it hears.
 */
class TdmaSchedule : public Schedule
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    Time GetCycleTime() const override;

  protected:
    Time PlaceTurn() override;
    Listening PlanListening(const Time& now) const override;
};

} // namespace ns3::dsvd

#endif // DSVD_TDMA_SCHEDULE_H
