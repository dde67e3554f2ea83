// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-port.h"

#include "ns3/dsvd-keyed-random.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/// A frame gets one round of retries for so many of MaxTries, which is as many tries as under CSMA.
constexpr uint32_t TRIES_PER_ROUND = 4;

/// A scanning node stays so long on a channel.
constexpr int64_t SCAN_SLOTS = 100;

/// A frame that has been tried for so long gets no further round of retries.
constexpr int64_t PATIENCE_SLOTS = 6000;

/// The tries of a frame to a neighbour that is not known to be within reach.
constexpr uint32_t GUESS_TRIES = 4;

} // namespace

TschPort::TschPort(std::shared_ptr<TschAir> air)
    : m_air(std::move(air)),
      m_send([this] { Send(); }),
      m_ackWait([this] { EndTransmission(m_attempt->waiting.peer == NO_NODE); }),
      m_ackSend([this] { SendAck(); })
{
    m_energy = CreateObject<RadioEnergyModel>();
    CountLosses();
}

const TschCells&
TschPort::GetCells() const
{
    return *m_cells;
}

const Timeslot&
TschPort::GetTimeslot() const
{
    return m_timeslot;
}

void
TschPort::SetAwake(bool /* awake */)
{
    // The cells decide.
}

size_t
TschPort::GetMtu() const
{
    return TschFrame::MAX_PAYLOAD;
}

Time
TschPort::GetFrameTime() const
{
    return m_timeslot.GetTime(m_cells->GetFrameSlots());
}

bool
TschPort::Collides() const
{
    return true;
}

void
TschPort::Start(Owner& owner,
                const TschSettings& tsch,
                const Mac::Settings& settings,
                const Mac::Context& context)
{
    const Commissioning& known = *context.commissioning;
    m_owner = &owner;
    m_context = context;
    m_self = known.index;
    m_triesPerRound = tsch.maxRetries + 1;
    m_rounds = std::max(settings.maxTries / TRIES_PER_ROUND, 1U);
    m_hopping = tsch.GetHopping();
    m_cells = tsch.MakeCells();
    for (size_t i = 0; std::gcd<int64_t, int64_t>(m_cells->GetPeriod(), m_hopping.size()) > 1; ++i)
    {
        m_hopping.push_back(m_hopping[i]);
    }
    m_cells->situation = {&known, static_cast<uint32_t>(m_hopping.size()), settings.gossips};
    m_cells->situation.buildsTree = settings.buildsTree;
    m_timeslot = settings.mote ? settings.mote->GetTimeslot() : Timeslot();
    m_cells->situation.beaconSlots = m_timeslot.At(tsch.beaconPeriod);
    m_meter.emplace(*m_energy, settings.mote);
    for (auto& [index, peer] : m_peers)
    {
        // Its peers remember its last numbers, so after a reboot it starts at a random one.
        peer = {static_cast<uint8_t>(context.random->GetInteger(0, UINT8_MAX))};
    }
    m_attempt.reset();
    for (Deadline* timer : {&m_send, &m_ackWait, &m_ackSend})
    {
        timer->UseClock(*context.clock);
    }
    m_energy->SetCatchUp([this] { CatchUp(); });
    m_air->Attach(m_self, *this, known.listeners);
    Open(this, context.trace);
    Scan();
}

void
TschPort::DoClose()
{
    for (Deadline* timer : {&m_send, &m_ackWait, &m_ackSend})
    {
        timer->Remove();
    }
    m_joined = false;
    m_queue.clear();
    m_energy->SetCatchUp(nullptr);
    m_energy->ChangeState(EnergyUse::SLEEP);
    m_air->Detach(m_self);
}

void
TschPort::Scan()
{
    CatchUp();
    m_joined = false;
    m_scanning = true;
    m_send.Clear();
    m_energy->ChangeState(EnergyUse::LISTEN);
}

void
TschPort::Join(const Time& ahead)
{
    AlsoScan(false);
    m_context.clock->Shift(ahead);
    m_joined = true;
    m_free = m_timeslot.At(m_context.clock->Now()) + 1;
    m_meter->SkipTo(m_free);
    for (Waiting& waiting : m_queue)
    {
        waiting.sharedFrom = 0;
    }
    Plan();
}

void
TschPort::AlsoScan(bool scans)
{
    CatchUp();
    m_scanning = scans;
    m_meter->SetRest(scans ? EnergyUse::LISTEN : EnergyUse::SLEEP);
}

bool
TschPort::IsScanning() const
{
    return m_scanning;
}

