// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-mac.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-scaled-values.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Mac);

Time
SampleTimes::FindNextUse(const Time& now) const
{
    if (interval.IsZero() || now >= first + interval * std::max<int64_t>(count - 1, 0))
    {
        return now;
    }
    const int64_t taken = 1 + (now - first).GetTimeStep() / interval.GetTimeStep();
    const int64_t size = block > 0 ? block : count;
    return first + interval * (std::min((taken / size + 1) * size, count) - 1);
}

Time
TurnCounter::Take(const Time& now, const Time& cycleTime, const Time& offset)
{
    m_lastCycle = std::max(now.GetTimeStep() / cycleTime.GetTimeStep(), m_lastCycle + 1);
    m_lastCycle += cycleTime * m_lastCycle + offset < now ? 1 : 0;
    return cycleTime * m_lastCycle + offset;
}

TypeId
Mac::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Mac").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

Mac::Mac()
    : m_turn([this] { m_protocol->OnTurn(); })
{
}

Mac::Needs
Mac::GetNeeds(const Settings& settings) const
{
    if (settings.sleep || settings.driftPpm > 0 || settings.schedule != Settings().schedule)
    {
        Refuse(GetInstanceTypeId().GetName(),
               Spell(" does not sleep, keep time or take a schedule; leave out {sleep} and "
                     "{schedule}, and give {clockDrift}=0"));
    }
    return {};
}

Mac::Ports
Mac::MakePorts(const Medium& medium) const
{
    return medium.makePorts();
}

void
Mac::Configure(const Settings& settings)
{
    m_settings = settings;
}

void
Mac::Boot(const Context& context)
{
    m_node = context;
    m_mtu = context.port->GetMtu() - (m_settings.scaled ? ScaledValues::HEADER_BYTES : 0);
    m_turn.UseClock(*context.clock);
    m_settings.samples.first = Now();
    m_open = true;
    DoBoot();
}

void
Mac::DoBoot()
{
    m_node.port->Open(this, m_node.trace);
    m_node.port->SetAwake(true); // It is off after a reboot
}

void
Mac::Start()
{
    m_node.host->OnNetworkUp();
    m_node.host->OnFirstSample(m_settings.samples.first);
}

std::optional<Time>
Mac::GetStart() const
{
    return m_start;
}

void
Mac::SetStart(const Time& time)
{
    if (std::exchange(m_start, time) != time)
    {
        DoSetStart(time);
    }
}

void
Mac::DoSetStart(const Time& time)
{
    if (std::exchange(m_settings.samples.first, time) != time)
    {
        m_node.host->OnFirstSample(time);
    }
}

Time
Mac::ProposeStart(uint16_t /* hops */) const
{
    return m_settings.samples.first;
}

void
Mac::Close(bool awake)
{
    m_open = false;
    m_turn.Remove();
    m_node.port->Close();
    DoClose(awake);
}

void
Mac::DoClose(bool awake)
{
    m_node.port->SetAwake(awake);
}

void
Mac::SetListener(Link::Listener* listener)
{
    m_protocol = listener;
}

void
Mac::Send(NodeIndex peer, Frame frame)
{
    Pack(peer, std::move(frame), false);
}

void
Mac::Repeat(NodeIndex peer, Frame frame)
{
    Pack(peer, std::move(frame), true);
}

void
Mac::Pack(NodeIndex peer, Frame&& frame, bool isRepeat)
{
    if (!m_open)
    {
        return;
    }
    m_node.port->Label(frame, *m_node.commissioning);
    frame.narrow = m_settings.narrow;
    if (Frame::HEADER_BYTES + 2 * frame.words.size() +
            CountBytes(frame.values.data(), frame.values.size()) >
        m_mtu)
    {
        throw std::logic_error(
            Text("a frame of ", frame.GetSize(), " bytes exceeds the link's ", m_mtu));
    }
    frame.scaled = m_settings.scaled && !frame.values.empty();
    Quantize(frame.values);
    Queue(peer, std::move(frame), isRepeat);
}

bool
Mac::OnReceived(const Frame& frame)
{
    return m_protocol && m_protocol->OnFrame(frame);
}

void
Mac::Reserve(size_t bytes)
{
    m_mtu -= bytes;
}

size_t
Mac::GetMtu() const
{
    return m_mtu;
}

size_t
Mac::GetValueBytes() const
{
    const size_t whole = m_settings.narrow ? sizeof(float) : sizeof(double);
    return m_settings.scaled ? ScaledValues::MOST_VALUE_BYTES : whole;
}

size_t
Mac::GetUsualValueBytes() const
{
    return m_settings.scaled ? ScaledValues::USUAL_VALUE_BYTES : GetValueBytes();
}

size_t
Mac::CountBytes(const double* values, size_t count) const
{
    return m_settings.scaled ? ScaledValues::CountBytes(values, count) - ScaledValues::HEADER_BYTES
                             : count * GetValueBytes();
}

void
Mac::Quantize(Reals& values) const
{
    for (size_t i = 0; i < values.size() && (m_settings.scaled || m_settings.narrow); ++i)
    {
        values[i] =
            m_settings.scaled ? ScaledValues::Round(values[i]) : static_cast<float>(values[i]);
    }
}

const Clock&
Mac::GetClock() const
{
    return *m_node.clock;
}

LinkProfile
Mac::GetProfile() const
{
    LinkProfile profile;
    profile.collisions = profile.contention = m_node.port->Collides();
    return profile;
}

Time
Mac::GetFrameTime() const
{
    return m_node.port->GetFrameTime();
}

Time
Mac::GetCycleTime() const
{
    return m_node.port->GetFrameTime() * int64_t{m_node.commissioning->slotCount};
}

Time
Mac::PlaceTurn() const
{
    // One step late, so that the first slot comes after whatever starts the cycle.
    return m_node.port->GetFrameTime() * int64_t{m_node.commissioning->slot} + TimeStep(1);
}

void
Mac::RequestTurn()
{
    if (m_open && !m_turn.IsSet())
    {
        m_turn.SetAt(m_turns.Take(Now(), GetCycleTime(), PlaceTurn()));
    }
}

} // namespace ns3::dsvd
