// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-port.h"

#include "ns3/dsvd-clock.h"

#include <stdexcept>
#include <utility>

namespace ns3::dsvd
{

/// A stamp is rounded down, so that it is never ahead of its clock.
void
Port::Stamp(Frame& frame, const Time& now)
{
    frame.stamped = true;
    frame.stamp = static_cast<uint32_t>(
        static_cast<int64_t>(std::floor(now.GetSeconds() * Clock::TICKS_PER_SECOND)));
    frame.stampedAt = Clock::GetTrueTime().GetTimeStep();
}

Time
Port::ReadStamp(const Frame& frame, const Time& now)
{
    // A port that cannot see its radio leaves the stamp as it was, and so somewhat late.
    const Time held =
        frame.stampedAt > 0 ? Clock::GetTrueTime() - TimeStep(frame.stampedAt) : Time(0);
    const double own = (now - held).GetSeconds() * Clock::TICKS_PER_SECOND;
    const double whole = std::floor(own);
    const auto ticks =
        static_cast<int32_t>(frame.stamp - static_cast<uint32_t>(static_cast<int64_t>(whole)));
    return Seconds((ticks - (own - whole)) / Clock::TICKS_PER_SECOND);
}

void
Port::Open(Listener* listener, const TracedCallback<const FrameEvent&>* trace)
{
    m_listener = listener;
    m_trace = trace;
    static const Frame none;
    m_frame = &none; // The last one went with the last listener
    if (!std::exchange(m_hasOpened, true))
    {
        DoOpen();
    }
}

void
Port::Close()
{
    if (std::exchange(m_listener, nullptr))
    {
        DoClose();
    }
}

void
Port::Transmit(NodeIndex peer, const Frame& frame, bool isRepeat)
{
    m_frame = &frame;
    m_peer = peer;
    m_isRepeat = isRepeat;
    DoTransmit();
}

void
Port::Tune(uint8_t /* channel */)
{
    throw std::logic_error("a schedule picked a channel on a radio that has only one");
}

Ptr<RadioEnergyModel>
Port::GetEnergyModel() const
{
    return m_energy;
}

const RadioCounters&
Port::GetCounters() const
{
    return m_counters;
}

void
Port::Count(RadioCounters::Purpose purpose, size_t bytes, const Time& airtime)
{
    ++m_counters.frames[purpose];
    m_counters.airtimeSteps[purpose] += airtime.GetTimeStep();
    m_counters.bytes += bytes;
}

void
Port::CountTransmission(size_t bytes, const Time& airtime)
{
    const bool isRepeat = std::exchange(m_isRepeat, true);
    const auto first = m_frame->IsSetUp() ? RadioCounters::SET_UP : RadioCounters::DATA;
    Count(isRepeat ? RadioCounters::RETRY : first, bytes, airtime);
    if (IsTraced())
    {
        Trace({isRepeat ? "retry" : "send", "", m_peer, m_frame, bytes});
    }
}

void
Port::CountAck(NodeIndex peer, size_t bytes, const Time& airtime, uint64_t acknowledged)
{
    Count(RadioCounters::ACK, bytes, airtime);
    Trace({"ack", "", peer, nullptr, bytes, acknowledged});
}

void
Port::EndTransmission(bool delivered)
{
    if (m_listener)
    {
        m_listener->OnTransmitted(delivered);
    }
}

void
Port::Deliver(const Frame& frame, double rssi)
{
    if (!m_listener || m_isolated)
    {
        return;
    }
    ++m_counters.framesReceived;
    if (IsTraced())
    {
        Trace({"receive", "", frame.sender, &frame, frame.GetSize(), 0, rssi});
    }
    if (!m_listener->OnReceived(frame))
    {
        ++m_counters.framesDropped;
        TraceDrop("notNeeded", frame.sender, &frame, frame.GetSize());
    }
}

void
Port::DropBytes(const char* reason, size_t bytes)
{
    if (m_listener)
    {
        ++m_counters.framesReceived;
        ++m_counters.framesDropped;
        TraceDrop(reason, NO_NODE, nullptr, bytes);
    }
}

void
Port::TraceDrop(const char* reason, NodeIndex peer, const Frame* frame, size_t bytes) const
{
    Trace({"drop", reason, peer, frame, bytes});
}

void
Port::CountLosses()
{
    m_counters.framesLost = m_counters.framesLost.value_or(0);
}

RadioCounters::Other&
Port::CountOther()
{
    return m_counters.other ? *m_counters.other : m_counters.other.emplace(RadioCounters::Other());
}

void
Port::CountLoss(const FrameEvent& drop)
{
    m_counters.framesLost = m_counters.framesLost.value_or(0) + 1;
    Trace(drop);
}

void
Port::Trace(FrameEvent event) const
{
    if (IsTraced())
    {
        event.channel = event.channel > 0 ? event.channel : m_tracedChannel;
        (*m_trace)(event);
    }
}

} // namespace ns3::dsvd
