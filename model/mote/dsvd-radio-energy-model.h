// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADIO_ENERGY_MODEL_H
#define DSVD_RADIO_ENERGY_MODEL_H

#include "ns3/device-energy-model.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/energy-source.h"
#include "ns3/nstime.h"

#include <array>
#include <functional>
#include <optional>

namespace ns3::dsvd
{

/// Time and energy that a radio spent in each state.
struct EnergyUse
{
    enum State
    {
        TRANSMIT,
        RECEIVE,
        LISTEN,
        SLEEP,
        STATES,
    };

    double GetJoules() const
    {
        return joules[TRANSMIT] + joules[RECEIVE] + joules[LISTEN] + joules[SLEEP] + computeJoules +
               slotJoules;
    }

    std::array<double, STATES> seconds{};
    std::array<double, STATES> joules{};

    // Of the processor, which runs beside the radio
    double computeSeconds{0};
    double computeJoules{0};
    double slotJoules{0}; ///< Its work for the MAC: on each frame, and in TSCH's slots
};

/**
 * A radio that draws a fixed current in each state. The defaults are the Chipcon CC2420's, an
 * 802.15.4 radio, at 0 dBm. It can drain an ns-3 EnergySource, or a battery of its own.
 */
class RadioEnergyModel : public DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();
    RadioEnergyModel();

    /// Starts to count. `empty` is called if the battery or the source runs out.
    void Start(std::function<void()> empty);

    /// Stops counting for good. An energy source is still drained while the radio draws current.
    void Stop();

    /// A node that is not powered draws nothing, and its time counts as that of no state.
    void SetPowered(bool powered);

    /// How long it has been so since Start().
    double GetOffSeconds() const;

    /// The state is an EnergyUse::State.
    void ChangeState(int state) override;

    /// Counts a stretch of one state as another, for radios that report it afterwards.
    void Reassign(EnergyUse::State state,
                  const Time& duration,
                  EnergyUse::State from = EnergyUse::LISTEN)
    {
        if (m_running)
        {
            m_steps[state] += duration.GetTimeStep();
            m_steps[from] -= duration.GetTimeStep();
        }
        if (m_source)
        {
            BillSource(state, duration, from);
        }
    }

    /// For a radio that reports its states only when it is asked: called before the use is read.
    void SetCatchUp(std::function<void()> catchUp);

    /// The processor draws this current for so long, from now on. It is counted at once.
    void Compute(const Time& duration, double amperes);

    /// The same for its part in a TSCH slot.
    void RunSlot(const Time& duration, double amperes);

    /// The processor attends to a frame or an ACK that the node sends (TRANSMIT) or takes
    /// (RECEIVE).
    void HandleFrame(EnergyUse::State state, const Time& airtime);

    /// So much of the listening from now on is the radio's start-up, which has a current of its
    /// own.
    void StartUp(const Time& duration);

    /// The node has no battery, whatever the attribute says.
    void UseMains();

    EnergyUse GetUse() const;

    /// The BatteryJoules attribute, or 0 on the mains.
    double GetBatteryJoules() const
    {
        return m_mains ? 0 : m_batteryJoules;
    }

    /// Whether it has a battery or a source.
    bool IsLimited() const
    {
        return GetBatteryJoules() > 0 || m_source;
    }

    /// What the node may then still spend.
    double GetJoulesLeft() const;

    /// When its first battery, or its source, ran out.
    std::optional<Time> GetFlatTime() const
    {
        return m_flatTime;
    }

    /// Gives it a fresh battery of its own.
    void Refill();

    /// What other devices have taken from the source while this model counted.
    double GetOthersJoules() const;

    double GetWatts(EnergyUse::State state) const;

    void SetEnergySource(Ptr<EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  private:
    void DoDispose() override;
    double DoGetCurrentA() const override;
    double GetCurrent(int state) const;
    double ToSeconds(int64_t steps) const;
    double GetVoltage() const;
    void CatchUp() const;
    void Draw(const Time& duration, double amperes, double& joules);
    void CheckBattery();
    void ReportEmpty();
    void BillSource(EnergyUse::State state, const Time& duration, EnergyUse::State from);
    void AddSurcharge(double amperes);

    double m_voltage{0};
    double m_transmitCurrent{0};
    double m_receiveCurrent{0};
    double m_listenCurrent{0};
    double m_sleepCurrent{0};
    double m_startUpCurrent{0};
    double m_frameCurrent{0};
    double m_sendCharge{0};
    double m_receiveCharge{0};
    double m_batteryJoules{0};
    double m_earlierJoules{0}; ///< Taken from the batteries before this one
    std::optional<Time> m_flatTime;
    bool m_isFlat{false};
    Ptr<EnergySource> m_source;
    std::function<void()> m_empty;
    std::function<void()> m_catchUp;
    Deadline m_batteryCheck;
    double m_setAside{0};      ///< The joules that may be drawn before that check
    Time m_second{Seconds(1)}; ///< Dividing by it is much faster than Time::GetSeconds()
    bool m_mains{false};
    bool m_started{false};
    bool m_running{false}; ///< It counts: it has started and not stopped, and is powered
    bool m_stopped{false};
    bool m_powered{true};
    Time m_off; ///< Up to m_since
    int m_state{EnergyUse::LISTEN};
    Time m_since;
    std::array<int64_t, EnergyUse::STATES> m_steps{}; ///< Of simulated time, up to m_since
    double m_computeSeconds{0};
    double m_computeJoules{0};
    double m_slotJoules{0};
    double m_startUpJoules{0}; ///< Beyond those of listening for as long, so perhaps negative

    // With a source, whose voltage may fall
    std::array<double, EnergyUse::STATES> m_joules{}; ///< Up to m_since
    double m_surcharge{0};                            ///< Amperes, for what Reassign() was told
    double m_sourceAtStart{0};
    double m_othersJoules{0}; ///< At the stop
};

} // namespace ns3::dsvd

#endif // DSVD_RADIO_ENERGY_MODEL_H
