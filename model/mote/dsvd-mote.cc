// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-mote.h"

#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <map>
#include <sstream>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Mote);

namespace
{

using Settings = std::vector<std::pair<std::string, std::string>>;

// Software floating point on a Cortex-M3 or M4F, from libgcc 12's instructions
constexpr const char* CORTEX_32 = "60 40 163 366";
constexpr const char* CORTEX_64 = "89 79 615 1025";

/// The manual has the sources.
const std::vector<std::pair<std::string, Settings>>&
GetMotes()
{
    static const std::vector<std::pair<std::string, Settings>> motes{
        {"telosb", {}},
        {"cc2538",
         {{"TxCurrents", "0:24 3:29"},
          {"RxCurrentA", "20e-3"},
          {"SleepCurrentA", "1.3e-6"},
          {"ProcessorCurrentA", "14e-3"},
          {"SensitivityDbm", "-97"},
          {"StartUp", "300us"},
          {"StartUpCurrentA", "34e-3"},
          {"Timeslot", "standard"},
          {"ProcessorHz", "32e6"},
          {"RamBytes", "16384"},
          {"Cycles32", CORTEX_32},
          {"Cycles64", CORTEX_64}}},
        {"cc2650",
         {{"TxCurrents", "0:6.1 5:9.1"},
          {"RxCurrentA", "5.9e-3"},
          {"SleepCurrentA", "16e-6"},
          {"ProcessorCurrentA", "2.9e-3"},
          {"SensitivityDbm", "-100"},
          {"StartUp", "1220us"},
          {"StartUpCurrentA", "2.4e-3"},
          {"Timeslot", "cc26xx"},
          {"ProcessorHz", "48e6"},
          {"RamBytes", "20480"},
          {"Cycles32", CORTEX_32},
          {"Cycles64", CORTEX_64}}},
        {"nrf52840",
         {{"TxCurrents", "0:6.4 8:16.4"},
          {"RxCurrentA", "6.53e-3"},
          {"SleepCurrentA", "3.2e-6"},
          {"ProcessorCurrentA", "3.3e-3"},
          {"SensitivityDbm", "-100"},
          {"StartUp", "130us"},
          {"StartUpCurrentA", "9.83e-3"},
          {"Timeslot", "standard"},
          {"ProcessorHz", "64e6"},
          {"RamBytes", "262144"},
          {"Cycles32", "1 1 14 14"},
          {"Cycles64", CORTEX_64}}}};
    return motes;
}

Work
ReadCycles(const std::string& text, const char* attribute)
{
    std::istringstream list(text);
    Work cycles;
    list >> cycles.adds >> cycles.multiplies >> cycles.divides >> cycles.roots;
    if (std::string more;
        list.fail() || list >> more ||
        std::min({cycles.adds, cycles.multiplies, cycles.divides, cycles.roots}) < 0)
    {
        Refuse("ns3::dsvd::Mote::",
               attribute,
               " is '",
               text,
               "', and must be four numbers, such as '",
               CORTEX_32,
               "'");
    }
    return cycles;
}

} // namespace

