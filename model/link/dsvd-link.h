// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LINK_H
#define DSVD_LINK_H

#include "ns3/dsvd-clock.h"
#include "ns3/dsvd-frame.h"
#include "ns3/nstime.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// How a protocol should pace itself on a link. The defaults suit one with nothing to fear.
struct LinkProfile
{
    /// Whether a frame on an edge of the tree may fail because others are sent beside it.
    bool IsShared() const
    {
        return collisions && slack.IsZero();
    }

    /// Frames that overlap are lost, long ones sooner than short ones, and nobody learns of it if
    /// they are broadcasts. A link may also fail for a moment without being broken.
    bool collisions{false};

    /// No schedule keeps the frames of a sum apart, so senders should take turns.
    bool contention{false};

    /// Each edge of the tree has a queue of its own, and carries a vector one way at a time.
    bool separateEdges{false};

    /// If no other frames compete with those of an edge: how long a child may take to send, beside
    /// the time of its subtree's frames. Else 0.
    Time slack{};

    uint32_t hellos{6}; ///< The probes that measure a link well enough
    uint32_t offers{3}; ///< Those that a node broadcasts from a new place

    /// What each child but the first adds to the cost of a route through its parent. A hop over a
    /// good link costs 1.
    double childCost{0};

    /// A network that has a quorum starts when no node has joined for so long.
    Time stragglerWait{Seconds(5)};

    /// One whose algorithm could take no straggler in waits so long, and so does one with no
    /// quorum.
    Time joinTimeout{Seconds(20)};
};

/// The radio, as a protocol on one node sees it. Frames may be lost, delayed and repeated.
class Link
{
  public:
    using Words = std::vector<uint16_t>;
    using WordsByNode = std::map<NodeIndex, Words>;

    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// Returns false if the frame was of no use: repeated, stale or from a stranger.
        virtual bool OnFrame(const Frame& frame) = 0;

        /// The link gave up on a frame to one peer.
        virtual void OnUndelivered(NodeIndex /* peer */, const Frame& /* frame */)
        {
        }

        /// A frame to one peer has arrived. A link need not tell of this.
        virtual void OnDelivered(NodeIndex /* peer */,
                                 const Frame& /* frame */,
                                 uint32_t /* tries */)
        {
        }

        /// A link that must join a network has just done so, through this neighbour.
        virtual void OnNetworkFound(NodeIndex /* peer */)
        {
        }

        /// The turn asked for with RequestTurn() has come.
        virtual void OnTurn()
        {
        }

        /// The last queued frame has gone; with separate edges, the last for one peer.
        virtual void OnIdle()
        {
        }
    };

    virtual ~Link() = default;

    virtual void SetListener(Listener* listener) = 0;

    /// Queues a frame: once for all in range (NO_NODE), or with retries for a peer heard before.
    virtual void Send(NodeIndex peer, Frame frame) = 0;

    /// Send(), for a frame that only a loss made necessary. Its airtime counts as retries.
    virtual void Repeat(NodeIndex peer, Frame frame) = 0;

    /// Drops the queued frames that `isStale` picks, and tries none of them again. None is reported
    /// as undelivered. A link whose frames cannot hold each other up need not do this.
    virtual void Withdraw(bool (* /* isStale */)(const Frame&))
    {
    }

    /// Whether frames are still queued.
    virtual bool IsSending() const = 0;

    /// Whether a frame to this peer would have to wait for another.
    virtual bool IsSendingTo(NodeIndex /* peer */) const
    {
        return IsSending();
    }

    /// It does not change while the node runs.
    virtual LinkProfile GetProfile() const = 0;

    // A link that fits itself to the tree overrides these three. What it needs to know travels as
    // words of its own, in the frames that take the tree's census and in those that answer them.

    /// What to tell the parent's link, from what the children's links told.
    virtual Words DescribeSubtree(const WordsByNode& /* children */)
    {
        return {};
    }

    /// The tree stands. `own` came from the parent, or is the root's own description. Returns the
    /// words for each child.
    virtual WordsByNode AddEdges(NodeIndex /* parent */,
                                 const Words& /* own */,
                                 const WordsByNode& /* children */)
    {
        return {};
    }

    /// A new tree is being built.
    virtual void RemoveEdges()
    {
    }

    /// The most bytes a frame may have.
    virtual size_t GetMtu() const = 0;

    /// Bytes to allow for each value of a frame, so that it fits whatever they are.
    virtual size_t GetValueBytes() const = 0;

    /// Bytes that a value takes among others of like size, which in 16 bits is fewer.
    virtual size_t GetUsualValueBytes() const
    {
        return GetValueBytes();
    }

    /// Bytes of the MTU that just these values take, for a protocol that fills its frames.
    virtual size_t CountBytes(const double* /* values */, size_t count) const
    {
        return count * GetValueBytes();
    }

    /// Rounds values as a frame would, so that their sender keeps the same bits as its receivers.
    virtual void Quantize(Reals& values) const = 0;

    /// Time for the longest frame to cross one idle link.
    virtual Time GetFrameTime() const = 0;

    /// The common clock is cut into cycles, in each of which every node has one turn.
    virtual Time GetCycleTime() const = 0;

    /// Asks for one call of OnTurn(), at this node's next turn.
    virtual void RequestTurn() = 0;

    /// Declares that the protocol sends only in turns, so the radio may sleep in others' slots.
    virtual void UseTurnsOnly()
    {
    }

    /// Keeps the radio from sleeping between samples.
    virtual void StayAwake(bool /* awake */)
    {
    }

    /// The node is cut off, so its radio may sleep though its algorithm waits for the network.
    virtual void Doze(bool /* dozing */)
    {
    }

    /// The next time at which every node is sure to be at work: now, unless radios sleep.
    virtual Time GetCommonWakeTime() const
    {
        return Now();
    }

    /// The first time from then on at which a frame can reach a neighbour that is idle.
    virtual Time FindWakeTime(const Time& from) const
    {
        return from;
    }

    /// How far off those two times may be, at a node that has not been in a tree for a while.
    virtual Time GetClockDoubt() const
    {
        return {};
    }

    /// The time of the network's first sample, once a tree has settled it.
    virtual std::optional<Time> GetStart() const = 0;
    virtual void SetStart(const Time& time) = 0;

    /// The earliest that would suit this node, and reach so many hops below it in time.
    virtual Time ProposeStart(uint16_t hops) const = 0;

    /// How far this node's clock may be from a neighbour's while they hear each other.
    virtual Time GetGuard() const
    {
        return {};
    }

    /// The node's clock, by which all times here go.
    virtual const Clock& GetClock() const = 0;

    /// What that clock shows.
    Time Now() const
    {
        return GetClock().Now();
    }

    /// The cycle that the clock is in.
    int64_t GetCycle() const
    {
        return Now().GetTimeStep() / GetCycleTime().GetTimeStep();
    }
};

} // namespace ns3::dsvd

#endif // DSVD_LINK_H
