// SPDX-License-Identifier: GPL-2.0-only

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

/// Frames that must be given up in a row before a source is. One may have had bad luck.
constexpr uint32_t FAILURES_TO_LOSE = 2;

/// A neighbour is heard well if it is heard a third as often as the best.
constexpr uint32_t WELL_HEARD_FRACTION = 3;

/// While the network forms, a node changes to a source of which it has heard so many more beacons.
constexpr uint32_t BETTER_BY = 4;

/// A joining node asks its source so many times before it scans again.
constexpr uint32_t MOST_ASKS = 4;

/// Until the start is known, a node asks for it again after so many of its own beacons.
constexpr uint32_t BEACONS_PER_ASK = 128;
constexpr size_t NAMES_PER_FRAME = 48;

/// Frame times in which news crosses a hop, with room to spare.
constexpr int64_t FRAMES_PER_HOP = 24;

/// The slots over which a node spreads a flood, since all its neighbours' neighbours send one too.
constexpr uint32_t FLOOD_SLOTS = 3000;

/// A node scans for one more JoinTimeout for so many nodes, which may all have to join before it.
constexpr int64_t NODES_PER_TIMEOUT = 5;

/// Neighbours for each of which a node's beacons may be one forming period further apart.
constexpr double NEIGHBOURS_PER_PERIOD = 6;

} // namespace

TschMember::Notice
TschMember::Notice::Read(const Words& words)
{
    const auto slot = [&](size_t at) {
        return int64_t{words.at(at)} | int64_t{words.at(at + 1)} << 16 |
               int64_t{words.at(at + 2)} << 32;
    };
    return {{words.at(0), words.at(1)}, words.at(2), slot(3), slot(6)};
}

TschMember::Words
TschMember::GetNotice() const
{
    Words words{m_notice.epoch.number, m_notice.epoch.root, m_notice.hops};
    for (int64_t slot : {m_notice.start, m_notice.firstSample})
    {
        for (int shift : {0, 16, 32})
        {
            words.push_back(static_cast<uint16_t>(slot >> shift));
        }
    }
    return words;
}

uint16_t
TschMember::ReadEpoch(const Words& notice)
{
    return Notice::Read(notice).epoch.number;
}

TschMember::TschMember(TschPort& port,
                       const TschSettings& tsch,
                       const Mac::Settings& settings,
                       const Mac::Context& node)
    : m_port(port),
      m_tsch(tsch),
      m_known(*node.commissioning),
      m_host(*node.host),
      m_clock(*node.clock),
      m_random(*node.random),
      m_keeper(m_clock),
      m_keepsTime(settings.keepTime),
      m_awaitsTree(settings.buildsTree),
      m_rollCall(m_known.index, m_known.nodeCount),
      m_keepAlive(m_clock, [this] { SendKeepAlive(); }),
      m_beacon(m_clock, [this] { SendBeacon(); }),
      m_timeout(m_clock, [this] { OnTimeout(); }),
      m_alone(m_clock, [this] { Leave(); }),
      m_start(m_clock,
              [this] {
                  m_host.OnNetworkUp();
                  if (m_notice.firstSample > 0)
                  {
                      m_sample.SetAt(m_port.GetTimeslot().GetTime(m_notice.firstSample));
                  }
              }),
      m_sample(m_clock,
               [this] { m_host.OnFirstSample(m_port.GetTimeslot().GetTime(m_notice.firstSample)); })
{
}

std::vector<NodeIndex>
TschMember::ListNeighbours() const
{
    uint32_t most = 0;
    for (const auto& [index, neighbour] : m_neighbours)
    {
        most = std::max(most, neighbour.broadcasts);
    }
    std::vector<NodeIndex> list;
    for (const auto& [index, neighbour] : m_neighbours)
    {
        if (neighbour.isPeer || neighbour.broadcasts >= most / WELL_HEARD_FRACTION)
        {
            list.push_back(index);
        }
    }
    return list;
}

