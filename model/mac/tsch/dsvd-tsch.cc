// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch.h"

#include "ns3/double.h"
#include "ns3/dsvd-crystal.h"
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

/// A network that has a quorum starts when no node has joined for so many forming beacon periods.
constexpr int64_t STRAGGLER_PERIODS = 15;

/// A crystal's rate follows its temperature in steps of so many seconds.
constexpr double TEMPERATURE_SECONDS = 300;

Link::Words
Behind(const Link::Words& words, size_t count)
{
    return {words.begin() + static_cast<ptrdiff_t>(std::min(count, words.size())), words.end()};
}

/// A report is the newest time epoch in the subtree, and then what the cells say.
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
            .AddAttribute("QueueSize",
                          "The most packets of other traffic that a node holds",
                          UintegerValue(8),
                          MakeUintegerAccessor(&Tsch::queueSize),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("TemperatureSwing",
                          "The most degrees by which a clock that drifts gets warmer or colder",
                          DoubleValue(5),
                          MakeDoubleAccessor(&Tsch::temperatureSwing),
                          MakeDoubleChecker<double>(0, 60))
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
            .AddAttribute("JoinTimeout",
                          "If the algorithm cannot take a late node in, the network starts without "
                          "the missing ones when none has joined for so long",
                          TimeValue(Seconds(1800)),
                          MakeTimeAccessor(&Tsch::joinTimeout),
                          MakeTimeChecker(Seconds(1)));
    return tid;
}

Tsch::Tsch()
    : m_firstSample([this] { m_node.host->OnFirstSample(m_settings.samples.first); }),
      m_temperature([this] { FollowTemperature(); })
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
    Ports ports;
    while (ports.size() < air->GetNodeCount())
    {
        ports.push_back(std::make_unique<TschPort>(air, ports.size()));
    }
    return ports;
}

void
Tsch::DoBoot()
{
    m_port = &static_cast<TschPort&>(*m_node.port); // MakePorts() made it
    m_firstSample.UseClock(GetClock());
    m_port->Start(*this, *this, m_settings, m_node);
    m_profile.collisions = m_profile.separateEdges = true;
    m_profile.slack = m_port->GetTimeslot().GetTime(m_port->GetCells().GetSlackSlots());
    // A link differs from channel to channel, and each repeat costs a cell.
    m_profile.hellos = 24;
    m_profile.offers = 12;
    m_profile.childCost = 0.5; // A parent's energy and a sum's time grow with its children
    const TschCells& schedule = m_port->GetCells();
    const int64_t misses = schedule.AimsBeacons() ? 1 : GetScanStride(schedule.situation.channels);
    m_profile.stragglerWait = formingBeaconPeriod * STRAGGLER_PERIODS * misses;
    m_profile.joinTimeout = joinTimeout;
    m_member.emplace(*m_port, *this, m_settings, m_node, static_cast<TschMember::Listener&>(*this));
    if (m_settings.driftPpm > 0 && temperatureSwing > 0)
    {
        FollowTemperature();
    }
}

/// This is the crystal's doing, of which the node knows nothing.
void
Tsch::FollowTemperature()
{
    const double ppm =
        GetThermalPpm(m_node.commissioning->index, temperatureSwing, Clock::GetTrueTime());
    m_port->Change(
        [&](TschCells&) { m_node.clock->AdjustRate(ppm - std::exchange(m_thermalPpm, ppm)); });
    m_temperature.SetIn(Seconds(TEMPERATURE_SECONDS));
}

void
Tsch::Start()
{
    m_member->Start();
}

void
Tsch::DoClose(bool /* awake */)
{
    m_firstSample.Remove();
    m_temperature.Remove();
    m_member->Stop();
}

void
Tsch::OnStart(const Time& time)
{
    if (!std::exchange(m_isUp, true))
    {
        m_node.host->OnNetworkUp();
    }
    if (!m_settings.buildsTree && m_open)
    {
        SetStart(time);
    }
}

void
Tsch::OnJoined(NodeIndex source)
{
    m_protocol->OnNetworkFound(source);
}

Time
Tsch::ProposeStart(uint16_t hops) const
{
    const Timeslot& timeslot = m_port->GetTimeslot();
    return timeslot.GetTime(timeslot.At(Now()) + m_port->GetCells().GetNewsSlots(hops));
}

void
Tsch::DoSetStart(const Time& time)
{
    m_settings.samples.first = time;
    IdleUntil(time);
    m_firstSample.SetAt(time);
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
    return m_profile;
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
    m_port->Change([&](TschCells& cells) { cells.situation.stayAwake = awake; });
}

Time
Tsch::GetCommonWakeTime() const
{
    return GetStart() && Now() >= *GetStart() && m_port->GetCells().SleepsBetweenSamples()
               ? m_settings.samples.FindNextUse(Now())
               : Now();
}

Time
Tsch::GetGuard() const
{
    return MicroSeconds(m_port->GetTimeslot().GetGuard());
}

void
Tsch::OnBeacon(const Frame& beacon, const Time& ahead)
{
    m_member->OnBeacon(beacon, ahead);
}

void
Tsch::Doze(bool dozing)
{
    if (dozing)
    {
        m_member->OnParked();
    }
}

void
Tsch::OnHeard(NodeIndex peer, const Time& ahead)
{
    m_member->OnHeard(peer, ahead);
}

bool
Tsch::OnData(const Frame& frame)
{
    m_member->OnData(frame);
    return frame.Is(Traffic::UPKEEP) || OnReceived(frame);
}

void
Tsch::OnDone(const Waiting& waiting, bool delivered)
{
    m_member->OnDone(waiting, delivered);
    if (waiting.IsOwn())
    {
        return;
    }
    if (!delivered)
    {
        m_protocol->OnUndelivered(waiting.peer, waiting.frame);
    }
    else if (waiting.tries > 0)
    {
        m_protocol->OnDelivered(waiting.peer, waiting.frame, waiting.tries);
    }
    if (m_open && !(m_settings.buildsTree ? IsSendingTo(waiting.peer) : IsSending()))
    {
        m_protocol->OnIdle();
    }
}

Link::Words
Tsch::DescribeSubtree(const WordsByNode& children)
{
    Words words = m_port->GetCells().Report(GetCellReports(children));
    uint16_t newest = m_member->GetEpoch();
    for (const auto& [child, report] : children)
    {
        newest = IsAhead(report.at(0), newest) ? report[0] : newest;
    }
    words.insert(words.begin(), newest);
    return words;
}

/// A commit is the parent's place among the time sources, and then what the cells say.
Link::WordsByNode
Tsch::AddEdges(NodeIndex parent, const Words& own, const WordsByNode& children)
{
    const Words place = m_member->FollowTree(parent, own);
    WordsByNode handOut;
    m_port->Change([&](TschCells& cells) {
        cells.situation.hasTree = true;
        handOut = cells.Commit(parent,
                               Behind(own, parent == NO_NODE ? 1 : TschMember::PLACE_WORDS),
                               GetCellReports(children));
    });
    for (const auto& [child, report] : children)
    {
        handOut[child].insert(handOut[child].begin(), place.begin(), place.end());
    }
    return handOut;
}

void
Tsch::RemoveEdges()
{
    m_member->LeaveTree();
    m_port->Change([](TschCells& cells) {
        cells.situation.hasTree = false;
        cells.Drop();
    });
}

} // namespace ns3::dsvd
