// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_BUILDER_H
#define DSVD_TREE_BUILDER_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-neighbours.h"
#include "ns3/random-variable-stream.h"

#include <set>

namespace ns3::dsvd
{

/**
 * Finds a node's place in a tree, and another whenever it loses that.
 *
 * A tree belongs to an Epoch, which spreads from its root in offers. A node joins only a neighbour
 * that is in the epoch already, so there is no loop. From one epoch to the next it keeps the parent
 * that it prefers, which invites it. So a repair moves only the nodes that must move.
 *
 * A node that loses a peer raises an alarm, and the root answers with a new epoch. If no answer
 * comes, any node may start one. Odd epochs are for the root in office, which answers any other
 * node's epoch with one of its own. So the root changes only when it is lost.
 *
 * Finding a place is in dsvd-tree-builder.cc, and doing without one in dsvd-tree-search.cc. The
 * manual has the diagram.
 */
class TreeBuilder
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;

        /// The node has left its place, if it had one.
        virtual void OnDetached() = 0;

        /// It has a place, and its children have had time to join. This comes again whenever its
        /// children change before the tree stands.
        virtual void OnPlaced() = 0;

        virtual void OnParked(const Shortfall& shortfall) = 0;

        /// Whether the whole network is at work, so that a new tree would leave no sleeper out.
        virtual bool IsNetworkAwake() const = 0;

