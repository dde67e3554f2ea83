// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NEIGHBOURS_H
#define DSVD_NEIGHBOURS_H

#include "ns3/dsvd-link.h"
#include "ns3/dsvd-route-messages.h"

#include <functional>
#include <map>

namespace ns3::dsvd
{

/// What a node knows of one neighbour.
struct Neighbour
{
    // Its last offer
    Epoch epoch{}; ///< With no root if it has said since that it has no place
    double cost{INFINITY};
    uint16_t hops{0};
    uint8_t followers{0};
    bool prefersThis{false};

    bool isSilent{false};    ///< A frame to it was given up, and nothing has come from it since
    bool isFellow{false};    ///< It was parked together with this node
    bool awaitsOffer{false}; ///< It gets one of its own as soon as this node has a new place

    // The link, with older counts fading
    double sent{0}; ///< Its broadcasts while this node listened
    double heard{0};
    double outward{0}; ///< The share of this node's that it hears; 0 if that is not known
    double tries{0};   ///< For each frame to it
    double frames{0};  ///< In that mean
    uint16_t sequence{UINT16_MAX};
    Time lastHeard{};
};

/**
 * A node's neighbours, and the quality of the link to each. That comes from the gaps in their
 * broadcasts, from what they say they hear, and from the tries that frames to them take.
 */
class Neighbours
{
  public:
    using Filter = std::function<bool(NodeIndex, const Neighbour&)>;

    /// So many broadcasts measure a link well enough.
    Neighbours(const Link& link, NodeIndex self, uint32_t probes);

    /// Adds one that is new.
    Neighbour& operator[](NodeIndex index);

    auto begin()
    {
        return m_all.begin();
    }

    auto end()
    {
        return m_all.end();
    }

    size_t GetCount() const;

    /// The same, where each counts only by the share of its broadcasts that arrive.
    size_t CountAudible() const;

    /// A broadcast that is missed while the node does not listen says nothing of the link.
    void SetListening(bool listening);

    void TakeHello(NodeIndex sender, const Beacon& hello);
    void TakeOffer(NodeIndex sender, const Epoch& epoch, const TreeOffer& offer);
    void TakeDelivery(NodeIndex peer, uint32_t tries);

    /// The link has failed, and counts as poor until the peer has been heard well again.
    void Penalize(NodeIndex peer);

    /// Lists as many of the best links as fit, or in an offer to one peer just its own.
    void Describe(TreeOffer& offer, NodeIndex peer) const;

    /// The share of its broadcasts that arrive. Few broadcasts give a low one.
    double GetInward(const Neighbour& neighbour) const;

    /// The tries that a frame to it should take.
    double GetTries(const Neighbour& neighbour) const;

    /// What the link adds to a route.
    double GetLinkCost(const Neighbour& neighbour) const;

    /// That of the route through it, and what its other followers make of this node's waits.
    double GetCost(const Neighbour& neighbour, bool followsIt) const;

    /// Of those that pass, the one with the cheapest route, or NO_NODE.
    NodeIndex FindCheapest(const Filter& passes) const;

    /// Those that pass, with the best link first.
    std::vector<NodeIndex> List(const Filter& passes) const;

  private:
    Neighbour& Take(NodeIndex sender, const Beacon& beacon);

    const Link& m_link;
    NodeIndex m_self;
    double m_probes;
    double m_childCost;
    std::optional<Time> m_listeningSince;
    std::map<NodeIndex, Neighbour> m_all;
};

} // namespace ns3::dsvd

#endif // DSVD_NEIGHBOURS_H
