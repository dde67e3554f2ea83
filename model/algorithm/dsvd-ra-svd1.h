// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RA_SVD1_H
#define DSVD_RA_SVD1_H

#include "ns3/dsvd-ra-evd.h"

namespace ns3::dsvd
{

/// The paper's d-raSVD1: RaEvd for equation (11), then (12), V = R^H U / Sigma, at every node.
class RaSvd1 : public AlgorithmOf<RaSvd1, RaEvd>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    template <class S>
    Task<Estimate> ConcludeWithV(Network& network,
                                 const Samples& samples,
                                 const Basis<S>& basis) const;
};

} // namespace ns3::dsvd

#endif // DSVD_RA_SVD1_H
