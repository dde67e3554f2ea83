// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ideal-network.h"

#include "ns3/dsvd-dense.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

class IdealNetwork::Endpoint : public Transport
{
  public:
    Endpoint(std::shared_ptr<IdealNetwork> network, NodeIndex index)
        : m_network(std::move(network)),
          m_index(index)
    {
    }

    void Start(Listener* listener) override
    {
        m_network->m_members[m_index].listener = listener;
    }

    void Begin(Operation operation, const double* values, size_t count) override
    {
        m_network->Offer(m_index, operation, values, count);
    }

    void Finish() override
    {
        m_network->Leave(m_index, true);
    }

    void Stop() override
    {
        m_network->Leave(m_index, false);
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
      m_active(m_nodes.size()),
      m_complete([this] { Complete(); })
{
    m_outcome.members = m_nodes.size();
}

std::unique_ptr<Transport>
IdealNetwork::Connect(NodeIndex index)
{
    return std::make_unique<Endpoint>(shared_from_this(), index);
}

void
IdealNetwork::Offer(NodeIndex index, Operation operation, const double* values, size_t count)
{
    const auto length = static_cast<Index>(count);
    const bool inPass = GetWhole(operation) == Operation::PASS;
    m_members[index].call = operation;
    if (m_waiting++ == 0)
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
    m_members[index].waiting = true;
    ScheduleIfReady();
}

void
IdealNetwork::Leave(NodeIndex index, bool finished)
{
    Member& member = m_members[index];
    if (member.finished || member.stopped)
    {
        return;
    }
    (finished ? member.finished : member.stopped) = true;
    --m_active;
    m_waiting -= std::exchange(member.waiting, false) ? 1 : 0;
    ScheduleIfReady();
}

void
IdealNetwork::ScheduleIfReady()
{
    if (m_waiting > 0 && m_waiting == m_active)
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
            Leave(i, false);
            m_members[i].listener->OnFailed(failure);
        }
    }
}

void
IdealNetwork::Complete()
{
    if (m_waiting == 0)
    {
        return;
    }
    if (m_mismatch || std::any_of(m_members.begin(), m_members.end(), [](const Member& member) {
            return member.finished;
        }))
    {
        FailAll({Failure::OUT_OF_STEP,
                 {},
                 "the nodes asked for different operations, or vectors of different lengths"});
        return;
    }
    m_outcome.membershipChanged = m_active != m_outcome.members;
    m_outcome.members = m_active;
    if (m_gossip && (m_outcome.membershipChanged || m_operation == Operation::COLLECT ||
                     m_operation == Operation::PASS))
    {
        FailAll(
            m_outcome.membershipChanged
                ? Failure{Failure::OTHER, {}, "needs the tree to lose a node on the ideal radio"}
                : Failure{Failure::NOT_OFFERED, {}, GetName(m_operation)});
        return;
    }

    if (!m_gossip && (m_outcome.membershipChanged || m_outcome.sink == NO_NODE))
    {
        BuildTree();
    }
    if (m_operation == Operation::PASS && !m_outcome.membershipChanged)
    {
        AdvancePass();
        return;
    }

    // Each node that resumes may offer its next terms at once.
    m_taken.swap(m_terms);
    m_waiting = 0;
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

void
IdealNetwork::BuildTree()
{
    std::vector<bool> alive;
    for (const Member& member : m_members)
    {
        alive.push_back(member.waiting);
    }
    m_tree.Build(m_nodes, alive);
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
    if (!m_members[sender].stopped)
    {
        const double* values = m_taken.col(sender).data();
        m_outcome.byNode[sender].assign(values, values + m_taken.rows());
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
