// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TRANSPORT_H
#define DSVD_TRANSPORT_H

#include "ns3/dsvd-failure.h"
#include "ns3/dsvd-operation.h"

namespace ns3::dsvd
{

/// Carries out one node's operations: a Consensus protocol, or the ideal network.
class Transport
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// The operation ended. The outcome stays valid until the next Begin().
        virtual void OnOutcome(const Outcome& outcome) = 0;

        /**
         * The node was outside, and is a member from now on. The others' call at this position has
         * ended with this change of membership, and the node must now make the calls that they make
         * next. A call of its own that was under way is void, and gets no outcome.
         */
        virtual void OnAdmitted(const Outcome& /* change */, const Position& /* position */)
        {
        }

        /// Of the call that is under way, for the nodes that it admits.
        virtual Position GetPosition() const
        {
            return {};
        }

        /// The node is with no quorum, for this reason, and keeps looking for one. That holds until
        /// its next OnParent().
        virtual void OnParked(const Failure& /* why */)
        {
        }

        /// The node cannot go on, and has gone silent.
        virtual void OnFailed(const Failure& failure) = 0;

        /// Whether OnRound() is worth the estimate's cost.
        virtual bool WantsRounds() const = 0;

        /// A gossip round ended, with this estimate of the sum.
        virtual void OnRound(uint32_t round, const Reals& estimate) = 0;

        /// The protocol has set itself up. One that needs no set-up does not call this.
        virtual void OnReady()
        {
        }

        /// The node has a place in a new tree. The root's parent is NO_NODE.
        virtual void OnParent(NodeIndex /* parent */)
        {
        }
    };

    virtual ~Transport() = default;

    virtual void Start(Listener* listener) = 0;

    /// Never calls the listener before it returns. A collection or a pass may carry a code, whose
    /// values are whole numbers of 16 bits.
    virtual void Begin(Operation operation,
                       const double* values,
                       size_t count,
                       bool isCode = false) = 0;

    /// From the next operation on, this node is to be the tree's root whenever it is a member.
    virtual void WantRoot(NodeIndex /* node */)
    {
    }

    /// There will be no more operations. The node still answers neighbours that are behind.
    virtual void Finish() = 0;

    /// The node goes silent for good.
    virtual void Stop() = 0;

    /// Whether every node receives the same bits from a sum.
    virtual bool IsAgreed() const = 0;
};

} // namespace ns3::dsvd

#endif // DSVD_TRANSPORT_H
