// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-consensus.h"

#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-frame-codec.h"
#include "ns3/log.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdConsensus");
NS_OBJECT_ENSURE_REGISTERED(Consensus);

TypeId
Consensus::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Consensus").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

Consensus::Consensus()
    : m_advance([this] { Advance(); })
{
}

Consensus::Needs
Consensus::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.operations.insert(Operation::COLLECT);
    return needs;
}

Consensus::Needs
Consensus::GetAllNeeds() const
{
    return GetNeeds();
}

void
Consensus::Commission(Commissioning commissioning)
{
    m_commissioning = std::move(commissioning);
    m_membership = Membership(m_commissioning.index, m_commissioning.nodeCount);
    GetRandom();
}

void
Consensus::SetLink(Link* link)
{
    m_link = link;
}

int64_t
Consensus::AssignStreams(int64_t stream)
{
    GetRandom().SetStream(stream);
    return 1;
}

Ptr<Consensus>
Consensus::Renew() const
{
    const Ptr<Consensus> next = DescribeObject(*this).Create<Consensus>();
    next->m_random = m_random;
    next->Commission(m_commissioning);
    next->m_membership = m_membership.Reboot();
    return next;
}

void
Consensus::Start(Transport::Listener* listener)
{
    m_listener = listener;
    const Needs needs = GetAllNeeds();
    for (Operation operation : needs.operations)
    {
        m_offered |= 1U << static_cast<int>(operation);
    }
    m_link->SetListener(this);
    DoStart();
}

void
Consensus::Begin(Operation operation, const double* values, size_t count, bool isCode)
{
    if ((m_offered >> static_cast<int>(GetWhole(operation)) & 1) == 0)
    {
        Fail(Failure{Failure::NOT_OFFERED, {}, GetName(operation)});
        return;
    }
    NS_LOG_INFO("node " << m_commissioning.index << " begins " << GetName(operation) << " of "
                        << count << " values");
    m_input.assign(values, values + count);
    m_offset = 0;
    m_isCoded = isCode;
    m_step.operation = operation;
    m_outcome.membershipChanged = false;
    m_outcome.joined = 0;
    m_outcome.total.clear();
    m_outcome.byNode.clear();
    if (GetWhole(operation) != Operation::PASS)
    {
        NextStep();
        return;
    }
    m_step.last = m_beginning = true;
    BeginPassCall(operation, m_input);
    m_beginning = false;
}

void
Consensus::NextStep()
{
    const size_t count =
        std::min(m_isCoded ? SIZE_MAX : GetStepSize(m_step.operation), m_input.size() - m_offset);
    m_step.values.assign(m_input.data() + m_offset, m_input.data() + m_offset + count);
    m_offset += count;
    m_step.last = m_offset == m_input.size();
    m_beginning = true;
    if (m_step.operation != Operation::EXCHANGE && m_step.operation != Operation::TRY_EXCHANGE)
    {
        BeginStep(m_step);
    }
    else if (m_commissioning.senders.empty() && m_commissioning.nodeCount > 1)
    {
        Fail("was told of no neighbours to exchange with; give the helper a topology");
    }
    else if (!m_membership.IsVeteran())
    {
        NS_LOG_INFO("node " << m_commissioning.index << " keeps quiet until it is admitted");
    }
    else if (m_step.operation == Operation::TRY_EXCHANGE)
    {
        GetLossyExchange().Begin(m_step.values, [this](const std::map<NodeIndex, Reals>& heard) {
            for (const auto& [neighbour, values] : heard)
            {
                TakeFromNeighbour(neighbour, values);
            }
            DropPartialVectors();
            AfterExchange();
            EndStep();
        });
    }
    else
    {
        GetExchange().BeginAmongSurvivors(
            m_step.values,
            m_step.last,
            m_commissioning.nodeCount,
            [this](const std::vector<Reals>& received) { EndExchangeStep(received); });
    }
    m_beginning = false;
}

void
Consensus::TakeFromNeighbour(NodeIndex neighbour, const Reals& values)
{
    Reals& all = m_outcome.byNode[neighbour];
    all.insert(all.end(), values.begin(), values.end());
}

