// SPDX-License-Identifier: GPL-2.0-only

// The part of TschMember that keeps a time source.

#include "ns3/dsvd-tsch-member.h"

#include "ns3/log.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTschMember");

namespace
{

using Waiting = TschCells::Waiting;

/// A clock's drift counts as learnt after so many estimates.
constexpr uint32_t ENOUGH_ESTIMATES = 8;

/// After this share of the time until a keep-alive, a beacon of the source would spare that.
constexpr double STALE_SHARE = 0.55;

/// Frames that must be given up in a row before a source is. One may have had bad luck.
constexpr uint32_t FAILURES_TO_LOSE = 2;

/// While the network forms, a node changes to a source of which it has heard so many more
/// broadcasts.
constexpr uint32_t BETTER_BY = 4;

/// A joining node asks its source so many times before it looks for another.
constexpr uint32_t MOST_ASKS = 2;

/// A new epoch goes to a node's peers, and to so many of the others that it has heard best.
constexpr size_t FLOODED_NEIGHBOURS = 3;

/// The slots over which a node spreads a flood, since all its neighbours' neighbours send one too.
constexpr uint32_t FLOOD_SLOTS = 1600;

constexpr size_t SLOT_WORDS = 3;

} // namespace

TschMember::Notice
TschMember::Notice::Read(const Frame& frame)
{
    Notice notice{{frame.words.at(0), frame.words.at(1)}, frame.words.at(2)};
    for (size_t word = 0; word < SLOT_WORDS; ++word)
    {
        notice.start |= int64_t{frame.words.at(PLACE_WORDS + word)} << 16 * word;
    }
    return notice;
}

TschMember::TschMember(TschPort& port,
                       const TschSettings& tsch,
                       const Mac::Settings& settings,
                       const Mac::Context& node,
                       Listener& listener)
    : m_port(port),
      m_tsch(tsch),
      m_known(*node.commissioning),
      m_listener(listener),
      m_clock(*node.clock),
      m_random(*node.random),
      m_keeper(m_clock),
      m_keepsTime(settings.keepTime),
      m_expectsTree(settings.buildsTree),
      m_rollCall(m_known.index, m_known.nodeCount),
      m_keepAlive(m_clock, [this] { SendKeepAlive(); }),
      m_beacon(m_clock, [this] { SendBeacon(); }),
      m_timeout(m_clock, [this] { OnTimeout(); }),
      m_scan(m_clock, [this] { OnScanTimer(); }),
      m_start(m_clock, [this] { m_listener.OnStart(m_port.GetTimeslot().GetTime(m_notice.start)); })
{
}

std::optional<Time>
TschMember::GetJoinTime() const
{
    return m_joinTime;
}

uint16_t
TschMember::GetEpoch() const
{
    return m_notice.epoch.number;
}

void
TschMember::Stop()
{
    for (Deadline* timer : {&m_keepAlive, &m_beacon, &m_timeout, &m_scan, &m_start})
    {
        timer->Remove();
    }
}

void
TschMember::Withdraw(FrameKind kind)
{
    m_port.Withdraw([&](const Waiting& each) { return each.frame.kind == kind; });
}

/// Under gossip it first holds out for a neighbour that it was given both ways, whose link is good.
bool
TschMember::Accepts(NodeIndex source) const
{
    const auto has = [&](const std::vector<NodeIndex>& nodes) {
        return std::binary_search(nodes.begin(), nodes.end(), source);
    };
    const auto listed = m_blacklist.find(source);
    return (listed == m_blacklist.end() || listed->second < m_clock.Now()) &&
           (!m_port.GetCells().situation.gossips || m_clock.Now() > m_acceptAnyFrom ||
            (has(m_known.senders) && has(m_known.listeners)));
}

