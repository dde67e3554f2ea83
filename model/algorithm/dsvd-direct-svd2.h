// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DIRECT_SVD2_H
#define DSVD_DIRECT_SVD2_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * Updates the SVD of R = X Y^H itself, in one phase for each sample: with x = U a + p and
 * y = V b + q, R + x y^H = [U p/|p|] K [V q/|q|]^H and K = [Sigma 0; 0 0] + [a; |p|] [b; |q|]^H.
 * That solves the paper's equation (21) without its detour through R R^H.
 */
class DirectSvd2 : public AlgorithmOf<DirectSvd2, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    int GetScenario() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    /// Adds one term and keeps the d largest values, in 2 (k + 1) sums at rank k.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Index d) const;

    template <class S>
    Task<Estimate> Conclude(Network& network, const Samples& samples, Tracker<S>& tracker) const;
};

} // namespace ns3::dsvd

#endif // DSVD_DIRECT_SVD2_H