Time
TschMember::GetFirstSample() const
{
    return m_port.GetTimeslot().GetTime(m_notice.firstSample);
}

std::optional<Time>
TschMember::GetJoinTime() const
{
    return m_joinTime;
}

void
TschMember::Start()
{
    if (m_known.index != m_known.sink)
    {
        m_timeout.SetIn(m_tsch.joinTimeout * (1 + m_known.nodeCount / NODES_PER_TIMEOUT));
        return;
    }
    m_port.Join();
    Lead();
    Admit();
}

void
TschMember::Stop()
{
    for (Deadline* timer : {&m_keepAlive, &m_beacon, &m_timeout, &m_alone, &m_start, &m_sample})
    {
        timer->Remove();
    }
}

void
TschMember::OnTimeout()
{
    m_admitted ? AnnounceStart()
               : m_host.OnFailed({m_joinTime ? Failure::LEFT_NETWORK : Failure::NEVER_JOINED});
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
    m_port.Change([&](TschCells& cells) { cells.situation.timeSource = source; });
    m_source = source;
    m_failures = 0;
    m_lastCorrection = m_clock.Now();
    m_keeper.ChangeSource();
    m_rollCall.Redirect();
    source == NO_NODE ? m_keepAlive.Clear() : SetKeepAlive();
}

void
TschMember::OnBeacon(NodeIndex sender, const Time& ahead)
{
    m_acceptAnyFrom = std::min(m_acceptAnyFrom, m_clock.Now() + m_tsch.leaveAfter);
    if (!Accepts(sender))
    {
        return;
    }
    m_clock.Shift(ahead);
    m_asked = 0;
    m_port.Join();
    SetSource(sender);
    m_keeper.Correct(Time(0));
    Report(true);
}

void
TschMember::Admit()
{
    m_admitted = true;
    m_joinTime = m_joinTime.value_or(Clock::GetTrueTime());
    m_beacon.SetIn(Seconds(m_random.GetValue(0, m_tsch.formingBeaconPeriod.GetSeconds())));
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
    SetSource(source);
}

void
TschMember::Lead()
{
    Enter({static_cast<uint16_t>(m_notice.epoch.number + 1), m_known.index});
    m_notice.hops = 0;
    SetSource(NO_NODE);
    if (m_notice.start == 0)
    {
        AwaitStragglers();
    }
}

void
TschMember::Leave()
{
    NS_LOG_INFO("node " << m_known.index << " scans again");
    SetSource(NO_NODE);
    m_beacon.Clear();
    m_port.Withdraw([](const Waiting& each) { return each.IsOwn(); });
    m_port.Scan();
    if (std::exchange(m_admitted, false))
    {
        m_timeout.SetIn(m_tsch.joinTimeout);
    }
}

void
TschMember::OnHeard(NodeIndex peer, const Time& ahead)
{
    m_alone.Clear();
    if (peer != m_source)
    {
        return;
    }
    m_failures = 0;
    m_lastCorrection = m_clock.Now();
    if (m_keepsTime)
    {
        m_port.Change([&](TschCells&) { m_keeper.Correct(ahead); });
    }
    Withdraw(FrameKind::KEEP_ALIVE);
    SetKeepAlive();
}

void
TschMember::SetKeepAlive()
{
    const uint32_t estimates = m_keeper.GetEstimates();
    Time period = estimates < ENOUGH_ESTIMATES ? m_tsch.keepAlive : m_tsch.learntKeepAlive;
    if (estimates == 0 && m_keepsTime)
    {
        period = std::min(period, TimeKeeper::GetShortestSpan() * 2); // Its beacons wait for that
    }
    m_keepAlive.SetIn(Seconds(period.GetSeconds() * m_random.GetValue(0.75, 1)));
}

