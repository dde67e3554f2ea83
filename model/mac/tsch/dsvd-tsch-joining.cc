// SPDX-License-Identifier: GPL-2.0-only

// The part of TschMember that finds a network, lets others find it, and agrees on the start.

#include "ns3/dsvd-tsch-member.h"
#include "ns3/log.h"

#include <algorithm>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTschJoining");

namespace
{

/// Until the start is known, a node asks for it again after so many of its own beacons.
constexpr uint32_t BEACONS_PER_ASK = 128;
constexpr size_t NAMES_PER_FRAME = 48;

/// A node scans for one more JoinTimeout for so many nodes, which may all have to join before it.
constexpr int64_t NODES_PER_TIMEOUT = 5;

/// Under a protocol with a tree it founds a network itself, after so many beacon periods and one
/// more for so many nodes. The first few nodes wait one more each, so that most join instead.
constexpr double FOUNDING_PERIODS = 20;
constexpr double NODES_PER_PERIOD = 3;
constexpr NodeIndex DEPUTIES = 30;

/// News that must go by home cells takes as long for one hop as for so many others.
constexpr uint16_t HOPS_BY_HOME = 100;

/// Neighbours for each of which a node's beacons may be one forming period further apart.
constexpr double NEIGHBOURS_PER_PERIOD = 8;

/// A scan lasts so many beacon periods. On four channels it then hears one of four neighbours with
/// a chance of 98 %.
constexpr int64_t SCAN_PERIODS = 4;

/// The next begins within this share of the time for which the node has been adrift.
constexpr double SCAN_SHARE = 1.0 / 14;

} // namespace

void
TschMember::Start()
{
    if (m_known.index == m_known.sink)
    {
        Found();
        return;
    }
    const double periods =
        FOUNDING_PERIODS + m_known.nodeCount / NODES_PER_PERIOD + std::min(m_known.index, DEPUTIES);
    m_timeout.SetIn(m_expectsTree
                        ? Seconds(m_tsch.beaconPeriod.GetSeconds() * periods)
                        : m_tsch.joinTimeout * (1 + m_known.nodeCount / NODES_PER_TIMEOUT));
}

/// The node starts a network of its own. Until somebody joins that, it looks for an older one.
void
TschMember::Found()
{
    if (m_clock.Now().IsStrictlyPositive())
    {
        // It cannot know where any others' slots begin, and its network is younger than theirs.
        m_clock.Shift(Time(0) - std::min(m_clock.Now(), Seconds(m_random.GetValue(0.1, 1))));
    }
    m_port.Join();
    Lead();
    Admit();
    if (m_expectsTree)
    {
        Drift(Time(0));
    }
}

void
TschMember::OnTimeout()
{
    if (!m_admitted && m_source != NO_NODE)
    {
        m_timeout.SetIn(m_tsch.leaveAfter); // It is joining
        return;
    }
    if (!m_admitted)
    {
        m_expectsTree ? Found() : m_listener.OnFailed({Failure::NEVER_JOINED});
        return;
    }
    LearnStart(m_port.GetTimeslot().At(m_clock.Now()) + m_port.GetCells().GetNewsSlots(m_deepest));
    NS_LOG_INFO("the nodes that have joined start in slot " << m_notice.start);
}

/// Of two networks that are both adrift, the one whose clock is ahead takes in the other.
void
TschMember::OnBeacon(const Frame& beacon, const Time& ahead)
{
    const BeaconMark mark = ReadMark(beacon);
    m_acceptAnyFrom = std::min(m_acceptAnyFrom, m_clock.Now() + m_tsch.leaveAfter);
    // A network that is only forming must not draw a node from one that has taken samples.
    const bool isNoBetter =
        (mark == BEACON_FORMING) == IsForming() ? ahead.IsNegative() : !IsForming();
    if (!Accepts(beacon.sender) || (m_admitted && mark != BEACON_SETTLED && isNoBetter))
    {
        return;
    }
    m_port.Withdraw([](const TschCells::Waiting& each) { return each.IsOwn(); });
    SetSource(NO_NODE);
    m_port.Change(
        [&](TschCells& cells) { cells.situation.forming = mark == BEACON_FORMING && IsForming(); });
    m_port.Join(ahead);
    m_beacon.Clear();
    m_scan.Clear();
    m_admitted = false;
    m_asks = 0;
    SetSource(beacon.sender);
    m_keeper.Correct(Time(0), m_notice.hops);
    Report(true);
}

void
TschMember::GiveUpJoining()
{
    NS_LOG_INFO("node " << m_known.index << " scans again");
    m_blacklist[m_source] = m_clock.Now() + m_tsch.beaconPeriod;
    SetSource(NO_NODE);
    if (!m_hasStarted && !m_joinTime)
    {
        m_port.Scan();
        return;
    }
    Lead();
    Admit();
    Drift(Time(0));
}

