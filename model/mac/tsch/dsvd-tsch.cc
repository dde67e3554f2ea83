// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// A turn comes so many microseconds into its slot: after any cycle's start, and before the
/// frame's.
constexpr int64_t TURN_AT = 1500;

/// The slots over which a node spreads the frames that wake its neighbours.
constexpr uint32_t WAKE_SLOTS = 1500;

/// Seconds after which a woken node that has heard of no new tree takes it for a false alarm.
constexpr double WOKEN_SECONDS = 900;

Link::Words
Behind(const Link::Words& words, size_t count)
{
    return {words.begin() + static_cast<ptrdiff_t>(std::min(count, words.size())), words.end()};
}

/// A report is the height of the subtree, and then what the cells say.
Link::WordsByNode
GetCellReports(const Link::WordsByNode& children)
{
    Link::WordsByNode reports;
    for (const auto& [child, words] : children)
    {
        reports[child] = Behind(words, 1);
    }
    return reports;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Tsch);

TypeId
Tsch::GetTypeId()
{
    static TypeId tid =
        MakeTypeId<Tsch, Mac>("Tsch")
            .AddAttribute("Cells",
                          "TSCH's schedule: fitted to the protocol's traffic, orchestra, minimal, "
                          "or TschCells of your own",
                          StringValue("fitted"),
                          MakeStringAccessor(&Tsch::cells),
                          MakeStringChecker())
            .AddAttribute("Hopping",
                          "TSCH's channels, such as 15,25,26,20; all 16 by default",
                          StringValue(""),
                          MakeStringAccessor(&Tsch::hopping),
                          MakeStringChecker())
            .AddAttribute("MaxRetries",
                          "Repeats of a unicast that is not acknowledged",
                          UintegerValue(7),
                          MakeUintegerAccessor(&Tsch::maxRetries),
                          MakeUintegerChecker<uint32_t>(0, 255))
            .AddAttribute("BeaconPeriod",
                          "The most time between a node's enhanced beacons",
                          TimeValue(Seconds(16)),
                          MakeTimeAccessor(&Tsch::beaconPeriod),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("FormingBeaconPeriod",
                          "The same while the network forms, at a node that has heard few others",
                          TimeValue(Seconds(4)),
                          MakeTimeAccessor(&Tsch::formingBeaconPeriod),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("KeepAlive",
                          "A node asks its time source for the time after so long without it",
                          TimeValue(Seconds(12)),
                          MakeTimeAccessor(&Tsch::keepAlive),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("LearntKeepAlive",
                          "The same once it has learnt its clock's drift",
                          TimeValue(Seconds(60)),
                          MakeTimeAccessor(&Tsch::learntKeepAlive),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("LeaveAfter",
                          "It gives up a time source that has been silent for so long",
                          TimeValue(Seconds(120)),
                          MakeTimeAccessor(&Tsch::leaveAfter),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute(
                "JoinTimeout",
                "The network starts without the missing nodes when none has joined for so long",
                TimeValue(Seconds(1800)),
                MakeTimeAccessor(&Tsch::joinTimeout),
                MakeTimeChecker(Seconds(1)));
    return tid;
}

Tsch::Tsch()
    : m_wokenUntil([this] { UpdateWakefulness(); })
{
}

Mac::Needs
Tsch::GetNeeds(const Settings& settings) const
{
    if (settings.schedule != Settings().schedule)
    {
        Refuse(
            Spell("{schedule} does not apply to {mac}=tsch, whose turns are cells; use {cells}"));
    }
    const Ptr<TschCells> schedule = MakeCells();
    Needs needs;
    needs.turns.turnDelivery = schedule->GetTurnDelivery();
    needs.collides = true;
    needs.commonClock = false;
    needs.hopping = GetHopping();
    needs.knowledge = {"sink", "hopping"};
    if (schedule->SleepsBetweenSamples())
    {
        needs.knowledge.emplace_back("sampleInterval");
    }
    return needs;
}

Mac::Ports
Tsch::MakePorts(const Medium& medium) const
{
    const std::shared_ptr<TschAir> air = medium.makeSlots();
    Ports ports(air->GetNodeCount());
    std::generate(ports.begin(), ports.end(), [&] { return std::make_unique<TschPort>(air); });
    return ports;
}

void
Tsch::DoBoot()
{
    m_port = &static_cast<TschPort&>(*m_node.port); // MakePorts() made it
    m_wokenUntil.UseClock(GetClock());
    m_port->Start(*this, *this, m_settings, m_node);
    Context node = m_node;
    node.host = this;
    m_member.emplace(*m_port, *this, m_settings, node);
}

void
Tsch::Start()
{
    m_member->Start();
}

void
Tsch::DoClose(bool /* awake */)
{
    m_wokenUntil.Remove();
    m_member->Stop();
}

void
Tsch::OnNetworkUp()
{
    m_node.host->OnNetworkUp();
}

void
Tsch::OnFirstSample(const Time& time)
{
    m_sampling = true;
    m_settings.samples.first = time;
    IdleUntil(time);
    m_node.host->OnFirstSample(time);
}

void
Tsch::OnFailed(const Failure& failure)
{
    m_node.host->OnFailed(failure);
}

bool
Tsch::Sleeps() const
{
    return true;
}

std::optional<Time>
Tsch::GetJoinTime() const
{
    return m_member ? m_member->GetJoinTime() : std::nullopt;
}

void
Tsch::IdleUntil(const Time& time)
{
    m_port->Change([&](TschCells& cells) {
        cells.situation.forming = false;
        cells.situation.idleUntil = m_port->GetTimeslot().At(time);
    });
}

void
Tsch::Queue(NodeIndex peer, Frame&& frame, bool isRepeat)
{
    m_port->Queue(peer, std::move(frame), isRepeat);
}

void
Tsch::OnTransmitted(bool /* delivered */)
{
    // The port does its own retries, and reports through OnDone().
}

void
Tsch::Withdraw(bool (*isStale)(const Frame&))
{
    m_port->Withdraw([&](const Waiting& each) { return !each.IsOwn() && isStale(each.frame); });
}

bool
Tsch::IsSending() const
{
    return m_port->Holds([](const Waiting& each) { return !each.IsOwn(); });
}

bool
Tsch::IsSendingTo(NodeIndex peer) const
{
    return m_port->Holds([&](const Waiting& each) { return each.peer == peer && !each.IsOwn(); });
}

LinkProfile
Tsch::GetProfile() const
{
    LinkProfile profile;
    profile.collisions = profile.separateEdges = true;
    profile.slack = m_port->GetTimeslot().GetTime(m_port->GetCells().GetSlackSlots());
    // A link differs from channel to channel, and each repeat costs a cell.
    profile.hellos = 24;
    profile.poorLinkRatio = 2.5;
    // A parent's energy and a sum's time grow with its children.
    profile.childCost = 0.5;
    profile.choiceSpacings = 6;
    profile.detourSpacings = 20;
    return profile;
}

Time
Tsch::GetCycleTime() const
{
    return m_port->GetTimeslot().GetTime(m_port->GetCells().GetCycleSlots());
}

Time
Tsch::PlaceTurn() const
{
    const int64_t slot = m_port->GetCells().GetTurnSlots() * m_node.commissioning->slot;
    return m_port->GetTimeslot().GetTime(slot, TURN_AT);
}

void
Tsch::RequestTurn()
{
    if (m_open && !m_port->GetCells().situation.takesTurns)
    {
        UseTurnsOnly();
    }
    Mac::RequestTurn();
}

void
Tsch::UseTurnsOnly()
{
    m_port->Change([](TschCells& cells) { cells.situation.takesTurns = true; });
}

void
Tsch::StayAwake(bool awake)
{
    m_stayAwake = awake;
    UpdateWakefulness();
}

void
Tsch::UpdateWakefulness()
{
    m_port->Change(
        [&](TschCells& cells) { cells.situation.stayAwake = m_stayAwake || m_wokenUntil.IsSet(); });
}

Time
Tsch::GetCommonWakeTime() const
{
    return m_sampling && m_port->GetCells().SleepsBetweenSamples()
               ? m_settings.samples.FindNextUse(Now())
               : Now();
}

Time
Tsch::GetGuard() const
{
    return MicroSeconds(m_port->GetTimeslot().GetGuard());
}

void
Tsch::OnBeacon(NodeIndex sender, const Time& ahead)
{
    m_member->OnBeacon(sender, ahead);
}

void
Tsch::OnHeard(NodeIndex peer, const Time& ahead)
{
    m_member->OnHeard(peer, ahead);
}

bool
Tsch::OnData(const Frame& frame)
{
    const bool wakes = IsSync(frame, SYNC_WAKE);
    if (wakes && !m_hasWoken && m_treeEpoch && !IsAhead(*m_treeEpoch, frame.step))
    {
        m_wokenUntil.SetIn(Seconds(WOKEN_SECONDS));
        UpdateWakefulness();
        WakeNeighbours();
    }
    if (wakes || frame.Is(Traffic::ADVERTISEMENT))
    {
        StopWaking(frame.sender);
    }
    m_member->OnData(frame);
    return frame.Is(Traffic::UPKEEP) || OnReceived(frame);
}

void
Tsch::OnDone(const Waiting& waiting, bool delivered)
{
    m_member->OnDone(waiting, delivered);
    if (!delivered && !waiting.IsOwn())
    {
        m_protocol->OnUndelivered(waiting.peer, waiting.frame);
    }
    if (m_open && !waiting.IsOwn() &&
        !(m_port->GetCells().situation.hasTree ? IsSendingTo(waiting.peer) : IsSending()))
    {
        m_protocol->OnIdle();
    }
}

Link::Words
Tsch::DescribeSubtree(const WordsByNode& children)
{
    Words words = m_port->GetCells().Report(GetCellReports(children));
    uint16_t height = 0;
    for (const auto& [child, report] : children)
    {
        height = std::max<uint16_t>(height, report.at(0) + 1);
    }
    words.insert(words.begin(), height);
    return words;
}

/// A commit is the member's notice, and then what the cells say.
Link::WordsByNode
Tsch::AddEdges(NodeIndex parent, const Words& own, const WordsByNode& children)
{
    const bool isRoot = parent == NO_NODE;
    isRoot ? m_member->LeadTree(own.at(0)) : m_member->FollowTree(parent, own);
    const Words notice = m_member->GetNotice();
    m_treeEpoch = TschMember::ReadEpoch(isRoot ? notice : own);
    m_hasWoken = false;
    m_wokenUntil.Clear();
    StopWaking(NO_NODE);
    WordsByNode handOut;
    m_port->Change([&](TschCells& cells) {
        cells.situation.hasTree = true;
        handOut = cells.Commit(parent,
                               Behind(own, isRoot ? 1 : TschMember::NOTICE_WORDS),
                               GetCellReports(children));
    });
    if (!m_sampling)
    {
        IdleUntil(m_member->GetFirstSample());
    }
    for (const auto& [child, report] : children)
    {
        handOut[child].insert(handOut[child].begin(), notice.begin(), notice.end());
    }
    return handOut;
}

void
Tsch::RemoveEdges()
{
    m_port->Change([](TschCells& cells) {
        cells.situation.hasTree = false;
        cells.Drop();
    });
    if (m_treeEpoch && !m_hasWoken)
    {
        WakeNeighbours();
    }
}

/// Neighbours that listen only in the old tree's cells would miss the new one's offers.
void
Tsch::WakeNeighbours()
{
    m_hasWoken = true;
    if (!m_port->GetCells().SleepsBetweenSamples())
    {
        return;
    }
    for (NodeIndex peer : m_member->ListNeighbours())
    {
        Frame frame;
        frame.kind = FrameKind::SYNC;
        frame.round = SYNC_WAKE;
        frame.step = *m_treeEpoch;
        m_port->QueueOwn(peer,
                         std::move(frame),
                         m_port->GetTimeslot().At(Now()) +
                             m_node.random->GetInteger(0, WAKE_SLOTS));
    }
}

/// With NO_NODE, of all.
void
Tsch::StopWaking(NodeIndex peer)
{
    m_port->Withdraw([&](const Waiting& each) {
        return IsSync(each.frame, SYNC_WAKE) && (peer == NO_NODE || each.peer == peer);
    });
}

} // namespace ns3::dsvd
