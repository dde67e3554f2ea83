// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_CENTRAL_TRACKER_H
#define DSVD_CENTRAL_TRACKER_H

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-result.h"

namespace ns3::dsvd
{

/// What truncation alone makes of the data.
template <class S>
struct Tracked
{
    Svd<S> svd;  ///< With a row for every sensor, of zeros for the lost. V only in scenario 2.
    bool metTie; ///< At some sample two values were equal at the cut, so either could have gone
};

/**
 * Tracks the SVD in one place, with LAPACK: after each sample it keeps the best approximation of
 * this rank. The rows of a dead node go at the sample where they went in the run.
 *
 * @param x, y As for Score().
 * @param nudge If not 0, the seed of tiny changes to the data, which break ties another way.
 */
template <class S>
Tracked<S> TrackCentrally(const Result& result,
                          const Matrix<S>& x,
                          const Matrix<S>& y,
                          Index rank,
                          uint32_t nudge = 0);

} // namespace ns3::dsvd

#endif // DSVD_CENTRAL_TRACKER_H