void
TschMember::SetSource(NodeIndex source)
{
    if (source == m_source)
    {
        return;
    }
    NS_LOG_INFO("node " << m_known.index << " takes its time from " << source);
    m_port.Withdraw([](const Waiting& each) {
        return each.frame.kind == FrameKind::KEEP_ALIVE || IsSync(each.frame, SYNC_JOINED);
    });
    m_source = source;
    m_failures = 0;
    m_doubtedFrom.reset();
    m_lastCorrection = m_clock.Now();
    m_keeper.ChangeSource();
    m_rollCall.Redirect();
    m_port.Change([&](TschCells& cells) {
        cells.situation.timeSource = source;
        source == NO_NODE ? m_keepAlive.Clear() : SetKeepAlive(cells);
    });
}

/// One that is nearer to the root cannot be following this node.
NodeIndex
TschMember::FindOtherSource() const
{
    NodeIndex best = NO_NODE;
    for (const auto& [index, neighbour] : m_neighbours)
    {
        if (index != m_source && neighbour.hops < m_notice.hops && Accepts(index) &&
            (best == NO_NODE || neighbour.broadcasts > m_neighbours.at(best).broadcasts))
        {
            best = index;
        }
    }
    return best;
}

void
TschMember::SwitchTo(NodeIndex source)
{
    SetSource(source);
    Report(false);
}

void
TschMember::Enter(const Epoch& epoch)
{
    m_notice.epoch = epoch;
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.hops = UINT16_MAX;
    }
}

void
TschMember::Follow(NodeIndex source, const Notice& notice)
{
    Enter(notice.epoch);
    m_notice.hops = notice.hops + 1;
    m_deepest = std::max(m_deepest, m_notice.hops);
    m_timeout.Clear();
    m_doubtedFrom.reset();
    SetSource(source);
}

void
TschMember::Lead()
{
    Enter({static_cast<uint16_t>(m_notice.epoch.number + 1), m_known.index});
    m_notice.hops = 0;
    SetSource(NO_NODE);
    if (!m_expectsTree && m_notice.start == 0)
    {
        AwaitStragglers();
    }
}

TschMember::Words
TschMember::FollowTree(NodeIndex parent, const Words& above)
{
    if (parent == NO_NODE)
    {
        m_notice.epoch.number = above.at(0);
        Lead();
    }
    else
    {
        Follow(parent, {{above.at(0), above.at(1)}, above.at(2)});
    }
    m_parent = parent;
    if (!std::exchange(m_admitted, true))
    {
        // It has its place before its new source has answered. Its followers need its beacons.
        m_beacon.SetIn(Time(0));
    }
    m_joinTime = m_joinTime.value_or(Clock::GetTrueTime());
    m_port.Withdraw([](const Waiting& each) { return IsSync(each.frame, SYNC_FLOOD); });
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.isPeer = false;
    }
    Anchor();
    return {m_notice.epoch.number, m_notice.epoch.root, m_notice.hops};
}

void
TschMember::LeaveTree()
{
    m_parent.reset();
}

void
TschMember::OnHeard(NodeIndex peer, const Time& ahead)
{
    if (!m_expectsTree)
    {
        Anchor();
    }
    if (peer != m_source)
    {
        return;
    }
    m_failures = 0;
    m_lastCorrection = m_clock.Now();
    m_port.Change([&](TschCells& cells) {
        if (m_keepsTime)
        {
            m_keeper.Correct(ahead, m_notice.hops);
        }
        SetKeepAlive(cells);
    });
    Withdraw(FrameKind::KEEP_ALIVE);
}

void
TschMember::SetKeepAlive(TschCells& cells)
{
    const uint32_t estimates = m_keeper.GetEstimates();
    Time period = estimates < ENOUGH_ESTIMATES ? m_tsch.keepAlive : m_tsch.learntKeepAlive;
    if (estimates == 0 && m_keepsTime)
    {
        // Its beacons wait for the first estimate.
        period = std::min(period, Seconds(2 * TimeKeeper::SHORTEST_SECONDS));
    }
    m_keepAlive.SetIn(ScaleTime(period, m_random.GetValue(0.9, 1)));
    cells.situation.staleFrom =
        m_port.GetTimeslot().At(m_clock.Now() + ScaleTime(period, STALE_SHARE));
}

