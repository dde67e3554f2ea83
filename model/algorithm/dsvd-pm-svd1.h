// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PM_SVD1_H
#define DSVD_PM_SVD1_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The paper's d-pmSVD1, equations (13) to (15): the power method on R R^H, one vector after
 * another, once all samples are in. Then V from (12).
 */
class PmSvd1 : public AlgorithmOf<PmSvd1>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    template <class S>
    struct Pair
    {
        Column<S> u;
        double value;  ///< sigma^2
        double change; ///< Of the right vector in the last iteration, times sigma
    };

    /// The largest pair that is orthogonal to the n columns of `found`: P (T + n) + T + 2 sums.
    template <class S>
    Task<Pair<S>> FindNext(Network& network,
                           const Matrix<S>& r,
                           Matrix<S> found,
                           double largest) const;
};

} // namespace ns3::dsvd

#endif // DSVD_PM_SVD1_H
