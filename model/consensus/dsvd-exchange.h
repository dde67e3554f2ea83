// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EXCHANGE_H
#define DSVD_EXCHANGE_H

#include "ns3/dsvd-failure.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-membership.h"

#include <array>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/**
 * Reliable rounds: a node broadcasts one frame and waits for one from each neighbour. With no loss
 * that is one frame a round. A node that misses some repeats its own and names them, and they
 * repeat theirs. Neighbours are never more than one round apart, so each keeps its last two frames.
 *
 * A neighbour that never answers is lost. Nodes far from it are rounds ahead, so they cannot all be
 * stopped at once. Instead its neighbours go on without it, and their frames carry a notice that
 * names a later round. A notice travels a hop a round, so all survivors have it by then.
 */
class Exchange
{
  public:
    /// The neighbours' values, in the order of GetNeighbours().
    using Done = std::function<void(const std::vector<Reals>&)>;
    using Failed = std::function<void(const Failure&)>;

    /// Words that a frame must have room for.
    static constexpr size_t WORDS = 3;

    Exchange(Link& link,
             NodeIndex self,
             std::vector<NodeIndex> neighbours,
             Membership& membership,
             Failed failed);

    /// A round that fails if a neighbour is lost. `done` is called later, never from here.
    void Begin(const Reals& values, bool last, Done done);

    /// A round that goes on without such a neighbour. It ends with a node expelled if a notice
    /// names it.
    void BeginAmongSurvivors(const Reals& values, bool last, uint32_t nodeCount, Done done);

    /// Stops waiting for the nodes that have left the view.
    void DropExpelled();

    bool OnFrame(const Frame& frame);

    /// Returns whether it used the turn.
    bool OnTurn();

    const std::vector<NodeIndex>& GetNeighbours() const;

  private:
    /// One round: the node's own frame and what has come for it.
    struct Round
    {
        Frame own;
        bool sent{false};
        bool requested{false};
        std::vector<std::optional<Frame>> received;
    };

    struct Notice
    {
        NodeIndex node;
        uint16_t round;
    };

    Round& GetRound(uint16_t number);
    Frame MakeFrame(const Round& round, const std::vector<NodeIndex>& missing) const;
    bool IsAskedBy(const Frame& frame) const;
    std::vector<NodeIndex> FindMissing();
    bool CountSilence();
    void Drop(NodeIndex neighbour);
    void TakeNotice(Notice notice);
    void AnnounceDropped();
    void CompleteIfAble();

    Link& m_link;
    NodeIndex m_self;
    std::vector<NodeIndex> m_neighbours;
    Membership& m_membership;
    Failed m_failed;

    Done m_done;                   ///< Set while a round is under way
    uint16_t m_number{0};          ///< Of the round under way, or else of the next
    std::array<Round, 4> m_rounds; ///< By number, modulo a size that divides 2^16
    uint32_t m_repeats{0};

    uint32_t m_nodeCount{0};         ///< 0 in a round that needs every neighbour
    std::vector<uint32_t> m_silence; ///< Turns for which each neighbour has been asked in vain
    uint32_t m_longestSilence{0};    ///< Of a neighbour that then answered
    std::optional<Time> m_judgeFrom; ///< A silent neighbour may be asleep until then
    uint32_t m_earlyRequests{0};     ///< For a round that this node has not begun
    std::set<NodeIndex> m_dropped;   ///< Neighbours that are lost, but not yet to all
    std::optional<Notice> m_notice;  ///< The one that names the earliest round
    std::optional<uint16_t> m_lastNoticeRound;
};

} // namespace ns3::dsvd

#endif // DSVD_EXCHANGE_H
