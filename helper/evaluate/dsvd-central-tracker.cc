// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-central-tracker.h"

#include <random>

namespace ns3::dsvd
{

namespace
{

/// Values this close, as a share of the largest, may change places through the sums' errors.
constexpr double TIE = 1e-6;

/// The weighed columns, one by one, as a node has them: centred on the mean so far, not of all.
template <class S>
class Stream
{
  public:
    Stream(const Matrix<S>& weighed, const Weighting& weighting)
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

} // namespace

template <class S>
Tracked<S>
TrackCentrally(const Result& result,
               const Matrix<S>& x,
               const Matrix<S>& y,
               Index rank,
               uint32_t nudge)
{
    std::multimap<Index, Index> losses;
    for (const NodeResult& node : result.nodes)
    {
        for (size_t i = 0; !node.counted && i < node.sensors.size(); ++i)
        {
            losses.emplace(node.samplesAtLoss.value_or(0), node.sensors[i]);
        }
    }
    std::minstd_rand random(nudge);
    const bool isProduct = y.size() > 0;
    Stream<S> xs(x, result.weighting);
    Stream<S> ys(y, result.weighting);
    // The matrix so far is a b^H. Their last columns take the new sample.
    Matrix<S> a = Matrix<S>::Zero(x.rows(), rank + 1);
    Matrix<S> b = Matrix<S>::Zero(y.rows(), rank + 1);
    Tracked<S> tracked{{}, false};
    for (Index t = 0; t <= x.cols(); ++t) // The last pass is for a death after the last sample
    {
        a.col(rank) = t < x.cols() ? xs.Next() : Column<S>::Zero(x.rows());
        if (nudge > 0)
        {
            a.col(rank) *= 1 + 10 * TIE * std::uniform_real_distribution<>(-1, 1)(random);
        }
        if (isProduct)
        {
            b.col(rank) = t < y.cols() ? ys.Next() : Column<S>::Zero(y.rows());
        }
        for (auto lost = losses.begin(); lost != losses.upper_bound(t); ++lost)
        {
            a.row(lost->second).setZero();
            b.middleRows(isProduct ? lost->second : 0, isProduct ? 1 : 0).setZero();
        }
        Svd<S>& svd = tracked.svd;
        if (isProduct)
        {
            const Matrix<S> q = Orthonormalize(b);
            svd = DenseSvd<S>(Product<S>(a, AdjointProduct(b, q)));
            svd.v = Product<S>(q, svd.v.leftCols(rank));
            b.leftCols(rank) = svd.v;
        }
        else
        {
            svd = LeftSvd(a);
        }
        const double tie = TIE * svd.sigma[0];
        tracked.metTie |= svd.sigma[rank] > tie && svd.sigma[rank - 1] - svd.sigma[rank] < tie;
        a.leftCols(rank) = svd.u.leftCols(rank) * svd.sigma.head(rank).asDiagonal();
    }
    tracked.svd.u.conservativeResize(Eigen::NoChange, rank);
    tracked.svd.sigma.conservativeResize(rank);
    return tracked;
}

template Tracked<double> TrackCentrally(const Result&,
                                        const RealMatrix&,
                                        const RealMatrix&,
                                        Index,
                                        uint32_t);
template Tracked<Complex> TrackCentrally(const Result&,
                                         const ComplexMatrix&,
                                         const ComplexMatrix&,
                                         Index,
                                         uint32_t);

} // namespace ns3::dsvd