void
TschMember::SendKeepAlive()
{
    if (!m_admitted)
    {
        SetKeepAlive();
        if (!m_port.Holds([](const Waiting& each) { return IsSync(each.frame, SYNC_JOINED); }))
        {
            ++m_asked > MOST_ASKS ? Leave() : Report(true);
        }
        return;
    }
    Frame frame;
    frame.kind = FrameKind::KEEP_ALIVE;
    Withdraw(frame.kind);
    m_port.QueueOwn(m_source, std::move(frame));
}

void
TschMember::SendBeacon()
{
    double period = m_tsch.beaconPeriod.GetSeconds();
    if (m_notice.start == 0)
    {
        const double crowd =
            std::max(1.0, static_cast<double>(m_neighbours.size()) / NEIGHBOURS_PER_PERIOD);
        period = std::min(period, m_tsch.formingBeaconPeriod.GetSeconds() * crowd);
    }
    m_beacon.SetIn(Seconds(period * m_random.GetValue(0.75, 1)));
    if (m_notice.start == 0 && ++m_asked % BEACONS_PER_ASK == 0)
    {
        Report(true); // In case its source takes it for told
    }
    // A clock that still drifts freely would teach its followers a wrong rate.
    if (m_source == NO_NODE || m_keeper.GetEstimates() > 0 || !m_keepsTime)
    {
        Frame frame;
        frame.kind = FrameKind::BEACON;
        frame.step = m_notice.hops;
        Withdraw(frame.kind);
        m_port.QueueOwn(NO_NODE, std::move(frame));
    }
}

void
TschMember::Tell(NodeIndex peer, TschSync why, int64_t from)
{
    m_port.Withdraw(
        [&](const Waiting& each) { return each.peer == peer && IsSync(each.frame, why); });
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = why;
    const Words notice = GetNotice();
    frame.words.assign(notice.begin(), notice.end());
    m_port.QueueOwn(peer, std::move(frame), from);
}

void
TschMember::Flood()
{
    for (NodeIndex peer : ListNeighbours())
    {
        if (peer != m_source)
        {
            Tell(peer,
                 SYNC_FLOOD,
                 m_port.GetTimeslot().At(m_clock.Now()) + m_random.GetInteger(0, FLOOD_SLOTS));
        }
    }
}

void
TschMember::Report(bool asks)
{
    if (m_source == NO_NODE || (!asks && (!m_rollCall.HasNews() || m_notice.start > 0)) ||
        m_port.Holds([](const Waiting& each) { return IsSync(each.frame, SYNC_JOINED); }))
    {
        return;
    }
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = SYNC_JOINED;
    frame.step = m_deepest;
    frame.last = asks;
    m_rollCall.Write(frame, NAMES_PER_FRAME);
    m_port.QueueOwn(m_source, std::move(frame));
}

void
TschMember::Count(const Frame& joined)
{
    if (joined.last || m_notice.start > 0)
    {
        Tell(joined.sender, SYNC_NOTICE);
    }
    if (m_notice.start > 0)
    {
        return;
    }
    m_untold.insert(joined.sender);
    m_deepest = std::max({m_deepest, joined.step, static_cast<uint16_t>(m_notice.hops + 1)});
    m_rollCall.Read(joined);
    if (m_source == NO_NODE && m_rollCall.DropNews())
    {
        AwaitStragglers();
    }
    Report(false);
}

int64_t
TschMember::GetSlotAfter(uint16_t hops) const
{
    return m_port.GetTimeslot().At(m_clock.Now()) +
           (hops + 1) * FRAMES_PER_HOP * m_port.GetCells().GetFrameSlots();
}

void
TschMember::AwaitStragglers()
{
    m_timeout.SetIn(m_rollCall.IsComplete() ? Time(0) : m_tsch.joinTimeout);
}

void
TschMember::AnnounceStart()
{
    const int64_t start = GetSlotAfter(m_deepest);
    NS_LOG_INFO("the nodes that have joined start in slot " << start);
    LearnTimes(start, m_awaitsTree ? 0 : start);
}

