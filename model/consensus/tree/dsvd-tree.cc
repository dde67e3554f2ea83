// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Tree);

namespace
{

/// While the tree is being built, a poll is answered within so many spacings.
constexpr int64_t ANSWER_SPACINGS = 16;

/// A long vector is given one more round trip for so many pieces.
constexpr int64_t PIECES_PER_ROUND_TRIP = 4;

// A step has at most so many pieces. A new tree starts the step again, and a step ends with a pause
// of one round trip. Where frames collide trees fail more often, and a collection has a step from
// every node.
constexpr size_t STEP_PIECES = 128;
constexpr size_t SHORT_STEP_PIECES = 9;

/// A pass is given at least so many, since a node does not know its lengths beforehand.
constexpr int64_t PASS_ROUND_TRIPS = 16;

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

bool
Tree::IsStanding() const
{
    return m_state > State::REPORTED;
}

void
Tree::DoStart()
{
    const Commissioning& known = GetCommissioning();
    m_builder = std::make_unique<TreeBuilder>(
        GetLink(),
        GetRandom(),
        known.index,
        known.nodeCount,
        [this] { OnNewEpoch(); },
        [this] {
            m_watchdog->Start(m_builder->GetFloodTime(), m_builder->GetSpacing() * ANSWER_SPACINGS);
            TakeCensus();
        });
    m_traffic =
        std::make_unique<TreeTraffic>(GetLink(), static_cast<TreeTraffic::Listener&>(*this));
    m_watchdog = std::make_unique<TreeWatchdog>(GetLink(),
                                                GetRandom(),
                                                known.index,
                                                static_cast<TreeWatchdog::Listener&>(*this));
    GetLink().StayAwake(true);
    m_builder->Start(m_hellos, known.sink);
}

void
Tree::DoStop()
{
    if (m_builder)
    {
        m_builder->Stop();
        m_traffic->Detach();
        m_watchdog->Stop(true);
    }
}

void
Tree::LinkIdle()
{
    m_watchdog->OnIdle();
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
    if (m_state == State::IDLE || m_state == State::WORKING)
    {
        Work();
    }
}

void
Tree::BeginStep(const Step& step)
{
    m_operation = step.operation;
    m_values = &step.values;
    m_continues = !step.last;
    if (m_state == State::IDLE)
    {
        Work();
    }
}

/// Starts on the call that the algorithm awaits.
void
Tree::Work()
{
    // Not at the commit: a node that only catches up must name the sink that the others named.
    GetOutcome().sink = m_builder->GetEpoch().root;
    if (m_census.passBegun || m_census.size != GetMembers())
    {
        Enter(State::CHANGING);
        BeginTrip(FrameKind::UP, nullptr, 0);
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
    m_traffic->Begin(kind, values, count, m_state == State::WORKING && m_continues);
}

/// Sets the watchdog for a trip in which this node has so many values.
void
Tree::Watch(FrameKind kind, size_t count)
{
    const int64_t pieces = m_traffic->CountPieces(count);
    int64_t roundTrips = 1 + pieces / PIECES_PER_ROUND_TRIP;
    if (kind == FrameKind::PASS)
    {
        roundTrips = std::max(PASS_ROUND_TRIPS, 2 * pieces); // No piece goes on before the last
    }
    else if (kind == FrameKind::ITEM)
    {
        roundTrips += m_traffic->CountPieces(count * m_census.size) / PIECES_PER_ROUND_TRIP;
    }
    m_watchdog->Start(TimeStep(m_roundTrip.GetTimeStep() * roundTrips) +
                          GetLink().GetProfile().slack,
                      m_roundTrip,
                      kind != FrameKind::UP);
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
        m_census.passBegun = false;
        FinishStep(m_census.size, false);
    }
    else if (m_state == State::CATCHING_UP && m_own.completed == m_census.completed)
    {
        m_values ? Work() : Enter(State::IDLE);
    }
    else if (m_operation == Operation::SUM)
    {
        m_total.assign(m_traffic->GetTotal().begin(), m_traffic->GetTotal().end());
        FinishStep(std::nullopt, true);
    }
    else if (m_operation == Operation::COLLECT || m_operation == Operation::TO_CHILDREN)
    {
        FinishStep(std::nullopt, false);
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
Tree::FinishStep(std::optional<uint32_t> changedMembers, bool hasTotal)
{
    ++m_own.completed;
    m_own.changed = changedMembers.has_value();
    m_own.holder = hasTotal ? GetCommissioning().index : NO_NODE;
    m_own.passBegun = false;
    m_rebuilds = 0;
    m_values = nullptr;
    Enter(State::IDLE);
    if (changedMembers)
    {
        ChangeMembers(*changedMembers);
    }
    else if (m_operation == Operation::COLLECT)
    {
        CompleteCollectStep(m_traffic->GetCollected());
    }
    else
    {
        hasTotal ? CompleteStep(m_total) : CompletePassCall();
    }
}

} // namespace ns3::dsvd
