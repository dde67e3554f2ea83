// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ideal-network.h"

#include "ns3/dsvd-dense.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

template <class Change>
void
IdealNetwork::Alter(NodeIndex index, Change change)
{
    Member& member = m_members[index];
    Count(member, -1);
    change(member);
    member.inStep &= !member.stopped;
    member.waiting &= member.inStep;
    Count(member, 1);
    ScheduleIfReady();
}

class IdealNetwork::Endpoint : public BareTransport
{
  public:
    Endpoint(std::shared_ptr<IdealNetwork> network, NodeIndex index)
        : m_network(std::move(network)),
          m_index(index)
    {
    }

    void Start(Listener* listener) override
    {
        m_network->Start(m_index, listener);
    }

    void Begin(Operation operation, const double* values, size_t count, bool isCode) override
    {
        if (isCode && operation == Operation::COLLECT)
        {
            m_network->m_codes[m_index].assign(values, values + std::exchange(count, 0));
        }
        m_network->Offer(m_index, operation, values, count);
    }

    void WantRoot(NodeIndex node) override
    {
        m_network->m_wantedRoot = node;
    }

    void Finish() override
    {
        m_network->Alter(m_index, [](Member& member) { member.finished = true; });
    }

    void Stop() override
    {
        m_network->Alter(m_index, [](Member& member) { member.stopped = true; });
    }

    void Isolate(bool isolated) override
    {
        m_network->Alter(m_index, [isolated](Member& member) { member.isolated = isolated; });
    }

    Time GetFirstSample() const override
    {
        return *m_network->m_firstSample;
    }

    bool IsAgreed() const override
    {
        return !m_network->m_gossip || m_network->m_gossip->GetRule().IsAgreed();
    }

  private:
    std::shared_ptr<IdealNetwork> m_network;
    NodeIndex m_index;
};

IdealNetwork::IdealNetwork(std::vector<Commissioning> nodes, std::unique_ptr<Lockstep> gossip)
    : m_nodes(std::move(nodes)),
      m_gossip(std::move(gossip)),
      m_members(m_nodes.size()),
      m_complete([this] { Complete(); })
{
    m_outcome.members = m_nodes.size();
    m_wantedRoot = m_nodes.front().hasGateway ? m_nodes.front().sink : NO_NODE;
    for (const Member& member : m_members)
    {
        Count(member, 1);
    }
}

void
IdealNetwork::Count(const Member& member, int sign)
{
    // A network that cannot admit a node later must wait for it to start.
    const bool isDue = !member.listener && !member.stopped && !m_nodes.front().admits;
    const bool stays = member.inStep && (member.IsPresent() || isDue);
    m_awaited += stays && !member.finished ? sign : 0;
    m_waiting += stays && member.waiting ? sign : 0;
    m_offers += member.waiting ? sign : 0;
    m_finished += member.finished ? sign : 0;
    m_changes += !stays && (member.seated || member.IsPresent()) ? sign : 0;
}

void
IdealNetwork::Start(NodeIndex index, Transport::Listener* listener)
{
    const Time now = Clock::GetTrueTime();
    const bool founds = m_outcome.sink == NO_NODE &&
                        (!m_nodes.front().admits || m_firstSample.value_or(now) == now);
    m_firstSample = m_firstSample.value_or(now);
    Alter(index, [&](Member& member) {
        member.listener = listener;
        member.stopped = false;
        member.inStep = founds;
    });
}

std::unique_ptr<BareTransport>
IdealNetwork::Connect(NodeIndex index)
{
    return std::make_unique<Endpoint>(shared_from_this(), index);
}

void
IdealNetwork::Offer(NodeIndex index, Operation operation, const double* values, size_t count)
{
    const auto length = static_cast<Index>(count);
    const bool inPass = GetWhole(operation) == Operation::PASS;
    if (!m_members[index].inStep)
    {
        return;
    }
    m_members[index].call = operation;
    if (m_offers == 0)
    {
        m_operation = GetWhole(operation);
        m_terms.setZero(inPass ? 0 : length, static_cast<Index>(m_nodes.size()));
    }
    if (inPass && m_operation == Operation::PASS)
    {
        m_tree.Offer(index, operation, values, count);
    }
    else if (operation == m_operation && length == m_terms.rows())
    {
        std::copy(values, values + count, m_terms.col(index).data());
    }
    else
    {
        m_mismatch = true;
    }
    Alter(index, [](Member& member) { member.waiting = true; });
}

