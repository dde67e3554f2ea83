// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CENTRAL_TRACKER_H
#define DSVD_CENTRAL_TRACKER_H

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-pasts.h"

namespace ns3::dsvd
{

/// The sensors whose data the result covers, ascending.
std::vector<Index> ListCountedSensors(const Result& result);

/// What truncation alone makes of the data.
template <class S>
struct Tracked
{
    Svd<S> svd;  ///< With a row for every sensor, of zeros for the lost. V only in scenario 2.
    bool metTie; ///< At some sample two values were equal at the cut, so either could have gone

    /// Of merges: each u^H R v, which after several blocks is not quite its singular value.
    RealVector along{};
};

/**
 * Tracks the SVD in one place, with LAPACK: after each sample it keeps the best approximation of
 * this rank. A node's rows go and come back at the samples where they did in the run, and with the
 * same mix of the others' rows.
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

/// Rounds the data in one place, in the blocks of the run's collections. A nudge changes the step
/// a little, so that every number is rounded another way.
template <class S>
Tracked<S> RoundCentrally(const Result& result, const Matrix<S>& x, Index rank, uint32_t nudge = 0);

/// Merges SVDs in one place, with the blocks and along the trees of the run's passes, and with its
/// rounding.
template <class S>
Tracked<S> MergeCentrally(const Result& result, const Matrix<S>& x, Index rank, uint32_t nudge = 0);

} // namespace ns3::dsvd

#endif // DSVD_CENTRAL_TRACKER_H
