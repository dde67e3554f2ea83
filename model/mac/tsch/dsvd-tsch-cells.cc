// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-cells.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(TschCells);

TypeId
TschCells::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::TschCells").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

double
TschCells::GetTurnDelivery() const
{
    return 0.8; // Beacons and keep-alives may use the same cells
}

int64_t
TschCells::GetCycleSlots() const
{
    return GetTurnSlots() * (int64_t{situation.commissioning->slotCount} + 1);
}

int64_t
TschCells::GetNewsSlots(uint16_t hops) const
{
    constexpr int64_t FRAMES_PER_HOP = 24;
    return (hops + 1) * FRAMES_PER_HOP * GetFrameSlots();
}

} // namespace ns3::dsvd
