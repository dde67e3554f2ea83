// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BINS_H
#define DSVD_BINS_H

#include "ns3/dsvd-samples.h"

#include <vector>

namespace ns3::dsvd
{

/**
 * Cuts the samples in [from, until) into bins, and gives their edges in ascending order. About
 * `each` of the newest bins hold one sample, as many hold 8, then 64 and so on. Bins only ever
 * merge as `until` grows, so a node can keep their means and no samples.
 */
std::vector<Index> ListBins(Index from, Index until, Index each);

/// The means of a node's rows in such bins.
template <class S>
class Bins
{
  public:
    /// Moves on to these edges, at a cost that only the samples since the last call add to.
    void Advance(std::vector<Index> edges, const Samples& samples, size_t side);

    /// Whether so many of a bin's samples are gaps that its mean is no evidence.
    bool IsSpoilt(Index row, Index bin) const;

    Matrix<S> means; ///< A column for each bin; NaN if the node has not sensed all of it

  private:
    std::vector<Index> m_edges;
    RealMatrix m_gaps; ///< How many each mean has
};

} // namespace ns3::dsvd

#endif // DSVD_BINS_H
