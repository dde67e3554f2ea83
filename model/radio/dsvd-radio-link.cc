// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radio-link.h"

#include "ns3/dsvd-error.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// Frame times in a jittered cycle for each node of the densest neighbourhood.
constexpr int64_t JITTER_SPREAD = 6;

/// Frame times at the end of a jittered cycle, for frames that CSMA held back.
constexpr int64_t JITTER_GUARD = 3;

/// Frame times that an idle radio stays on, to acknowledge a frame that comes again.
constexpr int64_t LINGER = 8;

constexpr uint32_t MAX_BACKOFF = 4; ///< Doublings

} // namespace

RadioLink::RadioLink(Port& port,
                     const Commissioning& commissioning,
                     UniformRandomVariable& random,
                     Settings settings)
    : m_port(port),
      m_settings(std::move(settings)),
      m_mtu(port.GetMtu()),
      m_frameTime(port.GetFrameTime()),
      m_commissioning(commissioning),
      m_random(random),
      m_cycleTime(m_frameTime * (m_settings.jitter
                                     ? JITTER_SPREAD * (commissioning.maxDegree + 1) + JITTER_GUARD
                                     : commissioning.slotCount)),
      m_backoff([this] { TransmitCurrent(); }),
      m_turn([this] { m_listener->OnTurn(); }),
      m_power([this] { UpdatePower(); })
{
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
    m_backoff.Remove();
    m_turn.Remove();
    m_power.Remove();
    m_port.Close();
    if (!awake || m_settings.sleep)
    {
        m_port.SetAwake(awake);
    }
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
    frame.sender = m_commissioning.index;
    frame.narrow = m_settings.narrow;
    Quantize(frame.values);
    if (frame.GetSize() > m_mtu)
    {
        throw std::logic_error(
            Text("a frame of ", frame.GetSize(), " bytes exceeds the link's ", m_mtu));
    }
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
    UpdatePower();
    TransmitCurrent();
}

void
RadioLink::TransmitCurrent()
{
    m_port.Transmit(m_current.peer, m_current.frame, m_current.isRepeat || m_tries > 0);
}

void
RadioLink::OnTransmitted(bool delivered)
{
    const bool failed = !delivered && m_current.peer != NO_NODE;
    if (failed && ++m_tries < m_settings.maxTries)
    {
        // The MAC's own backoff is shorter than a frame, so hidden senders collide on every retry.
        const double window = m_frameTime.GetSeconds() * (1 << std::min(m_tries, MAX_BACKOFF));
        m_backoff.SetIn(Seconds(m_random.GetValue(0, window)));
        return;
    }
    if (failed)
    {
        m_port.TraceDrop("noAck", m_current.peer, &m_current.frame, m_current.frame.GetSize());
        m_listener->OnUndelivered(m_current.peer, m_current.frame);
    }
    m_sending = !m_queue.empty();
    if (m_sending)
    {
        m_current = std::move(m_queue.front());
        m_queue.pop_front();
        m_tries = 0;
        TransmitCurrent();
    }
    else if (m_settings.sleep)
    {
        m_lastActivity = Simulator::Now();
        UpdatePower();
    }
}

bool
RadioLink::OnReceived(const Frame& frame)
{
    if (m_settings.sleep)
    {
        m_lastActivity = Simulator::Now();
    }
    return m_listener->OnFrame(frame);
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

size_t
RadioLink::GetMtu() const
{
    return m_mtu;
}

size_t
RadioLink::GetValueBytes() const
{
    return m_settings.narrow ? sizeof(float) : sizeof(double);
}

void
RadioLink::Quantize(Reals& values) const
{
    if (m_settings.narrow)
    {
        for (double& value : values)
        {
            value = static_cast<float>(value);
        }
    }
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
    if (m_turn.IsSet() || !m_open)
    {
        return;
    }
    const Time offset =
        m_settings.jitter
            ? Seconds(m_random.GetValue(0, (m_cycleTime - m_frameTime * JITTER_GUARD).GetSeconds()))
            : m_frameTime * static_cast<int64_t>(m_commissioning.slot);
    int64_t cycle = std::max(GetCycle(), m_lastTurnCycle + 1);
    if (m_cycleTime * cycle + offset < Simulator::Now())
    {
        ++cycle;
    }
    m_lastTurnCycle = cycle;
    // One step late, so that the first slot comes after whatever starts the cycle.
    m_turn.SetAt(m_cycleTime * cycle + offset + TimeStep(1));
}

void
RadioLink::UseTurnsOnly()
{
    m_turnsOnly = true;
    UpdatePower();
}

void
RadioLink::StayAwake(bool awake)
{
    m_stayAwake = awake;
    UpdatePower();
}

void
RadioLink::IdleUntil(const Time& time)
{
    m_idleUntil = time;
    m_lastActivity = Simulator::Now();
    UpdatePower();
}

Time
RadioLink::GetCommonWakeTime() const
{
    Time now = Simulator::Now();
    if (!m_settings.sleep || now >= m_settings.lastSample)
    {
        return now;
    }
    const int64_t passed =
        (now - m_settings.firstSample).GetTimeStep() / m_settings.sampleInterval.GetTimeStep();
    return m_settings.firstSample + m_settings.sampleInterval * (passed + 1);
}

void
RadioLink::UpdatePower()
{
    if (!m_settings.sleep || !m_open)
    {
        return;
    }
    const Time now = Simulator::Now();
    bool awake = true;
    if (m_sending || m_stayAwake)
    {
        m_power.Clear();
    }
    else if (now < m_idleUntil)
    {
        const Time quiet = m_lastActivity + m_frameTime * LINGER;
        awake = now < quiet;
        m_power.SetAt(awake ? std::min(quiet, m_idleUntil) : m_idleUntil);
    }
    else if (m_turnsOnly && !m_settings.jitter)
    {
        const std::vector<uint32_t>& slots = m_commissioning.senderSlots;
        const auto concerns = [&](int64_t slot) {
            return std::count(slots.begin(), slots.end(), slot % m_commissioning.slotCount) > 0;
        };
        const int64_t slot = now.GetTimeStep() / m_frameTime.GetTimeStep();
        awake = concerns(slot);
        int64_t change = slot + 1;
        while (concerns(change) == awake && change < slot + m_commissioning.slotCount)
        {
            ++change;
        }
        m_power.SetAt(m_frameTime * change);
    }
    m_port.SetAwake(awake);
}

} // namespace ns3::dsvd
