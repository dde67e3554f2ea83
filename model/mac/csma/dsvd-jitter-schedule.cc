// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-jitter-schedule.h"

#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

namespace
{

/// Frame times in a cycle for each node of the densest neighbourhood.
constexpr int64_t SLOTS_PER_NEIGHBOUR = 6;

/// Frame times at the end of a cycle, for frames that CSMA held back.
constexpr int64_t GUARD = 3;

/// A cautious share for that spread, at which hidden senders still collide.
constexpr double TURN_DELIVERY = 0.7;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(JitterSchedule);

TypeId
JitterSchedule::GetTypeId()
{
    static TypeId tid = MakeTypeId<JitterSchedule, Schedule>("JitterSchedule");
    return tid;
}

Schedule::Needs
JitterSchedule::GetNeeds() const
{
    Needs needs;
    needs.maxDegree = true;
    needs.turnDelivery = TURN_DELIVERY;
    return needs;
}

Time
JitterSchedule::GetCycleTime() const
{
    return GetFrameTime() * (SLOTS_PER_NEIGHBOUR * (GetCommissioning().maxDegree + 1) + GUARD);
}

Time
JitterSchedule::PlaceTurn()
{
    return Seconds(GetRandom().GetValue(0, (GetCycleTime() - GetFrameTime() * GUARD).GetSeconds()));
}

} // namespace ns3::dsvd
