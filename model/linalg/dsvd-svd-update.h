// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SVD_UPDATE_H
#define DSVD_SVD_UPDATE_H

#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

/**
 * The SVD of K = [diag(sigma) z], from the secular equation in sigma and not its square, in O(n^2).
 * It is right to a few machine epsilons of K's norm.
 *
 * @param z As long as sigma, or one longer: then K has a last row that is zero but for z's entry.
 * @param rank How many of the largest triples to keep, at most.
 */
template <class S>
Svd<S> AppendColumn(const RealVector& sigma, const Column<S>& z, Index rank);

} // namespace ns3::dsvd

#endif // DSVD_SVD_UPDATE_H
