// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GOSSIP_H
#define DSVD_GOSSIP_H

#include "ns3/dsvd-gossip-base.h"

#include <vector>

namespace ns3::dsvd
{

/**
 * The base of protocols that work in rounds, in each of which every node broadcasts once. A derived
 * class gives only the rule: Reset(), Emit(), Absorb(), Update() and GetEstimate(). This class runs
 * it over a link and has the nodes agree; the ideal network runs the same rule with no frames.
 *
 * The rule must be linear in the values, and treat each entry of the vector alike.
 */
class Gossip : public GossipBase
{
  public:
    static TypeId GetTypeId();
    Gossip();

    bool IsAgreed() const override;

    /// What the rule needs.
    Needs GetNeeds() const override = 0;

    Needs GetAllNeeds() const final;

    /// The rounds that make the rule exact, or 0 if it only converges.
    virtual uint32_t GetExactRounds() const;

    /// Starts a sum with this node's values.
    virtual void Reset(const Reals& own) = 0;

    /// Writes the round's message.
    virtual void Emit(uint32_t round, Reals& message) = 0;

    /// Takes the round's message from the node at this place in Commissioning::senders.
    virtual void Absorb(size_t sender, const Reals& message) = 0;

    /// Ends the round.
    virtual void Update(uint32_t round) = 0;

    /// The node's estimate of the sum.
    virtual Reals GetEstimate() const = 0;

    /// The Rounds attribute, else those commissioned and any added. Exact rules ignore all that.
    uint32_t GetRounds() const;

  protected:
    /// Adds the attributes Rounds, Tolerance and Agree.
    static TypeId WithRoundAttributes(TypeId tid);

    /// The mean over the members, times their number.
    Reals MeanToSum(Reals mean) const;

    /// Listeners that are still members.
    size_t GetListenerCount() const;

  private:
    void DoStart() override;
    void DoStop() override;
    void BeginStep(const Step& step) override;
    bool ReceiveFrom(size_t sender, const Frame& frame) override;
    void TakeFreeTurn() override;
    void AfterExchange() override;

    void BeginRounds();
    void BeginReliableRound();
    void OnCycle();
    void EndRound();
    void EndRounds();
    bool MayAddRounds() const;
    void Settle(const Reals& estimate,
                bool together,
                double tolerance,
                const std::function<void(const Reals&)>& agreed);

    uint32_t m_roundsAttribute{0};
    double m_tolerance{0};
    bool m_agree{true};

    Deadline m_cycleEnd;
    const Step* m_step{nullptr};
    uint16_t m_number{0}; ///< Of the step
    uint32_t m_round{0};
    bool m_inRound{false}; ///< In a round that ends by the clock
    Frame m_message;
    bool m_messageDue{false};
    std::vector<bool> m_heard; ///< This round, by sender
    uint32_t m_addedRounds{0}; ///< Beyond the commissioned ones, since those proved too few
    double m_scale{0};         ///< The largest entry of an estimate in this step
    Time m_decidedAt{Time::Max()};
    int64_t m_startCycle{0}; ///< Of the step after the last decision
    bool m_beginsPhase{true};
    bool m_inStep{true}; ///< All nodes begin the next step at one time
};

} // namespace ns3::dsvd

#endif // DSVD_GOSSIP_H
