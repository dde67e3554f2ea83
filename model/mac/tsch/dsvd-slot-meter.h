// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SLOT_METER_H
#define DSVD_SLOT_METER_H

#include "ns3/dsvd-mote.h"
#include "ns3/dsvd-tsch-cells.h"

namespace ns3::dsvd
{

/**
 * Charges a TSCH node for its slots. The radio is on for what it sends and hears, for its guard
 * times, and for its start-up before each, unless it stays on through the slot. A mote's processor
 * runs from the start of a slot until the radio's last use in it.
 */
class SlotMeter
{
  public:
    /// The mote may be null.
    SlotMeter(RadioEnergyModel& energy, Ptr<Mote> mote);

    /// Counts the slots before this one in which the node listened in vain.
    void CatchUp(const TschCells& cells, int64_t slot);

    /// The slots before this one are counted otherwise.
    void SkipTo(int64_t slot);

    /// What the radio does outside its cells from now on.
    void SetRest(EnergyUse::State state);

    /// A frame was sent. A unicast's ACK took so long, or did not come if that is 0.
    void ChargeSend(const Time& frame, bool unicast, const Time& ack);

    /// A frame began so long into its slot, and was answered with an ACK unless that is 0.
    void ChargeReceive(const Time& start, const Time& frame, const Time& ack);

  private:
    /// Charges for the time from the start of so many slots until the radio is needed in each.
    void ChargeLeadIn(const Time& pause, int64_t slots = 1);

    /// Between a frame and its ACK the radio is off, if it may be and can start up in time.
    void ChargeTurnRound(const Time& pause);

    void ChargeStartUp(const Time& duration);
    void ChargeListening(const Time& duration);
    void ChargeFrame(EnergyUse::State state, const Time& airtime);
    void ChargeRadio(EnergyUse::State state, const Time& duration);
    void ChargeProcessor(const Time& duration);

    RadioEnergyModel& m_energy;
    Ptr<Mote> m_mote;
    Timeslot m_timeslot;
    Time m_startUp;
    EnergyUse::State m_rest{EnergyUse::SLEEP};
    int64_t m_counted{0};
};

} // namespace ns3::dsvd

#endif // DSVD_SLOT_METER_H