bool
TschPort::IsScannedFor(const TschFrame& frame, int64_t slot) const
{
    if (!m_scanning || !frame.IsBeacon())
    {
        return false;
    }
    const uint32_t stride = GetScanStride(m_hopping.size());
    const size_t places = (m_hopping.size() + stride - 1) / stride;
    const double draw = KeyedRandom(m_self).For(slot / SCAN_SLOTS).GetUniform();
    return m_hopping[stride * static_cast<size_t>(draw * static_cast<double>(places))] ==
           frame.channel;
}

bool
TschPort::IsCutOff() const
{
    return IsIsolated();
}

void
TschPort::CatchUp()
{
    if (m_joined)
    {
        // The slots whose time to listen is over
        const Time rest = MicroSeconds(m_timeslot.length - m_timeslot.GetListenEnd());
        m_meter->CatchUp(*m_cells, m_timeslot.At(m_context.clock->Now() + rest));
    }
}

void
TschPort::UseSlot(int64_t slot)
{
    m_meter->CatchUp(*m_cells, slot);
    m_free = slot + 1;
    m_meter->SkipTo(m_free);
}

void
TschPort::Change(const std::function<void(TschCells&)>& change)
{
    CatchUp();
    change(*m_cells);
    Plan();
}

uint8_t
TschPort::GetChannel(const TschCells::Cell& cell) const
{
    return m_hopping[(cell.slot + cell.offset) % m_hopping.size()];
}

void
TschPort::QueueOwn(NodeIndex peer, Frame frame, int64_t sharedFrom)
{
    if (IsOpen())
    {
        Label(frame, *m_context.commissioning);
        Queue(peer, std::move(frame), false, sharedFrom);
    }
}

void
TschPort::Queue(NodeIndex peer, Frame frame, bool isRepeat, int64_t sharedFrom)
{
    Waiting& waiting = m_queue.emplace_back(Waiting{peer, std::move(frame), isRepeat});
    waiting.sharedFrom = sharedFrom;
    waiting.sequence = m_peers[peer].nextSequence++;
    Plan();
}

void
TschPort::Withdraw(const std::function<bool(const Waiting&)>& picks)
{
    if (m_attempt && picks(m_attempt->waiting))
    {
        m_attempt->withdrawn = true;
    }
    if (const auto kept = std::remove_if(m_queue.begin(), m_queue.end(), picks);
        kept != m_queue.end())
    {
        m_queue.erase(kept, m_queue.end());
        Plan();
    }
}

bool
TschPort::Holds(const std::function<bool(const Waiting&)>& picks) const
{
    return (m_attempt && picks(m_attempt->waiting)) ||
           std::any_of(m_queue.begin(), m_queue.end(), picks);
}

/// Sets the timer for the first cell that any frame at the head of its peer's line can use.
void
TschPort::Plan()
{
    m_send.Clear();
    if (!m_joined || m_attempt || m_queue.empty())
    {
        return;
    }
    const int64_t sendAt = m_timeslot.GetFrameStart() - TschAir::LEAD;
    const int64_t from =
        std::max(m_free,
                 m_timeslot.At(m_context.clock->Now() + MicroSeconds(m_timeslot.length - sendAt)));
    std::tuple best{Timeslot::NEVER, false, false};
    for (auto each = m_queue.begin(); each != m_queue.end(); ++each)
    {
        if (std::any_of(m_queue.begin(), each, [&](const Waiting& before) {
                return before.peer == each->peer && before.IsOwn() == each->IsOwn();
            }))
        {
            continue;
        }
        const TschCells::Cell cell = m_cells->FindSend(*each, from);
        if (const std::tuple order{cell.slot, each->IsOwn(), each->peer != NO_NODE}; order < best)
        {
            best = order;
            m_next = each - m_queue.begin();
            m_nextCell = cell;
        }
    }
    if (std::get<0>(best) < Timeslot::NEVER)
    {
        m_send.SetAt(m_timeslot.GetTime(m_nextCell.slot, sendAt));
    }
}

void
TschPort::Send()
{
    UseSlot(m_nextCell.slot);
    Waiting& waiting = m_attempt.emplace(Attempt{std::move(m_queue[m_next]), m_nextCell}).waiting;
    m_queue.erase(m_queue.begin() + static_cast<ptrdiff_t>(m_next));
    waiting.firstSlot = waiting.tries == 0 ? m_nextCell.slot : waiting.firstSlot;
    m_cells->OnSent(waiting, m_nextCell.slot);
    Transmit(waiting.peer, waiting.frame, waiting.isRepeat || waiting.tries > 0);
}

