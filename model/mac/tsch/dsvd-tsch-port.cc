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

/// The air asks again after so long, since the time of a cell that never comes would overflow.
constexpr int64_t LONGEST_DEAF_SLOTS = 100000;

/// Cells that follow the traffic have a packet guess where its peer listens, and allow so many
/// rounds of retries for that.
constexpr uint32_t FITTED_PACKET_ROUNDS = 3;

/// The tries of a frame to a neighbour that is not known to be within reach.
constexpr uint32_t GUESS_TRIES = 4;

} // namespace

TschPort::TschPort(std::shared_ptr<TschAir> air, NodeIndex self)
    : m_air(std::move(air)),
      m_self(self),
      m_send([this] { Send(); }),
      m_ackWait([this] { EndTransmission(GetPeer() == NO_NODE); }),
      m_ackSend([this] { SendAck(); })
{
    m_energy = CreateObject<RadioEnergyModel>();
    m_ack.isAck = true;
    m_ack.from = self;
    CountLosses();
    CountOther();
    m_air->SetCarrier(self, this);
}

TschPort::~TschPort()
{
    m_energy->SetCatchUp(nullptr);
    m_air->SetCarrier(m_self, nullptr);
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
    m_queueSize = tsch.queueSize;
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
        const auto first = static_cast<uint8_t>(context.random->GetInteger(0, UINT8_MAX));
        peer = {first, first};
    }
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
    SetJoined(false);
    m_attempt.reset();
    m_queue.splice(m_queue.begin(), m_sending);
    while (!m_queue.empty())
    {
        const std::shared_ptr<const TschPacket> packet = m_queue.front().packet;
        m_queue.pop_front();
        if (packet)
        {
            EndPacket(packet, false);
        }
    }
    m_energy->SetCatchUp(nullptr);
    m_energy->ChangeState(EnergyUse::SLEEP);
    m_air->Detach(m_self);
}

void
TschPort::SetJoined(bool joined)
{
    TschAir::Client* client = m_air->GetClient(m_self);
    if (std::exchange(m_joined, joined) != joined && client)
    {
        client->OnLink(joined);
    }
}

void
TschPort::Scan()
{
    CatchUp();
    SetJoined(false);
    m_scanning = true;
    m_air->Rouse(m_self);
    m_send.Clear();
    m_energy->ChangeState(EnergyUse::LISTEN);
}

void
TschPort::Join(const Time& ahead)
{
    AlsoScan(false);
    m_context.clock->Shift(ahead);
    SetJoined(true);
    m_free = m_timeslot.At(m_context.clock->Now()) + 1;
    m_meter->SkipTo(m_free);
    for (Waiting& waiting : m_queue)
    {
        waiting.sharedFrom = 0;
    }
    for (auto& [index, peer] : m_peers)
    {
        peer.sharedFrom = 0;
    }
    Plan();
}

