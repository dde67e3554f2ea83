// SPDX-License-Identifier: GPL-2.0-only

// The part of Tree that takes frames, and that runs when a tree is new or something is overdue.

#include "ns3/dsvd-tree.h"
#include "ns3/log.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTree");

namespace
{

// One piece is allowed so many frame times to go up and down, well above what it takes with no
// loss.
constexpr int64_t SPARE_FRAMES = 10;
constexpr int64_t FRAMES_PER_LEVEL = 8;
constexpr int64_t FRAMES_PER_NEIGHBOUR = 3;
constexpr int64_t CONTENTION_FACTOR = 2; ///< Where frames collide

// While a tree is being built, in pauses
constexpr int64_t REPORT_PAUSES = 8;   ///< Until a report is overdue
constexpr int64_t COMMIT_PAUSES = 32;  ///< Until the commit is
constexpr int64_t ANSWER_PAUSES = 8;   ///< Until the answer to a poll is
constexpr int64_t MISSING_PAUSES = 8;  ///< For which the root waits for one more member
constexpr int64_t LAST_ONE_PAUSES = 2; ///< If it lacks just one, which most likely has died

/// After so many trees in a row that ended no step, members are given up only by a thorough epoch.
constexpr uint32_t HASTY_TREES = 3;
constexpr double LOSSY_TRIES = 3; ///< So they are if each link of the root needs so many

} // namespace

bool
Tree::Receive(const Frame& frame)
{
    const NodeIndex peer = frame.sender;
    if (frame.kind == FrameKind::HELLO || frame.kind == FrameKind::ALARM ||
        frame.kind == FrameKind::OFFER)
    {
        return m_builder->Receive(frame);
    }
    const bool fromParent = peer == GetParent();
    const bool joins = frame.kind == FrameKind::JOIN || frame.kind == FrameKind::REPORT;
    if (!m_builder->IsCurrent(frame) ||
        !(fromParent || joins || m_builder->GetChildren().count(peer) > 0))
    {
        if (joins || frame.kind == FrameKind::POLL ||
            (frame.Is(Traffic::UPWARD) && Piece::Read(frame)))
        {
            m_builder->Correct(peer);
        }
        return false;
    }
    if (joins && (fromParent || !m_builder->Adopt(peer)))
    {
        return false;
    }
    m_watchdog->OnHeard(peer, frame.IsOnEdge() && !frame.last);
    if (frame.IsOnEdge())
    {
        const bool wasIdle = m_state == State::IDLE;
        const bool used = m_traffic->Receive(frame);
        if (used && wasIdle && IsFinished())
        {
            Fail(Failure{Failure::OUT_OF_STEP, {}, "it has finished, and a neighbour has not"});
        }
        return used;
    }
    if (const auto report = Census::Read(frame); report && frame.kind == FrameKind::REPORT)
    {
        ReceiveReport(peer, *report);
        return true;
    }
    if (const auto commit = Commit::Read(frame);
        commit && frame.kind == FrameKind::COMMIT && fromParent && m_state == State::REPORTED)
    {
        // A node that came after the report must not be left out.
        commit->version == m_census.version ? Stand(*commit) : m_builder->RaiseAlarm();
        return true;
    }
    if (const auto poll = TreePoll::Read(frame); poll && frame.kind == FrameKind::POLL)
    {
        return ReceivePoll(peer, *poll);
    }
    return frame.kind == FrameKind::JOIN || frame.kind == FrameKind::WAIT;
}

/// A child that waits for the commit polls by sending its report again.
void
Tree::ReceiveReport(NodeIndex child, const Census& report)
{
    const auto known = m_reports.find(child);
    if (known == m_reports.end() || report.version != known->second.version)
    {
        m_reports[child] = report;
        IsStanding() ? m_builder->RaiseAlarm() : TakeCensus();
    }
    else if (IsStanding())
    {
        SendCommit(child, &Link::Repeat);
    }
    else
    {
        GetLink().Repeat(child, m_builder->MakeFrame(FrameKind::WAIT));
    }
}

bool
Tree::ReceivePoll(NodeIndex peer, const TreePoll& poll)
{
    const bool fromParent = peer == GetParent();
    if (IsStanding() && poll.standing)
    {
        if (fromParent && m_state == State::IDLE && IsFinished() && m_traffic->IsNext(poll))
        {
            Fail(Failure{Failure::OUT_OF_STEP, {}, "it has finished, and a neighbour has not"});
            return true;
        }
        m_traffic->Answer(peer, poll);
    }
    else if (IsStanding() || !fromParent)
    {
        return false; // It crossed with the report
    }
    else if (m_state == State::REPORTED)
    {
        SendReport(&Link::Repeat);
    }
    else
    {
        GetLink().Repeat(peer, m_builder->MakeFrame(FrameKind::WAIT));
    }
    return true;
}

