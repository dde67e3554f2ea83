// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NETWORK_FILES_H
#define DSVD_NETWORK_FILES_H

#include "ns3/dsvd-topology.h"

#include <string>

namespace ns3::dsvd
{

/// Names and positions from `node,x,y[,z]`, with no links yet. Throws InputError.
Topology ReadPositions(const std::string& path);

} // namespace ns3::dsvd

#endif // DSVD_NETWORK_FILES_H