        /// Offers carry the number of their sender's cohort. The answer is false if the node stops.
        virtual uint16_t GetCohort() const = 0;
        virtual bool OnCohort(uint16_t number) = 0;
    };

    /// With 0 hellos it sends as many as the link advises.
    TreeBuilder(Link& link,
                UniformRandomVariable& random,
                const Commissioning& known,
                uint32_t hellos,
                Listener& listener);

    /// A node that has been in a tree before its last boot does not claim the sink's office.
    void Start(bool isFounder);
    void Stop();

    /// Takes a HELLO, an ALARM or an OFFER.
    bool Receive(const Frame& frame);

    /// Tells a peer, which takes this node for its parent or its child, how things are.
    void Correct(NodeIndex peer);

    /// A peer has shown that it has joined this node. Returns false if it is too late.
    bool Adopt(NodeIndex child);

    /// See Link::Listener for these three.
    void OnIdle();
    void OnDelivered(NodeIndex peer, uint32_t tries);
    void OnNetworkFound(NodeIndex peer);

    /// A hello to one neighbour has not arrived. If that asked for a place, the node asks again.
    void OnHelloLost();

    /// The parent or a child is dead, or its link is.
    void Lose(NodeIndex peer);

    /// This tree will not do. The news goes to all its nodes, and the root starts a new epoch.
    void RaiseAlarm();

    /// Starts a new epoch with this node as root.
    void Restart(Purpose purpose);

    /// Takes the root's office, whoever has it.
    void TakeOffice();

    /// This epoch's tree stands, so its root is in office.
    void Confirm();

    /// This tree has no quorum. All its nodes save their energy, and look for others now and then.
    void Park(const Shortfall& shortfall);

    /// Whether a node outside, or a link that has grown poor, wants a new epoch when there is time.
    bool HasRequest() const;

    /// Whether it has given up a peer of the last tree that stood, and has not parked since.
    bool HasLostPeer() const;

    const Epoch& GetEpoch() const;

    /// A frame that is marked as this epoch's.
    Frame MakeFrame(FrameKind kind) const;

    /// Whether the frame is of the epoch in which this node has its place.
    bool IsCurrent(const Frame& frame) const;

    bool IsRoot() const;

    /// NO_NODE at the root, and while the node has no place.
    NodeIndex GetParent() const;

    const std::set<NodeIndex>& GetChildren() const;

    Purpose GetPurpose() const;

    /// Whether the nodes chose their parents before they could see how many children each has.
    bool WantsSecondChoice() const;

    size_t GetNeighbourCount() const;

    /// The tries that a frame to this peer should take.
    double GetTries(NodeIndex peer);

    /// The undelivered frames after which this peer is lost. They are more on a poor link, unless
    /// the node has a better one.
    uint32_t CountStrikes(NodeIndex peer);

    /// The unit of all waits: a spacing, or more where that is too short for a frame's retries.
    Time GetPause() const;

    /// A time within which offers cross any network of this size and density.
    Time GetFloodTime() const;

  private:
    enum class State : uint8_t
    {
        GREETING,  ///< It sends its first hellos
        SEARCHING, ///< It waits for a new epoch, and starts one if none comes
        PARKED,    ///< It is with no quorum, and looks for others less and less often
        CHOOSING,  ///< It has heard of a new epoch, and waits for its best offer
        JOINING,   ///< Its JOIN is on the way
        OFFERING,  ///< It has its place, and waits for children
        PLACED,
        STANDING,
    };

    // dsvd-tree-builder.cc
    void TakeOffer(NodeIndex sender, const Epoch& epoch, const TreeOffer& offer);
    void TakeOwnEpochsOffer(NodeIndex sender, const TreeOffer& offer);
    void Enter(const Epoch& epoch, Purpose purpose);
    void Consider(NodeIndex sender, uint16_t spacing);
    void Choose();
    void Join(NodeIndex parent);
    void BeginOffering();
    void Close();
    NodeIndex FindBetter(NodeIndex than);
    void Prefer();
    void Invite(NodeIndex peer);
    void DropChild(NodeIndex child);
    void Detach(State state);
    void SetAwake(bool awake);
    void Broadcast(uint32_t count);
    void OnBeaconDue();
    void OnTimer();
    bool HasPlace() const;
    bool IsPeer(NodeIndex node) const;
    bool IsOffering(const Neighbour& neighbour) const;
    uint16_t CountSpacingFrames() const;
    Time GetSpacing() const;
    Frame MakeOffer(NodeIndex peer);

    // dsvd-tree-search.cc
    void EndGreeting();
    void TakeHello(NodeIndex sender, const Epoch& last, const TreeHello& hello);
    void TakeStandingOffer(NodeIndex sender, const Epoch& epoch, const Time& start);
    bool Meet(NodeIndex stranger);
    void Request(NodeIndex sender, bool isUrgent);
    void Break(NodeIndex informant, bool rootIsSilent = false);
    void Dissolve(State state, NodeIndex informant);
    void Doze();
    void Look();
    void NoteEpoch(const Epoch& epoch);
    Frame MakeHello(FrameKind kind, NodeIndex peer, bool asks = false);

    Link& m_link;
    LinkProfile m_profile;
    UniformRandomVariable& m_random;
    const Commissioning& m_known;
    Listener& m_listener;
    uint32_t m_hellos;
    Neighbours m_neighbours;
    State m_state{State::GREETING};
    Deadline m_timer; ///< Ends the state

    Deadline m_beacon;
    Time m_beaconWindow; ///< Start of the interval in which the next beacon falls
    uint32_t m_beaconsLeft{0};
    uint16_t m_sequence{0};

    Epoch m_epoch;
    Epoch m_lastPlace;                ///< The last in which it has offered
    std::optional<uint16_t> m_newest; ///< The highest number of an epoch that it has heard of
    Purpose m_purpose{Purpose::REPAIR};
    bool m_inOffice{false};
    bool m_hasNewRoot{true};
    NodeIndex m_parent{NO_NODE};
    NodeIndex m_preferred{NO_NODE};
    NodeIndex m_standingRoot{NO_NODE}; ///< Of the last tree that stood
    NodeIndex m_standingParent{NO_NODE};
    uint16_t m_hops{0};
    std::set<NodeIndex> m_children;
    Time m_chooseAt;
    bool m_hasRequest{false};
    bool m_hasLostPeer{false};
    uint32_t m_tries{0};      ///< Of frames to the parent, in this tree
    uint32_t m_complaints{0}; ///< Requests that it has made for a better parent

    // While it has no place in a tree that stands
    std::optional<Time> m_awaySince;
    Shortfall m_shortfall;
    bool m_isLooking{false};
    bool m_hasAsked{false};
    Time m_lookUntil;
    Time m_mayElectAt;
    size_t m_looks{0};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_BUILDER_H