void
Tree::OnDetached()
{
    const bool hadPlace = std::exchange(m_state, State::SEARCHING) != State::SEARCHING;
    m_reports.clear();
    m_traffic->Detach();
    m_watchdog->Stop(false);
    m_patience.Clear();
    GetLink().RemoveEdges();
    // Frames for a lost peer could hold up this node's offers until the epoch has left it out.
    GetLink().Withdraw([](const Frame& frame) {
        return (frame.kind >= FrameKind::OFFER && frame.kind <= FrameKind::WAIT &&
                frame.kind != FrameKind::ALARM) ||
               frame.kind == FrameKind::PASS;
    });
    m_rebuilds += hadPlace ? 1 : 0;
}

void
Tree::OnPlaced()
{
    if (m_state == State::SEARCHING && m_rebuilds > m_maxRebuilds)
    {
        Fail(Failure{Failure::NO_TREE, {}, {}, m_maxRebuilds});
        return;
    }
    if (m_state == State::SEARCHING)
    {
        m_state = State::COUNTING;
        // With no collisions, a poll would be the only frame that a sound network wastes.
        const bool isSafe = !GetLink().GetStart() && !GetLink().GetProfile().collisions;
        const Time least = isSafe ? m_builder->GetFloodTime() : Time(0);
        const Time pause = m_builder->GetPause();
        const int64_t reportPauses =
            GetLink().GetStart() || m_builder->GetPurpose() == Purpose::SECOND_CHOICE
                ? REPORT_PAUSES
                : COMMIT_PAUSES;
        m_watchdog->Start({std::max(pause * reportPauses, least),
                           std::max(pause * COMMIT_PAUSES, least),
                           pause * ANSWER_PAUSES});
    }
    TakeCensus();
}

void
Tree::OnParked(const Shortfall& shortfall)
{
    m_rebuilds = 0;
    if (shortfall.members > 0)
    {
        ReportParked({Failure::CUT_OFF, {}, {}, shortfall.present, shortfall.members});
        return;
    }
    ReportParked({Failure::OTHER,
                  {},
                  shortfall.present > 0 ? "finds no member that has kept the network's state"
                                        : "has no place in the network"});
}

bool
Tree::IsNetworkAwake() const
{
    return m_state != State::IDLE || IsFinished() ||
           GetLink().GetCommonWakeTime() == GetLink().Now();
}

uint16_t
Tree::GetCohort() const
{
    return GetMembership().GetNumber();
}

bool
Tree::OnCohort(uint16_t number)
{
    if (!GetCommissioning().admits && GetMembership().HasMissed(number))
    {
        Fail(Failure{Failure::LEFT_BEHIND});
        return false;
    }
    return true;
}

/// Reports to the parent once all children have reported, and again whenever something changes.
void
Tree::TakeCensus()
{
    if (m_state == State::SEARCHING || (m_state == State::COUNTING && !ListAwaited().empty()))
    {
        return;
    }
    const std::set<NodeIndex>& children = m_builder->GetChildren();
    Census census{static_cast<uint16_t>(m_census.version + 1), GetMembership().Vote(), m_own};
    census.progress.cohort = GetMembership().GetNumber();
    census.progress.elder = GetMembership().IsVeteran() ? GetCommissioning().index : NO_NODE;
    census.progress.members = GetMembers();
    census.progress.finished = IsFinished();
    for (auto report = m_reports.begin(); report != m_reports.end();)
    {
        report = children.count(report->first) > 0 ? std::next(report) : m_reports.erase(report);
    }
    census.isGrowing = m_reports.size() < children.size();
    census.hasLoss = m_builder->HasLostPeer();
    census.hasStarted = GetLink().GetStart().has_value();
    census.start = GetLink().GetStart().value_or(Time(0));
    for (const auto& [child, report] : m_reports)
    {
        census.Add(report);
    }
    census.forLink = GetLink().DescribeSubtree(ListLinkReports());
    if (!census.hasStarted)
    {
        census.start = std::max(census.start, GetLink().ProposeStart(0));
    }
    // Until a growing subtree has settled, its root need not hear of each step.
    if (m_state == State::REPORTED && census.isGrowing && m_census.isGrowing)
    {
        return;
    }
    m_census = std::move(census);
    m_state = State::REPORTED;
    m_builder->IsRoot() ? AwaitMissing() : SendReport(&Link::Send);
}

Link::WordsByNode
Tree::ListLinkReports() const
{
    Link::WordsByNode reports;
    for (const auto& [child, report] : m_reports)
    {
        reports[child] = report.forLink;
    }
    return reports;
}

void
Tree::SendReport(void (Link::*send)(NodeIndex, Frame))
{
    GetLink().Withdraw([](const Frame& frame) { return frame.kind == FrameKind::REPORT; });
    Frame frame = m_builder->MakeFrame(FrameKind::REPORT);
    m_census.Write(frame);
    (GetLink().*send)(GetParent(), std::move(frame));
}

