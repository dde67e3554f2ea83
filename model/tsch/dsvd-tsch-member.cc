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

/// Of the drift, after which it counts as learnt.
constexpr uint32_t ENOUGH_ESTIMATES = 8;

/// Frames that must be given up in a row before a source is. One may have had bad luck.
constexpr uint32_t FAILURES_TO_LOSE = 2;

/// A neighbour is heard well if it is heard a third as often as the best.
constexpr uint32_t WELL_HEARD_FRACTION = 3;

/// While the network forms, a node changes to a source of which it has heard so many more beacons.
constexpr uint32_t BETTER_BY = 4;

constexpr uint32_t MOST_ASKS = 4;
constexpr uint32_t BEACONS_AN_ASK = 128;
constexpr size_t NAMES_A_FRAME = 48;

/// Frame times in which news crosses a hop, with room to spare.
constexpr int64_t FRAMES_A_HOP = 24;

/// The slots over which a node spreads a flood, since all its neighbours' neighbours send one too.
constexpr uint32_t FLOOD_SLOTS = 3000;

/// A node scans for one more JoinTimeout for so many nodes, which may all have to join before it.
constexpr int64_t NODES_A_TIMEOUT = 5;

/// Neighbours for each of which a node's beacons may be one forming period further apart.
constexpr double NEIGHBOURS_A_PERIOD = 6;

bool
IsSync(const Frame& frame, TschSync why)
{
    return frame.kind == FrameKind::SYNC && frame.round == why;
}

} // namespace

TschMember::Notice
TschMember::Notice::Read(const Words& words)
{
    const auto slot = [&](size_t at) {
        return int64_t{words.at(at)} | int64_t{words.at(at + 1)} << 16 |
               int64_t{words.at(at + 2)} << 32;
    };
    return {words.at(0), words.at(1), words.at(2), slot(3), slot(6)};
}

