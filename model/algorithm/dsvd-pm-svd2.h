// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PM_SVD2_H
#define DSVD_PM_SVD2_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The paper's d-pmSVD2, equation (34): the largest triple of X Y^H, in P (2T + 2) + 2T sums, once
 * all samples are in.
 */
class PmSvd2 : public AlgorithmOf<PmSvd2>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    int GetScenario() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    double m_shift{0.1};
};

} // namespace ns3::dsvd

#endif // DSVD_PM_SVD2_H
