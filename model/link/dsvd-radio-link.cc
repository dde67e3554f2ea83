// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio-link.h"

#include "ns3/dsvd-jitter-schedule.h"
#include "ns3/dsvd-tdma-schedule.h"

#include <algorithm>

namespace ns3::dsvd
{

RadioLink::RadioLink(Port& port,
                     Ptr<Schedule> schedule,
                     const Schedule::Context& context,
                     bool narrow,
                     uint32_t maxTries)
    : PortLink(port.GetMtu(), narrow),
      m_port(port),
      m_schedule(schedule),
      m_clock(*context.clock),
      m_self(context.commissioning->index),
      m_nodeCount(context.commissioning->nodeCount),
      m_nextId(m_self + 1),
      m_maxTries(std::min<uint64_t>(uint64_t{maxTries} * port.GetTriesLeftToLink(), UINT32_MAX)),
      m_frameTime(port.GetFrameTime()),
      m_wait(m_clock, [this] { TransmitCurrent(); }),
      m_beacon(m_clock, [this] {
          Frame frame;
          frame.kind = FrameKind::SYNC;
          Send(NO_NODE, std::move(frame));
      })
{
    m_schedule->Start(context, port, [this] { m_listener->OnTurn(); });
    m_cycleTime = m_schedule->GetCycleTime();
}

RadioLink::RadioLink(Port& port,
                     const Commissioning& commissioning,
                     UniformRandomVariable& random,
                     Settings settings)
    : RadioLink(port,
                settings.jitter ? Ptr<Schedule>(CreateObject<JitterSchedule>())
                                : Ptr<Schedule>(CreateObject<TdmaSchedule>()),
                {&Clock::GetPerfect(),
                 &commissioning,
                 &random,
                 settings.sleep,
                 settings.firstSample,
                 settings.sampleInterval,
                 settings.lastSample},
                settings.narrow,
                settings.maxTries)
{
}

void
RadioLink::KeepTime(Clock& clock, UniformRandomVariable& random)
{
    m_keptClock = &clock;
    m_random = &random;
    m_lastSent = clock.Now();
    Reserve(Frame::STAMP_BYTES);
}

void
RadioLink::Open(const TracedCallback<const FrameEvent&>* trace)
{
    m_open = true;
    m_port.Open(this, trace);
}

void
RadioLink::Close(bool awake)
{
    m_open = false;
    m_queue.clear();
    m_wait.Remove();
    m_beacon.Remove();
    m_port.Close();
    m_schedule->Stop(awake);
}

void
RadioLink::SetListener(Link::Listener* listener)
{
    m_listener = listener;
}

void
RadioLink::Send(NodeIndex peer, Frame frame)
{
    Enqueue(peer, std::move(frame), false);
}

void
RadioLink::Repeat(NodeIndex peer, Frame frame)
{
    Enqueue(peer, std::move(frame), true);
}

void
RadioLink::Enqueue(NodeIndex peer, Frame&& frame, bool isRepeat)
{
    if (!m_open)
    {
        return;
    }
    frame.sender = m_self;
    frame.id = std::exchange(m_nextId, m_nextId + m_nodeCount);
    Pack(frame);
    if (m_sending)
    {
        if (m_queue.full())
        {
            m_queue.set_capacity(2 * m_queue.capacity() + 1);
        }
        m_queue.push_back({peer, isRepeat, std::move(frame)});
        return;
    }
    m_current.peer = peer;
    m_current.isRepeat = isRepeat;
    m_current.frame = std::move(frame);
    m_sending = true;
    m_tries = 0;
    Book();
}

void
RadioLink::Withdraw(bool (*isStale)(const Frame&))
{
    m_withdrawn |= m_sending && isStale(m_current.frame);
    m_queue.erase(std::remove_if(m_queue.begin(),
                                 m_queue.end(),
                                 [&](const Outgoing& each) { return isStale(each.frame); }),
                  m_queue.end());
}

void
RadioLink::Book()
{
    // A retry always waits for an event of its own, since the port is still reporting the failure.
    const Time delay = m_schedule->Book(m_current.peer, m_tries);
    delay.IsZero() && m_tries == 0 ? TransmitCurrent() : m_wait.SetIn(delay);
}

void
RadioLink::TransmitCurrent()
{
    if (m_keptClock)
    {
        m_lastSent = m_clock.Now();
        Port::Stamp(m_current.frame, m_lastSent);
    }
    m_schedule->OnTransmit();
    m_port.Transmit(m_current.peer, m_current.frame, m_current.isRepeat || m_tries > 0);
}

void
RadioLink::OnTransmitted(bool delivered)
{
    const bool failed = !delivered && m_current.peer != NO_NODE && !m_withdrawn;
    if (failed && ++m_tries < m_maxTries)
    {
        Book();
        return;
    }
    if (failed)
    {
        m_port.TraceDrop("noAck", m_current.peer, &m_current.frame, m_current.frame.GetSize());
        m_listener->OnUndelivered(m_current.peer, m_current.frame);
    }
    m_withdrawn = false;
    m_sending = !m_queue.empty();
    if (m_sending)
    {
        m_current = std::move(m_queue.front());
        m_queue.pop_front();
        m_tries = 0;
        Book();
    }
    else if (m_listener->OnIdle(); !m_sending)
    {
        m_schedule->OnQueueEmpty();
    }
}

bool
RadioLink::OnReceived(const Frame& frame)
{
    if (m_keptClock && frame.stamped)
    {
        m_keptClock->Shift(std::max(Port::ReadStamp(frame, m_clock.Now()), Time(0)));
    }
    m_schedule->OnReceived();
    return frame.kind == FrameKind::SYNC || m_listener->OnFrame(frame);
}

bool
RadioLink::IsSending() const
{
    return m_sending;
}

bool
RadioLink::Collides() const
{
    return m_port.Collides();
}

Time
RadioLink::GetFrameTime() const
{
    return m_frameTime;
}

Time
RadioLink::GetCycleTime() const
{
    return m_cycleTime;
}

void
RadioLink::RequestTurn()
{
    m_schedule->RequestTurn();
}

void
RadioLink::UseTurnsOnly()
{
    m_schedule->UseTurnsOnly();
}

void
RadioLink::StayAwake(bool awake)
{
    m_schedule->StayAwake(awake);
}

void
RadioLink::IdleUntil(const Time& time)
{
    // A node that only waits for samples would hear nothing, and have to wake ever earlier.
    constexpr double QUIET_SECONDS = 60;
    constexpr double SPREAD_FRAMES = 6; // Within the time that its neighbours stay on
    if (m_keptClock && m_schedule->Sleeps() &&
        (m_clock.Now() - m_lastSent).GetSeconds() > QUIET_SECONDS)
    {
        m_beacon.SetIn(Seconds(m_random->GetValue(0, SPREAD_FRAMES * m_frameTime.GetSeconds())));
    }
    m_schedule->IdleUntil(time);
}

Time
RadioLink::GetCommonWakeTime() const
{
    return m_schedule->GetCommonWakeTime();
}

const Clock&
RadioLink::GetClock() const
{
    return m_clock;
}

Time
RadioLink::GetGuard() const
{
    return m_schedule->GetGuard();
}

} // namespace ns3::dsvd
