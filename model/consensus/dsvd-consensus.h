// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CONSENSUS_H
#define DSVD_CONSENSUS_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-exchange.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-lossy-exchange.h"
#include "ns3/dsvd-membership.h"
#include "ns3/dsvd-transport.h"
#include "ns3/object.h"
#include "ns3/random-variable-stream.h"

#include <memory>
#include <string>

namespace ns3::dsvd
{

/**
 * The base of every protocol. It cuts each operation into steps of one frame's worth of values and
 * runs them one after another, so a protocol never sees a fragment. It also does exchanges. A
 * protocol that can keep many frames under way may ask for longer steps, and takes a pass whole.
 *
 * A step must end alike at every survivor: with one total, or with the same loss of nodes.
 */
class Consensus : public Object, public Transport, private Link::Listener
{
  public:
    /// What a protocol needs and offers. The helper checks and provides it before the run.
    struct Needs
    {
        enum Spectrum
        {
            NONE,
            BOUNDS,
            ALL,
        };

        bool twoWayLinks{false};

        // Of a gossip rule
        bool reliableRounds{false}; ///< Every message must arrive; else a round ends by the clock
        bool survivesLoss{false};   ///< It converges to the sum though messages are lost
        bool degrees{false};        ///< It reads senderDegrees or maxDegree
        Spectrum spectrum{NONE};    ///< Of the Laplacian
        size_t extraValues{0};      ///< In a message, beyond the vector's own

        /// It is a Gossip, which must be told its neighbours and its rounds. That class sets this.
        bool rounds{false};

        /// Its sums are exact, so the ideal radio's can stand in for them.
        bool exact{false};

        /// An algorithm that asks for any other is refused.
        Operations operations{Operation::SUM, Operation::EXCHANGE, Operation::TRY_EXCHANGE};

        /// It has no rounds, but must be told its neighbours, and floodRounds for an Agreement.
        bool neighbours{false};

        /// It calls Link::AddEdges() and ReportReady() once it has a tree.
        bool buildsTree{false};

        /// Whether it talks only to the neighbours that it is told of.
        bool Gossips() const
        {
            return rounds || neighbours;
        }
    };

    static TypeId GetTypeId();
    Consensus();

    /// A protocol that does not say needs two-way links, and may be asked to collect as well as
    /// sum.
    virtual Needs GetNeeds() const;

    /// GetNeeds(), with what a base class adds to it.
    virtual Needs GetAllNeeds() const;

    void Commission(Commissioning commissioning);

    const Commissioning& GetCommissioning() const
    {
        return m_commissioning;
    }

    /// The link must outlive the protocol's use.
    void SetLink(Link* link);

    int64_t AssignStreams(int64_t stream);

    /// An object for the node's next boot. It has this one's attributes, commissioning and random
    /// stream, and of its state only what a node keeps in flash.
    Ptr<Consensus> Renew() const;

    /// All members have found that this node is none of them, so exchanges leave it out.
    void Expel(NodeIndex node);

    void Start(Transport::Listener* listener) override;
    void Begin(Operation operation,
               const double* values,
               size_t count,
               bool isCode = false) override;
    void Finish() override;
    void Stop() override;

  protected:
    /// One frame's worth of a sum or a collection.
    struct Step
    {
        Operation operation{Operation::SUM};
        Reals values;
        bool last{false}; ///< Of its phase
    };

    /// Whether the operation carries a code. Such a collection is one step, of any length.
    bool IsCoded() const
    {
        return m_isCoded;
    }

    /// How many values a step of this operation may have.
    virtual size_t GetStepSize(Operation operation) const;

    virtual void DoStart() = 0;

    /// Must lead to CompleteStep(), ChangeMembers() or Fail(). The step stays valid until then.
    virtual void BeginStep(const Step& step) = 0;

