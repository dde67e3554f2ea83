// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Tree);

namespace
{

/// The longest census, with what a MAC adds to it, has so many bytes.
constexpr size_t LEAST_MTU = 75;

/// A position travels in halves, which any precision carries exactly.
constexpr int HALF_BITS = 16;

/// A long vector is given one more round trip for so many pieces.
constexpr int64_t PIECES_PER_ROUND_TRIP = 4;

// A step has at most so many pieces. A new tree starts the step again, and a step ends with a pause
// of one round trip. Where frames collide trees fail more often, and a collection has a step from
// every node.
constexpr size_t STEP_PIECES = 128;
constexpr size_t SHORT_STEP_PIECES = 9;

/// A pass is given at least so many, since a node does not know its lengths beforehand.
constexpr int64_t PASS_ROUND_TRIPS = 6;

} // namespace

TypeId
Tree::GetTypeId()
{
    static TypeId tid =
        MakeTypeId<Tree, Consensus>("Tree")
            .AddAttribute(
                "Hellos",
                "Beacons that each node sends to measure link quality; 0 for 6, or 24 under TSCH",
                UintegerValue(0),
                MakeUintegerAccessor(&Tree::m_hellos),
                MakeUintegerChecker<uint32_t>(0, 1000))
            .AddAttribute("MaxRebuilds",
                          "Trees in a row that may fail to finish a step before a node gives up",
                          UintegerValue(40),
                          MakeUintegerAccessor(&Tree::m_maxRebuilds),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute(
                "BroadcastTotal",
                "On a radio with no collisions, send the total to all children in one frame",
                BooleanValue(true),
                MakeBooleanAccessor(&Tree::m_broadcastTotal),
                MakeBooleanChecker());
    return tid;
}

Tree::Tree()
    : m_patience([this] { JudgeCensus(); })
{
}

bool
Tree::IsAgreed() const
{
    return true;
}

Consensus::Needs
Tree::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = needs.buildsTree = true;
    needs.exact = GetInstanceTypeId() == GetTypeId(); // What a derived class does is not known
    needs.operations.insert({Operation::COLLECT, Operation::PASS});
    return needs;
}

NodeIndex
Tree::GetParent() const
{
    return m_builder ? m_builder->GetParent() : NO_NODE;
}

Tree::State
Tree::GetState() const
{
    return m_state;
}

void
Tree::WantRoot(NodeIndex node)
{
    m_wantedRoot = node;
    m_mustMove = true;
}

bool
Tree::IsStanding() const
{
    return m_state > State::REPORTED;
}

void
Tree::DoStart()
{
    if (GetLink().GetMtu() < LEAST_MTU)
    {
        Fail("has frames that are too short for the tree, which needs 75 bytes of payload");
        return;
    }
    const Commissioning& known = GetCommissioning();
    m_wantedRoot = known.hasGateway ? known.sink : NO_NODE;
    // A parent may still hold a report from the node's last boot.
    m_census.version = GetRandom().GetInteger(0, UINT16_MAX);
    m_patience.UseClock(GetLink().GetClock());
    m_builder = std::make_unique<TreeBuilder>(GetLink(),
                                              GetRandom(),
                                              known,
                                              m_hellos,
                                              static_cast<TreeBuilder::Listener&>(*this));
    m_traffic =
        std::make_unique<TreeTraffic>(GetLink(), static_cast<TreeTraffic::Listener&>(*this));
    m_watchdog = std::make_unique<TreeWatchdog>(GetLink(),
                                                GetRandom(),
                                                known.index,
                                                static_cast<TreeWatchdog::Listener&>(*this));
    m_builder->Start(GetMembership().IsVeteran());
}

void
Tree::DoStop()
{
    if (m_builder)
    {
        m_builder->Stop();
        m_traffic->Detach();
        m_watchdog->Stop(true);
        m_patience.Remove();
    }
}

void
Tree::LinkIdle()
{
    m_builder->OnIdle();
    m_traffic->Pump();
}

void
Tree::Enter(State state)
{
    m_state = state;
    if (state == State::IDLE)
    {
        m_watchdog->Stop(IsFinished());
    }
}