TschMember::Words
TschMember::GetNotice() const
{
    Words words{m_notice.term, m_notice.root, m_notice.hops};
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
TschMember::ReadTerm(const Words& notice)
{
    return Notice::Read(notice).term;
}

bool
TschMember::Notice::Beats(const Notice& other) const
{
    return IsAhead(term, other.term) || (term == other.term && root < other.root);
}

TschMember::TschMember(TschMac& mac,
                       Clock& clock,
                       UniformRandomVariable& random,
                       bool keepsTime,
                       bool awaitsTree,
                       Callbacks callbacks)
    : m_mac(mac),
      m_settings(mac.GetSettings()),
      m_clock(clock),
      m_random(random),
      m_keeper(clock),
      m_keepsTime(keepsTime),
      m_awaitsTree(awaitsTree),
      m_callbacks(std::move(callbacks)),
      m_keepAlive(clock, [this] { SendKeepAlive(); }),
      m_beacon(clock, [this] { SendBeacon(); }),
      m_timeout(clock, [this] { OnTimeout(); }),
      m_alone(clock, [this] { Leave(); }),
      m_start(clock,
              [this] {
                  m_callbacks.start();
                  if (m_notice.firstSample > 0)
                  {
                      m_sample.SetAt(m_mac.GetTimeslot().GetTime(m_notice.firstSample));
                  }
              }),
      m_sample(clock,
               [this] { m_callbacks.sample(m_mac.GetTimeslot().GetTime(m_notice.firstSample)); })
{
}

const Commissioning&
TschMember::GetCommissioning() const
{
    return *m_mac.GetCells().situation.commissioning;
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
    return m_mac.GetTimeslot().GetTime(m_notice.firstSample);
}

std::optional<Time>
TschMember::GetJoinTime() const
{
    return m_joinTime;
}

void
TschMember::Start()
{
    const Commissioning& known = GetCommissioning();
    m_joined = {known.index};
    if (known.index != known.sink)
    {
        m_timeout.SetIn(m_settings->joinTimeout * (1 + known.nodeCount / NODES_A_TIMEOUT));
        return;
    }
    m_mac.Join();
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
               : m_callbacks.fail({m_joinTime ? Failure::LEFT_NETWORK : Failure::NEVER_JOINED});
}

void
TschMember::Withdraw(FrameKind kind)
{
    m_mac.Withdraw([&](const Waiting& each) { return each.frame.kind == kind; });
}

/// Under gossip it first holds out for a neighbour that it was given both ways, whose link is good.
bool
TschMember::Accepts(NodeIndex source) const
{
    const auto has = [&](const std::vector<NodeIndex>& nodes) {
        return std::binary_search(nodes.begin(), nodes.end(), source);
    };
    const auto shunned = m_shunned.find(source);
    return (shunned == m_shunned.end() || shunned->second < m_clock.Now()) &&
           (!m_mac.GetCells().situation.gossips || m_clock.Now() > m_choosyUntil ||
            (has(GetCommissioning().senders) && has(GetCommissioning().listeners)));
}

void
TschMember::SetSource(NodeIndex source)
{
    if (source == m_source)
    {
        return;
    }
    NS_LOG_INFO("node " << GetCommissioning().index << " takes its time from " << source);
    m_mac.Withdraw([](const Waiting& each) {
        return each.frame.kind == FrameKind::KEEP_ALIVE || IsSync(each.frame, SYNC_JOINED);
    });
    m_mac.Change([&](TschCells& cells) { cells.situation.timeSource = source; });
    m_source = source;
    m_failures = 0;
    m_lastCorrection = m_clock.Now();
    m_keeper.ChangeSource();
    m_unreported = m_joined;
    source == NO_NODE ? m_keepAlive.Clear() : SetKeepAlive();
}

void
TschMember::OnBeacon(NodeIndex sender, const Time& ahead)
{
    m_choosyUntil = std::min(m_choosyUntil, m_clock.Now() + m_settings->leaveAfter);
    if (!Accepts(sender))
    {
        return;
    }
    m_clock.Shift(ahead);
    m_asked = 0;
    m_mac.Join();
    SetSource(sender);
    m_keeper.Correct(Time(0));
    Report(true);
}

void
TschMember::Admit()
{
    m_admitted = true;
    m_joinTime = m_joinTime.value_or(Clock::GetTrueTime());
    m_beacon.SetIn(Seconds(m_random.GetValue(0, m_settings->formingBeaconPeriod.GetSeconds())));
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
TschMember::EnterTerm(uint16_t term, NodeIndex root)
{
    m_notice.term = term;
    m_notice.root = root;
    for (auto& [index, neighbour] : m_neighbours)
    {
        neighbour.hops = UINT16_MAX;
    }
}

void
TschMember::Follow(NodeIndex source, const Notice& notice)
{
    EnterTerm(notice.term, notice.root);
    m_notice.hops = notice.hops + 1;
    m_deepest = std::max(m_deepest, m_notice.hops);
    m_timeout.Clear();
    SetSource(source);
}

void
TschMember::Lead()
{
    EnterTerm(m_notice.term + 1, GetCommissioning().index);
    m_notice.hops = 0;
    SetSource(NO_NODE);
    if (m_notice.start == 0)
    {
        m_timeout.SetIn(m_joined.size() < GetCommissioning().nodeCount ? m_settings->joinTimeout
                                                                       : Time(0));
    }
}

void
TschMember::Leave()
{
    NS_LOG_INFO("node " << GetCommissioning().index << " scans again");
    SetSource(NO_NODE);
    m_beacon.Clear();
    m_mac.Withdraw([](const Waiting& each) { return each.IsOwn(); });
    m_mac.Scan();
    if (std::exchange(m_admitted, false))
    {
        m_timeout.SetIn(m_settings->joinTimeout);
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
        m_mac.Change([&](TschCells&) { m_keeper.Correct(ahead); });
    }
    Withdraw(FrameKind::KEEP_ALIVE);
    SetKeepAlive();
}

void
TschMember::SetKeepAlive()
{
    const uint32_t estimates = m_keeper.GetEstimates();
    Time period =
        estimates < ENOUGH_ESTIMATES ? m_settings->keepAlive : m_settings->learntKeepAlive;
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
        if (!m_mac.Holds([](const Waiting& each) { return IsSync(each.frame, SYNC_JOINED); }))
        {
            ++m_asked > MOST_ASKS ? Leave() : Report(true);
        }
        return;
    }
    Frame frame;
    frame.kind = FrameKind::KEEP_ALIVE;
    Withdraw(frame.kind);
    m_mac.Queue(m_source, std::move(frame));
}

void
TschMember::SendBeacon()
{
    double period = m_settings->beaconPeriod.GetSeconds();
    if (m_notice.start == 0)
    {
        const double crowd =
            std::max(1.0, static_cast<double>(m_neighbours.size()) / NEIGHBOURS_A_PERIOD);
        period = std::min(period, m_settings->formingBeaconPeriod.GetSeconds() * crowd);
    }
    m_beacon.SetIn(Seconds(period * m_random.GetValue(0.75, 1)));
    if (m_notice.start == 0 && ++m_asked % BEACONS_AN_ASK == 0)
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
        m_mac.Queue(NO_NODE, std::move(frame));
    }
}

