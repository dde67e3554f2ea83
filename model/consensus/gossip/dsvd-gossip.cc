// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-gossip.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdGossip");

NS_OBJECT_ENSURE_REGISTERED(Gossip);

TypeId
Gossip::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Gossip").SetParent<Consensus>().SetGroupName("Dsvd");
    return tid;
}

TypeId
Gossip::WithRoundAttributes(TypeId tid)
{
    return tid
        .AddAttribute("Rounds",
                      "Gossip rounds for each sum; 0 picks them from the tolerance",
                      UintegerValue(0),
                      MakeUintegerAccessor(&Gossip::m_roundsAttribute),
                      MakeUintegerChecker<uint32_t>(0, 10000000))
        .AddAttribute("Tolerance",
                      "The sum error that the rounds are picked for, allowing for loss",
                      DoubleValue(1e-10),
                      MakeDoubleAccessor(&Gossip::m_tolerance),
                      MakeDoubleChecker<double>(1e-15, 1))
        .AddAttribute("Agree",
                      "All nodes adopt one estimate after gossip",
                      BooleanValue(true),
                      MakeBooleanAccessor(&Gossip::m_agree),
                      MakeBooleanChecker());
}

Gossip::Gossip()
    : m_cycleEnd([this] { OnCycle(); })
{
}

bool
Gossip::IsAgreed() const
{
    return m_agree;
}

Consensus::Needs
Gossip::GetAllNeeds() const
{
    Needs needs = GetNeeds();
    needs.rounds = true;
    needs.operations = {Operation::SUM, Operation::EXCHANGE, Operation::TRY_EXCHANGE};
    return needs;
}

uint32_t
Gossip::GetExactRounds() const
{
    return 0;
}

uint32_t
Gossip::GetRounds() const
{
    if (const uint32_t exact = GetExactRounds(); exact > 0)
    {
        return exact;
    }
    return m_roundsAttribute > 0 ? m_roundsAttribute : GetCommissioning().rounds + m_addedRounds;
}

Reals
Gossip::MeanToSum(Reals mean) const
{
    for (double& value : mean)
    {
        value *= GetMembers();
    }
    return mean;
}

size_t
Gossip::GetListenerCount() const
{
    const std::vector<NodeIndex>& listeners = GetCommissioning().listeners;
    const std::set<NodeIndex>& left = GetMembership().GetView().left;
    return listeners.size() - std::count_if(left.begin(), left.end(), [&](NodeIndex node) {
               return std::binary_search(listeners.begin(), listeners.end(), node);
           });
}

void
Gossip::DoStart()
{
    m_cycleEnd.UseClock(GetLink().GetClock());
    GetLink().UseTurnsOnly();
    GossipBase::DoStart();
}

void
Gossip::DoStop()
{
    m_cycleEnd.Remove();
    GossipBase::DoStop();
}

void
Gossip::AfterExchange()
{
    m_inStep = false;
}

void
Gossip::BeginStep(const Step& step)
{
    m_step = &step;
    m_inStep &= !(std::exchange(m_beginsPhase, step.last) && GetCommissioning().outOfStep);
    if (GetNeeds().reliableRounds && GetMembers() < GetCommissioning().nodeCount)
    {
        Fail(Failure{Failure::NEEDS_ALL_NODES});
    }
    else if (m_inStep || GetNeeds().reliableRounds)
    {
        BeginRounds();
    }
    else
    {
        // An empty agreement brings the nodes, and their clocks, together.
        GetLink().StayAwake(GetCommissioning().outOfStep);
        Settle({}, false, INFINITY, [this](const Reals&) { BeginRounds(); });
    }
}

void
Gossip::BeginRounds()
{
    NS_LOG_INFO("node " << GetCommissioning().index << " begins step " << m_number << ", of "
                        << GetRounds() << " rounds of " << GetInstanceTypeId().GetName());
    Reset(m_step->values);
    m_round = 0;
    m_scale = 0;
    if (WantsRounds())
    {
        ReportRound(0, GetEstimate());
    }
    if (GetRounds() == 0)
    {
        EndRounds();
    }
    else if (GetNeeds().reliableRounds)
    {
        BeginReliableRound();
    }
    else
    {
        const int64_t cycle = GetLink().GetCycleTime().GetTimeStep();
        const int64_t first =
            ((GetLink().Now() - GetLink().GetGuard()).GetTimeStep() + cycle - 1) / cycle;
        if (GetLink().Now() == m_decidedAt)
        {
            // A node that heard the last decision late joins the others' round.
            m_round = std::clamp<int64_t>(first - m_startCycle, 0, GetRounds());
        }
        m_cycleEnd.SetAt(TimeStep(first * cycle));
    }
}

