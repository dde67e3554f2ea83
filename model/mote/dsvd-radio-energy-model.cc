// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio-energy-model.h"

#include "ns3/double.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RadioEnergyModel);

TypeId
RadioEnergyModel::GetTypeId()
{
    static TypeId tid =
        MakeTypeId<RadioEnergyModel, DeviceEnergyModel>("RadioEnergyModel")
            .AddAttribute("SupplyVoltageV",
                          "Volts, unless an energy source gives its own",
                          DoubleValue(3),
                          MakeDoubleAccessor(&RadioEnergyModel::m_voltage),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("TxCurrentA",
                          "Amperes while transmitting",
                          DoubleValue(17.4e-3),
                          MakeDoubleAccessor(&RadioEnergyModel::m_transmitCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("RxCurrentA",
                          "Amperes while receiving a frame",
                          DoubleValue(18.8e-3),
                          MakeDoubleAccessor(&RadioEnergyModel::m_receiveCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ListenCurrentA",
                          "Amperes while the receiver is on and the channel silent",
                          DoubleValue(18.8e-3),
                          MakeDoubleAccessor(&RadioEnergyModel::m_listenCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SleepCurrentA",
                          "Amperes while powered down",
                          DoubleValue(20e-6),
                          MakeDoubleAccessor(&RadioEnergyModel::m_sleepCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("StartUpCurrentA",
                          "Amperes while a mote's radio starts up",
                          DoubleValue(18.8e-3),
                          MakeDoubleAccessor(&RadioEnergyModel::m_startUpCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("FrameCurrentA",
                          "Amperes more, for the processor, while the node sends or takes a frame",
                          DoubleValue(0),
                          MakeDoubleAccessor(&RadioEnergyModel::m_frameCurrent),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("SendChargeC",
                          "Coulombs for each frame or ACK that the node sends, whatever its length",
                          DoubleValue(0),
                          MakeDoubleAccessor(&RadioEnergyModel::m_sendCharge),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ReceiveChargeC",
                          "The same for each that it takes",
                          DoubleValue(0),
                          MakeDoubleAccessor(&RadioEnergyModel::m_receiveCharge),
                          MakeDoubleChecker<double>(0))
            .AddAttribute(
                "BatteryJoules",
                "Joules in each node's battery, which dies when they are spent; 0 for no limit",
                DoubleValue(0),
                MakeDoubleAccessor(&RadioEnergyModel::m_batteryJoules),
                MakeDoubleChecker<double>(0));
    return tid;
}

RadioEnergyModel::RadioEnergyModel()
    : m_batteryCheck([this] { CheckBattery(); })
{
}

void
RadioEnergyModel::DoDispose()
{
    m_source = nullptr;
    m_empty = m_catchUp = nullptr;
    DeviceEnergyModel::DoDispose();
}

void
RadioEnergyModel::Start(std::function<void()> empty)
{
    ChangeState(m_state);
    m_empty = std::move(empty);
    m_started = m_running = true;
    m_sourceAtStart = m_source ? m_source->GetRemainingEnergy() : 0;
    if (GetBatteryJoules() > 0)
    {
        CheckBattery();
    }
}

void
RadioEnergyModel::Stop()
{
    m_empty = nullptr;
    CatchUp();
    ChangeState(m_state);
    m_othersJoules = GetOthersJoules();
    m_running = false;
    m_stopped = true;
    m_batteryCheck.Remove();
}

void
RadioEnergyModel::SetPowered(bool powered)
{
    if (powered != m_powered)
    {
        CatchUp();
        ChangeState(m_state);
        m_powered = powered;
        m_running = powered && m_started && !m_stopped;
    }
}

double
RadioEnergyModel::GetOffSeconds() const
{
    return m_off.GetSeconds();
}

void
RadioEnergyModel::ChangeState(int state)
{
    const Time now = Simulator::Now();
    if (m_running)
    {
        m_steps[m_state] += (now - m_since).GetTimeStep();
    }
    else if (m_started && !m_stopped)
    {
        m_off += now - m_since;
    }
    if (m_source)
    {
        m_joules[m_state] +=
            m_running ? (now - m_since).GetSeconds() * GetCurrent(m_state) * GetVoltage() : 0;
        m_source->UpdateEnergySource(); // It charges the time until now at the old current
    }
    m_since = now;
    m_state = state;
}

/// A source only ever asks for the present current. So the difference is drawn from now on, for as
/// long as the state lasted.
void
RadioEnergyModel::BillSource(EnergyUse::State state, const Time& duration, EnergyUse::State from)
{
    if (m_running)
    {
        m_joules[state] += ToSeconds(duration.GetTimeStep()) * GetWatts(state);
        m_joules[from] -= ToSeconds(duration.GetTimeStep()) * GetWatts(from);
    }
    if (const double extra = GetCurrent(state) - GetCurrent(from); m_started && extra != 0)
    {
        AddSurcharge(extra);
        Simulator::Schedule(duration, &RadioEnergyModel::AddSurcharge, Ptr(this), -extra);
    }
}

void
RadioEnergyModel::AddSurcharge(double amperes)
{
    ChangeState(m_state);
    m_surcharge += amperes;
}

void
RadioEnergyModel::SetCatchUp(std::function<void()> catchUp)
{
    m_catchUp = std::move(catchUp);
}

void
RadioEnergyModel::CatchUp() const
{
    if (m_catchUp)
    {
        m_catchUp();
    }
}

EnergyUse
RadioEnergyModel::GetUse() const
{
    CatchUp();
    std::array<int64_t, EnergyUse::STATES> steps = m_steps;
    if (m_running)
    {
        steps[m_state] += (Simulator::Now() - m_since).GetTimeStep();
    }
    EnergyUse use;
    use.computeSeconds = m_computeSeconds;
    use.computeJoules = m_computeJoules;
    use.slotJoules = m_slotJoules;
    for (int state = 0; state < EnergyUse::STATES; ++state)
    {
        use.seconds[state] = ToSeconds(std::max<int64_t>(steps[state], 0));
        const double watts = GetCurrent(state) * GetVoltage();
        use.joules[state] = m_source
                                ? m_joules[state] + ToSeconds(steps[state] - m_steps[state]) * watts
                                : use.seconds[state] * GetCurrent(state) * GetVoltage();
    }
    use.joules[EnergyUse::LISTEN] += m_startUpJoules;
    return use;
}

/// Looks again at the earliest time the battery could be empty, so that state changes cost nothing.
/// Until its last second, half of what is left is set aside, so that Draw() need not look either.
void
RadioEnergyModel::CheckBattery()
{
    const double left = m_earlierJoules + m_batteryJoules - GetTotalEnergyConsumption();
    const double watts =
        GetVoltage() *
        std::max({m_transmitCurrent, m_receiveCurrent, m_listenCurrent, m_sleepCurrent});
    m_setAside = left > watts ? left / 2 : 0;
    if (left <= 0)
    {
        HandleEnergyDepletion();
    }
    else if (watts > 0)
    {
        m_batteryCheck.SetIn(Seconds(std::clamp((left - m_setAside) / watts, 1e-4, 1e6)));
    }
}

double
RadioEnergyModel::GetCurrent(int state) const
{
    return std::array{m_transmitCurrent, m_receiveCurrent, m_listenCurrent, m_sleepCurrent}[state];
}

double
RadioEnergyModel::ToSeconds(int64_t steps) const
{
    return static_cast<double>(steps) / m_second.GetDouble();
}

double
RadioEnergyModel::GetVoltage() const
{
    return m_source ? m_source->GetSupplyVoltage() : m_voltage;
}

double
RadioEnergyModel::DoGetCurrentA() const
{
    return m_started && m_powered ? GetCurrent(m_state) + m_surcharge : 0;
}

void
RadioEnergyModel::UseMains()
{
    m_mains = true;
}

void
RadioEnergyModel::Compute(const Time& duration, double amperes)
{
    m_computeSeconds += m_running ? ToSeconds(duration.GetTimeStep()) : 0;
    Draw(duration, amperes, m_computeJoules);
}

void
RadioEnergyModel::RunSlot(const Time& duration, double amperes)
{
    Draw(duration, amperes, m_slotJoules);
}

void
RadioEnergyModel::HandleFrame(EnergyUse::State state, const Time& airtime)
{
    const double charge = state == EnergyUse::TRANSMIT ? m_sendCharge : m_receiveCharge;
    if ((m_frameCurrent > 0 || charge > 0) && airtime.IsStrictlyPositive())
    {
        Draw(airtime, m_frameCurrent + charge / ToSeconds(airtime.GetTimeStep()), m_slotJoules);
    }
}

void
RadioEnergyModel::StartUp(const Time& duration)
{
    if (duration.IsStrictlyPositive())
    {
        Draw(duration, m_startUpCurrent - m_listenCurrent, m_startUpJoules);
    }
}

void
RadioEnergyModel::Draw(const Time& duration, double amperes, double& joules)
{
    if (!m_running)
    {
        return;
    }
    const double drawn = ToSeconds(duration.GetTimeStep()) * amperes * GetVoltage();
    joules += drawn;
    if (m_source)
    {
        AddSurcharge(amperes);
        Simulator::Schedule(duration, &RadioEnergyModel::AddSurcharge, Ptr(this), -amperes);
    }
    m_setAside -= std::abs(drawn);
    if (GetBatteryJoules() > 0 && m_setAside <= 0)
    {
        CheckBattery();
    }
}

double
RadioEnergyModel::GetJoulesLeft() const
{
    const double spent = GetTotalEnergyConsumption();
    const double own = std::max(m_earlierJoules + m_batteryJoules - spent, 0.0);
    if (!m_source)
    {
        return own;
    }
    // ns-3's sources count as depleted while this share is still left.
    DoubleValue reserve(0);
    for (const char* name : {"BasicEnergyLowBatteryThreshold",
                             "LiIonEnergyLowBatteryThreshold",
                             "RvBatteryModelLowBatteryThreshold"})
    {
        m_source->GetAttributeFailSafe(name, reserve);
    }
    const double left =
        m_started ? m_sourceAtStart - spent - GetOthersJoules() : m_source->GetRemainingEnergy();
    const double usable = std::max(left - reserve.Get() * m_source->GetInitialEnergy(), 0.0);
    return m_batteryJoules > 0 ? std::min(own, usable) : usable;
}

void
RadioEnergyModel::Refill()
{
    m_earlierJoules = GetTotalEnergyConsumption();
    m_isFlat = false;
    CheckBattery();
}

double
RadioEnergyModel::GetOthersJoules() const
{
    return m_source && m_started && !m_stopped
               ? std::max(0.0,
                          m_sourceAtStart - m_source->GetRemainingEnergy() -
                              GetTotalEnergyConsumption())
               : m_othersJoules;
}

double
RadioEnergyModel::GetWatts(EnergyUse::State state) const
{
    return GetCurrent(state) * GetVoltage();
}

void
RadioEnergyModel::SetEnergySource(Ptr<EnergySource> source)
{
    m_source = source;
}

double
RadioEnergyModel::GetTotalEnergyConsumption() const
{
    return GetUse().GetJoules();
}

void
RadioEnergyModel::HandleEnergyDepletion()
{
    // Not at once: a source may report this in the middle of the radio's own change of state.
    if (m_empty)
    {
        Simulator::ScheduleNow(&RadioEnergyModel::ReportEmpty, this);
    }
}

void
RadioEnergyModel::ReportEmpty()
{
    if (m_empty && !std::exchange(m_isFlat, true))
    {
        m_flatTime = m_flatTime.value_or(Simulator::Now());
        const std::function<void()> empty = m_empty; // The call may stop this model
        empty();
    }
}

void
RadioEnergyModel::HandleEnergyRecharged()
{
    // A node that has died stays dead: the others have gone on without its rows.
}

void
RadioEnergyModel::HandleEnergyChanged()
{
    // The currents do not depend on the charge.
}

} // namespace ns3::dsvd
