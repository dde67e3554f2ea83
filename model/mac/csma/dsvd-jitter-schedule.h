// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_JITTER_SCHEDULE_H
#define DSVD_JITTER_SCHEDULE_H

#include "ns3/dsvd-schedule.h"

namespace ns3::dsvd
{

/// A node's turn falls at a random time in a long cycle, so it needs no slot but must always
/// listen.
class JitterSchedule : public Schedule
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    Time GetCycleTime() const override;

  protected:
    Time PlaceTurn() override;
};

} // namespace ns3::dsvd

#endif // DSVD_JITTER_SCHEDULE_H