void
TschPort::DoTransmit()
{
    m_tracedChannel = GetChannel(m_attempt->cell);
    TschFrame frame{m_self,
                    GetPeer(),
                    m_attempt->waiting.sequence,
                    m_tracedChannel,
                    m_attempt->cell.slot,
                    false,
                    0,
                    GetFrame()};
    m_attempt->airtime = TschFrame::GetAirtime(frame.GetSize());
    CountTransmission(frame.GetSize(), m_attempt->airtime);
    m_air->Send(std::move(frame));
    m_frameEnd = m_context.clock->Now() + MicroSeconds(TschAir::LEAD) + m_attempt->airtime;
    const Time ackOver = MicroSeconds(m_timeslot.GetAckListenStart() + m_timeslot.ackWait) +
                         TschFrame::GetAirtime(TschFrame::ACK_BYTES);
    m_ackWait.SetAt(m_frameEnd + (GetPeer() == NO_NODE ? Time(0) : ackOver));
}

bool
TschPort::HasTriedEnough(const Waiting& waiting, int64_t slot) const
{
    // Its sender soon has another of these, and perhaps for a better peer.
    const bool isGuess = waiting.frame.Is(Traffic::PROBE) || IsSync(waiting.frame, SYNC_FLOOD) ||
                         (IsSync(waiting.frame, SYNC_JOINED) && m_cells->situation.buildsTree);
    if (isGuess && waiting.tries >= GUESS_TRIES)
    {
        return true;
    }
    // In cells that nobody competes for, a failure soon shows that the peer is gone. A protocol
    // repeats its own polls.
    const uint32_t most = waiting.isRepeat && waiting.frame.Is(Traffic::LOCAL) ? 1 : 2;
    const uint32_t rounds = m_cells->GetSlackSlots() > 0 ? std::min(m_rounds, most) : m_rounds;
    return waiting.tries % m_triesPerRound == 0 &&
           (waiting.tries / m_triesPerRound >= rounds || slot - waiting.firstSlot > PATIENCE_SLOTS);
}

void
TschPort::OnTransmitted(bool delivered)
{
    m_ackWait.Clear();
    Attempt attempt = *std::exchange(m_attempt, std::nullopt);
    Waiting& waiting = attempt.waiting;
    const TschCells::Cell& cell = attempt.cell;
    m_meter->ChargeSend(attempt.airtime, waiting.peer != NO_NODE, attempt.ackTime);
    ++waiting.tries;
    if (!delivered && !attempt.withdrawn && !HasTriedEnough(waiting, cell.slot))
    {
        if (cell.sharedEvery > 0)
        {
            const uint32_t window = 1U << std::min(1 + ++waiting.backOffs, cell.maxExponent);
            waiting.sharedFrom =
                cell.slot + 1 + cell.sharedEvery * m_context.random->GetInteger(0, window - 1);
        }
        m_queue.insert(m_queue.begin(), std::move(waiting));
        Plan();
        return;
    }
    if (delivered && waiting.peer != NO_NODE && !attempt.withdrawn)
    {
        m_cells->OnAcknowledged(waiting, cell.slot);
    }
    if (!delivered && !attempt.withdrawn)
    {
        TraceDrop("noAck", waiting.peer, &waiting.frame, waiting.frame.GetSize());
    }
    Plan();
    waiting.tries = attempt.withdrawn ? 0 : waiting.tries;
    m_owner->OnDone(waiting, delivered || attempt.withdrawn);
}

const char*
TschPort::FindDropReason(const TschFrame& frame) const
{
    const Time now = m_context.clock->Now();
    if (m_attempt)
    {
        const int64_t late = (now - m_frameEnd).GetMicroSeconds() - m_timeslot.GetAckStart();
        if (frame.channel != m_tracedChannel)
        {
            return "otherChannel";
        }
        return frame.isAck && GetPeer() != NO_NODE && std::abs(late) <= m_timeslot.ackWait / 2
                   ? nullptr
                   : "collision";
    }
    const int64_t slot = m_timeslot.At(now);
    if (!m_joined)
    {
        return IsScannedFor(frame, slot) ? nullptr : "otherChannel";
    }
    const int64_t late =
        now.GetMicroSeconds() - slot * m_timeslot.length - m_timeslot.GetFrameStart();
    const bool isOnTime = slot >= m_free && !frame.isAck && std::abs(late) <= m_timeslot.GetGuard();
    const TschCells::Cell cell = isOnTime ? m_cells->FindListen(slot) : TschCells::Cell();
    if (cell.slot != slot)
    {
        return slot >= m_free && IsScannedFor(frame, slot) ? nullptr : "radioOff";
    }
    if (m_send.IsSet() && m_nextCell.slot == slot)
    {
        return "collision"; // It is about to send
    }
    return GetChannel(cell) == frame.channel ? nullptr : "otherChannel";
}

