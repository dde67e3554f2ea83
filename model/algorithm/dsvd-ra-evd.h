// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RA_EVD_H
#define DSVD_RA_EVD_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The paper's d-raEVD, equations (2) to (10): U and Sigma from the eigensystem of R R^H, which
 * gains x x^H with each sample. With a Rank it is d-TraEVD, equations (16) to (18).
 */
class RaEvd : public AlgorithmOf<RaEvd, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  protected:
    /// Takes every sample, after which R R^H = U diag(values) U^H, and awaits conclude(basis).
    template <class S>
    Task<Estimate> Track(Network& network,
                         Samples& samples,
                         std::function<Task<Estimate>(const Basis<S>&)> conclude) const;

    /// Sigma and U.
    template <class S>
    Task<Estimate> Conclude(Network& network, const Samples& samples, const Basis<S>& basis) const;

  private:
    /// Adds one term, and keeps the d largest values: N sums at full rank, or else d + 1.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Index d) const;
};

} // namespace ns3::dsvd

#endif // DSVD_RA_EVD_H
