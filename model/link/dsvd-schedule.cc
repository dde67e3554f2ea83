// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-schedule.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <cstdlib>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Schedule);

namespace
{

double
Knob(const char* n, double d)
{
    const char* v = std::getenv(n);
    return v ? std::atof(v) : d;
}

/// Frame times that an idle radio stays on, to acknowledge a frame that comes again.
constexpr int64_t LINGER = 8;

/// Doublings of the backoff window, which then spans the frames of a usual neighbourhood.
constexpr uint32_t MAX_BACKOFF = 4;

} // namespace

TypeId
Schedule::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Schedule").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

Schedule::Schedule()
    : m_turn([this] { m_onTurn(); }),
      m_update([this] { UpdateRadio(); })
{
}

void
Schedule::Start(const Context& context, Port& port, std::function<void()> turn)
{
    m_context = context;
    m_port = &port;
    m_onTurn = std::move(turn);
    m_turn.UseClock(GetClock());
    m_update.UseClock(GetClock());
    m_frameTime = port.GetFrameTime();
    m_cycleTime = GetCycleTime();
    m_tunes = GetNeeds().channels;
    UpdateRadio();
}

void
Schedule::Stop(bool awake)
{
    m_turn.Remove();
    m_update.Remove();
    if (Port* port = std::exchange(m_port, nullptr); port && (!awake || m_context.sleep))
    {
        port->SetAwake(awake);
    }
}

void
Schedule::RequestTurn()
{
    if (m_turn.IsSet() || !m_port)
    {
        return;
    }
    const Time now = GetClock().Now();
    const Time offset = PlaceTurn();
    int64_t cycle = std::max(now.GetTimeStep() / m_cycleTime.GetTimeStep(), m_lastTurnCycle + 1);
    if (m_cycleTime * cycle + offset < now)
    {
        ++cycle;
    }
    m_lastTurnCycle = cycle;
    // One step late, so that the first slot comes after whatever starts the cycle.
    m_turn.SetAt(m_cycleTime * cycle + offset + TimeStep(1));
}

void
Schedule::UseTurnsOnly()
{
    m_turnsOnly = true;
    UpdateRadio();
}

void
Schedule::StayAwake(bool awake)
{
    m_stayAwake = awake;
    UpdateRadio();
}

void
Schedule::IdleUntil(const Time& time)
{
    m_idleUntil = time;
    m_lastActivity = GetClock().Now();
    UpdateRadio();
}

Time
Schedule::Book(NodeIndex peer, uint32_t tries)
{
    const Sending sending = PlanSend(peer, tries);
    m_sendChannel = sending.channel;
    m_transmitting = false;
    if (!std::exchange(m_queued, true) || m_tunes)
    {
        UpdateRadio();
    }
    return sending.delay;
}

void
Schedule::OnTransmit()
{
    m_transmitting = true;
    if (m_tunes)
    {
        m_port->Tune(m_sendChannel);
    }
}

void
Schedule::OnQueueEmpty()
{
    m_queued = m_transmitting = false;
    OnReceived();
    UpdateRadio();
}

void
Schedule::OnReceived()
{
    if (m_context.sleep)
    {
        m_lastActivity = GetClock().Now();
    }
}

Schedule::Sending
Schedule::PlanSend(NodeIndex peer, uint32_t tries)
{
    static const double UP = Knob("UP", 0), DOWN = Knob("DOWN", 0.9), CAP = Knob("CAP", 4),
                        B = Knob("B", 1), MIN = Knob("MIN", 0);
    if (tries == 0)
    {
        if (peer == NO_NODE || !m_port->Collides())
        {
            return {};
        }
        m_window *= DOWN;
        return {Seconds(GetRandom().GetValue(0, (MIN + m_window) * m_frameTime.GetSeconds()))};
    }
    m_window = std::min(CAP, m_window + UP);
    // The MAC's own backoff is shorter than a frame, so hidden senders collide on every retry.
    const double window = B * m_frameTime.GetSeconds() * (1 << std::min(tries, MAX_BACKOFF));
    return {Seconds(GetRandom().GetValue(0, window))};
}

Schedule::Listening
Schedule::PlanListening(const Time& /* now */) const
{
    return {};
}

Time
Schedule::GetCommonWakeTime() const
{
    Time now = GetClock().Now();
    if (!m_context.sleep || now >= m_context.lastSample)
    {
        return now;
    }
    const int64_t passed =
        (now - m_context.firstSample).GetTimeStep() / m_context.sampleInterval.GetTimeStep();
    return m_context.firstSample + m_context.sampleInterval * (passed + 1);
}

void
Schedule::UpdateRadio()
{
    if (!m_port || !(m_context.sleep || m_tunes))
    {
        return;
    }
    const Time now = GetClock().Now();
    const Listening planned = PlanListening(now);
    Listening actual = planned;
    if (!m_context.sleep || m_queued || m_stayAwake)
    {
        actual = {};
    }
    else if (now < m_idleUntil)
    {
        const Time quiet = m_lastActivity + m_frameTime * LINGER;
        actual = {now < quiet, now < quiet ? std::min(quiet, m_idleUntil) : m_idleUntil};
    }
    if (m_tunes && actual.needed && !m_transmitting)
    {
        m_port->Tune(planned.channel);
        actual.until = std::min(actual.until, planned.until);
    }
    actual.until == Time::Max() ? m_update.Clear() : m_update.SetAt(actual.until);
    if (m_context.sleep)
    {
        m_port->SetAwake(actual.needed);
    }
}

const Commissioning&
Schedule::GetCommissioning() const
{
    return *m_context.commissioning;
}

UniformRandomVariable&
Schedule::GetRandom() const
{
    return *m_context.random;
}

Time
Schedule::GetFrameTime() const
{
    return m_frameTime;
}

bool
Schedule::SendsOnlyInTurns() const
{
    return m_turnsOnly;
}

Ptr<Schedule>
MakeSchedule(const std::string& type)
{
    return CreateByName<Schedule>(type, "schedule");
}

} // namespace ns3::dsvd
