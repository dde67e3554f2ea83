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

        /// The undelivered frames in a row that would be a surprise on the link to this peer.
        virtual uint32_t CountStrikes(NodeIndex peer) = 0;

        /// Whether the root may have ended the phase, so that other nodes may be asleep.
        virtual bool MayHaveEnded() const = 0;

        /// The peer is dead, or its link is.
        virtual void OnSilent(NodeIndex peer) = 0;
    };

    /// Each is well above the time that it takes when nothing is lost, so that no poll is needed
    /// then.
    struct Waits
    {
        Time children;
        Time parent; ///< At least as long
        Time answer; ///< To a poll

        /// Neighbours may fill the channel for long, so that even a sound link fails.
        bool crowded{false};
    };

    TreeWatchdog(Link& link, UniformRandomVariable& random, NodeIndex self, Listener& listener);

    void Start(const Waits& waits);

    /// Its event may stay in the simulator's queue, unless `forGood`.
    void Stop(bool forGood);

    /// The peer is alive. With `progress`, the wait starts anew.
    void OnHeard(NodeIndex peer, bool progress);

    /// The link has given up on a frame that the peer needs.
    void OnUndelivered(NodeIndex peer);

  private:
    /// Of a peer since it was last heard.
    struct Silence
    {
        uint32_t polls{0};
        uint32_t strikes{0};
    };

    void OnTimer();

    /// Gives up on a peer, but not before it must have been awake.
    void Suspect(NodeIndex peer);

    Link& m_link;
    UniformRandomVariable& m_random;
    Listener& m_listener;
    double m_stretch; ///< Lengthens this node's first wait, so that nodes do not all poll at once
    Deadline m_timer;
    Waits m_waits;
    Time m_since; ///< The start, or the last progress
    std::map<NodeIndex, Silence> m_silent;
    bool m_polled{false};
    uint32_t m_doublings{0};
    std::optional<Time> m_awakeFrom;
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_WATCHDOG_H
