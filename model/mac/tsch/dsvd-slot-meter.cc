// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-slot-meter.h"

#include <utility>

namespace ns3::dsvd
{

SlotMeter::SlotMeter(RadioEnergyModel& energy, Ptr<Mote> mote)
    : m_energy(energy),
      m_mote(mote),
      m_timeslot(mote ? mote->GetTimeslot() : Timeslot()),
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
    for (int64_t at = cells.RecallListen(std::exchange(m_counted, slot)).slot; at < slot;
         at = cells.RecallListen(at + 1).slot)
    {
        ++idle;
    }
    ChargeLeadIn(m_timeslot.ToTime(m_timeslot.GetListenStart()), idle);
    ChargeListening(m_timeslot.ToTime(m_timeslot.GetListenEnd() - m_timeslot.GetListenStart()) *
                    idle);
}

void
SlotMeter::SetRest(EnergyUse::State state)
{
    m_rest = state;
    m_energy.ChangeState(state);
}

void
SlotMeter::SkipTo(int64_t slot)
{
    m_counted = slot;
}

void
SlotMeter::ChargeSend(const Time& frame, bool unicast, const Time& ack)
{
    ChargeLeadIn(m_timeslot.ToTime(m_timeslot.GetFrameStart()));
    ChargeFrame(EnergyUse::TRANSMIT, frame);
    if (unicast)
    {
        const int64_t listenStart = m_timeslot.GetAckListenStart();
        ChargeTurnRound(m_timeslot.ToTime(listenStart));
        ChargeListening(m_timeslot.ToTime(ack.IsZero() ? m_timeslot.ackWait + m_timeslot.detectDelay
                                                       : m_timeslot.GetAckStart() - listenStart));
        ChargeFrame(EnergyUse::RECEIVE, ack);
    }
}

void
SlotMeter::ChargeReceive(const Time& start, const Time& frame, const Time& ack)
{
    const Time listenStart = m_timeslot.ToTime(m_timeslot.GetListenStart());
    ChargeLeadIn(listenStart);
    ChargeListening(start - listenStart);
    ChargeFrame(EnergyUse::RECEIVE, frame);
    if (!ack.IsZero())
    {
        ChargeTurnRound(m_timeslot.ToTime(m_timeslot.GetAckStart()));
        ChargeFrame(EnergyUse::TRANSMIT, ack);
    }
}

void
SlotMeter::ChargeLeadIn(const Time& pause, int64_t slots)
{
    ChargeStartUp(m_startUp * slots);
    const Time rest = (pause - m_startUp) * slots;
    m_timeslot.radioStaysOn ? ChargeListening(rest) : ChargeProcessor(rest);
}

void
SlotMeter::ChargeTurnRound(const Time& pause)
{
    m_timeslot.radioStaysOn || pause < m_startUp ? ChargeListening(pause) : ChargeLeadIn(pause);
}

void
SlotMeter::ChargeStartUp(const Time& duration)
{
    ChargeRadio(EnergyUse::LISTEN, duration);
    m_energy.StartUp(duration);
}

void
SlotMeter::ChargeListening(const Time& duration)
{
    ChargeRadio(EnergyUse::LISTEN, duration);
    ChargeProcessor(duration);
}

void
SlotMeter::ChargeFrame(EnergyUse::State state, const Time& airtime)
{
    ChargeRadio(state, airtime);
    m_energy.HandleFrame(state, airtime);
}

void
SlotMeter::ChargeRadio(EnergyUse::State state, const Time& duration)
{
    if (duration.IsStrictlyPositive())
    {
        m_energy.Reassign(state, duration, m_rest);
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
