// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MEMBERSHIP_H
#define DSVD_MEMBERSHIP_H

#include "ns3/dsvd-operation.h"

namespace ns3::dsvd
{

/// Who takes part. All members have the same view as each of their operations ends.
struct View
{
    uint32_t members{0};
    std::set<NodeIndex> left{}; ///< The lost nodes, as far as names were agreed: a census has none
};

/// One node's view, and the rules by which nodes are given up. Nothing else keeps who is in.
class Membership
{
  public:
    /// What a root does about the nodes that its census has counted.
    enum class Verdict : uint8_t
    {
        ACCEPT,
        RECOUNT,
        NO_QUORUM,
    };

    /// Whether so many may go on without the others, whom they cannot tell from the dead.
    static bool IsQuorum(size_t present, size_t members);

    explicit Membership(uint32_t nodeCount = 0);

    const View& GetView() const;
    bool HasLeft(NodeIndex node) const;

    /// The members that are left if only the nodes that are known by name have gone.
    uint32_t CountNotExpelled() const;

    /// All survivors have agreed that this node is lost.
    void Expel(NodeIndex node);

    /// All survivors have agreed that so many are left.
    void Shrink(uint32_t members);

    /// A node is given up only when two censuses in a row have missed it, the second a thorough
    /// one.
    Verdict JudgeCensus(uint32_t counted, uint32_t members, bool isThorough);

    /// Some root's census has been accepted, so earlier misses no longer count.
    void ForgetMisses();

  private:
    uint32_t m_nodeCount;
    View m_view;
    uint32_t m_lastShortCount{0};
};

} // namespace ns3::dsvd

#endif // DSVD_MEMBERSHIP_H
