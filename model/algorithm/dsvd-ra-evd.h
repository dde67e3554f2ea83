// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RA_EVD_H
#define DSVD_RA_EVD_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/// The paper's d-raEVD, and with a Rank its d-TraEVD: U and Sigma from the eigensystem of R R^H.
class RaEvd : public AlgorithmOf<RaEvd>
{
  public:
    static TypeId GetTypeId();

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    /// R R^H = U diag(values) U^H, with the node's own rows of U.
    template <class S>
    struct Basis
    {
        RealVector values;
        Matrix<S> u;
    };

    /// Adds rho x x^H to a square basis, in N sums.
    template <class S>
    Task<> Update(Network& network, Basis<S>& basis, double rho, Column<S> x) const;

    /// Adds x x^H and keeps the d largest, in d + 1 sums.
    template <class S>
    Task<> UpdateTruncated(Network& network, Basis<S>& basis, Column<S> x) const;
};

} // namespace ns3::dsvd

#endif // DSVD_RA_EVD_H
