// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROUND_PLANNER_H
#define DSVD_ROUND_PLANNER_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-planner.h"

namespace ns3::dsvd
{

/// The share of broadcasts that a link in range delivers on this radio, before any added loss.
double GetRadioDelivery(const LinkConditions& conditions);

/**
 * The rounds that a gossip rule should run: those it was given, or else enough for its Tolerance.
 * They are found by running the rule on made-up values, never on the data. Throws InputError if an
 * exact rule is far from exact on this graph.
 */
uint32_t PickRounds(const ObjectFactory& factory,
                    const std::vector<Commissioning>& nodes,
                    const std::vector<Topology::Link>& links,
                    const LinkConditions& conditions);

} // namespace ns3::dsvd

#endif // DSVD_ROUND_PLANNER_H
