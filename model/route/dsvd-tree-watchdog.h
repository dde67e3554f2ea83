// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_WATCHDOG_H
#define DSVD_TREE_WATCHDOG_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-link.h"
#include "ns3/random-variable-stream.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// Polls the peers whose frames are overdue, and gives up on one that stays silent.
class TreeWatchdog
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;
        virtual std::vector<NodeIndex> ListAwaited() const = 0;
        virtual NodeIndex GetParent() const = 0;
        virtual void Poll(NodeIndex peer) = 0;

        /// The peer is dead, or its link is.
        virtual void OnSilent(NodeIndex peer) = 0;
    };

    TreeWatchdog(Link& link, UniformRandomVariable& random, NodeIndex self, Listener& listener);

    /**
     * @param expected Well above the wait when nothing is lost, so that no poll is needed then.
     * @param answer The same for the answer to a poll.
     * @param crowded Neighbours may fill the channel for long, so that even a sound link fails.
     */
    void Start(const Time& expected, const Time& answer, bool crowded = false);

    /// Its event may stay in the simulator's queue, unless `forGood`.
    void Stop(bool forGood);

    /// The peer is alive. With `progress`, the wait starts anew.
    void OnHeard(NodeIndex peer, bool progress);

    void OnIdle()
    {
        ++m_sent;
    }

    /// The link has given up on a frame that the peer needs.
    void OnUndelivered(NodeIndex peer);

  private:
    void OnTimer();

    /// Gives up on a peer, but not before it must have been awake.
    void Suspect(NodeIndex peer);

    Link& m_link;
    UniformRandomVariable& m_random;
    Listener& m_listener;
    double m_stretch; ///< Lengthens this node's first wait, so that nodes do not all poll at once
    Deadline m_timer;
    Time m_expected;
    Time m_answer;
    std::map<NodeIndex, uint32_t> m_unanswered; ///< Polls, by peer
    bool m_polled{false};
    bool m_crowded{false};
    uint32_t m_sent{0};                         ///< Times that the queue has run empty
    std::map<NodeIndex, uint32_t> m_forgivenAt; ///< That count, when a peer's link last failed
    uint32_t m_doublings{0};
    std::optional<Time> m_awakeFrom;
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_WATCHDOG_H
