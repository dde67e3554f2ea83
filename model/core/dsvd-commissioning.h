// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_COMMISSIONING_H
#define DSVD_COMMISSIONING_H

#include "ns3/dsvd-operation.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

/// What a node is told before the run. The tree needs only the first two, and the sink.
struct Commissioning
{
    NodeIndex index{0};
    uint32_t nodeCount{1};

    // For gossip and for exchanges
    std::vector<NodeIndex> senders;      ///< The neighbours it listens to, ascending
    std::vector<NodeIndex> listeners;    ///< The neighbours that listen to it, ascending
    std::vector<uint32_t> senderDegrees; ///< How many senders each of its senders has
    std::vector<uint32_t> senderSlots;   ///< The TDMA slot of each of its senders
    uint32_t slot{0};
    uint32_t slotCount{1};
    uint32_t maxDegree{0};   ///< Of any node
    uint32_t rounds{0};      ///< Of gossip, for each step
    uint32_t floodRounds{1}; ///< Within which a flood almost surely reaches every node

    /// For protocols that ask: the Laplacian's distinct nonzero eigenvalues, or its two extreme
    /// ones.
    std::shared_ptr<const std::vector<double>> spectrum;

    NodeIndex sink{0}; ///< The tree's root, for as long as it lives

    /// Whether nodes may begin one operation at different times, by their clocks or their work.
    bool outOfStep{false};

    bool admits{false};     ///< The algorithm takes back a node that has been outside
    bool hasGateway{false}; ///< The sink is one, so it is the root again whenever it returns
};

} // namespace ns3::dsvd

#endif // DSVD_COMMISSIONING_H
