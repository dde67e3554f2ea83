// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-schedule.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Schedule);

namespace
{

/// Frame times that an idle radio stays on, to acknowledge a frame that comes again.
constexpr int64_t LINGER = 8;

/// For the ticks that a time loses on each hop, and for what clocks drift between two frames.
constexpr double GUARD_SECONDS = 500e-6;

/// Doublings of the backoff window, which then spans the frames of a usual neighbourhood.
constexpr uint32_t MAX_BACKOFF = 4;

/// Those where the MAC makes no tries of its own. Every few tries have one more, to let a crowd
/// thin.
constexpr uint32_t NARROW_BACKOFF = 2;
constexpr uint32_t WIDE_EVERY = 4;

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
Schedule::Start(const Mac::Settings& settings, const Mac::Context& node, std::function<void()> turn)
{
    m_settings = &settings;
    m_node = node;
    m_startUp = settings.mote ? settings.mote->GetStartUp() : Time(0);
    m_port = node.port;
    m_onTurn = std::move(turn);
    m_turn.UseClock(GetClock());
    m_update.UseClock(GetClock());
    m_lastHeard = GetClock().Now();
    m_frameTime = m_port->GetFrameTime();
    if (settings.driftPpm > 0)
    {
        const auto slots = static_cast<int64_t>(node.commissioning->slotCount);
        m_guard =
            Seconds(GUARD_SECONDS) + GetDriftSinceHeard(m_lastHeard + m_frameTime * slots) * 2;
    }
    m_frameTime += m_guard * 2 + (settings.sleep ? m_startUp : Time(0));
    m_cycleTime = GetCycleTime();
    m_tunes = GetNeeds().channels;
    UpdateRadio();
}

void
Schedule::Stop(bool awake)
{
    m_turn.Remove();
    m_update.Remove();
    if (Port* port = std::exchange(m_port, nullptr); port && (!awake || m_settings->sleep))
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
    // One step late, so that the first slot comes after whatever starts the cycle.
    m_turn.SetAt(m_turns.Take(GetClock().Now(), m_cycleTime, PlaceTurn() + m_guard) + TimeStep(1));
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
Schedule::Doze(bool dozing)
{
    m_dozing = dozing;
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
    Sending sending = PlanSend(peer, tries);
    sending.delay = m_awake ? sending.delay : std::max(sending.delay, m_startUp);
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
    m_lastActivity = m_settings->sleep ? GetClock().Now() : m_lastActivity;
    UpdateRadio();
}

void
Schedule::OnReceived()
{
    if (m_settings->sleep)
    {
        m_lastActivity = m_lastHeard = GetClock().Now();
    }
}

Schedule::Sending
Schedule::PlanSend(NodeIndex /* peer */, uint32_t tries)
{
    if (tries == 0)
    {
        return {};
    }
    // The MAC's own backoff is shorter than a frame, so hidden senders collide on every retry.
    // Where each of its tries comes here, the window stays narrow, or a lost peer would hold up the
    // queue.
    const uint32_t doublings =
        m_port->GetTriesLeftToLink() > 1
            ? std::min(tries - 1, NARROW_BACKOFF + (tries % WIDE_EVERY == 0 ? 1 : 0))
            : std::min(tries, MAX_BACKOFF);
    const double window = m_port->GetFrameTime().GetSeconds() * (1 << doublings);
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
    const Time now = GetClock().Now();
    return m_settings->sleep ? m_settings->samples.FindNextUse(now) : now;
}

/// How far two clocks may have parted by then.
Time
Schedule::GetDriftSinceHeard(const Time& time) const
{
    return m_settings->GetDriftOver(time - m_lastHeard);
}

void
Schedule::UpdateRadio()
{
    if (!m_port || !(m_settings->sleep || m_tunes))
    {
        return;
    }
    const Time now = GetClock().Now();
    const Listening planned = PlanListening(now);
    const Time quiet = m_lastActivity + m_port->GetFrameTime() * LINGER;
    Listening actual = planned;
    if (!m_settings->sleep || m_queued || m_stayAwake)
    {
        actual = {};
    }
    else if (m_dozing)
    {
        actual = {now < quiet, now < quiet ? quiet : Time::Max()};
    }
    else if (now < m_idleUntil)
    {
        // Twice the drift, since the fastest neighbour may not be the one that was heard last.
        const Time early = m_idleUntil - m_guard - GetDriftSinceHeard(m_idleUntil) * 2;
        actual = now >= early
                     ? Listening{true, m_idleUntil}
                     : Listening{now < quiet, now < quiet ? std::min(quiet, early) : early};
    }
    else if (!actual.needed && GetDriftSinceHeard(now) > m_guard)
    {
        actual.needed = true; // It cannot tell where the others' slots are
    }
    if (!actual.needed && actual.until != Time::Max() && m_startUp.IsStrictlyPositive())
    {
        actual.needed = now >= actual.until - m_startUp;
        actual.until -= actual.needed ? Time(0) : m_startUp;
    }
    if (m_tunes && actual.needed && !m_transmitting)
    {
        m_port->Tune(planned.channel);
        actual.until = std::min(actual.until, planned.until);
    }
    actual.until == Time::Max() ? m_update.Clear() : m_update.SetAt(actual.until);
    if (m_settings->sleep)
    {
        const bool wasAwake = std::exchange(m_awake, actual.needed);
        m_port->SetAwake(m_awake);
        if (const Ptr<RadioEnergyModel> energy = m_port->GetEnergyModel();
            energy && m_awake && !wasAwake)
        {
            energy->StartUp(m_startUp);
        }
    }
}

const Commissioning&
Schedule::GetCommissioning() const
{
    return *m_node.commissioning;
}

UniformRandomVariable&
Schedule::GetRandom() const
{
    return *m_node.random;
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
