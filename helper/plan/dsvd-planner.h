// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PLANNER_H
#define DSVD_PLANNER_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-topology.h"
#include "ns3/object-factory.h"

#include <set>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// What the planner should expect of the radio.
struct LinkConditions
{
    FrameLoss loss{0, 0};
    bool collides{false}; ///< A physical radio, on which senders within three ranges interfere
    bool ideal{false};
    TurnNeeds turns{true};
    bool commonClock{true};
};

/// What is settled before the run, as when a real network is commissioned.
struct Plan
{
    std::vector<Commissioning> nodes;
    std::set<std::string> priorKnowledge; ///< What the nodes are told, in words
    ObjectFactory consensus{};            ///< The protocol that it is for

    /// What they are told as well, which matters only if the algorithm exchanges.
    std::set<std::string> forExchanges{};

    std::vector<std::string> warnings{}; ///< For the run's result
};

/**
 * Picks neighbours, slots and rounds for a protocol. A topology with no links will do for the tree.
 * Throws InputError if the network is cut, or the protocol cannot work on it.
 */
Plan PlanNetwork(const Topology& topology,
                 const ObjectFactory& consensus,
                 const LinkConditions& conditions);

} // namespace ns3::dsvd

#endif // DSVD_PLANNER_H
