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

/// A set of nodes, in a few words however many they are.
struct Cohort
{
    static Cohort Of(NodeIndex node);

    /// Takes in nodes that it does not hold yet.
    void Add(const Cohort& others);

    bool HasSameNodes(const Cohort& other) const;
    bool operator==(const Cohort& other) const;

    uint16_t number{0}; ///< Each cohort that is proposed has a higher one than those before it
    uint16_t size{0};
    NodeIndex lowest{NO_NODE};
    uint16_t digest{0}; ///< The sum of a hash of each node's index
};

/// The nodes of a cohort that have been counted.
struct Votes
{
    void Add(const Votes& others);
    bool IsQuorum() const;

    Cohort cohort{};
    uint16_t count{0};
    NodeIndex lowest{NO_NODE};
    uint16_t veterans{0}; ///< Those that also hold the algorithm's state
};

/// What a group of nodes knows of the membership. A census adds these up.
struct Headcount
{
    void Add(Headcount others);

    Cohort present{};  ///< The nodes themselves, with the highest number that any of them knows
    Votes confirmed{}; ///< For the newest cohort that any has seen confirmed
    Votes proposed{};  ///< For the newest that was proposed since; it may be confirmed elsewhere
    uint16_t smallestOther{UINT16_MAX}; ///< The least size of any other such proposal
};

/**
 * One node's view, and the rule by which a group may go on without the nodes that it cannot reach.
 * Nothing else keeps who is in.
 *
 * The rule is dynamic linear voting (Jajodia and Mutchler, 1990): a group must be a quorum of the
 * last cohort. A new cohort is first proposed to all its nodes, and is confirmed once all have it.
 * A node that has missed the confirmation cannot tell whether there was one. So a group must also
 * leave no quorum of such a proposal outside (Yeger Lotem, Keidar and Dolev, 1997).
 */
class Membership
{
  public:
    /// Over half, or exactly half with the lowest index. So no two disjoint groups are one.
    static bool IsQuorum(size_t present, size_t members, bool withLowest);

    Membership(NodeIndex self = 0, uint32_t nodeCount = 0);

    /// What is left after a reboot. A node keeps its cohorts in flash, as it must to vote.
    Membership Reboot() const;

    const View& GetView() const;
    bool HasLeft(NodeIndex node) const;

    /// The members that are left if only the nodes that are known by name have gone.
    uint32_t CountNotExpelled() const;

    /// All survivors have agreed that this node is lost.
    void Expel(NodeIndex node);

    /// Nodes have been admitted, who may be any of the lost ones.
    void ForgetExpelled();

    /// All members have agreed that they are so many. From here on this node is one of them.
    void Resize(uint32_t members);

    // A protocol that takes a census uses the rest.

    Headcount Vote() const;
    bool MayGoOn(const Headcount& group) const;

    /// The cohort of a group that may go on.
    static Cohort Propose(const Headcount& group);

    /// The root has counted this node in a group, and gives that cohort and the last confirmed one.
    void Record(const Cohort& proposal, const Cohort& confirmed);

    /// Every node of the recorded cohort has it.
    void Confirm();

    /// Whether it has taken every step with the members. If not, it needs to be admitted.
    bool IsVeteran() const;

    /// The number of its last confirmed cohort.
    uint16_t GetNumber() const;

    /// Whether a cohort of this number can only have been confirmed without this node.
    bool HasMissed(uint16_t number) const;

  private:
    NodeIndex m_self;
    uint32_t m_nodeCount;
    View m_view;
    Cohort m_confirmed;
    Cohort m_proposed; ///< Of size 0 if there is none
    uint16_t m_smallestOther{UINT16_MAX};
    bool m_isVeteran{true};
    bool m_hasServed{false}; ///< The network may have taken steps with it
};

} // namespace ns3::dsvd

#endif // DSVD_MEMBERSHIP_H
