// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_IDEAL_NETWORK_H
#define DSVD_IDEAL_NETWORK_H

#include "ns3/dsvd-bare-transport.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-ideal-tree.h"
#include "ns3/dsvd-lockstep.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/**
 * The `ideal` radio: operations with no frames, which take no simulated time. Each call expels the
 * nodes that are out of reach and admits those that are back, if that leaves a quorum.
 */
class IdealNetwork : public std::enable_shared_from_this<IdealNetwork>
{
  public:
    /// With no gossip, sums are exact.
    IdealNetwork(std::vector<Commissioning> nodes, std::unique_ptr<Lockstep> gossip);

    /// Call it once for each node.
    std::unique_ptr<BareTransport> Connect(NodeIndex index);

  private:
    class Endpoint;

    struct Member
    {
        Transport::Listener* listener{nullptr};
        bool waiting{false};
        bool finished{false};
        bool stopped{false};
        bool isolated{false};
        bool seated{true}; ///< It is in the view
        bool inStep{true}; ///< It is in the view, and has been since it booted
        Operation call{Operation::SUM};

        bool IsPresent() const
        {
            return listener && !stopped && !isolated;
        }
    };

    void Start(NodeIndex index, Transport::Listener* listener);
    void Offer(NodeIndex index, Operation operation, const double* values, size_t count);

    /// Applies change(member), and keeps the counts right.
    template <class Change>
    void Alter(NodeIndex index, Change change);

    void Count(const Member& member, int sign);

    /// Whether the nodes that are present may go on. If not, it tells them all why.
    bool HasQuorum();

    void ChangeView();
    void ScheduleIfReady();
    void Complete();
    void FailAll(const Failure& failure);
    RealMatrix Mix(const RealMatrix& terms);
    void HandOver(NodeIndex sender);
    void BuildTree();
    void AdvancePass();

    std::vector<Commissioning> m_nodes;
    std::unique_ptr<Lockstep> m_gossip;
    RealMatrix m_mixing; ///< What all the rounds together do to the terms
    Index m_summed{0};   ///< Values that went through the rounds one by one
    std::vector<Member> m_members;
    int m_awaited{0}; ///< The members that a call waits for
    int m_waiting{0}; ///< Those of them that have made it
    int m_offers{0};  ///< Members that have made it, in reach or not
    int m_finished{0};
    int m_changes{0}; ///< Nodes that the next call would expel or admit
    std::optional<Time> m_firstSample;
    bool m_mismatch{false};
    Operation m_operation{Operation::SUM};
    RealMatrix m_terms;                 ///< A column for each node
    RealMatrix m_taken;                 ///< The terms of the operation that is being completed
    std::map<NodeIndex, Reals> m_codes; ///< In place of terms, since they differ in length
    std::map<NodeIndex, Reals> m_takenCodes;
    Outcome m_outcome;
    IdealTree m_tree;
    NodeIndex m_wantedRoot;
    Deadline m_complete;
};

} // namespace ns3::dsvd

#endif // DSVD_IDEAL_NETWORK_H
