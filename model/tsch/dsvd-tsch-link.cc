// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-link.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// A turn comes so many microseconds into its slot: after any cycle's start, and before the
/// frame's.
constexpr int64_t TURN_AT = 1500;

/// Under CSMA the MAC makes 4 tries each time that it is handed a frame, and TSCH makes 8.
constexpr uint32_t TRIES_A_ROUND = 4;

/// The slots over which a node spreads the frames that rouse its neighbours.
constexpr uint32_t ROUSE_SLOTS = 1500;

/// Seconds after which a roused node that has heard of no new tree takes it for a false alarm.
constexpr double ROUSED_SECONDS = 900;

TreeFitter::Words
Behind(const TreeFitter::Words& words, size_t count)
{
    return {words.begin() + static_cast<ptrdiff_t>(std::min(count, words.size())), words.end()};
}

/// A report is the height of the subtree, and then what the cells say.
TreeFitter::WordsByNode
GetCellReports(const TreeFitter::WordsByNode& children)
{
    TreeFitter::WordsByNode reports;
    for (const auto& [child, words] : children)
    {
        reports[child] = Behind(words, 1);
    }
    return reports;
}

} // namespace

TschLink::TschLink(TschMac& mac, const Settings& settings, TschMember::Callbacks callbacks)
    : PortLink(mac.GetMtu(), settings.narrow),
      m_mac(mac),
      m_settings(settings),
      m_member(mac,
               *settings.clock,
               *settings.random,
               settings.keepsTime,
               settings.buildsTree,
               Intercept(std::move(callbacks))),
      m_calm(*settings.clock, [this] { UpdateWakefulness(); }),
      m_turn(*settings.clock, [this] { m_listener->OnTurn(); })
{
    m_mac.SetMote(settings.mote);
    m_mac.Change([&](TschCells& cells) {
        cells.situation.commissioning = settings.commissioning;
        cells.situation.gossips = settings.gossips;
    });
}

TschMember::Callbacks
TschLink::Intercept(TschMember::Callbacks callbacks)
{
    callbacks.sample = [this, sample = callbacks.sample](const Time& time) {
        m_firstSample = time;
        IdleUntil(time);
        sample(time);
    };
    return callbacks;
}

std::optional<Time>
TschLink::GetJoinTime() const
{
    return m_member.GetJoinTime();
}

void
TschLink::Open(const TracedCallback<const FrameEvent&>* trace)
{
    m_open = true;
    m_mac.Start({this,
                 m_settings.clock,
                 m_settings.random,
                 trace,
                 std::max(m_settings.maxTries / TRIES_A_ROUND, 1U)});
    m_member.Start();
}

void
TschLink::Close(bool /* awake */)
{
    m_open = false;
    m_turn.Remove();
    m_calm.Remove();
    m_member.Stop();
    m_mac.Close();
}

void
TschLink::IdleUntil(const Time& time)
{
    m_mac.Change([&](TschCells& cells) {
        cells.situation.forming = false;
        cells.situation.idleUntil = m_mac.GetTimeslot().At(time);
    });
}

void
TschLink::SetListener(Link::Listener* listener)
{
    m_listener = listener;
}

void
TschLink::Send(NodeIndex peer, Frame frame)
{
    Pack(frame);
    m_mac.Queue(peer, std::move(frame));
}

void
TschLink::Repeat(NodeIndex peer, Frame frame)
{
    Pack(frame);
    m_mac.Queue(peer, std::move(frame), true);
}

void
TschLink::Withdraw(bool (*isStale)(const Frame&))
{
    m_mac.Withdraw([&](const Waiting& each) { return !each.IsOwn() && isStale(each.frame); });
}

bool
TschLink::IsSending() const
{
    return m_mac.Holds([](const Waiting& each) { return !each.IsOwn(); });
}

bool
TschLink::IsSendingTo(NodeIndex peer) const
{
    return m_mac.Holds([&](const Waiting& each) { return each.peer == peer && !each.IsOwn(); });
}

TreeFitter*
TschLink::GetFitter()
{
    return this;
}

bool
TschLink::Collides() const
{
    return m_mac.Collides();
}

Time
TschLink::GetFrameTime() const
{
    return m_mac.GetFrameTime();
}

Time
TschLink::GetCycleTime() const
{
    return m_mac.GetTimeslot().GetTime(m_mac.GetCells().GetCycleSlots());
}

void
TschLink::RequestTurn()
{
    if (m_turn.IsSet() || !m_open)
    {
        return;
    }
    if (!m_mac.GetCells().situation.takesTurns)
    {
        UseTurnsOnly();
    }
    const Time offset = m_mac.GetTimeslot().GetTime(m_mac.GetCells().GetTurnSlots() *
                                                        m_settings.commissioning->slot,
                                                    TURN_AT);
    m_lastTurnCycle = std::max(GetCycle(), m_lastTurnCycle + 1);
    m_lastTurnCycle += GetCycleTime() * m_lastTurnCycle + offset < Now() ? 1 : 0;
    m_turn.SetAt(GetCycleTime() * m_lastTurnCycle + offset);
}

void
TschLink::UseTurnsOnly()
{
    m_mac.Change([](TschCells& cells) { cells.situation.takesTurns = true; });
}

