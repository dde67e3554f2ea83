// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CCA_H
#define DSVD_CCA_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

/// A direction of X or Y below this share of its largest value is rounding, and has no correlation.
constexpr double CCA_RANK_TOLERANCE = 1e-9;

/// Vx^H Vy after the steps Vx <- [Vx 0; 0 I] wx and Vy <- [Vy 0; 0 I] wy.
template <class S>
Matrix<S> TurnOverlap(const Matrix<S>& overlap, const Matrix<S>& wx, const Matrix<S>& wy);

/**
 * The canonical correlations, from Vx^H Vy = P diag(rho) Q^H. In place of u and v come
 * Sigma_x^-1 P and Sigma_y^-1 Q, which turn Ux and Uy into the sensors' weights.
 */
template <class S>
Svd<S> Correlate(const Matrix<S>& overlap, const RealVector& sigmaX, const RealVector& sigmaY);

/**
 * Canonical correlation analysis: weights a and b for which the series a^H X and b^H Y have length
 * 1 and correlate best. It tracks the SVDs of X and of Y as DirectSvd1 does. The correlations are
 * the singular values of Vx^H Vy (Bjoerck and Golub, 1973), which every node can update without V.
 *
 * In the Estimate, sigma holds the correlations, u the node's rows of a, and vRows those of b.
 */
class Cca : public AlgorithmOf<Cca, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    int GetScenario() const override;
    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    /// Appends a column to each matrix, in one phase: 2 (k + 1) sums at rank k.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Index d) const;

    /// Makes the factors those of the rows that are there now.
    template <class S>
    static Task<> Recover(Network& network, Tracker<S>& tracker);
};

} // namespace ns3::dsvd

#endif // DSVD_CCA_H
