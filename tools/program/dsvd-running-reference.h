// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RUNNING_REFERENCE_H
#define DSVD_RUNNING_REFERENCE_H

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-pasts.h"

namespace ns3::dsvd
{

/// What the nodes should have decomposed after each sample, at a cost that does not grow with time.
template <class S>
class RunningReference
{
  public:
    RunningReference(const Matrix<S>& x, const Matrix<S>& y, const Weighting& weighting)
        : m_x(x),
          m_y(y),
          m_weighting(weighting),
          m_feedX(weighting),
          m_feedY(weighting),
          m_state(Matrix<S>::Zero(x.rows(), y.rows()))
    {
    }

    /// The values and left vectors of these sensors' rows. `samples` must not go back.
    Svd<S> Get(Index samples,
               const std::vector<Index>& sensors,
               const std::vector<RowChange>& changes)
    {
        if (m_weighting.window > 0)
        {
            const Index count = m_weighting.CountSamples(samples);
            m_state = Weigh<S>(GetX().middleCols(samples - count, count), m_weighting);
            if (m_y.size() > 0)
            {
                m_state = Product<S>(
                    m_state,
                    Weigh<S>(m_y.middleCols(samples - count, count), m_weighting).adjoint());
            }
        }
        while (m_weighting.window == 0 && m_taken < samples)
        {
            TakeBack(changes);
            Advance();
        }
        return LeftSvd(m_y.size() > 0 ? Matrix<S>(m_state(sensors, sensors))
                                      : Matrix<S>(m_state(sensors, Eigen::all)));
    }

    /// Takes a node's estimate for a gap, in a sample that Get() has not reached yet.
    void Amend(const Journal::Fill& fill)
    {
        if (m_filled.size() == 0)
        {
            m_filled = m_x;
        }
        m_filled(fill.sensor, fill.sample) = fill.As<S>();
    }

  private:
    const Matrix<S>& GetX() const
    {
        return m_filled.size() > 0 ? m_filled : m_x;
    }

    /// Gives the sensors that come back before the next sample their estimated past.
    void TakeBack(const std::vector<RowChange>& changes)
    {
        const auto isEarlier = [this](const RowChange& change) { return change.sample < m_taken; };
        for (auto change = std::partition_point(changes.begin(), changes.end(), isEarlier);
             change != changes.end() && change->sample == m_taken;
             ++change)
        {
            for (size_t side = 0; side < change->pasts.size(); ++side)
            {
                const RowChange::Past& past = change->pasts[side];
                const Column<S> weights = ToScalars<S>(past.weights);
                if (side == 0)
                {
                    m_state.row(change->sensor) = weights.transpose().lazyProduct(m_state).eval();
                }
                else
                {
                    m_state.col(change->sensor) = m_state.lazyProduct(weights.conjugate()).eval();
                }
                if (Feed<S>& feed = side == 0 ? m_feedX : m_feedY; m_weighting.center)
                {
                    Column<Complex> means = feed.GetMeans().template cast<Complex>();
                    means[change->sensor] = past.mean;
                    feed.Restart(m_taken, ToScalars<S>(means));
                }
            }
        }
    }

    void Advance()
    {
        const Term<S> x = m_feedX.Take(GetX().leftCols(++m_taken)).front();
        if (m_y.size() > 0)
        {
            m_state = x.keep * m_state +
                      x.x.lazyProduct(m_feedY.Take(m_y.leftCols(m_taken)).front().x.adjoint());
            return;
        }
        if (x.keep != 1)
        {
            m_state *= std::sqrt(x.keep);
        }
        m_state.conservativeResize(Eigen::NoChange, m_state.cols() + 1);
        m_state.rightCols(1) = x.x;
        if (m_state.cols() > 3 * m_state.rows())
        {
            const Svd<S> svd = LeftSvd(m_state);
            m_state = svd.u * svd.sigma.asDiagonal();
        }
    }

    const Matrix<S>& m_x;
    const Matrix<S>& m_y;
    Matrix<S> m_filled; ///< X with the nodes' estimates; empty until there is one
    Weighting m_weighting;
    Feed<S> m_feedX;
    Feed<S> m_feedY;
    Matrix<S> m_state; ///< X Y^H, or a matrix with the values and left vectors of R
    Index m_taken{0};
};

} // namespace ns3::dsvd

#endif // DSVD_RUNNING_REFERENCE_H