void
Gossip::BeginReliableRound()
{
    Emit(m_round, m_message.values);
    GetExchange().Begin(m_message.values, m_step->last, [this](const std::vector<Reals>& messages) {
        for (size_t sender = 0; sender < messages.size(); ++sender)
        {
            Absorb(sender, messages[sender]);
        }
        EndRound();
        if (m_round < GetRounds())
        {
            BeginReliableRound();
        }
        else
        {
            EndRounds();
        }
    });
}

void
Gossip::OnCycle()
{
    if (std::exchange(m_inRound, false))
    {
        EndRound();
    }
    if (m_round == GetRounds())
    {
        m_messageDue = false;
        EndRounds();
        return;
    }
    m_inRound = true;
    m_heard.assign(GetCommissioning().senders.size(), false);
    m_message.kind = FrameKind::GOSSIP;
    m_message.step = m_number;
    m_message.round = static_cast<uint16_t>(m_round);
    m_message.last = m_step->last;
    Emit(m_round, m_message.values);
    m_messageDue = true;
    RequestTurn();
    m_cycleEnd.SetAt(GetLink().GetCycleTime() * (GetLink().GetCycle() + 1));
}

void
Gossip::EndRound()
{
    NS_LOG_LOGIC("node " << GetCommissioning().index << " ends round " << m_round);
    Update(m_round++);
    if ((m_round & (m_round - 1)) == 0 && MayAddRounds()) // A few rounds are enough to tell
    {
        for (double value : GetEstimate())
        {
            m_scale = std::max(m_scale, std::abs(value));
        }
    }
    if (WantsRounds())
    {
        ReportRound(m_round, GetEstimate());
    }
}

/// The plan knew neither who would die, nor how the links would turn out.
bool
Gossip::MayAddRounds() const
{
    // Beyond both of these, more rounds are not what is missing.
    constexpr uint32_t MOST_TIMES = 8;
    constexpr uint32_t MOST_ROUNDS = 2000;
    return m_agree && m_roundsAttribute == 0 && GetExactRounds() == 0 &&
           (GetNeeds().survivesLoss || GetMembers() < GetCommissioning().nodeCount) &&
           GetRounds() < std::max(MOST_TIMES * GetCommissioning().rounds, MOST_ROUNDS);
}

void
Gossip::EndRounds()
{
    ++m_number;
    if (m_agree)
    {
        // Two estimates may each be off by the tolerance, and by what rounding has piled up.
        const double rounding = GetLink().GetValueBytes() < sizeof(double) ? 1e-4 : 1e-11;
        const double tolerance =
            MayAddRounds() ? 2 * std::max(m_tolerance, rounding) * m_scale : INFINITY;
        Settle(GetEstimate(), !GetNeeds().reliableRounds, tolerance, [this](const Reals& total) {
            CompleteStep(total);
        });
    }
    else
    {
        CompleteStep(GetEstimate());
    }
}

/// Agree(), and then more rounds or a change of membership if the decision calls for either.
void
Gossip::Settle(const Reals& estimate,
               bool together,
               double tolerance,
               const std::function<void(const Reals&)>& agreed)
{
    Agree(estimate, together, tolerance, [this, agreed](const Agreement::Decision& decision) {
        GetLink().StayAwake(false);
        m_inStep = true;
        m_beginsPhase |= !decision.lost.empty();
        m_decidedAt = GetLink().Now();
        m_startCycle = decision.cycle;
        if (decision.lost.empty() && decision.again)
        {
            constexpr uint32_t FEWEST_ADDED = 8;
            m_addedRounds += GetRounds() + FEWEST_ADDED;
            BeginRounds();
            return;
        }
        if (decision.lost.empty())
        {
            agreed(decision.values);
            return;
        }
        if (GetNeeds().reliableRounds)
        {
            Fail(Failure{Failure::NEEDS_ALL_NODES, decision.lost});
            return;
        }
        ChangeMembers(GetMembers() - decision.lost.size());
    });
}

void
Gossip::TakeFreeTurn()
{
    if (std::exchange(m_messageDue, false))
    {
        GetLink().Send(NO_NODE, m_message);
    }
}

bool
Gossip::ReceiveFrom(size_t sender, const Frame& frame)
{
    if (frame.kind != FrameKind::GOSSIP || !m_inRound || frame.step != m_number ||
        frame.round != m_message.round || m_heard[sender])
    {
        return false;
    }
    if (frame.values.size() != m_message.values.size() || frame.last != m_message.last)
    {
        Fail(Failure::OfLengths(frame.sender));
        return true;
    }
    m_heard[sender] = true;
    Absorb(sender, frame.values);
    return true;
}

} // namespace ns3::dsvd