size_t
Tree::GetStepSize(Operation operation) const
{
    if (operation != Operation::SUM && operation != Operation::COLLECT)
    {
        return Consensus::GetStepSize(operation);
    }
    const bool contends = GetLink().GetProfile().contention;
    return m_traffic->GetPieceSize() *
           (operation == Operation::SUM && !contends ? STEP_PIECES : SHORT_STEP_PIECES);
}

void
Tree::BeginPassCall(Operation call, const Reals& values)
{
    m_operation = call;
    m_values = &values;
    m_continues = false;
    if ((m_state == State::IDLE || m_state == State::WORKING) && GetMembership().IsVeteran())
    {
        Work();
    }
}

void
Tree::BeginStep(const Step& step)
{
    m_operation = step.operation;
    m_values = &step.values;
    m_hasStepped &= !(m_continues && m_operation == Operation::COLLECT); // Its sink must stay
    m_continues = !step.last;
    if (m_state == State::IDLE && GetMembership().IsVeteran())
    {
        Work();
    }
}

/// The tree stands, and nobody is behind.
void
Tree::Proceed()
{
    if (!GetMembership().IsVeteran())
    {
        m_commit.progress.finished ? Enter(State::IDLE) : BeginChange();
    }
    else
    {
        m_values ? Work() : Enter(State::IDLE);
    }
}

/// All nodes confirm the change in a sum, which brings the newcomers the elder's position.
void
Tree::BeginChange()
{
    Reals terms;
    if (m_commit.newcomers > 0)
    {
        const Position own =
            m_commit.progress.elder == GetCommissioning().index ? GetPosition() : Position();
        for (uint64_t number : {own.phase, static_cast<uint64_t>(own.samples)})
        {
            terms.push_back(static_cast<double>(number >> HALF_BITS));
            terms.push_back(static_cast<uint16_t>(number));
        }
    }
    Enter(State::CHANGING);
    BeginTrip(FrameKind::UP, terms.data(), terms.size());
}

void
Tree::EndChange()
{
    const bool isVeteran = GetMembership().IsVeteran();
    const uint16_t joined = std::exchange(m_commit.newcomers, 0);
    m_commit.progress.passBegun = false;
    GetOutcome().sink = m_builder->GetEpoch().root;
    if (isVeteran)
    {
        FinishChange(m_commit.cohort.size, joined);
        return;
    }
    const auto join = [&](size_t at) {
        const std::vector<double>& total = m_traffic->GetTotal();
        return std::llround(std::ldexp(total.at(at), HALF_BITS) + total.at(at + 1));
    };
    CountStep();
    m_own.changed = true;
    m_own.joined = joined;
    GetLink().StayAwake(false);
    Admit(m_commit.cohort.size, joined, {static_cast<uint64_t>(join(0)), join(2)});
}

/// Starts on the call that the algorithm awaits.
void
Tree::Work()
{
    // Not at the commit: a node that only catches up must name the sink that the others named.
    GetOutcome().sink = m_builder->GetEpoch().root;
    if (m_commit.progress.passBegun || m_commit.newcomers > 0 ||
        m_commit.cohort.size != GetMembers())
    {
        BeginChange();
        return;
    }
    // Every node is awake now. Each tree gets one step, so that no request can hold up the others.
    if (m_state == State::IDLE && (m_hasStepped || m_mustMove) &&
        GetCommissioning().index == m_wantedRoot && !m_builder->IsRoot())
    {
        m_builder->TakeOffice();
        return;
    }
    if (m_state == State::IDLE && m_hasStepped && m_builder->HasRequest())
    {
        m_builder->RaiseAlarm();
        return;
    }
    Enter(State::WORKING);
    switch (m_operation)
    {
    case Operation::SUM:
        BeginTrip(FrameKind::UP, m_values->data(), m_values->size());
        break;
    case Operation::COLLECT:
        BeginTrip(FrameKind::ITEM, m_values->data(), m_values->size());
        break;
    case Operation::FROM_CHILDREN:
        BeginTrip(FrameKind::PASS, nullptr, 0);
        break;
    case Operation::TO_PARENT:
        m_traffic->SendUp(*m_values);
        Watch(FrameKind::PASS, m_values->size());
        EndCall();
        break;
    case Operation::FROM_PARENT:
        OnParentHeard();
        break;
    default:
        // An empty sum confirms the pass, so that it ends at all nodes or at none.
        m_traffic->SendDown(*m_values);
        BeginTrip(FrameKind::UP, nullptr, 0);
        break;
    }
}

