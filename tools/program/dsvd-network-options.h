// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NETWORK_OPTIONS_H
#define DSVD_NETWORK_OPTIONS_H

#include "ns3/dsvd-options.h"
#include "ns3/dsvd-topology.h"

namespace ns3::dsvd
{

/// --topology, --nodes, --range, --positions, --links and the like.
void AddNetworkOptions(Options& options);

/// The network that those options describe: see Experiment::MakeNetwork().
Topology MakeNetworkFromOptions(const Options& options,
                                size_t nodes,
                                const std::vector<std::string>& names);

double GetPathLossExponent(const Options& options);

} // namespace ns3::dsvd

#endif // DSVD_NETWORK_OPTIONS_H
