// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_IDEAL_NETWORK_H
#define DSVD_IDEAL_NETWORK_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-ideal-tree.h"
#include "ns3/dsvd-lockstep.h"
#include "ns3/dsvd-transport.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/// The `ideal` radio: operations with no frames, which take no simulated time.
class IdealNetwork : public std::enable_shared_from_this<IdealNetwork>
{
  public:
    /// With no gossip, sums are exact.
    IdealNetwork(std::vector<Commissioning> nodes, std::unique_ptr<Lockstep> gossip);

    /// Call it once for each node.
    std::unique_ptr<Transport> Connect(NodeIndex index);

  private:
    class Endpoint;

    struct Member
    {
        Transport::Listener* listener{nullptr};
        bool waiting{false};
        bool finished{false};
        bool stopped{false};
        Operation call{Operation::SUM};
    };

    void Offer(NodeIndex index, Operation operation, const double* values, size_t count);
    void Leave(NodeIndex index, bool finished);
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
    size_t m_active; ///< Neither finished nor stopped
    size_t m_waiting{0};
    bool m_mismatch{false};
    Operation m_operation{Operation::SUM};
    RealMatrix m_terms; ///< A column for each node
    RealMatrix m_taken; ///< The terms of the operation that is being completed
    Outcome m_outcome;
    IdealTree m_tree;
    Deadline m_complete;
};

} // namespace ns3::dsvd

#endif // DSVD_IDEAL_NETWORK_H
