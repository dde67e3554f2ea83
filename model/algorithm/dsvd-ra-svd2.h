// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RA_SVD2_H
#define DSVD_RA_SVD2_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The paper's d-raSVD2, equations (21) to (33): the SVD of R = X Y^H, from two rank-one updates of
 * R R^H for each sample. With a Rank it is d-TraSVD2.
 */
class RaSvd2 : public AlgorithmOf<RaSvd2, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    int GetScenario() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    /// R <- R + x y^H, in 4N + 1 sums at full rank, or else 4d + 3. `scaledV` is V Sigma.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Matrix<S>& scaledV) const;

    /// Makes the factors those of the rows that are there now, with d columns if it can.
    template <class S>
    static Task<> Recover(Network& network, Tracker<S>& tracker, Matrix<S>& scaledV, Index d);

    template <class S>
    Task<Estimate> Conclude(Network& network, const Samples& samples, Tracker<S>& tracker) const;
};

} // namespace ns3::dsvd

#endif // DSVD_RA_SVD2_H