/// A neighbour's long vector counts only if every step of it came.
void
Consensus::DropPartialVectors()
{
    for (auto each = m_outcome.byNode.begin(); each != m_outcome.byNode.end();)
    {
        each = each->second.size() == m_offset ? std::next(each) : m_outcome.byNode.erase(each);
    }
}

void
Consensus::EndExchangeStep(const std::vector<Reals>& received)
{
    for (size_t i = 0; i < received.size(); ++i)
    {
        TakeFromNeighbour(m_exchange->GetNeighbours()[i], received[i]);
    }
    DropPartialVectors();
    AfterExchange();
    // A sum may have counted the lost node out already.
    if (m_membership.CountNotExpelled() < GetMembers())
    {
        ChangeMembers(m_membership.CountNotExpelled());
        return;
    }
    EndStep();
}

void
Consensus::CompleteStep(const Reals& total)
{
    if (m_step.operation != Operation::SUM)
    {
        Fail(Failure{Failure::NOT_OFFERED, {}, GetName(m_step.operation)});
        return;
    }
    if (total.size() != m_step.values.size())
    {
        Fail(Failure{
            Failure::OUT_OF_STEP,
            {},
            Text("it offered ", m_step.values.size(), " values and received ", total.size())});
        return;
    }
    m_outcome.total.insert(m_outcome.total.end(), total.begin(), total.end());
    EndStep();
}

void
Consensus::CompleteCollectStep(const std::map<NodeIndex, Reals>& items)
{
    for (const auto& [node, values] : items)
    {
        Reals& all = m_outcome.byNode[node];
        all.insert(all.end(), values.begin(), values.end());
    }
    if (std::any_of(m_outcome.byNode.begin(), m_outcome.byNode.end(), [&](const auto& item) {
            return item.second.size() != m_offset && !m_isCoded;
        }))
    {
        Fail("holds only part of a collection, because the sink moved during it");
        return;
    }
    EndStep();
}

void
Consensus::ChangeMembers(uint32_t members, uint32_t joined)
{
    NS_LOG_INFO("node " << m_commissioning.index << " goes on with " << members << " members");
    m_outcome.membershipChanged = true;
    m_outcome.joined = joined;
    m_membership.Resize(members);
    if (joined > 0 || members > m_membership.CountNotExpelled())
    {
        RestartExchanges();
    }
    if (m_exchange)
    {
        m_exchange->DropExpelled();
    }
    EndStep();
}

void
Consensus::Admit(uint32_t members, uint32_t joined, const Position& position)
{
    NS_LOG_INFO("node " << m_commissioning.index << " is admitted, as one of " << members);
    m_advance.Clear();
    m_membership.Resize(members);
    RestartExchanges();
    m_outcome = {true, members, {}, {}, m_outcome.sink, joined};
    m_listener->OnAdmitted(m_outcome, position);
}

void
Consensus::Expel(NodeIndex node)
{
    m_membership.Expel(node);
    if (m_exchange)
    {
        m_exchange->DropExpelled();
    }
}

/// A newcomer knows neither the exchanges' numbers nor who has been dropped, so all begin anew.
void
Consensus::RestartExchanges()
{
    m_exchange.reset();
    m_lossyExchange.reset();
    m_membership.ForgetExpelled();
}

Position
Consensus::GetPosition() const
{
    return m_listener->GetPosition();
}

void
Consensus::EndStep()
{
    if (m_beginning)
    {
        m_advance.SetIn(Time(0));
    }
    else
    {
        Advance();
    }
}

void
Consensus::Advance()
{
    if (m_step.last || m_outcome.membershipChanged)
    {
        m_outcome.members = GetMembers();
        m_listener->OnOutcome(m_outcome);
    }
    else
    {
        NextStep();
    }
}

void
Consensus::Finish()
{
    m_finished = true;
    DoFinish();
}

void
Consensus::Stop()
{
    if (!std::exchange(m_stopped, true))
    {
        m_advance.Remove();
        DoStop();
    }
}

