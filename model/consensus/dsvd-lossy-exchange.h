// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LOSSY_EXCHANGE_H
#define DSVD_LOSSY_EXCHANGE_H

#include "ns3/dsvd-link.h"

#include <deque>
#include <functional>
#include <map>
#include <vector>

namespace ns3::dsvd
{

/**
 * Best-effort rounds: a node broadcasts one frame, once, and takes what it hears from its
 * neighbours. It waits for a neighbour until a later frame shows that this one was lost, or for a
 * few turns.
 */
class LossyExchange
{
  public:
    using Done = std::function<void(const std::map<NodeIndex, Reals>&)>;

    LossyExchange(Link& link, const std::vector<NodeIndex>& neighbours);

    /// `done` is called later, never from here.
    void Begin(const Reals& values, Done done);

    bool OnFrame(const Frame& frame);

    /// Returns whether it used the turn.
    bool OnTurn();

  private:
    struct Neighbour
    {
        std::deque<Frame> frames; ///< Of this round and later ones
        uint32_t missed{0};       ///< Rounds in a row
    };

    void CompleteIfAble();

    Link& m_link;
    std::map<NodeIndex, Neighbour> m_neighbours;
    Done m_done; ///< Set while a round is under way
    Reals m_own;
    uint16_t m_number{0}; ///< Of the round under way, or else of the next
    uint32_t m_turns{0};
};

} // namespace ns3::dsvd

#endif // DSVD_LOSSY_EXCHANGE_H