    /**
     * One of the four calls of a pass, for a protocol that offers those. It must lead to
     * CompletePassCall(), ChangeMembers() or Fail(). The values stay valid until then.
     */
    virtual void BeginPassCall(Operation call, const Reals& values);

    /// Returns false if the frame was of no use.
    virtual bool Receive(const Frame& frame) = 0;

    /// Takes the protocol's timers out of the simulator.
    virtual void DoStop() = 0;

    virtual void DoFinish()
    {
    }

    virtual void Undelivered(NodeIndex /* peer */, const Frame& /* frame */)
    {
    }

    /// See Link::Listener for these two.
    virtual void Delivered(NodeIndex /* peer */, const Frame& /* frame */, uint32_t /* tries */)
    {
    }

    virtual void NetworkFound(NodeIndex /* peer */)
    {
    }

    /// The link has nothing left to send.
    virtual void LinkIdle()
    {
    }

    /// A turn that the protocol asked for with RequestTurn().
    virtual void TakeTurn()
    {
    }

    /// An Exchange operation ended, which it does at different times on different nodes.
    virtual void AfterExchange()
    {
    }

    void CompleteStep(const Reals& total);
    void CompleteCollectStep(const std::map<NodeIndex, Reals>& items);

    /// What CompletePassCall() hands to the algorithm.
    Outcome& GetOutcome()
    {
        return m_outcome;
    }

    void CompletePassCall();

    /// So many take part from now on, of which so many were outside until now.
    void ChangeMembers(uint32_t members, uint32_t joined = 0);

    /// The same change, at a node that it admits. See Transport::Listener for these two.
    void Admit(uint32_t members, uint32_t joined, const Position& position);
    Position GetPosition() const;

    /// The reason continues a sentence that starts with the node's name.
    void Fail(const std::string& reason);

    void Fail(const Failure& failure);

    void RequestTurn();

    /// The set-up is over, so that what the node spends from here on recurs.
    void ReportReady();

    void ReportParent(NodeIndex parent);
    void ReportParked(const Failure& why);

    void ReportRound(uint32_t round, const Reals& estimate);
    bool WantsRounds() const;

    bool IsFinished() const
    {
        return m_finished;
    }

    uint32_t GetMembers() const;

    Membership& GetMembership()
    {
        return m_membership;
    }

    const Membership& GetMembership() const
    {
        return m_membership;
    }

    Link& GetLink() const
    {
        return *m_link;
    }

    Exchange& GetExchange();
    UniformRandomVariable& GetRandom() const;

  private:
    bool OnFrame(const Frame& frame) override;
    void OnUndelivered(NodeIndex peer, const Frame& frame) override;
    void OnDelivered(NodeIndex peer, const Frame& frame, uint32_t tries) override;
    void OnNetworkFound(NodeIndex peer) override;
    void OnTurn() override;
    void OnIdle() override;

    void NextStep();
    void EndExchangeStep(const std::vector<Reals>& received);
    void TakeFromNeighbour(NodeIndex neighbour, const Reals& values);
    void DropPartialVectors();
    void RestartExchanges();
    LossyExchange& GetLossyExchange();
    void EndStep();
    void Advance();

    Commissioning m_commissioning;
    Membership m_membership;
    Link* m_link{nullptr};
    Transport::Listener* m_listener{nullptr};
    mutable Ptr<UniformRandomVariable> m_random;
    uint32_t m_offered{0}; ///< A bit for each operation
    std::unique_ptr<Exchange> m_exchange;
    std::unique_ptr<LossyExchange> m_lossyExchange;
    Reals m_input;
    size_t m_offset{0}; ///< Of the values that no step has taken yet
    Step m_step;
    Outcome m_outcome;
    Deadline m_advance;
    bool m_isCoded{false};
    bool m_beginning{false};
    bool m_wantsTurn{false};
    bool m_finished{false};
    bool m_stopped{false};
};

} // namespace ns3::dsvd

#endif // DSVD_CONSENSUS_H