void
Consensus::Fail(const std::string& reason)
{
    Fail(Failure{Failure::OTHER, {}, reason});
}

void
Consensus::Fail(const Failure& failure)
{
    NS_LOG_WARN("node " << m_commissioning.index << " " << failure.Describe());
    if (!m_stopped)
    {
        Stop();
        m_listener->OnFailed(failure);
    }
}

bool
Consensus::OnFrame(const Frame& frame)
{
    NS_LOG_LOGIC("node " << m_commissioning.index << " hears " << frame);
    if (m_stopped || frame.sender >= m_commissioning.nodeCount ||
        frame.sender == m_commissioning.index)
    {
        return false;
    }
    if (frame.kind == FrameKind::SHOUT)
    {
        return GetLossyExchange().OnFrame(frame);
    }
    if (frame.kind == FrameKind::EXCHANGE)
    {
        return m_membership.IsVeteran() && GetExchange().OnFrame(frame);
    }
    return Receive(frame);
}

void
Consensus::OnUndelivered(NodeIndex peer, const Frame& frame)
{
    if (!m_stopped)
    {
        Undelivered(peer, frame);
    }
}

void
Consensus::OnDelivered(NodeIndex peer, const Frame& frame, uint32_t tries)
{
    if (!m_stopped)
    {
        Delivered(peer, frame, tries);
    }
}

void
Consensus::OnNetworkFound(NodeIndex peer)
{
    if (!m_stopped)
    {
        NetworkFound(peer);
    }
}

void
Consensus::OnTurn()
{
    if (m_stopped)
    {
        return;
    }
    if ((m_exchange && m_exchange->OnTurn()) || (m_lossyExchange && m_lossyExchange->OnTurn()))
    {
        if (m_wantsTurn || m_step.operation == Operation::TRY_EXCHANGE)
        {
            m_link->RequestTurn();
        }
    }
    else if (std::exchange(m_wantsTurn, false))
    {
        TakeTurn();
    }
}

void
Consensus::RequestTurn()
{
    m_wantsTurn = true;
    m_link->RequestTurn();
}

size_t
Consensus::GetStepSize(Operation /* operation */) const
{
    return (m_link->GetMtu() - Frame::HEADER_BYTES - 2 * Exchange::WORDS) / m_link->GetValueBytes();
}

Exchange&
Consensus::GetExchange()
{
    if (!m_exchange)
    {
        m_exchange = std::make_unique<Exchange>(*m_link,
                                                m_commissioning.index,
                                                m_commissioning.senders,
                                                m_membership,
                                                [this](const Failure& failure) { Fail(failure); });
    }
    return *m_exchange;
}

LossyExchange&
Consensus::GetLossyExchange()
{
    if (!m_lossyExchange)
    {
        m_lossyExchange = std::make_unique<LossyExchange>(*m_link, m_commissioning.senders);
    }
    return *m_lossyExchange;
}

void
Consensus::BeginPassCall(Operation call, const Reals& /* values */)
{
    Fail(Failure{Failure::NOT_OFFERED, {}, GetName(call)});
}

void
Consensus::CompletePassCall()
{
    EndStep();
}

void
Consensus::OnIdle()
{
    if (!m_stopped)
    {
        LinkIdle();
    }
}

void
Consensus::ReportParent(NodeIndex parent)
{
    m_listener->OnParent(parent);
}

void
Consensus::ReportParked(const Failure& why)
{
    m_listener->OnParked(why);
}

void
Consensus::ReportReady()
{
    m_listener->OnReady();
}

void
Consensus::ReportRound(uint32_t round, const Reals& estimate)
{
    m_listener->OnRound(round, estimate);
}

bool
Consensus::WantsRounds() const
{
    return m_listener->WantsRounds();
}

uint32_t
Consensus::GetMembers() const
{
    return m_membership.GetView().members;
}

UniformRandomVariable&
Consensus::GetRandom() const
{
    // Made late, so that an object which is only asked for its needs takes none of ns-3's streams.
    if (!m_random)
    {
        m_random = CreateObject<UniformRandomVariable>();
    }
    return *m_random;
}

} // namespace ns3::dsvd
