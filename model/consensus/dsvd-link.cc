// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-link.h"

#include "ns3/simulator.h"

namespace ns3::dsvd
{

int64_t
Link::GetCycle() const
{
    return Simulator::Now().GetTimeStep() / GetCycleTime().GetTimeStep();
}

} // namespace ns3::dsvd