void
TschMember::SendKeepAlive()
{
    if (!m_admitted)
    {
        m_port.Change([&](TschCells& cells) { SetKeepAlive(cells); });
        if (!m_port.Holds([](const Waiting& each) { return IsSync(each.frame, SYNC_JOINED); }))
        {
            ++m_asks > MOST_ASKS ? GiveUpJoining() : Report(true);
        }
        return;
    }
    Frame frame;
    frame.kind = FrameKind::KEEP_ALIVE;
    Withdraw(frame.kind);
    m_port.QueueOwn(m_source, std::move(frame));
}

void
TschMember::Tell(NodeIndex peer, TschSync why, int64_t from)
{
    m_port.Withdraw(
        [&](const Waiting& each) { return each.peer == peer && IsSync(each.frame, why); });
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = why;
    frame.words = {m_notice.epoch.number, m_notice.epoch.root, m_notice.hops};
    for (size_t word = 0; word < SLOT_WORDS; ++word)
    {
        frame.words.push_back(static_cast<uint16_t>(m_notice.start >> 16 * word));
    }
    m_port.QueueOwn(peer, std::move(frame), from);
}

/// A few frames from each node, however many neighbours it has.
void
TschMember::Flood()
{
    std::vector<std::tuple<bool, uint32_t, NodeIndex>> ranked;
    size_t peers = 0;
    for (const auto& [index, neighbour] : m_neighbours)
    {
        if (index != m_source && Accepts(index))
        {
            ranked.emplace_back(neighbour.isPeer, neighbour.broadcasts, index);
            peers += neighbour.isPeer ? 1 : 0;
        }
    }
    std::sort(ranked.rbegin(), ranked.rend());
    ranked.resize(std::min(ranked.size(), peers + FLOODED_NEIGHBOURS));
    for (const auto& [isPeer, broadcasts, index] : ranked)
    {
        Tell(index,
             SYNC_FLOOD,
             m_port.GetTimeslot().At(m_clock.Now()) + m_random.GetInteger(0, FLOOD_SLOTS));
    }
}

void
TschMember::OnData(const Frame& frame)
{
    const NodeIndex peer = frame.sender;
    Neighbour& neighbour = m_neighbours[peer];
    const bool isBeacon = frame.kind == FrameKind::BEACON;
    neighbour.broadcasts +=
        isBeacon || frame.Is(Traffic::PROBE) || frame.Is(Traffic::ADVERTISEMENT) ? 1 : 0;
    neighbour.isPeer |=
        frame.kind == FrameKind::KEEP_ALIVE || frame.IsOnEdge() || IsSync(frame, SYNC_JOINED);
    if (frame.IsOnEdge() && m_parent)
    {
        SetSource(*m_parent); // The tree is whole, whatever was thought between two blocks
        Anchor();
    }
    if (isBeacon && m_admitted)
    {
        TakeBeacon(frame);
    }
    if (m_notice.start > 0 && m_untold.count(peer) > 0 && !m_port.Holds([&](const Waiting& each) {
            return each.peer == peer && IsSync(each.frame, SYNC_NOTICE);
        }))
    {
        Tell(peer, SYNC_NOTICE);
    }
    if (IsSync(frame, SYNC_JOINED) && m_admitted && peer == m_source && m_expectsTree)
    {
        LoseSource(); // It has rebooted
    }
    if (IsSync(frame, SYNC_JOINED) && m_admitted && peer != m_source)
    {
        Count(frame);
    }
    if (IsSync(frame, SYNC_NOTICE) || IsSync(frame, SYNC_FLOOD))
    {
        TakeNotice(peer, Notice::Read(frame));
    }
}

