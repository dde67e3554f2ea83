// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_AGREEMENT_H
#define DSVD_AGREEMENT_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-failure.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-membership.h"

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/**
 * Makes every node adopt one estimate, and start the next step in the same cycle. It uses only
 * broadcasts and needs no link to work both ways.
 *
 * Each node votes for the estimate of the lowest index it has heard, and passes on the set of nodes
 * known to hold it. When that index sees every member in the set, it floods its decision. If the
 * set stops growing it decides instead that the rest are dead. If it dies itself, a new ballot
 * starts.
 */
class Agreement
{
  public:
    struct Decision
    {
        Reals values;                ///< If no node was lost
        std::vector<NodeIndex> lost; ///< Since the last decision
        int64_t cycle{0};            ///< In which the next step starts
        bool again{false};           ///< Some node's estimate was too far from the one proposed
    };

    using Done = std::function<void(const Decision&)>;
    using Failed = std::function<void(const Failure&)>;

    Agreement(Link& link,
              const Commissioning& commissioning,
              Membership& membership,
              Failed failed);

    /**
     * @param together Whether all nodes begin in one cycle, so that silence can be taken for death.
     * @param tolerance How far the proposal may be from this node's estimate before it dissents.
     */
    void Begin(const Reals& estimate, bool together, double tolerance, Done done);

    bool OnFrame(const Frame& frame);

    /// Returns whether it used the turn.
    bool OnTurn();

    bool WantsTurn() const;
    void Stop();

  private:
    using NodeSet = std::vector<uint16_t>; ///< One bit a node

    void Propose();
    bool OnVote(const Frame& vote);
    bool OnDecision(const Frame& frame);
    void Judge();
    void Decide(Frame decision);
    void Conclude();
    Frame MakeVote();
    size_t GetChunkWords() const;
    int64_t GetPatience() const;

    Link& m_link;
    const Commissioning& m_commissioning;
    Membership& m_membership;
    Failed m_failed;
    Done m_done; ///< Set from Begin() to the end of the flood
    Deadline m_end;
    uint16_t m_number{0};
    bool m_together{true};
    NodeSet m_members; ///< The view, as it was at Begin()
    Reals m_own;
    Epoch m_ballot; ///< Its root is the node whose estimate is proposed
    Reals m_proposal;
    NodeSet m_holders;
    int64_t m_lastProgress{0}; ///< Cycle
    uint32_t m_votesSent{0};
    int64_t m_firstCycle{0}; ///< Of this proposal
    double m_tolerance{INFINITY};
    bool m_dissent{false}; ///< Some holder of the proposal is too far from it
    bool m_decided{false};
    std::optional<Frame> m_decision; ///< The newest, kept for neighbours that missed it
    int64_t m_endCycle{0};
    bool m_owesDecision{false};
};

} // namespace ns3::dsvd

#endif // DSVD_AGREEMENT_H
