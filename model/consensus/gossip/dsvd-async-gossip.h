// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ASYNC_GOSSIP_H
#define DSVD_ASYNC_GOSSIP_H

#include "ns3/dsvd-gossip-base.h"

#include <map>
#include <optional>

namespace ns3::dsvd
{

/**
 * The base of protocols with no rounds, in which each node calls a neighbour at random times. A
 * derived class gives only the rule: Reset(), Call(), Answer(), TakeAnswer() and GetEstimate().
 *
 * This class repeats a call until it is answered and removes the duplicates, so the rule sees each
 * call and each answer exactly once. A node has one call open at a time, but answers others
 * meanwhile. After each batch of calls the nodes try to agree, and go on if their estimates differ.
 */
class AsyncGossip : public GossipBase
{
  public:
    static TypeId GetTypeId();
    AsyncGossip();

    bool IsAgreed() const override;
    Needs GetAllNeeds() const final;

    /// Starts a sum with this node's values.
    virtual void Reset(const Reals& own) = 0;

    /// The node's timer has fired. Returns its message to this neighbour.
    virtual Reals Call(NodeIndex callee) = 0;

    /// Takes a neighbour's message, and returns the reply, which may be empty.
    virtual Reals Answer(NodeIndex caller, const Reals& message) = 0;

    /// Takes the reply to this node's last call.
    virtual void TakeAnswer(NodeIndex callee, const Reals& reply) = 0;

    /// The node's estimate of the sum.
    virtual Reals GetEstimate() const = 0;

  protected:
    /// Adds the attributes Interval, Tolerance and MaxIntervals.
    static TypeId WithCallAttributes(TypeId tid);

    /// Whom to call among the live neighbours that it has heard. By default all are as likely.
    virtual NodeIndex PickNeighbour(const std::vector<NodeIndex>& neighbours);

  private:
    void DoStart() override;
    void DoStop() override;
    void BeginStep(const Step& step) override;
    bool ReceiveFrom(size_t sender, const Frame& frame) override;

    void BeginCalls();
    void BeginBatch();
    void EndBatch();
    void SetTimer();
    void OnTimer();
    bool OnCall(const Frame& call);
    bool OnAnswer(const Frame& answer);
    Frame MakeFrame(FrameKind kind, uint16_t serial, Reals values) const;
    void NoteEstimate();
    void Settle(const Reals& estimate,
                bool together,
                double tolerance,
                const Agreement::Done& agreed);
    void EndCalls();

    Time m_interval;
    double m_tolerance{1e-10};
    uint32_t m_maxIntervals{100000};

    Deadline m_timer;
    Deadline m_batchEnd;
    std::vector<NodeIndex> m_neighbours; ///< Heard and not lost, ascending
    const Step* m_step{nullptr};
    bool m_beginsPhase{true};
    bool m_active{false};    ///< The rule holds this step's values
    uint16_t m_number{0};    ///< Of the step
    int64_t m_startCycle{0}; ///< Of this batch, alike at all nodes
    Time m_lastCall;         ///< No new call is made after this
    uint32_t m_intervals{0}; ///< In this step's batches
    uint32_t m_needed{0};    ///< In the last step's, with which this one begins
    uint32_t m_changes{0};
    double m_scale{0}; ///< The largest entry of an estimate in this step

    uint16_t m_serial{0}; ///< Of its last call
    NodeIndex m_callee{NO_NODE};
    std::optional<Frame> m_openCall;
    std::map<NodeIndex, Frame> m_answers; ///< Its last to each caller, in case that is lost
};

} // namespace ns3::dsvd

#endif // DSVD_ASYNC_GOSSIP_H