void
TschMember::TakeBeacon(const Frame& beacon)
{
    const NodeIndex peer = beacon.sender;
    m_neighbours[peer].hops = beacon.step;
    if (peer == m_source)
    {
        // In a loop some source is no nearer than its follower. So is one whose news is on the way.
        m_doubtedFrom = beacon.step < m_notice.hops
                            ? std::nullopt
                            : std::optional(m_doubtedFrom.value_or(m_clock.Now()));
        if (m_doubtedFrom && m_clock.Now() - *m_doubtedFrom > m_tsch.leaveAfter)
        {
            LoseSource();
            return;
        }
    }
    const uint32_t broadcasts = m_neighbours[peer].broadcasts;
    if (IsForming() && m_source != NO_NODE && peer == FindOtherSource() &&
        broadcasts >= m_neighbours[m_source].broadcasts * 3 / 2 + BETTER_BY)
    {
        SwitchTo(peer);
    }
    // A node outside is in step for as long as it hears one inside.
    if (m_expectsTree && m_adriftFrom && ReadMark(beacon) == BEACON_SETTLED)
    {
        if (m_source == NO_NODE || IsAdrift())
        {
            SetSource(peer);
        }
        m_notice.hops = peer == m_source ? beacon.step + 1 : m_notice.hops;
        Anchor();
        Drift(m_tsch.leaveAfter);
        m_listener.OnJoined(peer);
    }
}

void
TschMember::TakeNotice(NodeIndex peer, const Notice& theirs)
{
    if (!m_admitted && peer == m_source)
    {
        const bool returns = m_joinTime.has_value();
        Follow(peer, theirs);
        Admit();
        if (returns && !m_expectsTree) // Perhaps through its own follower, which closes a loop
        {
            Lead();
            Flood();
        }
    }
    else if (m_admitted && theirs.epoch.Beats(m_notice.epoch) &&
             (peer == m_source || Accepts(peer)))
    {
        Follow(peer, theirs);
        Flood();
        Report(false);
    }
    else if (!m_notice.epoch.Beats(theirs.epoch))
    {
        m_port.Withdraw([&](const Waiting& each) {
            return each.peer == peer && IsSync(each.frame, SYNC_FLOOD);
        });
    }
    else if (m_admitted && peer != m_source)
    {
        Tell(peer, SYNC_FLOOD); // Or the root of an epoch that has lost would keep its own time
    }
    if (m_admitted)
    {
        LearnStart(theirs.start);
    }
}

void
TschMember::LoseSource()
{
    m_blacklist[m_source] = m_clock.Now() + m_tsch.leaveAfter;
    if (const NodeIndex other = FindOtherSource(); other != NO_NODE)
    {
        m_neighbours[m_source].hops = UINT16_MAX;
        SwitchTo(other);
        return;
    }
    Lead();
    // A node that is adrift would only draw the others' time away from their tree.
    if (!IsAdrift())
    {
        Flood();
    }
    Drift(m_tsch.leaveAfter); // It may be out of step already
}

void
TschMember::OnDone(const Waiting& waiting, bool delivered)
{
    const Frame& frame = waiting.frame;
    if (delivered && IsSync(frame, SYNC_NOTICE) && Notice::Read(frame).start > 0)
    {
        m_untold.erase(waiting.peer);
    }
    if (delivered && IsSync(frame, SYNC_FLOOD) && m_parent)
    {
        Anchor();
    }
    if (waiting.peer != m_source || m_source == NO_NODE)
    {
        return;
    }
    if (!delivered && IsSync(frame, SYNC_JOINED))
    {
        m_rollCall.Retract(frame);
    }
    if (!delivered && !m_admitted)
    {
        GiveUpJoining();
    }
    else if (!delivered && ++m_failures >= FAILURES_TO_LOSE &&
             m_clock.Now() - m_lastCorrection > m_tsch.leaveAfter)
    {
        LoseSource();
    }
    else if (!delivered && frame.kind == FrameKind::KEEP_ALIVE)
    {
        m_keepAlive.SetIn(Time(0));
    }
    else if (waiting.IsOwn())
    {
        Report(false);
    }
}

} // namespace ns3::dsvd
