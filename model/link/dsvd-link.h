// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LINK_H
#define DSVD_LINK_H

#include "ns3/dsvd-clock.h"
#include "ns3/dsvd-frame.h"
#include "ns3/nstime.h"

#include <map>
#include <vector>

namespace ns3::dsvd
{

/**
 * A link that fits its schedule to a tree. What it needs to know travels as words of its own in the
 * frames that take the tree's census, and in those that bring the result down.
 */
class TreeFitter
{
  public:
    using Words = std::vector<uint16_t>;
    using WordsByNode = std::map<NodeIndex, Words>;

    virtual ~TreeFitter() = default;

    /// What to tell the parent, from what the children told.
    virtual Words Report(const WordsByNode& children) = 0;

    /// The tree stands. `own` came from the parent, or is the root's report. Returns the
    /// children's.
    virtual WordsByNode Commit(NodeIndex parent, const Words& own, const WordsByNode& children) = 0;

    /// A new tree is being built.
    virtual void Drop() = 0;

    /// How much longer than its frame times a sound link of the tree may take now and then.
    virtual Time GetSlack() const = 0;
};

/// The radio, as a protocol on one node sees it. Frames may be lost, delayed and repeated.
class Link
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// Returns false if the frame was of no use: repeated, stale or from a stranger.
        virtual bool OnFrame(const Frame& frame) = 0;

        /// The link gave up on a frame to one peer.
        virtual void OnUndelivered(NodeIndex peer, const Frame& frame) = 0;

        /// The turn asked for with RequestTurn() has come.
        virtual void OnTurn() = 0;

        /// The last queued frame has gone; on a tree that is fitted, the last for one peer.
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

    /// Null unless frames go in cells, where those to different peers do not wait for each other.
    virtual TreeFitter* GetFitter()
    {
        return nullptr;
    }

    /// Whether frames collide, and long ones are lost sooner than short ones.
    virtual bool Collides() const = 0;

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
    virtual void UseTurnsOnly() = 0;

    /// Keeps the radio from sleeping between samples.
    virtual void StayAwake(bool awake) = 0;

    /// The next time at which every radio is sure to be on: now, unless radios sleep.
    virtual Time GetCommonWakeTime() const = 0;

    /// How far this node's clock may be from a neighbour's while they hear each other.
    virtual Time GetGuard() const
    {
        return {};
    }

    /// The node's clock, by which all times here go.
    virtual const Clock& GetClock() const;

    /// What that clock shows.
    Time Now() const;

    /// The cycle that the clock is in.
    int64_t GetCycle() const;
};

} // namespace ns3::dsvd

#endif // DSVD_LINK_H