void
IdealNetwork::ScheduleIfReady()
{
    if (m_waiting == m_awaited && (m_waiting > 0 || m_finished == 0))
    {
        m_complete.SetIn(Time(0));
    }
}

void
IdealNetwork::FailAll(const Failure& failure)
{
    for (size_t i = 0; i < m_members.size(); ++i)
    {
        if (m_members[i].waiting)
        {
            Alter(i, [](Member& member) { member.stopped = true; });
            m_members[i].listener->OnFailed(failure);
        }
    }
}

void
IdealNetwork::Complete()
{
    if (m_waiting < m_awaited || (m_waiting == 0 && m_finished > 0))
    {
        return;
    }
    if (m_mismatch || m_finished > 0)
    {
        FailAll({Failure::OUT_OF_STEP,
                 {},
                 "the nodes asked for different operations, or vectors of different lengths"});
        return;
    }
    if (m_gossip &&
        (m_changes > 0 || m_operation == Operation::COLLECT || m_operation == Operation::PASS))
    {
        FailAll(
            m_changes > 0
                ? Failure{Failure::OTHER, {}, "needs the tree to lose a node on the ideal radio"}
                : Failure{Failure::NOT_OFFERED, {}, GetName(m_operation)});
        return;
    }
    if (m_changes > 0)
    {
        if (HasQuorum())
        {
            ChangeView();
        }
        return;
    }
    m_outcome.membershipChanged = false;
    m_outcome.joined = 0;
    const bool moves = m_operation == Operation::SUM && m_wantedRoot != NO_NODE &&
                       m_wantedRoot != m_outcome.sink && m_members[m_wantedRoot].seated;
    if (!m_gossip && (m_outcome.sink == NO_NODE || moves))
    {
        BuildTree();
    }
    if (m_operation == Operation::PASS)
    {
        AdvancePass();
        return;
    }

    // Each node that resumes may offer its next terms at once.
    m_taken.swap(m_terms);
    m_takenCodes = std::exchange(m_codes, {});
    m_waiting = m_offers = 0;
    const Operation operation = m_operation;
    RealMatrix totals;
    if (operation == Operation::SUM)
    {
        totals = m_gossip ? Mix(m_taken) : RealMatrix(m_taken.rowwise().sum());
    }
    const bool agreed = !m_gossip || m_gossip->GetRule().IsAgreed();
    bool first = true;
    for (size_t i = 0; i < m_members.size(); ++i)
    {
        if (!std::exchange(m_members[i].waiting, false))
        {
            continue;
        }
        m_outcome.byNode.clear();
        if (operation == Operation::SUM && (first || !agreed))
        {
            const double* total = totals.col(agreed ? 0 : static_cast<Index>(i)).data();
            m_outcome.total.assign(total, total + totals.rows());
        }
        else if (operation == Operation::EXCHANGE || operation == Operation::TRY_EXCHANGE)
        {
            std::for_each(m_nodes[i].senders.begin(),
                          m_nodes[i].senders.end(),
                          [&](NodeIndex sender) { HandOver(sender); });
        }
        else if (operation == Operation::COLLECT && i == m_outcome.sink)
        {
            for (size_t sender = 0; sender < m_members.size(); ++sender)
            {
                HandOver(sender);
            }
        }
        first = false;
        m_members[i].listener->OnOutcome(m_outcome);
    }
}

bool
IdealNetwork::HasQuorum()
{
    const auto isThere = [](const Member& each) { return each.seated && each.IsPresent(); };
    const size_t there = std::count_if(m_members.begin(), m_members.end(), isThere);
    const auto lowest = std::find_if(m_members.begin(), m_members.end(), [](const Member& each) {
        return each.seated;
    });
    const bool areEnough = 2 * there + (isThere(*lowest) ? 1 : 0) > m_outcome.members;
    if (areEnough && m_waiting > 0)
    {
        return true;
    }
    for (const Member& member : m_members)
    {
        if (member.listener && !member.stopped)
        {
            member.listener->OnParked(
                areEnough && !member.isolated
                    ? Failure{Failure::OTHER, {}, "reaches no member that has kept its memory"}
                    : Failure{Failure::CUT_OFF,
                              {},
                              "",
                              member.isolated ? 1 : there,
                              m_outcome.members});
        }
    }
    return false;
}

