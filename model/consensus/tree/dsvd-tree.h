// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_H
#define DSVD_TREE_H

#include "ns3/dsvd-consensus.h"
#include "ns3/dsvd-tree-builder.h"
#include "ns3/dsvd-tree-traffic.h"
#include "ns3/dsvd-tree-watchdog.h"

#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Adds up a spanning tree and sends the total down: exact, and the same bits everywhere. It also
 * collects at the root, and carries passes. A TreeBuilder finds the tree, TreeTraffic moves the
 * vectors, and a TreeWatchdog notices a silent peer. This class sees to it that each step ends
 * alike at every survivor. A whole pass counts as one step.
 *
 * A step ends with a frame from the root, so no node is ever more than one step behind another.
 * Each new tree starts with a census, after which those behind catch up. If nodes are missing or
 * new, the next step ends for all with a change of membership.
 */
class Tree : public Consensus,
             private TreeBuilder::Listener,
             private TreeTraffic::Listener,
             private TreeWatchdog::Listener
{
  public:
    /// The manual has the diagram. A new epoch leads from any state to SEARCHING.
    enum class State : uint8_t
    {
        SEARCHING,   ///< It looks for its place
        COUNTING,    ///< It waits for its children's reports
        REPORTED,    ///< It waits for the commit
        CATCHING_UP, ///< The last total goes round again, for nodes that missed it
        IDLE,        ///< It waits for the algorithm
        WORKING,     ///< On the algorithm's operation
        CHANGING,    ///< All nodes confirm that this phase ends with a change of membership
    };

    static TypeId GetTypeId();
    Tree();

    bool IsAgreed() const override;
    Needs GetNeeds() const override;

    /// NO_NODE at the root, and while there is no tree.
    NodeIndex GetParent() const override;

    State GetState() const;

    void WantRoot(NodeIndex node) override;

  private:
    void DoStart() override;
    void DoStop() override;
    void LinkIdle() override;

    // Operations: dsvd-tree.cc
    size_t GetStepSize(Operation operation) const override;
    void BeginPassCall(Operation call, const Reals& values) override;
    void BeginStep(const Step& step) override;
    void Proceed();
    void Work();
    void BeginChange();
    void EndChange();
    void BeginTrip(FrameKind kind, const double* values, size_t count);
    void Watch(FrameKind kind, size_t count);
    void OnChildrenHeard() override;
    void OnParentHeard() override;
    void OnMismatch(NodeIndex child) override;
    void EndCall();
    void FinishStep(bool hasTotal);
    void FinishChange(uint16_t members, uint16_t joined);
    void CountStep();
    void Enter(State state);
    bool IsStanding() const;

    // Frames, the census and repair: dsvd-tree-repair.cc
    bool Receive(const Frame& frame) override;
    void Undelivered(NodeIndex peer, const Frame& frame) override;
    void Delivered(NodeIndex peer, const Frame& frame, uint32_t tries) override;
    void NetworkFound(NodeIndex peer) override;
    void ReceiveReport(NodeIndex child, const Census& report);
    bool ReceivePoll(NodeIndex peer, const TreePoll& poll);
    void OnDetached() override;
    void OnPlaced() override;
    void OnParked(const Shortfall& shortfall) override;
    bool IsNetworkAwake() const override;
    uint16_t GetCohort() const override;
    bool OnCohort(uint16_t number) override;
    void TakeCensus();
    Link::WordsByNode ListLinkReports() const;
    void SendReport(void (Link::*send)(NodeIndex, Frame));
    void AwaitMissing();
    void JudgeCensus();
    void SendCommit(NodeIndex child, void (Link::*send)(NodeIndex, Frame));
    void Stand(const Commit& commit);
    std::vector<NodeIndex> ListAwaited() const override;
    void Poll(NodeIndex peer) override;
    uint32_t CountStrikes(NodeIndex peer) override;
    bool MayHaveEnded() const override;
    void OnSilent(NodeIndex peer) override;

    State m_state{State::SEARCHING};
    std::unique_ptr<TreeBuilder> m_builder;
    std::unique_ptr<TreeTraffic> m_traffic;
    std::unique_ptr<TreeWatchdog> m_watchdog;

    // The call that the algorithm awaits
    const Reals* m_values{nullptr}; ///< Null if there is none
    Operation m_operation{Operation::SUM};
    bool m_continues{false}; ///< Another step follows in this phase

    Foremost m_own;
    Reals m_total; ///< Of the last step, if that was a sum

    std::map<NodeIndex, Census> m_reports; ///< By child
    Census m_census;                       ///< Its own last report
    Deadline m_patience;                   ///< Of the root, with the members that it lacks
    uint16_t m_lastCount{0};               ///< Of the last census that it judged
    Commit m_commit;
    Link::WordsByNode m_handOut; ///< What the link tells each child's link
    Time m_roundTrip;
    NodeIndex m_wantedRoot{NO_NODE};
    bool m_mustMove{false};   ///< The algorithm has asked for that, and has had no step since
    uint32_t m_rebuilds{0};   ///< Since a step last ended
    bool m_hasStepped{false}; ///< A step has ended in this tree

    uint32_t m_hellos{0};
    uint32_t m_maxRebuilds{0};
    bool m_broadcastTotal{false};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_H
