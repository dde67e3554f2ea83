// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_REFINED_H
#define DSVD_REFINED_H

#include "ns3/dsvd-localization.h"

namespace ns3::dsvd
{

/**
 * Localization in one SVD: shortest paths fill the gaps, MDS gives a first map, neighbours refine
 * it against the ranges they measured, and Procrustes ties it to the anchors. Of the paper it keeps
 * equations (39) to (42).
 */
class Refined : public Localization
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    /// The ranges, with the shortest path's length in each gap, by distance-vector exchange.
    static Task<RealVector> FillGaps(Network& network, const RealVector& ranges);

    /// Refinements, or else 100 where most pairs are measured and 500 where they are not.
    Task<uint32_t> CountRounds(Network& network, const RealVector& ranges) const;

    /// Stress majorization (SMACOF) with momentum, among neighbours only.
    static Task<RealVector> Refine(Network& network,
                                   const RealVector& ranges,
                                   RealVector point,
                                   uint32_t rounds);

    uint32_t m_refinements{0};
};

} // namespace ns3::dsvd

#endif // DSVD_REFINED_H