void
TschMember::Tell(NodeIndex peer, TschSync why, int64_t from)
{
    m_mac.Withdraw(
        [&](const Waiting& each) { return each.peer == peer && IsSync(each.frame, why); });
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = why;
    const Words notice = GetNotice();
    frame.words.assign(notice.begin(), notice.end());
    m_mac.Queue(peer, std::move(frame), false, from);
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
                 m_mac.GetTimeslot().At(m_clock.Now()) + m_random.GetInteger(0, FLOOD_SLOTS));
        }
    }
}

void
TschMember::Report(bool asks)
{
    if (m_source == NO_NODE || (!asks && (m_unreported.empty() || m_notice.start > 0)) ||
        m_mac.Holds([](const Waiting& each) { return IsSync(each.frame, SYNC_JOINED); }))
    {
        return;
    }
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = SYNC_JOINED;
    frame.step = m_deepest;
    frame.last = asks;
    while (!m_unreported.empty() && frame.words.size() < NAMES_A_FRAME)
    {
        frame.words.push_back(m_unreported.extract(m_unreported.begin()).value());
    }
    m_mac.Queue(m_source, std::move(frame));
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
    for (NodeIndex node : joined.words)
    {
        if (m_joined.insert(node).second)
        {
            m_unreported.insert(node);
        }
    }
    if (m_source == NO_NODE && !std::exchange(m_unreported, {}).empty())
    {
        m_timeout.SetIn(m_joined.size() < GetCommissioning().nodeCount ? m_settings->joinTimeout
                                                                       : Time(0));
    }
    Report(false);
}

int64_t
TschMember::GetSlotAfter(uint16_t hops) const
{
    return m_mac.GetTimeslot().At(m_clock.Now()) +
           (hops + 1) * FRAMES_A_HOP * m_mac.GetCells().GetFrameSlots();
}

void
TschMember::AnnounceStart()
{
    const int64_t start = GetSlotAfter(m_deepest);
    NS_LOG_INFO(m_joined.size() << " nodes have joined, and start in slot " << start);
    LearnTimes(start, m_awaitsTree ? 0 : start);
}

void
TschMember::LearnTimes(int64_t start, int64_t firstSample)
{
    const bool learnsStart = m_notice.start == 0 && start > 0;
    if (learnsStart)
    {
        m_notice.start = start;
        m_start.SetAt(m_mac.GetTimeslot().GetTime(start));
    }
    if (m_notice.firstSample == 0 && firstSample > 0)
    {
        m_notice.firstSample = firstSample;
        if (!m_start.IsSet())
        {
            m_sample.SetAt(m_mac.GetTimeslot().GetTime(firstSample));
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
    if (theirs.Beats(m_notice))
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
    neighbour.broadcasts +=
        frame.kind == FrameKind::BEACON || frame.kind == FrameKind::HELLO ? 1 : 0;
    neighbour.isPeer |= frame.kind == FrameKind::KEEP_ALIVE || IsPiece(frame.kind);
    if (frame.kind == FrameKind::BEACON && m_admitted)
    {
        neighbour.hops = frame.step;
        if (m_notice.start == 0 && m_source != NO_NODE && peer == FindOtherSource() &&
            neighbour.broadcasts >= m_neighbours[m_source].broadcasts + BETTER_BY)
        {
            SwitchTo(peer);
        }
    }
    if (m_notice.start > 0 && m_untold.count(peer) > 0 && !m_mac.Holds([&](const Waiting& each) {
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
    else if (m_admitted && theirs.Beats(m_notice) && (peer == m_source || Accepts(peer)))
    {
        Follow(peer, theirs);
        Flood();
        Report(false);
    }
    else if (!m_notice.Beats(theirs))
    {
        m_mac.Withdraw([&](const Waiting& each) {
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
        m_unreported.insert(frame.words.begin(), frame.words.end());
    }
    if (!delivered && (!m_admitted || (++m_failures >= FAILURES_TO_LOSE &&
                                       m_clock.Now() - m_lastCorrection > m_settings->leaveAfter)))
    {
        m_shunned[m_source] = m_clock.Now() + m_settings->leaveAfter;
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
        m_alone.SetIn(m_settings->leaveAfter);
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
