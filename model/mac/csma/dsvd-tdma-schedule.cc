// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tdma-schedule.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(TdmaSchedule);

TypeId
TdmaSchedule::GetTypeId()
{
    static TypeId tid = MakeTypeId<TdmaSchedule, Schedule>("TdmaSchedule");
    return tid;
}

Schedule::Needs
TdmaSchedule::GetNeeds() const
{
    Needs needs;
    needs.slots = true;
    return needs;
}

Time
TdmaSchedule::GetCycleTime() const
{
    return GetFrameTime() * static_cast<int64_t>(GetCommissioning().slotCount);
}

Time
TdmaSchedule::PlaceTurn()
{
    return GetFrameTime() * static_cast<int64_t>(GetCommissioning().slot);
}

Schedule::Listening
TdmaSchedule::PlanListening(const Time& now) const
{
    if (!SendsOnlyInTurns())
    {
        return {};
    }
    const std::vector<uint32_t>& slots = GetCommissioning().senderSlots;
    const int64_t slotCount = GetCommissioning().slotCount;
    const auto concerns = [&](int64_t slot) {
        return std::count(slots.begin(), slots.end(), slot % slotCount) > 0;
    };
    const int64_t slot = now.GetTimeStep() / GetFrameTime().GetTimeStep();
    const bool needed = concerns(slot);
    int64_t change = slot + 1;
    while (concerns(change) == needed && change < slot + slotCount)
    {
        ++change;
    }
    return {needed, GetFrameTime() * change};
}

} // namespace ns3::dsvd
