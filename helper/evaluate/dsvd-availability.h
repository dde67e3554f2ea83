// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_AVAILABILITY_H
#define DSVD_AVAILABILITY_H

#include "ns3/dsvd-result.h"

namespace ns3::dsvd
{

/**
 * Counts the readings that each node took while it was on, and those of them that entered a result.
 * One that the network replaced with an estimate did not. It needs the result's timeline and its
 * record of rows.
 */
void CountReadings(Result& result, const Monitor& monitor);

} // namespace ns3::dsvd

#endif // DSVD_AVAILABILITY_H