void
TschMember::LearnTimes(int64_t start, int64_t firstSample)
{
    const bool learnsStart = m_notice.start == 0 && start > 0;
    if (learnsStart)
    {
        m_notice.start = start;
        m_start.SetAt(m_port.GetTimeslot().GetTime(start));
    }
    if (m_notice.firstSample == 0 && firstSample > 0)
    {
        m_notice.firstSample = firstSample;
        if (!m_start.IsSet())
        {
            m_sample.SetAt(m_port.GetTimeslot().GetTime(firstSample));
        }
    }
    for (auto follower = m_untold.begin(); learnsStart && follower != m_untold.end(); ++follower)
    {
        Tell(*follower, SYNC_NOTICE);
    }
}

void
TschMember::LeadTree(uint16_t height)
{
    Lead();
    LearnTimes(0, GetSlotAfter(height));
}

void
TschMember::FollowTree(NodeIndex parent, const Words& notice)
{
    const Notice theirs = Notice::Read(notice);
    if (theirs.epoch.Beats(m_notice.epoch))
    {
        Follow(parent, theirs);
    }
    LearnTimes(0, theirs.firstSample);
}

void
TschMember::OnData(const Frame& frame)
{
    const NodeIndex peer = frame.sender;
    Neighbour& neighbour = m_neighbours[peer];
    neighbour.broadcasts += frame.kind == FrameKind::BEACON || frame.Is(Traffic::PROBE) ? 1 : 0;
    neighbour.isPeer |= frame.kind == FrameKind::KEEP_ALIVE || frame.IsOnEdge();
    if (frame.kind == FrameKind::BEACON && m_admitted)
    {
        neighbour.hops = frame.step;
        if (m_notice.start == 0 && m_source != NO_NODE && peer == FindOtherSource() &&
            neighbour.broadcasts >= m_neighbours[m_source].broadcasts + BETTER_BY)
        {
            SwitchTo(peer);
        }
    }
    if (m_notice.start > 0 && m_untold.count(peer) > 0 && !m_port.Holds([&](const Waiting& each) {
            return each.peer == peer && IsSync(each.frame, SYNC_NOTICE);
        }))
    {
        Tell(peer, SYNC_NOTICE);
    }
    if (IsSync(frame, SYNC_JOINED) && m_admitted && peer != m_source)
    {
        Count(frame);
    }
    if (!IsSync(frame, SYNC_NOTICE) && !IsSync(frame, SYNC_FLOOD))
    {
        return;
    }
    const Notice theirs = Notice::Read({frame.words.begin(), frame.words.end()});
    if (!m_admitted && peer == m_source)
    {
        const bool returns = m_joinTime.has_value();
        Follow(peer, theirs);
        Admit();
        if (returns) // Perhaps through one of its own followers, which would close a loop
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
    if (m_admitted)
    {
        LearnTimes(theirs.start, theirs.firstSample);
    }
}

void
TschMember::OnDone(const Waiting& waiting, bool delivered)
{
    const Frame& frame = waiting.frame;
    if (delivered && IsSync(frame, SYNC_NOTICE) &&
        Notice::Read({frame.words.begin(), frame.words.end()}).start > 0)
    {
        m_untold.erase(waiting.peer);
    }
    if (waiting.peer != m_source || m_source == NO_NODE)
    {
        return;
    }
    if (!delivered && IsSync(frame, SYNC_JOINED))
    {
        m_rollCall.Retract(frame);
    }
    if (!delivered && (!m_admitted || (++m_failures >= FAILURES_TO_LOSE &&
                                       m_clock.Now() - m_lastCorrection > m_tsch.leaveAfter)))
    {
        m_blacklist[m_source] = m_clock.Now() + m_tsch.leaveAfter;
        if (!m_admitted)
        {
            Leave();
            return;
        }
        if (const NodeIndex other = FindOtherSource(); other != NO_NODE)
        {
            m_neighbours[m_source].hops = UINT16_MAX;
            SwitchTo(other);
            return;
        }
        Lead();
        Flood();
        m_alone.SetIn(m_tsch.leaveAfter);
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