/// The root judges a census once it has every member, or has stopped growing.
void
Tree::AwaitMissing()
{
    const Headcount& headcount = m_census.headcount;
    const Purpose purpose = m_builder->GetPurpose();
    const LinkProfile profile = GetLink().GetProfile();
    const int missing = headcount.confirmed.cohort.size - headcount.confirmed.count;
    Time wait = m_builder->GetPause() * (missing > 1 ? MISSING_PAUSES : LAST_ONE_PAUSES) +
                GetLink().GetFrameTime() * (FRAMES_PER_LEVEL * m_census.height);
    if (m_census.isGrowing)
    {
        m_patience.Clear();
        return;
    }
    if (missing <= (m_census.hasStarted && m_builder->WantsSecondChoice() ? 1 : 0) ||
        (purpose == Purpose::SECOND_CHOICE && headcount.present.size >= m_lastCount))
    {
        wait = Time(0);
    }
    else if (!m_census.hasStarted && purpose == Purpose::REPAIR &&
             headcount.confirmed.veterans == headcount.present.size &&
             (headcount.present.size > 1 || GetCommissioning().index == GetCommissioning().sink))
    {
        const bool mayStart = GetCommissioning().admits && GetMembership().MayGoOn(headcount);
        wait = std::max(wait, mayStart ? profile.stragglerWait : profile.joinTimeout);
    }
    m_patience.SetIn(wait);
}

void
Tree::JudgeCensus()
{
    const Headcount& headcount = m_census.headcount;
    NS_LOG_INFO("root " << GetCommissioning().index << " counts " << headcount.confirmed.count
                        << " of " << headcount.confirmed.cohort.size << " members, among "
                        << headcount.present.size << " nodes");
    const bool mayGoOn = GetMembership().MayGoOn(headcount);
    // One member that could return is given up quickly, if a loss explains it and the links are
    // good. An epoch that was only asked for has more likely missed a live node.
    const int missing = headcount.confirmed.cohort.size - headcount.confirmed.count;
    const bool isLossy = std::all_of(m_reports.begin(), m_reports.end(), [&](const auto& child) {
        return m_builder->GetTries(child.first) > LOSSY_TRIES;
    });
    const bool mayHurry =
        mayGoOn && GetCommissioning().admits && m_rebuilds <= HASTY_TREES &&
        (m_builder->WantsSecondChoice() || m_builder->GetPurpose() == Purpose::SECOND_CHOICE ||
         (m_census.hasStarted && missing == 1 && m_census.hasLoss && !isLossy));
    const bool looksAgain = missing > 0 && headcount.present.size > 1 && !mayHurry;
    m_lastCount = headcount.present.size;
    if (looksAgain && m_builder->GetPurpose() != Purpose::THOROUGH)
    {
        m_builder->Restart(Purpose::THOROUGH);
    }
    else if (!mayGoOn)
    {
        const Votes& votes = headcount.confirmed;
        const bool lacksState = votes.IsQuorum() && votes.veterans == 0;
        m_builder->Park({headcount.present.size, lacksState ? uint16_t{0} : votes.cohort.size});
    }
    else if (m_builder->WantsSecondChoice() && headcount.present.size > 2)
    {
        m_builder->Restart(Purpose::SECOND_CHOICE);
    }
    else
    {
        const Time start = m_census.hasStarted
                               ? m_census.start
                               : std::max(m_census.start, GetLink().ProposeStart(m_census.height));
        Stand({m_census.version,
               Membership::Propose(headcount),
               headcount.confirmed.cohort,
               static_cast<uint16_t>(headcount.present.size - headcount.confirmed.veterans),
               m_census.progress,
               m_census.height,
               0,
               start,
               m_census.forLink});
    }
}

void
Tree::SendCommit(NodeIndex child, void (Link::*send)(NodeIndex, Frame))
{
    Commit commit = m_commit;
    for (auto report = m_reports.begin(); report->first != child; ++report)
    {
        commit.turn += report->second.headcount.present.size;
    }
    commit.version = m_reports.at(child).version;
    commit.forLink = m_handOut[child];
    Frame frame = m_builder->MakeFrame(FrameKind::COMMIT);
    commit.Write(frame);
    (GetLink().*send)(child, std::move(frame));
}