void
TschPort::OnFrameStart()
{
    m_lockedAt = m_context.clock->Now();
    if (m_joined && !m_attempt)
    {
        UseSlot(m_timeslot.At(m_lockedAt));
        if (m_scanning)
        {
            Plan(); // The beacon may have come just before a frame of its own
        }
    }
}

void
TschPort::OnFrameEnd(const TschFrame& frame, bool received, double rssi)
{
    const Time airtime = TschFrame::GetAirtime(frame.GetSize());
    if (frame.isAck && m_attempt)
    {
        m_attempt->ackTime = airtime;
        if (received && frame.from == GetPeer())
        {
            m_owner->OnHeard(frame.from, MicroSeconds(1) * -int64_t{frame.correction});
            EndTransmission(true);
        }
        return;
    }
    if (m_attempt)
    {
        return; // A beacon that it had scanned for ran into its own frame
    }
    m_tracedChannel = frame.channel;
    const Time ahead = m_timeslot.GetTime(frame.slot, m_timeslot.GetFrameStart()) - m_lockedAt;
    const bool isInStep =
        m_joined && !(frame.IsBeacon() && Abs(ahead) > MicroSeconds(m_timeslot.GetGuard()));
    if (isInStep)
    {
        const bool answers = received && frame.to != NO_NODE;
        m_meter->ChargeReceive(m_lockedAt - m_timeslot.GetTime(m_timeslot.At(m_lockedAt)),
                               airtime,
                               answers ? TschFrame::GetAirtime(TschFrame::ACK_BYTES) : Time(0));
    }
    if (received && isInStep)
    {
        Take(frame, rssi);
    }
    else if (received && frame.IsBeacon() && m_scanning)
    {
        m_isDuplicate = false;
        Deliver(frame.payload, rssi);
        m_owner->OnBeacon(frame.payload, ahead);
    }
}

void
TschPort::Take(const TschFrame& frame, double rssi)
{
    if (m_owner->Ignores(frame.payload))
    {
        return;
    }
    const int64_t slot = m_timeslot.At(m_lockedAt);
    const Time early = m_timeslot.GetTime(slot, m_timeslot.GetFrameStart()) - m_lockedAt;
    m_owner->OnHeard(frame.from, early);
    m_isDuplicate = false;
    if (frame.to != NO_NODE)
    {
        const int64_t most = m_timeslot.GetGuard() / 2; // That an ACK corrects
        const auto correction =
            static_cast<int16_t>(std::clamp(early.GetMicroSeconds(), -most, most));
        m_ack = {m_self, frame.from, frame.sequence, frame.channel, slot, true, correction};
        m_ack.payload.id = frame.payload.id;
        m_ackSend.SetIn(MicroSeconds(m_timeslot.GetAckStart() - TschAir::LEAD));
        int& last = m_peers[frame.from].heard[frame.payload.Is(Traffic::UPKEEP) ? 1 : 0];
        m_isDuplicate = std::exchange(last, frame.sequence) == frame.sequence;
    }
    if (!m_isDuplicate)
    {
        TakeAsAck(frame.payload, slot);
    }
    Deliver(frame.payload, rssi);
}

/// Tells the cells of a frame, and ends the retries of one that it answers.
void
TschPort::TakeAsAck(const Frame& frame, int64_t slot)
{
    const auto answered = std::find_if(m_queue.begin(), m_queue.end(), [&](const Waiting& each) {
        return each.peer == frame.sender && each.tries > 0 && m_cells->Answers(frame, each.frame);
    });
    std::optional<Waiting> done;
    if (answered != m_queue.end())
    {
        done = std::move(*answered);
        m_queue.erase(answered);
    }
    Change([&](TschCells& cells) { cells.OnReceived(frame, slot); });
    if (done)
    {
        m_owner->OnDone(*done, true);
    }
}

bool
TschPort::OnReceived(const Frame& frame)
{
    return !m_isDuplicate && m_owner->OnData(frame);
}

void
TschPort::SendAck()
{
    CountAck(m_ack.to, m_ack.GetSize(), TschFrame::GetAirtime(m_ack.GetSize()), m_ack.payload.id);
    m_air->Send(m_ack);
}

void
TschPort::OnLoss(const FrameEvent& drop)
{
    CountLoss(drop);
}

} // namespace ns3::dsvd
