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

constexpr uint16_t REPAIR_EFFORT = 2;

// One piece is allowed so many frame times to go up and down, well above what it takes with no
// loss.
constexpr int64_t SPARE_FRAMES = 10;
constexpr int64_t FRAMES_PER_LEVEL = 8;
constexpr int64_t FRAMES_PER_NEIGHBOUR = 3;
constexpr int64_t CONTENTION_FACTOR = 2; ///< Where frames collide

} // namespace

bool
Tree::Receive(const Frame& frame)
{
    const NodeIndex peer = frame.sender;
    if (frame.kind == FrameKind::HELLO || frame.kind == FrameKind::OFFER)
    {
        return m_builder->Receive(frame);
    }
    if (!m_builder->IsCurrent(frame))
    {
        if (frame.kind == FrameKind::POLL && !m_builder->IsNewer(frame))
        {
            m_builder->Invite(peer);
        }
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

    const bool fromParent = peer == GetParent();
    if (!fromParent && m_children.count(peer) == 0)
    {
        // Any of these shows that the sender has joined, also if its JOIN was lost.
        if (frame.kind != FrameKind::JOIN && frame.kind != FrameKind::REPORT &&
            frame.kind != FrameKind::POLL)
        {
            return false;
        }
        if (m_state != State::BUILDING)
        {
            GetLink().Send(peer, m_builder->MakeFrame(FrameKind::REFUSE));
            return true;
        }
        m_children[peer];
        m_builder->SetChildCount(m_children.size());
    }
    const std::optional<Census> census = Census::Read(frame);
    if (frame.kind == FrameKind::REPORT && census && !fromParent && !m_children[peer])
    {
        m_children[peer] = census;
        TakeCensus();
        return true;
    }
    if (frame.kind == FrameKind::COMMIT && census && fromParent && m_state == State::REPORTED)
    {
        Commit(*census);
        return true;
    }
    if (frame.kind == FrameKind::REFUSE && fromParent)
    {
        m_builder->Restart(m_builder->GetEffort() + 1);
        return true;
    }
    if (const auto poll = TreePoll::Read(frame); poll && frame.kind == FrameKind::POLL)
    {
        return ReceivePoll(peer, *poll);
    }
    return frame.kind == FrameKind::JOIN || frame.kind == FrameKind::WAIT;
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
    else if (IsStanding() && fromParent)
    {
        return false; // It crossed with the report
    }
    else if (poll.standing || (!fromParent && !m_children[peer]))
    {
        Poll(peer); // Its commit or its report was lost
    }
    else if (IsStanding() || (fromParent && m_state == State::REPORTED))
    {
        SendCensus(peer, &Link::Repeat);
    }
    else
    {
        GetLink().Repeat(peer, m_builder->MakeFrame(FrameKind::WAIT));
    }
    return true;
}

void
Tree::OnNewEpoch()
{
    m_state = State::BUILDING;
    m_children.clear();
    m_builder->SetChildCount(0);
    m_traffic->Detach();
    m_watchdog->Stop(false);
    GetLink().RemoveEdges();
    // Frames for a lost peer could hold up this node's offers until the epoch has left it out.
    GetLink().Withdraw([](const Frame& frame) {
        return (frame.kind >= FrameKind::OFFER && frame.kind <= FrameKind::WAIT) ||
               frame.kind == FrameKind::PASS;
    });
    GetLink().StayAwake(true);
    // The root's answer to another node's epoch is part of the same try.
    const uint16_t rebuild = m_builder->GetEpoch().number / 2;
    if (std::exchange(m_lastRebuild, rebuild) != rebuild && ++m_rebuilds > m_maxRebuilds)
    {
        Fail(Failure{Failure::NO_TREE, {}, {}, m_maxRebuilds});
    }
}

/// Reports to the parent, once no more children can come and all have reported.
void
Tree::TakeCensus()
{
    if (m_state != State::BUILDING || !m_builder->IsClosed() || !ListAwaited().empty())
    {
        return;
    }
    m_census = m_own;
    m_census.members = GetMembers();
    for (const auto& [child, report] : m_children)
    {
        m_census.Add(*report);
    }
    m_census.forLink = GetLink().DescribeSubtree(ListLinkReports());
    m_state = State::REPORTED;
    m_builder->IsRoot() ? JudgeCensus(m_census) : SendCensus(GetParent(), &Link::Send);
}

Link::WordsByNode
Tree::ListLinkReports() const
{
    Link::WordsByNode reports;
    for (const auto& [child, report] : m_children)
    {
        reports[child] = report->forLink;
    }
    return reports;
}

void
Tree::JudgeCensus(const Census& census)
{
    NS_LOG_INFO("root " << GetCommissioning().index << " counts " << census.size << " of "
                        << census.members);
    const uint16_t effort = m_builder->GetEffort();
    switch (GetMembership().JudgeCensus(census.size,
                                        census.members,
                                        effort >= TreeBuilder::THOROUGH_EFFORT))
    {
    case Membership::Verdict::ACCEPT:
        Commit(census);
        break;
    case Membership::Verdict::RECOUNT:
        m_builder->Restart(std::max<uint16_t>(effort + 1, REPAIR_EFFORT));
        break;
    case Membership::Verdict::NO_QUORUM:
        Fail(Failure{Failure::CUT_OFF, {}, {}, census.size, census.members});
        break;
    }
}

/// The report to the parent, or the commit to a child.
void
Tree::SendCensus(NodeIndex peer, void (Link::*send)(NodeIndex, Frame))
{
    const bool toParent = peer == GetParent();
    Census census = m_census;
    for (auto child = m_children.begin(); !toParent && child->first != peer; ++child)
    {
        census.turn += child->second->size;
    }
    census.forLink = toParent ? census.forLink : m_handOut[peer];
    Frame frame = m_builder->MakeFrame(toParent ? FrameKind::REPORT : FrameKind::COMMIT);
    census.Write(frame);
    (GetLink().*send)(peer, std::move(frame));
}

void
Tree::Commit(const Census& census)
{
    const bool behind = census.completed != m_own.completed;
    if (behind && (!m_values || census.completed != static_cast<uint16_t>(m_own.completed + 1)))
    {
        Fail(Failure{Failure::LEFT_BEHIND});
        return;
    }
    m_census = census;
    GetMembership().ForgetMisses();
    const auto neighbours = static_cast<int64_t>(m_builder->GetNeighbourCount());
    m_roundTrip =
        GetLink().GetFrameTime() * (GetLink().GetProfile().collisions ? CONTENTION_FACTOR : 1) *
        (SPARE_FRAMES + FRAMES_PER_LEVEL * census.height + FRAMES_PER_NEIGHBOUR * neighbours);
    m_handOut = GetLink().AddEdges(GetParent(), census.forLink, ListLinkReports());
    TreeTraffic::Place place{m_builder->GetEpoch(),
                             GetCommissioning().index,
                             GetParent(),
                             {},
                             {},
                             census.turn,
                             census.size,
                             m_broadcastTotal};
    for (const auto& [child, report] : m_children)
    {
        place.children.push_back(child);
        place.sizes.push_back(report->size);
        SendCensus(child, &Link::Send);
    }
    m_traffic->Attach(std::move(place));
    m_builder->Confirm();

    GetLink().StayAwake(false);
    Enter(State::IDLE);
    ReportParent(GetParent());
    ReportReady();

    if (census.lagging && census.holder != NO_NODE)
    {
        // A sum of the holder's total and of -0, which leaves every bit of it as it is.
        const bool holds = census.holder == GetCommissioning().index;
        const Reals terms =
            holds ? m_total : Reals(behind ? m_values->size() : m_total.size(), -0.0);
        Enter(State::CATCHING_UP);
        BeginTrip(FrameKind::UP, terms.data(), terms.size());
    }
    else if (behind)
    {
        FinishStep(census.changed ? std::optional<uint32_t>(census.members) : std::nullopt, false);
    }
    else if (m_values)
    {
        Work();
    }
}

std::vector<NodeIndex>
Tree::ListAwaited() const
{
    if (m_state != State::BUILDING)
    {
        return IsStanding() ? m_traffic->ListAwaited() : std::vector<NodeIndex>{GetParent()};
    }
    std::vector<NodeIndex> peers;
    for (const auto& [child, report] : m_children)
    {
        if (!report)
        {
            peers.push_back(child);
        }
    }
    return peers;
}

void
Tree::Poll(NodeIndex peer)
{
    if (IsStanding())
    {
        m_traffic->Poll(peer);
        return;
    }
    Frame frame = m_builder->MakeFrame(FrameKind::POLL);
    TreePoll().Write(frame);
    GetLink().Repeat(peer, std::move(frame));
}

void
Tree::Undelivered(NodeIndex peer, const Frame& frame)
{
    if (!m_builder->IsCurrent(frame))
    {
        return;
    }
    if (frame.IsOnEdge())
    {
        m_traffic->OnUndelivered(peer, frame);
    }
    // A child that lacks a frame from above polls for it, and a dead one shows in the next trip.
    const bool needed = IsStanding()
                            ? m_traffic->IsUnderWay(frame) && frame.kind != FrameKind::DOWN &&
                                  (frame.IsOnEdge() || frame.kind == FrameKind::POLL)
                            : frame.kind == FrameKind::JOIN || frame.kind == FrameKind::REPORT ||
                                  frame.kind == FrameKind::POLL;
    if (needed)
    {
        IsStanding() ? m_watchdog->OnUndelivered(peer) : OnSilent(peer);
    }
}

void
Tree::OnSilent(NodeIndex peer)
{
    NS_LOG_INFO("node " << GetCommissioning().index << " lost node " << peer);
    m_builder->Penalize(peer);
    m_builder->Restart(std::max(m_builder->GetEffort(), REPAIR_EFFORT));
}

} // namespace ns3::dsvd
