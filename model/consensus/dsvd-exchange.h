// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EXCHANGE_H
#define DSVD_EXCHANGE_H

#include "ns3/dsvd-failure.h"
#include "ns3/dsvd-link.h"

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/**
 * Reliable rounds: a node broadcasts one frame and waits for one from each neighbour. With no loss
 * that is one frame a round. A node that misses some repeats its own and names them, and they
 * repeat theirs. Neighbours are never more than one round apart, so each keeps its last two frames.
 */
class Exchange
{
  public:
    /// The neighbours' values, in the order of their list.
    using Done = std::function<void(const std::vector<Reals>&)>;
    using Failed = std::function<void(const Failure&)>;

    /// Words that a frame must have room for.
    static constexpr size_t WORDS = 3;

    Exchange(Link& link, NodeIndex self, std::vector<NodeIndex> neighbours, Failed failed);

    /// `done` is called later, never from here.
    void Begin(const Reals& values, bool last, Done done);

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

    Round& GetRound(uint16_t number);
    std::vector<NodeIndex> FindMissing();
    void CompleteIfAble();

    Link& m_link;
    NodeIndex m_self;
    std::vector<NodeIndex> m_neighbours;
    Failed m_failed;
    Done m_done;                   ///< Set while a round is under way
    uint16_t m_number{0};          ///< Of the round under way, or else of the next
    std::array<Round, 4> m_rounds; ///< By number, modulo a size that divides 2^16
    uint32_t m_repeats{0};
};

} // namespace ns3::dsvd

#endif // DSVD_EXCHANGE_H
