// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-csma.h"

#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Csma);

TypeId
Csma::GetTypeId()
{
    static TypeId tid = MakeTypeId<Csma, Mac>("Csma");
    return tid;
}

Csma::Csma()
    : m_wait([this] { TransmitCurrent(); }),
      m_beacon([this] {
          Frame frame;
          frame.kind = FrameKind::SYNC;
          Send(NO_NODE, std::move(frame));
      })
{
}

Mac::Needs
Csma::GetNeeds(const Settings& settings) const
{
    Needs needs{MakeSchedule(settings.schedule)->GetNeeds(), false};
    if (settings.driftPpm > 0)
    {
        needs.knowledge.emplace_back("largestClockDrift");
    }
    if (settings.sleep)
    {
        needs.knowledge.emplace_back("sampleTimes");
    }
    return needs;
}

void
Csma::Configure(const Settings& settings)
{
    // A script may have set the attributes of the schedule that it found here.
    if (!m_schedule || settings.schedule != m_settings.schedule)
    {
        m_schedule = MakeSchedule(settings.schedule);
    }
    Mac::Configure(settings);
}

void
Csma::DoBoot()
{
    m_wait.UseClock(GetClock());
    m_beacon.UseClock(GetClock());
    m_frameTime = m_node.port->GetFrameTime();
    Mac::DoBoot();
    m_schedule->Start(m_settings, m_node, [this] { m_protocol->OnTurn(); });
    m_cycleTime = m_schedule->GetCycleTime();
    m_lastSent = Now();
    Reserve(KeepsTime() ? Frame::STAMP_BYTES : 0);
}

void
Csma::DoClose(bool awake)
{
    m_queue.clear();
    m_wait.Remove();
    m_beacon.Remove();
    m_schedule->Stop(awake);
}

bool
Csma::KeepsTime() const
{
    return m_settings.driftPpm > 0 && m_settings.keepTime;
}

bool
Csma::Sleeps() const
{
    return m_settings.sleep;
}

Ptr<Object>
Csma::GetSchedule() const
{
    return m_schedule;
}

void
Csma::Queue(NodeIndex peer, Frame&& frame, bool isRepeat)
{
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
Csma::Withdraw(bool (*isStale)(const Frame&))
{
    m_withdrawn |= m_sending && isStale(m_current.frame);
    m_queue.erase(std::remove_if(m_queue.begin(),
                                 m_queue.end(),
                                 [&](const Outgoing& each) { return isStale(each.frame); }),
                  m_queue.end());
}

void
Csma::Book()
{
    // A retry always waits for an event of its own, since the port is still reporting the failure.
    const Time delay = m_schedule->Book(m_current.peer, m_tries);
    delay.IsZero() && m_tries == 0 ? TransmitCurrent() : m_wait.SetIn(delay);
}

/// With the radio's own repeats.
uint64_t
Csma::CountSent() const
{
    const RadioCounters& counters = m_node.port->GetCounters();
    return counters.GetFrames() - counters.frames[RadioCounters::ACK];
}

void
Csma::TransmitCurrent()
{
    if (KeepsTime())
    {
        m_lastSent = Now();
        Port::Stamp(m_current.frame, m_lastSent);
    }
    m_sentBefore = m_tries == 0 ? CountSent() : m_sentBefore;
    m_schedule->OnTransmit();
    m_node.port->Transmit(m_current.peer, m_current.frame, m_current.isRepeat || m_tries > 0);
}

void
Csma::OnTransmitted(bool delivered)
{
    const bool failed = !delivered && m_current.peer != NO_NODE && !m_withdrawn;
    if (failed && ++m_tries < uint64_t{m_settings.maxTries} * m_node.port->GetTriesLeftToLink())
    {
        Book();
        return;
    }
    if (failed)
    {
        m_node.port->TraceDrop("noAck",
                               m_current.peer,
                               &m_current.frame,
                               m_current.frame.GetSize());
        m_protocol->OnUndelivered(m_current.peer, m_current.frame);
    }
    else if (delivered && m_current.peer != NO_NODE)
    {
        m_protocol->OnDelivered(m_current.peer, m_current.frame, CountSent() - m_sentBefore);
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
    else if (m_protocol->OnIdle(); !m_sending)
    {
        m_schedule->OnQueueEmpty();
    }
}

bool
Csma::OnReceived(const Frame& frame)
{
    // A node that has been away may be far ahead, and must not pull a few nodes from the sleepers.
    const bool isStranger = m_hasEdges && frame.IsSetUp() && !frame.Is(Traffic::UPKEEP);
    if (KeepsTime() && frame.stamped && !isStranger)
    {
        m_node.clock->Shift(std::max(Port::ReadStamp(frame, Now()), Time(0)));
    }
    m_schedule->OnReceived();
    return frame.kind == FrameKind::SYNC || m_protocol->OnFrame(frame);
}

bool
Csma::IsSending() const
{
    return m_sending;
}

Time
Csma::GetFrameTime() const
{
    return m_frameTime;
}

Time
Csma::GetCycleTime() const
{
    return m_cycleTime;
}

void
Csma::RequestTurn()
{
    m_schedule->RequestTurn();
}

void
Csma::UseTurnsOnly()
{
    m_schedule->UseTurnsOnly();
}

void
Csma::StayAwake(bool awake)
{
    m_schedule->StayAwake(awake);
}

void
Csma::Doze(bool dozing)
{
    m_schedule->Doze(dozing);
}

Link::WordsByNode
Csma::AddEdges(NodeIndex /* parent */, const Words& /* own */, const WordsByNode& /* children */)
{
    m_hasEdges = true;
    return {};
}

void
Csma::RemoveEdges()
{
    m_lastInTree = std::exchange(m_hasEdges, false) ? Now() : m_lastInTree;
}

/// Radios wake for each sample, if only for a moment.
Time
Csma::FindWakeTime(const Time& from) const
{
    SampleTimes samples = m_settings.samples;
    samples.block = 1;
    return Sleeps() && GetStart() ? samples.FindNextUse(from) : from;
}

Time
Csma::GetClockDoubt() const
{
    if (!Sleeps())
    {
        return {};
    }
    return GetStart() ? m_settings.GetDriftOver(Now() - m_lastInTree)
                      : m_settings.samples.interval / 2;
}

void
Csma::IdleUntil(const Time& time)
{
    // A node that only waits for samples would hear nothing, and have to wake ever earlier.
    constexpr double QUIET_SECONDS = 60;
    constexpr double SPREAD_FRAMES = 6; // Within the time that its neighbours stay on
    if (KeepsTime() && Sleeps() && (Now() - m_lastSent).GetSeconds() > QUIET_SECONDS)
    {
        m_beacon.SetIn(
            Seconds(m_node.random->GetValue(0, SPREAD_FRAMES * m_frameTime.GetSeconds())));
    }
    m_schedule->IdleUntil(time);
}

Time
Csma::GetCommonWakeTime() const
{
    return m_schedule->GetCommonWakeTime();
}

Time
Csma::GetGuard() const
{
    return m_schedule->GetGuard();
}

} // namespace ns3::dsvd
