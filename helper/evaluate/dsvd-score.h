// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCORE_H
#define DSVD_SCORE_H

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-result.h"

#include <optional>

namespace ns3::dsvd
{

/// Estimated pasts that add this much to an error are worth a warning.
constexpr double NOTABLE_GUESS = 0.1;

/// A result against LAPACK's SVD of the whole matrix. What does not apply is empty.
struct Scores
{
    RealVector reference;                 ///< All of LAPACK's singular values
    std::optional<double> sigma;          ///< The worst node's |its values - LAPACK's| / |LAPACK's|
    std::optional<double> subspace;       ///< Sine of the largest principal angle
    std::optional<double> orthogonality;  ///< |U^H U - I|, Frobenius
    std::optional<double> reconstruction; ///< |R - U Sigma V^H| / |R|, Frobenius

    /// `subspace`, but against the true readings where the others are against estimated pasts.
    std::optional<double> againstComplete;
};

struct ScoreSpec
{
    Index rank{0}; ///< How many leading values the errors cover; 0 for all that were tracked

    /// The miss that is allowed, as a share of the largest singular value. Each value and vector
    /// may also miss by no more than the square root of this, as a share of its own size.
    double accuracy{1e-6};

    bool isBatch{false}; ///< The algorithm sees all data at once, so a low rank excuses no miss
};

/**
 * Scores a result, and marks it inaccurate if it misses by more than a central tracker of its rank.
 *
 * @param x What the nodes should have decomposed, with a row for every sensor, dead or alive.
 *        The pasts that they estimated are put in here.
 * @param y Empty in scenario 1. Otherwise they should have decomposed X Y^H.
 */
Scores Score(Result& result,
             const AnyMatrix& x,
             const AnyMatrix& y = {},
             const ScoreSpec& spec = {});

/// |sigma - reference| / |reference| over the first `rank` values, of which missing ones are zero.
double GetValueError(const RealVector& sigma, const RealVector& reference, Index rank);

/**
 * The sine of the largest angle between the first `rank` columns of u and the true ones. Values
 * that equal the last scored one, to rounding, have no order, so all their vectors count as right.
 * Values that are zero to rounding have no vectors to compare.
 */
template <class S>
double GetSubspaceError(const Matrix<S>& u, const Svd<S>& truth, Index rank);

} // namespace ns3::dsvd

#endif // DSVD_SCORE_H
