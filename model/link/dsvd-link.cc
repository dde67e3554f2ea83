// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-link.h"

namespace ns3::dsvd
{

const Clock&
Link::GetClock() const
{
    return Clock::GetPerfect();
}

Time
Link::Now() const
{
    return GetClock().Now();
}

int64_t
Link::GetCycle() const
{
    return Now().GetTimeStep() / GetCycleTime().GetTimeStep();
}

} // namespace ns3::dsvd