void
TschMember::Admit()
{
    m_admitted = true;
    m_beacon.SetIn(Seconds(m_random.GetValue(0, m_tsch.formingBeaconPeriod.GetSeconds())));
    if (m_source != NO_NODE || m_known.index == m_known.sink)
    {
        m_joinTime = m_joinTime.value_or(Clock::GetTrueTime());
    }
    if (!m_expectsTree)
    {
        return;
    }
    m_timeout.Clear();
    if (m_source != NO_NODE)
    {
        m_adriftFrom.reset();
        Drift(IsForming() ? m_tsch.joinTimeout : m_tsch.leaveAfter);
    }
    const bool isLate = std::exchange(m_hasStarted, true) || !IsForming();
    m_listener.OnStart(m_clock.Now());
    if (isLate && m_source != NO_NODE)
    {
        m_listener.OnJoined(m_source);
    }
}

bool
TschMember::IsForming() const
{
    return m_port.GetCells().situation.forming && m_notice.start == 0;
}

bool
TschMember::IsAdrift() const
{
    return m_adriftFrom && m_clock.Now() >= *m_adriftFrom;
}

/// Unless it is anchored by then, the node is adrift.
void
TschMember::Drift(const Time& delay)
{
    m_adriftFrom = std::min(m_adriftFrom.value_or(Time::Max()), m_clock.Now() + delay);
    if (!m_port.IsScanning())
    {
        m_scan.SetAt(*m_adriftFrom);
    }
}

void
TschMember::OnParked()
{
    if (!m_adriftFrom || IsForming())
    {
        Drift(Time(0));
    }
}

void
TschMember::Anchor()
{
    if (std::exchange(m_adriftFrom, std::nullopt))
    {
        m_scan.Clear();
        m_port.AlsoScan(false);
    }
}

void
TschMember::OnScanTimer()
{
    const Time window = m_tsch.beaconPeriod * SCAN_PERIODS;
    const Time pause = Seconds(SCAN_SHARE * (m_clock.Now() - *m_adriftFrom).GetSeconds()) - window;
    const bool scans = !m_port.IsScanning() || !pause.IsStrictlyPositive();
    m_port.AlsoScan(scans);
    m_scan.SetIn(scans ? window : pause);
}

void
TschMember::SendBeacon()
{
    Time period = m_tsch.beaconPeriod;
    if (IsForming())
    {
        const double crowd =
            std::max(1.0, static_cast<double>(m_neighbours.size()) / NEIGHBOURS_PER_PERIOD);
        period = std::min(period, ScaleTime(m_tsch.formingBeaconPeriod, crowd));
    }
    m_beacon.SetIn(ScaleTime(period, m_random.GetValue(0.75, 1)));
    if (!m_expectsTree && IsForming() && ++m_beacons % BEACONS_PER_ASK == 0)
    {
        Report(true); // In case its source takes it for told
    }
    // A clock that still drifts freely would teach its followers a wrong rate.
    if (m_source == NO_NODE || m_keeper.GetEstimates() > 0 || !m_keepsTime)
    {
        const bool isOutside = m_expectsTree ? !m_parent : IsAdrift();
        Frame frame;
        frame.kind = FrameKind::BEACON;
        frame.step = m_notice.hops;
        frame.round = IsForming() ? BEACON_FORMING : (isOutside ? BEACON_ADRIFT : BEACON_SETTLED);
        Withdraw(frame.kind);
        m_port.QueueOwn(NO_NODE, std::move(frame));
    }
}

void
TschMember::Report(bool asks)
{
    const bool hasNews = !m_expectsTree && m_rollCall.HasNews() && m_notice.start == 0;
    if (m_source == NO_NODE || !(asks || hasNews) ||
        m_port.Holds([](const auto& each) { return IsSync(each.frame, SYNC_JOINED); }))
    {
        return;
    }
    Frame frame;
    frame.kind = FrameKind::SYNC;
    frame.round = SYNC_JOINED;
    const std::vector<NodeIndex>& senders = m_known.senders;
    const bool isHeard = !m_port.GetCells().situation.gossips ||
                         std::binary_search(senders.begin(), senders.end(), m_source);
    frame.step = std::min(m_deepest + (isHeard ? 0 : HOPS_BY_HOME), UINT16_MAX);
    frame.last = asks;
    m_rollCall.Write(frame, m_expectsTree ? 0 : NAMES_PER_FRAME);
    m_port.QueueOwn(m_source, std::move(frame));
}

void
TschMember::Count(const Frame& joined)
{
    if (joined.last || m_notice.start > 0)
    {
        Tell(joined.sender, SYNC_NOTICE);
    }
    if (m_expectsTree && IsForming() && m_source == NO_NODE && IsAdrift())
    {
        Anchor();
        Drift(m_tsch.leaveAfter * 2); // Only the root looks that soon, since forming may take long
    }
    if (m_expectsTree || m_notice.start > 0)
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

void
TschMember::AwaitStragglers()
{
    m_timeout.SetIn(m_rollCall.IsComplete() ? Time(0) : m_tsch.joinTimeout);
}

void
TschMember::LearnStart(int64_t start)
{
    if (m_notice.start > 0 || start == 0)
    {
        return;
    }
    m_notice.start = start;
    m_start.SetAt(m_port.GetTimeslot().GetTime(start));
    for (NodeIndex follower : m_untold)
    {
        Tell(follower, SYNC_NOTICE);
    }
}

} // namespace ns3::dsvd
