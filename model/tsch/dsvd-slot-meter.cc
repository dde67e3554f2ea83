// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-slot-meter.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

SlotMeter::SlotMeter(RadioEnergyModel& energy, Ptr<Mote> mote)
    : m_energy(energy),
      m_mote(mote),
      m_startUp(mote ? mote->GetStartUp() : Time(0))
{
}

void
SlotMeter::CatchUp(const TschCells& cells, int64_t slot)
{
    if (slot <= m_counted)
    {
        return;
    }
    int64_t idle = 0;
    for (int64_t at = cells.FindListen(std::exchange(m_counted, slot)).slot; at < slot;
         at = cells.FindListen(at + 1).slot)
    {
        ++idle;
    }
    const double before = Read(idle > 0);
    Charge(EnergyUse::LISTEN, (m_startUp + MicroSeconds(Timeslot::LISTEN)) * idle);
    ChargeProcessor(MicroSeconds(Timeslot::LISTEN_START + Timeslot::LISTEN) * idle);
    m_upkeepJoules += Read(idle > 0) - before;
}

double
SlotMeter::Read(bool isUpkeep) const
{
    return isUpkeep && m_energy.IsLimited() ? m_energy.GetTotalEnergyConsumption() : 0;
}

double
SlotMeter::GetUpkeepJoules() const
{
    return m_upkeepJoules;
}

void
SlotMeter::SkipTo(int64_t slot)
{
    m_counted = slot;
}

Time
SlotMeter::GetTurnRound() const
{
    return std::min(m_startUp, MicroSeconds(Timeslot::ACK_LISTEN_START));
}

void
SlotMeter::ChargeSend(const Time& frame, bool unicast, const Time& ack, bool isUpkeep)
{
    const double before = Read(isUpkeep);
    Charge(EnergyUse::TRANSMIT, frame);
    Charge(EnergyUse::LISTEN, m_startUp);
    Time end = MicroSeconds(Timeslot::FRAME_START) + frame;
    if (unicast)
    {
        const Time wait = MicroSeconds(
            ack.IsZero() ? Timeslot::ACK_LISTEN : Timeslot::ACK_START - Timeslot::ACK_LISTEN_START);
        Charge(EnergyUse::LISTEN, GetTurnRound() + wait);
        Charge(EnergyUse::RECEIVE, ack);
        end += MicroSeconds(Timeslot::ACK_LISTEN_START) + wait + ack;
    }
    ChargeProcessor(end);
    m_upkeepJoules += Read(isUpkeep) - before;
}

void
SlotMeter::ChargeReceive(const Time& start, const Time& frame, const Time& ack, bool isUpkeep)
{
    const double before = Read(isUpkeep);
    Charge(EnergyUse::LISTEN,
           m_startUp + std::max(start - MicroSeconds(Timeslot::LISTEN_START), Time(0)));
    Charge(EnergyUse::RECEIVE, frame);
    Time end = start + frame;
    if (!ack.IsZero())
    {
        Charge(EnergyUse::LISTEN, GetTurnRound());
        Charge(EnergyUse::TRANSMIT, ack);
        end += MicroSeconds(Timeslot::ACK_START) + ack;
    }
    ChargeProcessor(end);
    m_upkeepJoules += Read(isUpkeep) - before;
}

void
SlotMeter::Charge(EnergyUse::State state, const Time& duration)
{
    if (duration.IsStrictlyPositive())
    {
        m_energy.Reassign(state, duration, EnergyUse::SLEEP);
    }
}

void
SlotMeter::ChargeProcessor(const Time& duration)
{
    if (m_mote && duration.IsStrictlyPositive())
    {
        m_energy.RunSlot(duration, m_mote->GetProcessorCurrent());
    }
}

} // namespace ns3::dsvd
