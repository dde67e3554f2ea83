// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio-energy-model.h"

#include "ns3/double.h"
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
        TypeId("ns3::dsvd::RadioEnergyModel")
            .SetParent<DeviceEnergyModel>()
            .SetGroupName("Dsvd")
            .AddConstructor<RadioEnergyModel>()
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
    m_empty = nullptr;
    DeviceEnergyModel::DoDispose();
}

void
RadioEnergyModel::Start(std::function<void()> empty)
{
    ChangeState(m_state);
    m_empty = std::move(empty);
    m_running = true;
    if (m_batteryJoules > 0)
    {
        CheckBattery();
    }
}

void
RadioEnergyModel::Stop()
{
    m_empty = nullptr;
    ChangeState(m_state);
    m_running = false;
    m_batteryCheck.Remove();
}

void
RadioEnergyModel::ChangeState(int state)
{
    if (m_source)
    {
        m_source
            ->UpdateEnergySource(); // It charges the time since its last update at the old current
    }
    const Time now = Simulator::Now();
    if (m_running)
    {
        m_steps[m_state] += (now - m_since).GetTimeStep();
    }
    m_since = now;
    m_state = state;
}

EnergyUse
RadioEnergyModel::GetUse() const
{
    std::array<int64_t, EnergyUse::STATES> steps = m_steps;
    if (m_running)
    {
        steps[m_state] += (Simulator::Now() - m_since).GetTimeStep();
    }
    EnergyUse use;
    for (int state = 0; state < EnergyUse::STATES; ++state)
    {
        use.seconds[state] = TimeStep(std::max<int64_t>(steps[state], 0)).GetSeconds();
        use.joules[state] = use.seconds[state] * GetCurrent(state) * GetVoltage();
    }
    return use;
}

/// Looks again at the earliest time the battery could be empty, so that state changes cost nothing.
void
RadioEnergyModel::CheckBattery()
{
    const double left = m_batteryJoules - GetTotalEnergyConsumption();
    const double watts =
        GetVoltage() *
        std::max({m_transmitCurrent, m_receiveCurrent, m_listenCurrent, m_sleepCurrent});
    if (left <= 0)
    {
        HandleEnergyDepletion();
    }
    else if (watts > 0)
    {
        m_batteryCheck.SetIn(Seconds(std::clamp(left / watts, 1e-4, 1e6)));
    }
}

double
RadioEnergyModel::GetCurrent(int state) const
{
    return std::array{m_transmitCurrent, m_receiveCurrent, m_listenCurrent, m_sleepCurrent}[state];
}

double
RadioEnergyModel::GetVoltage() const
{
    return m_source ? m_source->GetSupplyVoltage() : m_voltage;
}

double
RadioEnergyModel::DoGetCurrentA() const
{
    return m_running ? GetCurrent(m_state) : 0;
}

double
RadioEnergyModel::GetBatteryJoules() const
{
    return m_batteryJoules;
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
    if (m_empty)
    {
        std::exchange(m_empty, nullptr)();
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