void
TschPort::AlsoScan(bool scans)
{
    CatchUp();
    m_scanning = scans;
    m_air->Rouse(m_self);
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
    const size_t place = KeyedRandom(m_self).For(slot / SCAN_SLOTS).GetBelow(places);
    return m_hopping[stride * place] == frame.channel;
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
        const Time rest = m_timeslot.ToTime(m_timeslot.length - m_timeslot.GetListenEnd());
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
TschPort::OnCellsChanged()
{
    m_cells->ForgetListen();
    m_air->Rouse(m_self);
}

uint8_t
TschPort::GetChannel(const TschCells::Cell& cell) const
{
    return m_hopping[(cell.slot + cell.offset) % m_hopping.size()];
}

void
TschPort::QueueOwn(NodeIndex peer, Frame&& frame, int64_t sharedFrom)
{
    if (IsOpen())
    {
        Label(frame, *m_context.commissioning);
        Queue(peer, std::move(frame), false, sharedFrom);
    }
}

void
TschPort::Queue(NodeIndex peer, Frame&& frame, bool isRepeat, int64_t sharedFrom)
{
    Waiting& waiting = m_queue.emplace_back();
    waiting.peer = peer;
    waiting.frame = std::move(frame);
    waiting.isRepeat = isRepeat;
    waiting.sharedFrom = sharedFrom;
    waiting.sequence = m_peers[peer].nextSequence++;
    Plan();
}

bool
TschPort::Carry(std::optional<NodeIndex> peer, const std::shared_ptr<const TschPacket>& packet)
{
    if (!peer || !IsOpen() || m_packets >= m_queueSize || packet->payload->GetSize() > GetMtu())
    {
        ++CountOther().dropped;
        return false;
    }
    ++m_packets;
    std::vector<NodeIndex> peers =
        *peer == NO_NODE ? m_cells->ListAudience() : std::vector<NodeIndex>();
    if (peers.empty())
    {
        peers.push_back(*peer);
    }
    for (NodeIndex each : peers)
    {
        Waiting& waiting = m_queue.emplace_back();
        waiting.peer = each;
        waiting.frame.sender = m_self;
        waiting.packet = packet;
        waiting.sequence = m_peers[each].nextPacket++;
    }
    Plan();
    return true;
}

/// A frame with this packet has left the queue. The last one does the packet's report.
void
TschPort::EndPacket(const std::shared_ptr<const TschPacket>& packet, bool delivered)
{
    if (std::any_of(m_queue.begin(), m_queue.end(), [&](const Waiting& each) {
            return each.packet == packet;
        }))
    {
        return;
    }
    --m_packets;
    CountOther().dropped += delivered ? 0 : 1;
    if (TschAir::Client* client = m_air->GetClient(m_self))
    {
        client->OnPacketDone(*packet, delivered);
    }
}

void
TschPort::CountOtherFrame(const Time& airtime)
{
    ++CountOther().frames;
    CountOther().airtimeSteps += airtime.GetTimeStep();
}

TschPort::Line
TschPort::GetLine(const Frame& frame, bool isPacket)
{
    return isPacket ? PACKETS : (frame.Is(Traffic::UPKEEP) ? OWN : PROTOCOL);
}

/// A frame also waits out the back-off that another has left to its peer, in cells of that kind.
TschCells::Cell
TschPort::FindSend(Waiting& waiting, int64_t from)
{
    const TschCells::Cell cell = m_cells->FindSend(waiting, from);
    if (cell.sharedEvery == 0 || waiting.peer == NO_NODE)
    {
        return cell;
    }
    const Peer& peer = m_peers[waiting.peer];
    if (peer.sharedEvery != cell.sharedEvery || peer.sharedFrom <= cell.slot)
    {
        return cell;
    }
    waiting.sharedFrom = peer.sharedFrom;
    return m_cells->FindSend(waiting, from);
}

void
TschPort::BackOff(Waiting& waiting, const TschCells::Cell& cell, bool delivered)
{
    Peer& peer = m_peers[waiting.peer];
    if (delivered)
    {
        peer.backOffs = 0;
        peer.sharedFrom = 0;
    }
    else if (cell.sharedEvery > 0)
    {
        const uint32_t window = 1U << std::min(1 + ++peer.backOffs, cell.maxExponent);
        peer.sharedEvery = cell.sharedEvery;
        peer.sharedFrom = waiting.sharedFrom =
            cell.slot + 1 + cell.sharedEvery * m_context.random->GetInteger(0, window - 1);
    }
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
    const int64_t from = std::max(
        m_free,
        m_timeslot.At(m_context.clock->Now() + m_timeslot.ToTime(m_timeslot.length - sendAt)));
    std::tuple best{Timeslot::NEVER, PROTOCOL, false};
    for (auto each = m_queue.begin(); each != m_queue.end(); ++each)
    {
        const Line line = GetLine(each->frame, each->packet != nullptr);
        if (std::any_of(m_queue.begin(), each, [&](const Waiting& before) {
                return before.peer == each->peer &&
                       GetLine(before.frame, before.packet != nullptr) == line;
            }))
        {
            continue;
        }
        const TschCells::Cell cell = FindSend(*each, from);
        if (const std::tuple order{cell.slot, line, each->peer != NO_NODE}; order < best)
        {
            best = order;
            m_next = each;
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
    m_attempt.emplace(Attempt{m_nextCell});
    m_sending.splice(m_sending.end(), m_queue, m_next);
    Waiting& waiting = m_sending.front();
    waiting.firstSlot = waiting.tries == 0 ? m_nextCell.slot : waiting.firstSlot;
    waiting.pending = waiting.packet && waiting.peer != NO_NODE &&
                      std::any_of(m_queue.begin(), m_queue.end(), [&](const Waiting& each) {
                          return each.packet && each.peer == waiting.peer;
                      });
    m_cells->OnSent(waiting, m_nextCell.slot);
    OnCellsChanged();
    Transmit(waiting.peer, waiting.frame, waiting.isRepeat || waiting.tries > 0);
}

void
TschPort::DoTransmit()
{
    m_tracedChannel = GetChannel(m_attempt->cell);
    const Waiting& waiting = m_sending.front();
    const TschFrame frame{m_self,
                          GetPeer(),
                          waiting.sequence,
                          m_tracedChannel,
                          m_attempt->cell.slot,
                          false,
                          0,
                          GetFrame(),
                          waiting.packet,
                          waiting.pending};
    m_attempt->airtime = TschFrame::GetAirtime(frame.GetSize());
    frame.packet ? CountOtherFrame(m_attempt->airtime)
                 : CountTransmission(frame.GetSize(), m_attempt->airtime);
    m_air->Send(frame);
    m_frameEnd = m_context.clock->Now() + m_timeslot.ToTime(TschAir::LEAD) + m_attempt->airtime;
    const Time ackOver =
        m_timeslot.ToTime(m_timeslot.GetAckListenStart() + m_timeslot.ackWait) + m_ackAirtime;
    m_ackWait.SetAt(m_frameEnd + (GetPeer() == NO_NODE ? Time(0) : ackOver));
}

bool
TschPort::HasTriedEnough(const Waiting& waiting, int64_t slot) const
{
    if (waiting.packet)
    {
        const bool insists = m_cells->GetSlackSlots() > 0 && !waiting.packet->IsForAll();
        return waiting.tries >= m_triesPerRound * (insists ? FITTED_PACKET_ROUNDS : 1);
    }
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
    const Attempt attempt = *std::exchange(m_attempt, std::nullopt);
    std::list<Waiting> sent;
    sent.swap(m_sending);
    Waiting& waiting = sent.front();
    const TschCells::Cell& cell = attempt.cell;
    m_meter->ChargeSend(attempt.airtime, waiting.peer != NO_NODE, attempt.ackTime);
    ++waiting.tries;
    BackOff(waiting, cell, delivered);
    if (!delivered && !attempt.withdrawn && !HasTriedEnough(waiting, cell.slot))
    {
        m_queue.splice(m_queue.begin(), sent);
        Plan();
        return;
    }
    if (delivered && waiting.peer != NO_NODE && !attempt.withdrawn)
    {
        m_cells->OnAcknowledged(waiting, cell.slot);
        OnCellsChanged();
    }
    Plan();
    if (waiting.packet)
    {
        EndPacket(waiting.packet, delivered || waiting.packet->IsForAll());
        return;
    }
    if (!delivered && !attempt.withdrawn)
    {
        TraceDrop("noAck", waiting.peer, &waiting.frame, waiting.frame.GetSize());
    }
    waiting.tries = attempt.withdrawn ? 0 : waiting.tries;
    m_owner->OnDone(waiting, delivered || attempt.withdrawn);
}

TschAir::Hearing
TschPort::Hear(const TschFrame& frame, const Time& trueTime) const
{
    const Time now = m_context.clock->At(trueTime);
    if (m_attempt)
    {
        const int64_t late = m_timeslot.ToMicroseconds(now - m_frameEnd) - m_timeslot.GetAckStart();
        if (frame.channel != m_tracedChannel)
        {
            return {"otherChannel"};
        }
        return {frame.isAck && GetPeer() != NO_NODE && std::abs(late) <= m_timeslot.ackWait / 2
                    ? nullptr
                    : "collision"};
    }
    const int64_t slot = m_timeslot.At(now);
    if (!m_joined)
    {
        return {IsScannedFor(frame, slot) ? nullptr : "otherChannel"};
    }
    const int64_t late =
        m_timeslot.ToMicroseconds(now) - slot * m_timeslot.length - m_timeslot.GetFrameStart();
    const TschCells::Cell& cell =
        m_cells->RecallListen(std::max(m_free, late > m_timeslot.GetGuard() ? slot + 1 : slot));
    if (cell.slot == slot && !frame.isAck && late >= -m_timeslot.GetGuard())
    {
        if (m_send.IsSet() && m_nextCell.slot == slot)
        {
            return {"collision"}; // It is about to send
        }
        return {GetChannel(cell) == frame.channel ? nullptr : "otherChannel"};
    }
    if (m_scanning)
    {
        return {slot >= m_free && IsScannedFor(frame, slot) ? nullptr : "radioOff"};
    }
    // A microsecond early, for the clock's rounding
    const Time wake = m_timeslot.GetTime(std::min(cell.slot, slot + LONGEST_DEAF_SLOTS), -1);
    return {"radioOff", m_context.clock->ToSimulated(wake.GetTimeStep())};
}

void
TschPort::OnFrameStart(const Time& trueTime)
{
    m_lockedAt = m_context.clock->At(trueTime);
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
            m_owner->OnHeard(frame.from, m_timeslot.ToTime(-frame.correction));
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
        m_joined && !(frame.IsBeacon() && Abs(ahead) > m_timeslot.ToTime(m_timeslot.GetGuard()));
    if (isInStep)
    {
        const bool answers = received && frame.to != NO_NODE;
        m_meter->ChargeReceive(m_lockedAt - m_timeslot.GetTime(m_timeslot.At(m_lockedAt)),
                               airtime,
                               answers ? m_ackAirtime : Time(0));
    }
    if (received && isInStep)
    {
        Take(frame, rssi);
    }
    else if (isInStep)
    {
        Change([&](TschCells& cells) { cells.OnGarbled(m_timeslot.At(m_lockedAt)); });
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
    const int64_t slot = m_timeslot.At(m_lockedAt);
    const Time early = m_timeslot.GetTime(slot, m_timeslot.GetFrameStart()) - m_lockedAt;
    m_owner->OnHeard(frame.from, early);
    m_isDuplicate = false;
    if (frame.to != NO_NODE)
    {
        const int64_t most = m_timeslot.GetGuard() / 2; // That an ACK corrects
        m_ack.to = frame.from;
        m_ack.sequence = frame.sequence;
        m_ack.channel = frame.channel;
        m_ack.slot = slot;
        m_ack.correction =
            static_cast<int16_t>(std::clamp(m_timeslot.ToMicroseconds(early), -most, most));
        m_ack.payload.id = frame.payload.id;
        m_ack.packet = frame.packet;
        m_ackSend.SetIn(m_timeslot.ToTime(m_timeslot.GetAckStart() - TschAir::LEAD));
        int& last = m_peers[frame.from].heard[GetLine(frame.payload, frame.packet != nullptr)];
        m_isDuplicate = std::exchange(last, frame.sequence) == frame.sequence;
    }
    if (frame.packet)
    {
        if (frame.to != NO_NODE)
        {
            Change([&](TschCells& cells) { cells.OnPacket(frame.from, frame.pending, slot); });
        }
        if (TschAir::Client* client = m_air->GetClient(m_self))
        {
            client->OnPacket(frame, m_isDuplicate);
        }
        return;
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
        return each.peer == frame.sender && each.tries > 0 && !each.packet &&
               m_cells->Answers(frame, each.frame);
    });
    std::list<Waiting> done;
    if (answered != m_queue.end())
    {
        done.splice(done.end(), m_queue, answered);
    }
    Change([&](TschCells& cells) { cells.OnReceived(frame, slot); });
    if (!done.empty())
    {
        m_owner->OnDone(done.front(), true);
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
    m_ack.packet ? CountOtherFrame(m_ackAirtime)
                 : CountAck(m_ack.to, m_ack.GetSize(), m_ackAirtime, m_ack.payload.id);
    m_air->Send(m_ack);
}

void
TschPort::OnLoss(const FrameEvent& drop)
{
    CountLoss(drop);
}

} // namespace ns3::dsvd
