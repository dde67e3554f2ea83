// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MOTE_H
#define DSVD_MOTE_H

#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-radio-energy-model.h"
#include "ns3/dsvd-timeslot.h"
#include "ns3/dsvd-work.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

#include <string>

namespace ns3::dsvd
{

/**
 * A node's hardware: its radio's currents and sensitivity, its processor and its memory. It is only
 * a set of attributes, whose defaults are the TelosB's. MakeMote() gives the others.
 */
class Mote : public Object
{
  public:
    static TypeId GetTypeId();

    /// Throws InputError if the radio lacks the transmit power, or an attribute cannot be read.
    void Check() const;

    /// Gives the model this mote's currents, but for those that the user has set as defaults.
    void Configure(RadioEnergyModel& model) const;

    /// The time that the processor needs for this work, in 32 bits or else in 64. After Check().
    Time GetDuration(const Work& work, bool narrow) const;

    double GetProcessorCurrent() const;
    double GetSensitivityDbm() const;
    double GetClockDriftPpm() const;
    uint32_t GetRamBytes() const;
    Time GetStartUp() const;

    /// The timing of its slots under TSCH.
    Timeslot GetTimeslot() const;

  private:
    double GetTxCurrent() const;

    double m_txPowerDbm{0};
    std::string m_txCurrents;
    double m_rxCurrent{0};
    double m_sleepCurrent{0};
    double m_processorCurrent{0};
    double m_sensitivityDbm{0};
    Time m_startUp;
    double m_startUpCurrent{0};
    double m_sendCharge{0};
    double m_receiveCharge{0};
    std::string m_timeslot;
    double m_hertz{0};
    double m_driftPpm{0};
    uint32_t m_ramBytes{0};
    std::string m_cycles32;
    std::string m_cycles64;
    mutable std::array<Work, 2> m_cycles; ///< Those two, as Check() read them
};

/// telosb, cc2538, cc2650 and nrf52840.
Choices ListMotes();

/// One of those, but for the attributes that the user has set as defaults. Throws InputError.
Ptr<Mote> MakeMote(const std::string& name);

} // namespace ns3::dsvd

#endif // DSVD_MOTE_H