void
TschLink::StayAwake(bool awake)
{
    m_stayAwake = awake;
    UpdateWakefulness();
}

void
TschLink::UpdateWakefulness()
{
    m_mac.Change(
        [&](TschCells& cells) { cells.situation.stayAwake = m_stayAwake || m_calm.IsSet(); });
}

Time
TschLink::GetCommonWakeTime() const
{
    if (!m_firstSample || !m_mac.GetCells().SleepsBetweenSamples())
    {
        return Now();
    }
    return FindNextUse(Now(),
                       *m_firstSample,
                       m_settings.sampleInterval,
                       *m_firstSample + m_settings.sampleInterval * (m_settings.samples - 1),
                       m_settings.block);
}

Time
TschLink::GetGuard() const
{
    return MicroSeconds(m_mac.GetTimeslot().GetGuard());
}

const Clock&
TschLink::GetClock() const
{
    return *m_settings.clock;
}

void
TschLink::OnBeacon(NodeIndex sender, const Time& ahead)
{
    m_member.OnBeacon(sender, ahead);
}

void
TschLink::OnHeard(NodeIndex peer, const Time& ahead)
{
    m_member.OnHeard(peer, ahead);
}

bool
TschLink::OnData(const Frame& frame)
{
    const bool rouses = frame.kind == FrameKind::SYNC && frame.round == SYNC_ROUSE;
    if (rouses && !m_roused && m_treeTerm && !IsAhead(*m_treeTerm, frame.step))
    {
        m_calm.SetIn(Seconds(ROUSED_SECONDS));
        UpdateWakefulness();
        Rouse();
    }
    if (rouses || frame.kind == FrameKind::OFFER)
    {
        StopRousing(frame.sender);
    }
    m_member.OnData(frame);
    return IsTimeKeeping(frame.kind) || (m_listener && m_listener->OnFrame(frame));
}

void
TschLink::OnDone(const Waiting& waiting, bool delivered)
{
    m_member.OnDone(waiting, delivered);
    if (!delivered && !waiting.IsOwn())
    {
        m_listener->OnUndelivered(waiting.peer, waiting.frame);
    }
    if (m_open && !waiting.IsOwn() && !(m_standing ? IsSendingTo(waiting.peer) : IsSending()))
    {
        m_listener->OnIdle();
    }
}

TreeFitter::Words
TschLink::Report(const WordsByNode& children)
{
    Words words = m_mac.GetCells().Report(GetCellReports(children));
    uint16_t height = 0;
    for (const auto& [child, report] : children)
    {
        height = std::max<uint16_t>(height, report.at(0) + 1);
    }
    words.insert(words.begin(), height);
    return words;
}

/// A commit is the member's notice, and then what the cells say.
TreeFitter::WordsByNode
TschLink::Commit(NodeIndex parent, const Words& own, const WordsByNode& children)
{
    const bool isRoot = parent == NO_NODE;
    isRoot ? m_member.LeadTree(own.at(0)) : m_member.FollowTree(parent, own);
    const Words notice = m_member.GetNotice();
    m_treeTerm = TschMember::ReadTerm(isRoot ? notice : own);
    m_standing = true;
    m_roused = false;
    m_calm.Clear();
    StopRousing(NO_NODE);
    WordsByNode handOut;
    m_mac.Change([&](TschCells& cells) {
        handOut = cells.Commit(parent,
                               Behind(own, isRoot ? 1 : TschMember::NOTICE_WORDS),
                               GetCellReports(children));
    });
    if (!m_firstSample)
    {
        IdleUntil(m_member.GetFirstSample());
    }
    for (const auto& [child, report] : children)
    {
        handOut[child].insert(handOut[child].begin(), notice.begin(), notice.end());
    }
    return handOut;
}

void
TschLink::Drop()
{
    m_standing = false;
    m_mac.Change([](TschCells& cells) { cells.Drop(); });
    if (m_treeTerm && !m_roused)
    {
        Rouse();
    }
}

Time
TschLink::GetSlack() const
{
    return m_mac.GetTimeslot().GetTime(m_mac.GetCells().GetSlackSlots());
}

/// Neighbours that listen only in the old tree's cells would miss the new one's wave.
void
TschLink::Rouse()
{
    m_roused = true;
    if (!m_mac.GetCells().SleepsBetweenSamples())
    {
        return;
    }
    for (NodeIndex peer : m_member.ListNeighbours())
    {
        Frame frame;
        frame.kind = FrameKind::SYNC;
        frame.round = SYNC_ROUSE;
        frame.step = *m_treeTerm;
        m_mac.Queue(peer,
                    std::move(frame),
                    false,
                    m_mac.GetTimeslot().At(Now()) + m_settings.random->GetInteger(0, ROUSE_SLOTS));
    }
}

/// With NO_NODE, of all.
void
TschLink::StopRousing(NodeIndex peer)
{
    m_mac.Withdraw([&](const Waiting& each) {
        return each.frame.kind == FrameKind::SYNC && each.frame.round == SYNC_ROUSE &&
               (peer == NO_NODE || each.peer == peer);
    });
}

} // namespace ns3::dsvd
