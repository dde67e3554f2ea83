// SPDX-License-Identifier: GPL-2.0-only

// A schedule of your own: the nodes of the whole network take turns, so no broadcast collides.
//   ./dsvd consensus --load=examples/plugins/dsvd-round-robin.cc --schedule=RoundRobin
//       --consensus=chebyshev

#include "ns3/dsvd-schedule.h"

using namespace ns3;
using namespace ns3::dsvd;

class RoundRobin : public Schedule
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("RoundRobin").SetParent<Schedule>().AddConstructor<RoundRobin>();
        return tid;
    }

    Needs GetNeeds() const override
    {
        return {}; // Every node knows its index, and how many there are
    }

    Time GetCycleTime() const override
    {
        return GetFrameTime() * static_cast<int64_t>(GetCommissioning().nodeCount);
    }

    Time PlaceTurn() override
    {
        return GetFrameTime() * static_cast<int64_t>(GetCommissioning().index);
    }
};

NS_OBJECT_ENSURE_REGISTERED(RoundRobin);
