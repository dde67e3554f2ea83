// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_H
#define DSVD_TREE_H

#include "ns3/dsvd-consensus.h"
#include "ns3/dsvd-tree-builder.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/**
 * Adds up a spanning tree and sends the total down: exact, and the same bits everywhere.
 *
 * The total confirms a node's sum end to end, so with no loss there are no other frames. A node
 * whose answer is overdue polls for it, and one whose peer stays silent rebuilds the tree.
 *
 * Each new tree starts with a census. It counts the nodes and finds the newest total that any of
 * them holds, which those one step behind then adopt. If nodes are missing, the next step ends for
 * all with a change of membership.
 */
class Tree : public Consensus
{
  public:
    static TypeId GetTypeId();
    Tree();

    bool IsAgreed() const override;
    Needs GetNeeds() const override;

    /// NO_NODE at the root, and while there is no tree.
    NodeIndex GetParent() const;

  private:
    struct Child
    {
        NodeIndex index{NO_NODE};
        bool arrived{false}; ///< Its frame for the census or the step under way is here
        uint8_t silentPolls{0};
        uint16_t items{0};
        Frame frame;
    };

    void DoStart() override;
    void DoFinish() override;
    void DoStop() override;
    void BeginStep(const Step& step) override;
    bool Receive(const Frame& frame) override;
    void Undelivered(NodeIndex peer, const Frame& frame) override;

    // Steps: dsvd-tree.cc
    void Progress();
    void AddUp();
    void SendUp(void (Link::*send)(NodeIndex, Frame));
    void SendDown(const Frame& down);
    void Adopt(const Frame& down);
    bool ReceiveFromChild(Child& child, const Frame& frame);
    bool ReceiveFromParent(const Frame& frame);
    Child* FindChild(NodeIndex index);
    void BeginStage();

    // The census, polls and repair: dsvd-tree-repair.cc
    void OnNewWave();
    bool Admit(const Frame& frame);
    void TakeCensus();
    void JudgeCensus(Frame census);
    bool Commit(const Frame& commit);
    void AnswerChild(Child& child, const Frame& poll);
    void AnswerParent(const Frame& poll);
    void Poll(NodeIndex peer);
    void ArmWatchdog();
    void OnWatchdog();
    void Suspect(NodeIndex peer);
    Frame MakeFrame(FrameKind kind) const;

    const Step* m_step{nullptr}; ///< The step under way
    uint16_t m_completed{0};     ///< Steps so far, and so the number of the next
    bool m_committed{false};     ///< The census of this tree is over
    bool m_sent{false};          ///< This node's part of the census or step has gone up
    uint8_t m_silentPolls{0};    ///< Of the parent
    uint8_t m_timeouts{0};
    uint16_t m_unicastSteps{0}; ///< Left before the next try at broadcasting the total
    uint16_t m_height{0};
    uint16_t m_treeSize{0};
    std::unique_ptr<TreeBuilder> m_builder;
    std::vector<Child> m_children;
    Deadline m_watchdog;
    Time m_timeout;
    Frame m_up;
    Frame m_down; ///< How the last step ended
    std::map<NodeIndex, Reals> m_items;
    uint16_t m_commitStep{0};
    uint16_t m_shortCensus{0}; ///< What the last census counted, if too few
    uint32_t m_waves{0};       ///< Epochs since a step last ended
    uint16_t m_epoch{0};
    Time m_verdictAfter; ///< A silent peer may be asleep until then
    bool m_deferredVerdict{false};

    uint32_t m_hellos{0};
    uint32_t m_maxRebuilds{0};
    bool m_broadcastTotal{false};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_H
