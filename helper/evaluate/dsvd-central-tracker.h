// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CENTRAL_TRACKER_H
#define DSVD_CENTRAL_TRACKER_H

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-result.h"

#include <map>

namespace ns3::dsvd
{

/// The sensors whose data the result covers, ascending.
std::vector<Index> ListCountedSensors(const Result& result);

/// The other sensors, each under the sample at which the network lost it.
std::multimap<Index, Index> ListLosses(const Result& result);

/// The weighed columns, one by one, as a node has them: centred on the mean so far, not of all.
template <class S>
class WeighedStream
{
  public:
    WeighedStream(const Matrix<S>& weighed, const Weighting& weighting)
        : m_weighed(weighed),
          m_weighting(weighting),
          m_carried(Column<S>::Zero(weighed.rows()))
    {
    }

    Column<S> Next()
    {
        const auto own = m_weighed.col(m_taken++);
        if (!m_weighting.center)
        {
            return own;
        }
        // The turn in a plane that Feed::ToSampleRows() undoes
        m_total = m_weighting.forget * m_total + 1;
        const double sine = std::sqrt(1 / m_total);
        const double cosine = std::sqrt(1 - 1 / m_total);
        Column<S> term = cosine * own - sine * m_carried;
        m_carried = sine * own + cosine * m_carried;
        return term;
    }

  private:
    const Matrix<S>& m_weighed;
    Weighting m_weighting;
    Column<S> m_carried;
    double m_total{0};
    Index m_taken{0};
};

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

/// Merges SVDs in one place, with the blocks and along the trees of the run's passes.
template <class S>
Tracked<S> MergeCentrally(const Result& result, const Matrix<S>& x, Index rank, uint32_t nudge = 0);

} // namespace ns3::dsvd

#endif // DSVD_CENTRAL_TRACKER_H