TypeId
Mote::GetTypeId()
{
    static TypeId tid =
        MakeTypeId<Mote, Object>("Mote")
            .AddAttribute("TxPowerDbm",
                          "The transmit power, which must be one of TxCurrents",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Mote::m_txPowerDbm),
                          MakeDoubleChecker<double>())
            .AddAttribute(
                "TxCurrents",
                "The radio's powers in dBm, each with its current in mA",
                StringValue("-25:8.8 -15:9.9 -10:11 -7:12.8 -5:14 -3:15.4 -1:16.7 0:17.4"),
                MakeStringAccessor(&Mote::m_txCurrents),
                MakeStringChecker())
            .AddAttribute("RxCurrentA",
                          "Amperes while the radio receives or listens",
                          DoubleValue(18.8e-3),
                          MakeDoubleAccessor(&Mote::m_rxCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SleepCurrentA",
                          "Amperes of the whole board while all sleeps but a timer",
                          DoubleValue(20e-6),
                          MakeDoubleAccessor(&Mote::m_sleepCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ProcessorCurrentA",
                          "Amperes more while it computes, or attends to the radio",
                          DoubleValue(1.8e-3),
                          MakeDoubleAccessor(&Mote::m_processorCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SensitivityDbm",
                          "At which 99 % of 20-byte frames arrive",
                          DoubleValue(-95),
                          MakeDoubleAccessor(&Mote::m_sensitivityDbm),
                          MakeDoubleChecker<double>(-150, 0))
            .AddAttribute("StartUp",
                          "From sleep until the radio can send or receive",
                          TimeValue(MicroSeconds(1192)),
                          MakeTimeAccessor(&Mote::m_startUp),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("StartUpCurrentA",
                          "Amperes meanwhile, with the processor's",
                          DoubleValue(20.6e-3),
                          MakeDoubleAccessor(&Mote::m_startUpCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SendChargeC",
                          "Coulombs for each frame or ACK that it sends, whatever the length",
                          DoubleValue(1.5e-6),
                          MakeDoubleAccessor(&Mote::m_sendCharge),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ReceiveChargeC",
                          "The same for each that it takes",
                          DoubleValue(8.7e-6),
                          MakeDoubleAccessor(&Mote::m_receiveCharge),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("Timeslot",
                          "The timing of its TSCH slots: standard, cc2420 or cc26xx",
                          StringValue("cc2420"),
                          MakeStringAccessor(&Mote::m_timeslot),
                          MakeChoiceChecker({"standard", "cc2420", "cc26xx"}))
            .AddAttribute("ProcessorHz",
                          "Cycles a second",
                          DoubleValue(3.9e6),
                          MakeDoubleAccessor(&Mote::m_hertz),
                          MakeDoubleChecker<double>(1))
            .AddAttribute("ClockDriftPpm",
                          "The most by which its clock runs fast or slow",
                          DoubleValue(30),
                          MakeDoubleAccessor(&Mote::m_driftPpm),
                          MakeDoubleChecker<double>(0, 1e4))
            .AddAttribute("RamBytes",
                          "The memory that keeps its contents during that sleep",
                          UintegerValue(10240),
                          MakeUintegerAccessor(&Mote::m_ramBytes),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute(
                "Cycles32",
                "Cycles for an addition, a product, a quotient and a square root in 32 bits",
                StringValue("200 400 450 2000"),
                MakeStringAccessor(&Mote::m_cycles32),
                MakeStringChecker())
            .AddAttribute("Cycles64",
                          "The same in 64 bits",
                          StringValue("700 1400 1600 7000"),
                          MakeStringAccessor(&Mote::m_cycles64),
                          MakeStringChecker());
    return tid;
}

void
Mote::Check() const
{
    GetTxCurrent();
    m_cycles = {ReadCycles(m_cycles32, "Cycles32"), ReadCycles(m_cycles64, "Cycles64")};
}

double
Mote::GetTxCurrent() const
{
    std::istringstream list(m_txCurrents);
    std::map<double, double> milliamperes;
    Choices powers;
    for (std::string item; list >> item;)
    {
        std::istringstream pair(item);
        double dbm = 0;
        char colon = 0;
        if (!(pair >> dbm >> colon >> milliamperes[dbm]) || colon != ':' || !pair.eof() ||
            milliamperes[dbm] < 0)
        {
            Refuse("ns3::dsvd::Mote::TxCurrents has '",
                   item,
                   "', and must list DBM:MILLIAMPERES, as in '0:6.1 5:9.1'");
        }
        powers.push_back(Text(dbm));
    }
    if (milliamperes.count(m_txPowerDbm) == 0)
    {
        Refuse("this mote has no current for ",
               m_txPowerDbm,
               Spell(" dBm; set {txPower} to "),
               powers.empty() ? "one" : ListChoices(powers),
               ", or add it to ns3::dsvd::Mote::TxCurrents");
    }
    return milliamperes[m_txPowerDbm] / 1000;
}

void
Mote::Configure(RadioEnergyModel& model) const
{
    SetUnlessGiven(model, "TxCurrentA", DoubleValue(GetTxCurrent()));
    SetUnlessGiven(model, "RxCurrentA", DoubleValue(m_rxCurrent));
    SetUnlessGiven(model, "ListenCurrentA", DoubleValue(m_rxCurrent));
    SetUnlessGiven(model, "SleepCurrentA", DoubleValue(m_sleepCurrent));
    SetUnlessGiven(model, "StartUpCurrentA", DoubleValue(m_startUpCurrent));
    SetUnlessGiven(model, "FrameCurrentA", DoubleValue(m_processorCurrent));
    SetUnlessGiven(model, "SendChargeC", DoubleValue(m_sendCharge));
    SetUnlessGiven(model, "ReceiveChargeC", DoubleValue(m_receiveCharge));
}

Time
Mote::GetDuration(const Work& work, bool narrow) const
{
    constexpr double CODE_CYCLES = 100; // Nominal: a conversion, and some shifts and branches
    const Work& cycles = m_cycles[narrow ? 0 : 1];
    return Seconds((work.adds * cycles.adds + work.multiplies * cycles.multiplies +
                    work.divides * cycles.divides + work.roots * cycles.roots +
                    work.codes * CODE_CYCLES) /
                   m_hertz);
}

double
Mote::GetProcessorCurrent() const
{
    return m_processorCurrent;
}

double
Mote::GetSensitivityDbm() const
{
    return m_sensitivityDbm;
}

double
Mote::GetClockDriftPpm() const
{
    return m_driftPpm;
}

uint32_t
Mote::GetRamBytes() const
{
    return m_ramBytes;
}

Time
Mote::GetStartUp() const
{
    return m_startUp;
}

/// These are Contiki-NG's, from cc2420-tsch-15ms.c and cc13xx-cc26xx-def.h.
Timeslot
Mote::GetTimeslot() const
{
    Timeslot timeslot;
    if (m_timeslot == "cc2420")
    {
        timeslot.length = 15000;
        timeslot.txOffset = 4000;
        timeslot.txAckDelay = 4000;
        timeslot.ackWait = 800;
    }
    else if (m_timeslot == "cc26xx")
    {
        timeslot.rxWait = 1800;
        timeslot.detectDelay = 352;
        timeslot.radioStaysOn = true;
    }
    return timeslot;
}

Choices
ListMotes()
{
    Choices names;
    for (const auto& [name, settings] : GetMotes())
    {
        names.push_back(name);
    }
    return names;
}

Ptr<Mote>
MakeMote(const std::string& name)
{
    for (const auto& [known, settings] : GetMotes())
    {
        if (known == name)
        {
            const auto mote = CreateObject<Mote>();
            for (const auto& [attribute, value] : settings)
            {
                SetUnlessGiven(*mote, attribute, StringValue(value));
            }
            return mote;
        }
    }
    Refuse("there is no mote '", name, "'; choose ", ListChoices(ListMotes()));
}

} // namespace ns3::dsvd
