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

bool
TschCells::SleepsBetweenSamples() const
{
    return false;
}

TschCells::Words
TschCells::Report(const WordsByNode& /* children */) const
{
    return {};
}

TschCells::WordsByNode
TschCells::Commit(NodeIndex /* parent */, const Words& /* own */, const WordsByNode& /* children */)
{
    return {};
}

void
TschCells::Drop()
{
}

int64_t
TschCells::GetSlackSlots() const
{
    return 0;
}

void
TschCells::OnSent(const Waiting& /* waiting */, int64_t /* slot */)
{
}

void
TschCells::OnAcknowledged(const Waiting& /* waiting */, int64_t /* slot */)
{
}

void
TschCells::OnReceived(const Frame& /* frame */, int64_t /* slot */)
{
}

bool
TschCells::Answers(const Frame& /* received */, const Frame& /* sent */) const
{
    return false;
}

int64_t
TschCells::GetCycleSlots() const
{
    return GetTurnSlots() * (int64_t{situation.commissioning->slotCount} + 1);
}

} // namespace ns3::dsvd
