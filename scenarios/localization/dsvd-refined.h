// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_REFINED_H
#define DSVD_REFINED_H

#include "ns3/dsvd-localization.h"

namespace ns3::dsvd
{

/**
 * Localization by a robust fit to the ranges, among neighbours, from several starts. A map grows by
 * multilateration, from the anchors or from a seed; or it comes from shortest paths and one SVD,
 * by the paper's equations (39) to (42). The best fit is kept.
 */
class Refined : public Localization
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    Task<Estimate> Run(Network& network, Samples& samples) override;

  private:
    /// The shortest path's length to each landmark, by distance-vector exchange.
    static Task<RealVector> MeasurePaths(Network& network,
                                         const RealVector& ranges,
                                         const std::vector<Index>& landmarks);

    /// The node's point in the MDS of those paths. MDS leaves its warnings in `notes`.
    Task<RealVector> EmbedPaths(Network& network, const Knowledge& own, Estimate& notes) const;

    uint32_t m_refinements{0};
    uint32_t m_starts{0};
    bool m_below{false};
};

} // namespace ns3::dsvd

#endif // DSVD_REFINED_H
