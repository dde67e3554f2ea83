// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GEOMETRY_H
#define DSVD_GEOMETRY_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// Points from classical multidimensional scaling.
struct Embedding
{
    RealMatrix points; ///< A row for each, centred
    bool clamped;      ///< The distances fit no points that fill this many dimensions
};

/**
 * Classical MDS of the squared distances V C V^T, in O(N k^2) for the k columns of V. Eigenvalues
 * of the Gram matrix that are not positive count as zero.
 */
Embedding EmbedDistances(const RealMatrix& v, const RealMatrix& core, Index dimensions);

/// The rotation or reflection Q that takes centred points a nearest to b, from the sum of b a^T.
RealMatrix FindRotation(const RealMatrix& correlation);

} // namespace ns3::dsvd

#endif // DSVD_GEOMETRY_H
