// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GAP_MASK_H
#define DSVD_GAP_MASK_H

#include <Eigen/Core>

namespace ns3::dsvd
{

/// True where a sensor (row) had no reading in a sample (column). Empty if there is no gap.
using GapMask = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

} // namespace ns3::dsvd

#endif // DSVD_GAP_MASK_H
