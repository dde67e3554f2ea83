// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LOCKSTEP_H
#define DSVD_LOCKSTEP_H

#include "ns3/dsvd-gossip.h"
#include "ns3/dsvd-matrix.h"
#include "ns3/object-factory.h"

#include <functional>
#include <vector>

namespace ns3::dsvd
{

/// Runs a gossip rule on all nodes at once, with no frames and no simulated time.
class Lockstep
{
  public:
    /// Whether the message to `node` from this place in its list of senders is lost.
    using IsLost = std::function<bool(NodeIndex node, size_t sender)>;

    /// The factory must make a Gossip. Its objects draw from `stream` and those after it.
    Lockstep(const ObjectFactory& factory, const std::vector<Commissioning>& nodes, int64_t stream);

    /// Starts a sum. Column i holds node i's values.
    void Reset(const RealMatrix& terms);

    void RunRound(const IsLost& isLost = nullptr);

    /// Column i holds node i's estimate.
    RealMatrix GetEstimates() const;

    const Gossip& GetRule() const;

  private:
    std::vector<Ptr<Gossip>> m_nodes;
    std::vector<Reals> m_messages;
    Index m_length{0};
    uint32_t m_round{0};
};

} // namespace ns3::dsvd

#endif // DSVD_LOCKSTEP_H
