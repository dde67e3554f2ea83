// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LOSSY_EXCHANGE_H
#define DSVD_LOSSY_EXCHANGE_H

#include "ns3/dsvd-link.h"

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Best-effort rounds: a node broadcasts one frame, once, and takes what it hears from its
 * neighbours. It sends in one turn and ends at the next. A frame that comes too late makes it wait
 * a turn longer, so that all fall in step with the slowest.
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
    Link& m_link;
    std::map<NodeIndex, std::deque<Frame>> m_frames; ///< Each neighbour's, of this round and later
    Done m_done;                                     ///< Set while a round is under way
    Reals m_own;
    uint16_t m_number{0}; ///< Of the round under way, or else of the next
    uint32_t m_turns{0};
    std::optional<Time> m_ended; ///< The last round
    bool m_patient{false};       ///< This round follows other work
    bool m_ahead{false};         ///< Of a neighbour
};

} // namespace ns3::dsvd

#endif // DSVD_LOSSY_EXCHANGE_H
