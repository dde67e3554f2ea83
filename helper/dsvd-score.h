// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCORE_H
#define DSVD_SCORE_H

#include "ns3/dsvd-result.h"

#include <optional>

namespace ns3::dsvd
{

/// A result against LAPACK's SVD of the whole matrix. What does not apply is empty.
struct Scores
{
    RealVector reference;                 ///< All of LAPACK's singular values
    std::optional<double> sigma;          ///< The worst node's |its values - LAPACK's| / |LAPACK's|
    std::optional<double> subspace;       ///< Sine of the largest principal angle
    std::optional<double> orthogonality;  ///< |U^H U - I|, Frobenius
    std::optional<double> reconstruction; ///< |R - U Sigma V^H| / |R|, Frobenius
};

/**
 * Scores a result, and marks it inaccurate if it misses by more than truncation explains.
 *
 * @param matrix What the nodes should have decomposed, with a row for every sensor, dead or alive.
 * @param scoreRank How many leading values the errors cover; 0 for all that were tracked.
 * @param accuracy The miss that is allowed, as a share of the largest singular value.
 */
Scores Score(Result& result, const AnyMatrix& matrix, Index scoreRank = 0, double accuracy = 1e-6);

} // namespace ns3::dsvd

#endif // DSVD_SCORE_H
