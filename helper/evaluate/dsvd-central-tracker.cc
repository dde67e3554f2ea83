// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-central-tracker.h"

#include <algorithm>
#include <random>

namespace ns3::dsvd
{

namespace
{

/// Values this close, as a share of the largest, may change places through the sums' errors.
constexpr double TIE = 1e-6;

} // namespace

std::vector<Index>
ListCountedSensors(const Result& result)
{
    std::vector<Index> counted;
    for (const NodeResult& node : result.nodes)
    {
        if (node.counted)
        {
            counted.insert(counted.end(), node.sensors.begin(), node.sensors.end());
        }
    }
    std::sort(counted.begin(), counted.end());
    return counted;
}

std::multimap<Index, Index>
ListLosses(const Result& result)
{
    std::multimap<Index, Index> losses;
    for (const NodeResult& node : result.nodes)
    {
        for (size_t i = 0; !node.counted && i < node.sensors.size(); ++i)
        {
            losses.emplace(node.samplesAtLoss.value_or(0), node.sensors[i]);
        }
    }
    return losses;
}

template <class S>
Tracked<S>
TrackCentrally(const Result& result,
               const Matrix<S>& x,
               const Matrix<S>& y,
               Index rank,
               uint32_t nudge)
{
    const std::multimap<Index, Index> losses = ListLosses(result);
    std::minstd_rand random(nudge);
    const bool isProduct = y.size() > 0;
    WeighedStream<S> xs(x, result.weighting);
    WeighedStream<S> ys(y, result.weighting);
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
