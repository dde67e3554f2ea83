// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BLOCKS_H
#define DSVD_BLOCKS_H

#include "ns3/dsvd-samples.h"
#include "ns3/dsvd-weighting.h"

namespace ns3::dsvd
{

/// The help of the attribute Block.
constexpr const char* BLOCK_HELP =
    "Samples after which there is a new result; 0 for once, at the end";

/// Awaits so many more samples, or all with 0. Gives how many came, which is 0 after the last.
Task<Index> AwaitBlock(Samples& samples, Index size);

/**
 * Turns a stream that comes in blocks into the matrix whose SVD is the next result: the last one's
 * U Sigma, which has the same left vectors and values as all earlier samples, and then the block.
 * There must be no window.
 */
template <class S>
Matrix<S> AppendBlock(const Matrix<S>& earlier,
                      const Eigen::Ref<const Matrix<S>>& block,
                      Feed<S>& feed);

} // namespace ns3::dsvd

#endif // DSVD_BLOCKS_H