void
IdealNetwork::ChangeView()
{
    const auto veteran = std::find_if(m_members.begin(), m_members.end(), [](const Member& each) {
        return each.waiting && each.IsPresent();
    });
    const Position position = veteran->listener->GetPosition();
    const std::vector<Member> before = m_members;
    const size_t seats = std::exchange(m_outcome.members, 0);
    m_outcome.membershipChanged = true;
    m_outcome.joined = 0;
    for (Member& member : m_members)
    {
        Count(member, -1);
        m_outcome.joined += member.IsPresent() && !member.inStep ? 1 : 0;
        m_outcome.members += member.IsPresent() ? 1 : 0;
        member.seated = member.inStep = member.IsPresent();
        member.waiting = false;
        Count(member, 1);
    }
    BuildTree();
    for (const Member& was : before)
    {
        if (was.IsPresent())
        {
            was.inStep ? was.listener->OnOutcome(m_outcome)
                       : was.listener->OnAdmitted(m_outcome, position);
        }
        else if (was.seated && was.listener && !was.stopped)
        {
            was.listener->OnParked({Failure::CUT_OFF, {}, "", 1, seats});
        }
    }
}

void
IdealNetwork::BuildTree()
{
    std::vector<bool> alive;
    for (const Member& member : m_members)
    {
        alive.push_back(member.seated);
    }
    m_tree.Build(m_nodes, alive, m_wantedRoot);
    m_outcome.sink = m_tree.GetRoot();
    for (size_t i = 0; i < m_members.size(); ++i)
    {
        if (alive[i])
        {
            m_members[i].listener->OnParent(m_tree.GetParent(i));
        }
    }
}

void
IdealNetwork::AdvancePass()
{
    // First, since each node that resumes makes its next call at once.
    std::vector<NodeIndex> ready;
    for (size_t i = 0; i < m_members.size(); ++i)
    {
        if (m_members[i].waiting && m_tree.IsReady(i, m_members[i].call))
        {
            ready.push_back(i);
            m_members[i].waiting = false;
            --m_waiting;
            --m_offers;
        }
    }
    for (NodeIndex node : ready)
    {
        m_tree.Take(node, m_members[node].call, m_outcome);
        m_members[node].listener->OnOutcome(m_outcome);
    }
}

void
IdealNetwork::HandOver(NodeIndex sender)
{
    if (m_members[sender].seated)
    {
        const double* values = m_taken.col(sender).data();
        m_outcome.byNode[sender].assign(values, values + m_taken.rows());
        if (const auto code = m_takenCodes.find(sender); code != m_takenCodes.end())
        {
            m_outcome.byNode[sender] = code->second;
        }
    }
}

RealMatrix
IdealNetwork::Mix(const RealMatrix& terms)
{
    const Index n = terms.cols();
    const bool traced = m_members.front().listener->WantsRounds();
    const auto run = [&](const RealMatrix& input) {
        m_gossip->Reset(input);
        for (uint32_t round = 0;; ++round)
        {
            const RealMatrix estimates = traced ? m_gossip->GetEstimates() : RealMatrix();
            for (Index i = 0; i < estimates.cols(); ++i)
            {
                const double* estimate = estimates.col(i).data();
                m_members[i].listener->OnRound(round, Reals(estimate, estimate + estimates.rows()));
            }
            if (round == m_gossip->GetRule().GetRounds())
            {
                return m_gossip->GetEstimates();
            }
            m_gossip->RunRound();
        }
    };
    // The rule is linear, so its effect on the identity serves for all sums. That takes as long as
    // N values do, and N x N numbers for each message kept.
    constexpr Index MAX_MIXING_NODES = 2000;
    m_summed += terms.rows();
    if (traced || m_summed < n / 4 || n > MAX_MIXING_NODES)
    {
        return run(terms);
    }
    if (m_mixing.size() == 0)
    {
        m_mixing = run(RealMatrix::Identity(n, n));
        if (m_gossip->GetRule().IsAgreed())
        {
            m_mixing.conservativeResize(n, 1);
        }
    }
    return Product(terms, m_mixing);
}

} // namespace ns3::dsvd