void
Tree::BeginTrip(FrameKind kind, const double* values, size_t count)
{
    Watch(kind, count);
    m_traffic->Begin(kind,
                     values,
                     count,
                     m_state == State::WORKING && m_continues,
                     kind != FrameKind::UP && IsCoded());
}

/// Sets the watchdog for a trip in which this node has so many values.
void
Tree::Watch(FrameKind kind, size_t count)
{
    if (kind != FrameKind::UP && IsCoded())
    {
        count = count * sizeof(uint16_t) / GetLink().GetUsualValueBytes() + 1;
    }
    const int64_t pieces = m_traffic->CountPieces(count);
    int64_t roundTrips = 1 + pieces / PIECES_PER_ROUND_TRIP;
    if (kind == FrameKind::PASS)
    {
        roundTrips = std::max(PASS_ROUND_TRIPS, 2 * pieces); // No piece goes on before the last
    }
    else if (kind == FrameKind::ITEM)
    {
        roundTrips += m_traffic->CountPieces(count * m_commit.cohort.size) / PIECES_PER_ROUND_TRIP;
    }
    const LinkProfile profile = GetLink().GetProfile();
    const Time parent = TimeStep(m_roundTrip.GetTimeStep() * roundTrips) + profile.slack;
    // On edges of its own a subtree waits for no other, so a death in it shows sooner.
    const int64_t below = m_census.headcount.present.size - 1;
    const int64_t frames = kind == FrameKind::UP ? m_census.height + pieces : below * (2 + pieces);
    const Time children = profile.slack.IsStrictlyPositive()
                              ? profile.slack + GetLink().GetFrameTime() * frames
                              : parent;
    m_watchdog->Start({std::min(children, parent), parent, m_roundTrip, kind != FrameKind::UP});
}

void
Tree::OnChildrenHeard()
{
    m_own.passBegun = true;
    GetOutcome().byNode = m_traffic->GetFromChildren();
    EndCall();
}

void
Tree::OnParentHeard()
{
    if (m_state == State::CHANGING)
    {
        EndChange();
    }
    else if (m_state == State::CATCHING_UP && m_own.completed == m_commit.progress.completed)
    {
        Proceed();
    }
    else if (m_operation == Operation::SUM)
    {
        m_total.assign(m_traffic->GetTotal().begin(), m_traffic->GetTotal().end());
        FinishStep(true);
    }
    else if (m_operation == Operation::COLLECT || m_operation == Operation::TO_CHILDREN)
    {
        FinishStep(false);
    }
    else if (const auto* values = m_traffic->GetFromParent();
             values && m_operation == Operation::FROM_PARENT)
    {
        GetOutcome().total.assign(values->begin(), values->end());
        EndCall();
    }
}

void
Tree::OnMismatch(NodeIndex child)
{
    Fail(Failure::OfLengths(child));
}

void
Tree::EndCall()
{
    m_values = nullptr;
    CompletePassCall();
}

void
Tree::CountStep()
{
    // A step that was only caught up on says nothing of who has this tree's cohort.
    m_hasStepped = m_state == State::WORKING || m_state == State::CHANGING;
    if (m_hasStepped)
    {
        GetMembership().Confirm();
    }
    m_own = {static_cast<uint16_t>(m_own.completed + 1)};
    m_rebuilds = 0;
    m_mustMove = false;
    m_values = nullptr;
    Enter(State::IDLE);
}

void
Tree::FinishChange(uint16_t members, uint16_t joined)
{
    CountStep();
    m_own.changed = true;
    m_own.joined = joined;
    m_continues = false;
    ChangeMembers(members, joined);
}

void
Tree::FinishStep(bool hasTotal)
{
    CountStep();
    m_own.hasTotal = hasTotal;
    m_own.length = m_total.size();
    if (m_operation == Operation::COLLECT)
    {
        CompleteCollectStep(m_traffic->GetCollected());
    }
    else
    {
        hasTotal ? CompleteStep(m_total) : CompletePassCall();
    }
}

} // namespace ns3::dsvd
