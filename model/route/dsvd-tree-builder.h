// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TREE_BUILDER_H
#define DSVD_TREE_BUILDER_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-route-messages.h"
#include "ns3/random-variable-stream.h"

#include <functional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Finds a node's parent. Nodes first count each other's hellos. Then offers spread from a root, and
 * each node joins the neighbour with the fewest expected transmissions to it.
 *
 * Any node can start a new Epoch, with itself as root. A node picks one parent in each epoch and
 * keeps it, so there is no loop. Odd epochs are for the root in office, which answers any other
 * node's epoch with one of its own. So the root changes only when it is lost.
 */
class TreeBuilder
{
  public:
    /// Each step of effort doubles the offers that a node sends, and the wait for its children.
    static constexpr uint16_t MAX_EFFORT = 4;

    /// With offers enough that a live neighbour hears one, and with every link in use.
    static constexpr uint16_t THOROUGH_EFFORT = 3;

    /**
     * @param opened Called when the node enters a new epoch.
     * @param closed Called when it has a parent, or is the root, and its children have had time.
     */
    TreeBuilder(Link& link,
                UniformRandomVariable& random,
                NodeIndex self,
                uint32_t nodeCount,
                std::function<void()> opened,
                std::function<void()> closed);

    /// With 0 hellos it sends as many as the link advises.
    void Start(uint32_t hellos, NodeIndex sink);
    void Stop();

    /// Takes a HELLO or an OFFER.
    bool Receive(const Frame& frame);

    /// Starts a new epoch with this node as root.
    void Restart(uint16_t effort);

    /// This epoch's tree stands, so its root is in office.
    void Confirm();

    /// So many children have joined it in this epoch.
    void SetChildCount(size_t count);

    /// Makes the link to this peer a poor choice in later epochs.
    void Penalize(NodeIndex peer);

    /// Offers this epoch to one peer that missed it.
    void Invite(NodeIndex peer);

    const Epoch& GetEpoch() const
    {
        return m_epoch;
    }

    /// A frame that is marked as this epoch's.
    Frame MakeFrame(FrameKind kind) const;

    bool IsCurrent(const Frame& frame) const;
    bool IsNewer(const Frame& frame) const;
    bool IsClosed() const;
    bool IsRoot() const;

    /// NO_NODE at the root, and while the node is choosing.
    NodeIndex GetParent() const;

    uint16_t GetEffort() const
    {
        return m_effort;
    }

    size_t GetNeighbourCount() const;

    /// The mean time between a node's beacons, which sets the pace of the whole build.
    Time GetSpacing() const;

    /// A time within which offers cross any network of this size and density.
    Time GetFloodTime() const;

  private:
    enum class State : uint8_t
    {
        GREETING, ///< It sends hellos
        WAITING,  ///< For the sink's epoch
        CHOOSING, ///< It waits for better offers
        OFFERING, ///< It has its place, and waits for children
        CLOSED,
    };

    struct Neighbour
    {
        NodeIndex index;
        uint16_t heard{0};
        uint16_t failures{0};
        uint32_t run{0}; ///< Its offers that came with no gap
        Time lastOffer{};
        double cost{INFINITY}; ///< Of the route through it, in this epoch
    };

    Neighbour& GetNeighbour(NodeIndex index);
    void Consider(Neighbour& sender, const TreeOffer& offer);
    uint16_t CountSpacingFrames() const;
    void BeginBeacons(State state, uint32_t count);
    uint32_t CountOffers() const;
    void ScheduleBeacon();
    void OnTimer();
    Frame MakeHello() const;
    Frame MakeOffer() const;

    Link& m_link;
    LinkProfile m_profile;
    UniformRandomVariable& m_random;
    NodeIndex m_self;
    uint32_t m_nodeCount;
    std::function<void()> m_opened;
    std::function<void()> m_closed;
    std::vector<Neighbour> m_neighbours;
    Deadline m_timer;
    Time m_beaconWindow; ///< Start of the interval in which the next beacon falls
    Time m_chooseAt;
    uint32_t m_hellos{1};
    uint32_t m_beaconsLeft{0};
    double m_cost{0};
    size_t m_childCount{0};
    State m_state{State::GREETING};
    Epoch m_epoch;
    bool m_inOffice{false};
    NodeIndex m_parent{NO_NODE};
    uint16_t m_effort{0};
};

} // namespace ns3::dsvd

#endif // DSVD_TREE_BUILDER_H