void
Tree::Stand(const Commit& commit)
{
    const Foremost& foremost = commit.progress;
    GetMembership().Record(commit.cohort, commit.confirmed);
    const bool isVeteran = GetMembership().IsVeteran();
    const bool behind = isVeteran && foremost.completed != m_own.completed;
    if (isVeteran ? behind && (!m_values || foremost.completed != uint16_t(m_own.completed + 1))
                  : !GetCommissioning().admits)
    {
        Fail(Failure{Failure::LEFT_BEHIND});
        return;
    }
    m_commit = commit;
    m_hasStepped = false;
    const auto neighbours = static_cast<int64_t>(m_builder->GetNeighbourCount());
    m_roundTrip =
        GetLink().GetFrameTime() * (GetLink().GetProfile().collisions ? CONTENTION_FACTOR : 1) *
        (SPARE_FRAMES + FRAMES_PER_LEVEL * commit.height + FRAMES_PER_NEIGHBOUR * neighbours);
    m_builder->Confirm();
    m_handOut = GetLink().AddEdges(GetParent(), commit.forLink, ListLinkReports());
    TreeTraffic::Place place{m_builder->GetEpoch(),
                             GetCommissioning().index,
                             GetParent(),
                             {},
                             {},
                             commit.turn,
                             commit.cohort.size,
                             m_broadcastTotal};
    for (const auto& [child, report] : m_reports)
    {
        place.children.push_back(child);
        place.sizes.push_back(report.headcount.present.size);
        SendCommit(child, &Link::Send);
    }
    m_traffic->Attach(std::move(place));
    GetLink().SetStart(commit.start);
    Enter(State::IDLE);
    ReportParent(GetParent());
    ReportReady();

    if (!isVeteran)
    {
        m_own = {foremost.completed};
        GetLink().StayAwake(true); // Its algorithm knows nothing yet of when the others work
    }
    if (foremost.lagging && foremost.hasTotal)
    {
        // A sum of the elder's total and of -0, which leaves every bit of it as it is.
        const bool holds = foremost.elder == GetCommissioning().index;
        const Reals terms = holds ? m_total : Reals(foremost.length, -0.0);
        Enter(State::CATCHING_UP);
        BeginTrip(FrameKind::UP, terms.data(), terms.size());
    }
    else if (behind)
    {
        foremost.changed ? FinishChange(foremost.members, foremost.joined) : FinishStep(false);
    }
    else
    {
        Proceed();
    }
}

std::vector<NodeIndex>
Tree::ListAwaited() const
{
    if (IsStanding())
    {
        return m_traffic->ListAwaited();
    }
    std::vector<NodeIndex> peers;
    for (NodeIndex child : m_builder->GetChildren())
    {
        const auto report = m_reports.find(child);
        if (report == m_reports.end() || (m_state == State::REPORTED && report->second.isGrowing))
        {
            peers.push_back(child);
        }
    }
    if (m_state == State::REPORTED && GetParent() != NO_NODE)
    {
        peers.push_back(GetParent());
    }
    return peers;
}

void
Tree::Poll(NodeIndex peer)
{
    if (IsStanding())
    {
        m_traffic->Poll(peer);
    }
    else if (peer == GetParent())
    {
        SendReport(&Link::Repeat);
    }
    else
    {
        Frame frame = m_builder->MakeFrame(FrameKind::POLL);
        TreePoll().Write(frame);
        GetLink().Repeat(peer, std::move(frame));
    }
}

void
Tree::Undelivered(NodeIndex peer, const Frame& frame)
{
    if (frame.kind == FrameKind::HELLO)
    {
        m_builder->OnHelloLost();
        return;
    }
    if (!m_builder->IsCurrent(frame))
    {
        return;
    }
    if (frame.IsOnEdge())
    {
        m_traffic->OnUndelivered(peer, frame);
    }
    const bool isPeer = peer == GetParent() || m_builder->GetChildren().count(peer) > 0;
    if (!isPeer || (frame.kind == FrameKind::JOIN && m_state == State::SEARCHING))
    {
        m_builder->Lose(peer);
    }
    // A child that lacks a frame from above polls for it, and a dead one shows in the next trip.
    else if (IsStanding() ? m_traffic->IsUnderWay(frame) && frame.kind != FrameKind::DOWN &&
                                (frame.IsOnEdge() || frame.kind == FrameKind::POLL)
                          : frame.kind == FrameKind::REPORT || frame.kind == FrameKind::POLL)
    {
        m_watchdog->OnUndelivered(peer);
    }
}

void
Tree::Delivered(NodeIndex peer, const Frame& frame, uint32_t tries)
{
    if (frame.IsOnEdge())
    {
        m_builder->OnDelivered(peer, tries);
    }
}

void
Tree::NetworkFound(NodeIndex peer)
{
    m_builder->OnNetworkFound(peer);
}

uint32_t
Tree::CountStrikes(NodeIndex peer)
{
    return m_builder->CountStrikes(peer);
}

bool
Tree::MayHaveEnded() const
{
    return IsStanding() && m_traffic->HasSentAll();
}

void
Tree::OnSilent(NodeIndex peer)
{
    m_builder->Lose(peer);
}

} // namespace ns3::dsvd
