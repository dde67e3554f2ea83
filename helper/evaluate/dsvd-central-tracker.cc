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

double
DrawNudge(std::minstd_rand& random)
{
    return 1 + 10 * TIE * std::uniform_real_distribution<>(-1, 1)(random);
}

bool
IsTied(const RealVector& sigma, Index rank)
{
    return rank < sigma.size() && sigma[rank] > TIE * sigma[0] &&
           sigma[rank - 1] - sigma[rank] < TIE * sigma[0];
}

/// The nodes, each after all that are below it.
std::vector<NodeIndex>
ListUpward(const std::vector<NodeIndex>& parents, const std::vector<bool>& inTree)
{
    std::vector<size_t> below(parents.size());
    for (size_t node = 0; node < parents.size(); ++node)
    {
        if (inTree[node] && parents[node] != NO_NODE)
        {
            ++below[parents[node]];
        }
    }
    std::vector<NodeIndex> order;
    for (size_t node = 0; node < parents.size(); ++node)
    {
        if (inTree[node] && below[node] == 0)
        {
            order.push_back(node);
        }
    }
    for (size_t i = 0; i < order.size(); ++i)
    {
        if (const NodeIndex parent = parents[order[i]]; parent != NO_NODE && --below[parent] == 0)
        {
            order.push_back(parent);
        }
    }
    return order;
}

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

template <class S>
Tracked<S>
TrackCentrally(const Result& result,
               const Matrix<S>& x,
               const Matrix<S>& y,
               Index rank,
               uint32_t nudge)
{
    std::minstd_rand random(nudge);
    const bool isProduct = y.size() > 0;
    WeighedStream<S> xs(x, result);
    WeighedStream<S> ys(y, result, 1);
    // The matrix so far is a b^H. Their last columns take the new sample.
    Matrix<S> a = Matrix<S>::Zero(x.rows(), rank + 1);
    Matrix<S> b = Matrix<S>::Zero(y.rows(), rank + 1);
    Tracked<S> tracked{{}, false};
    for (Index t = 0; t <= x.cols(); ++t) // The last pass is for a change after the last sample
    {
        xs.ChangeRows({a});
        ys.ChangeRows({b});
        a.col(rank) = t < x.cols() ? xs.Next() : Column<S>::Zero(x.rows());
        if (nudge > 0)
        {
            a.col(rank) *= DrawNudge(random);
        }
        if (isProduct)
        {
            b.col(rank) = t < y.cols() ? ys.Next() : Column<S>::Zero(y.rows());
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
        tracked.metTie |= IsTied(svd.sigma, rank);
        a.leftCols(rank) = svd.u.leftCols(rank) * svd.sigma.head(rank).asDiagonal();
    }
    tracked.svd.u.conservativeResize(Eigen::NoChange, rank);
    tracked.svd.sigma.conservativeResize(rank);
    return tracked;
}

template <class S>
Tracked<S>
MergeCentrally(const Result& result, const Matrix<S>& x, Index rank, uint32_t nudge)
{
    std::minstd_rand random(nudge);
    WeighedStream<S> stream(x, result);
    std::vector<NodeIndex> parents(result.nodes.size(), NO_NODE);
    std::vector<bool> inTree(result.nodes.size(), true);
    auto member = result.members.begin();
    size_t changes = 0;
    Index taken = 0;
    Tracked<S> tracked{{Matrix<S>(x.rows(), 0), {}, {}}, false};
    Svd<S>& svd = tracked.svd;
    Matrix<S> rv(x.rows(), 0); // R V
    for (const auto& [phase, changesBefore] : result.passes)
    {
        if (phase >= result.phases.size() || result.phases[phase].membershipChanged)
        {
            continue;
        }
        for (; changes < changesBefore; ++changes)
        {
            parents[result.tree[changes].node] = result.tree[changes].parent;
        }
        Matrix<S> a = svd.u * svd.sigma.asDiagonal();
        stream.ChangeRows({a, rv}, phase);
        const Index count = result.phases[phase].sample - taken;
        a.conservativeResize(Eigen::NoChange, a.cols() + count);
        for (Index column = a.cols() - count; column < a.cols(); ++column)
        {
            a.col(column) = stream.Next();
        }
        rv.conservativeResizeLike(Matrix<S>::Zero(x.rows(), a.cols()));
        rv.rightCols(count) = a.rightCols(count);
        for (; member != result.members.end() && member->phase < phase; ++member)
        {
            inTree[member->node] = member->joined;
        }
        taken += count;

        // Each node replaces the rows at and below it by their best approximation, which is u b.
        struct Part
        {
            std::vector<Index> sensors;
            Matrix<S> u;
            Matrix<S> b;
        };

        std::vector<std::vector<Part>> below(parents.size());
        for (NodeIndex node : ListUpward(parents, inTree))
        {
            const std::vector<Index> own = stream.Select(result.nodes[node].sensors);
            const auto height = static_cast<Index>(own.size());
            Part whole{own,
                       Matrix<S>::Identity(height, height),
                       a(own, Eigen::all) * (nudge > 0 ? DrawNudge(random) : 1)};
            for (const Part& part : std::exchange(below[node], {}))
            {
                whole.sensors.insert(whole.sensors.end(), part.sensors.begin(), part.sensors.end());
                whole.u.conservativeResizeLike(Matrix<S>::Zero(whole.u.rows() + part.u.rows(),
                                                               whole.u.cols() + part.u.cols()));
                whole.u.bottomRightCorner(part.u.rows(), part.u.cols()) = part.u;
                whole.b.conservativeResize(whole.b.rows() + part.b.rows(), Eigen::NoChange);
                whole.b.bottomRows(part.b.rows()) = part.b;
            }
            if (parents[node] != NO_NODE && whole.b.rows() <= rank)
            {
                below[parents[node]].push_back(std::move(whole));
                continue;
            }
            const Svd<S> best = LeftSvd(whole.b);
            const Matrix<S> kept = best.u.leftCols(std::min(rank, best.sigma.size()));
            tracked.metTie |= IsTied(best.sigma, rank);
            whole = {whole.sensors, Product(whole.u, kept), AdjointProduct(kept, whole.b)};
            if (parents[node] != NO_NODE)
            {
                below[parents[node]].push_back(std::move(whole));
                continue;
            }
            svd.sigma = best.sigma.head(kept.cols());
            svd.u.setZero(x.rows(), kept.cols());
            svd.u(whole.sensors, Eigen::all) = whole.u;
            for (Index j = 0; j < kept.cols(); ++j)
            {
                whole.b.row(j) *=
                    svd.sigma[j] >= std::numeric_limits<double>::min() ? 1 / svd.sigma[j] : 0;
            }
            rv = Product<S>(rv, whole.b.adjoint());
            tracked.along = AdjointProduct(svd.u, rv).diagonal().real();
        }
    }
    svd.sigma.conservativeResizeLike(RealVector::Zero(rank));
    tracked.along.conservativeResizeLike(RealVector::Zero(rank));
    svd.u.conservativeResizeLike(Matrix<S>::Zero(x.rows(), rank));
    return tracked;
}

template Tracked<double> MergeCentrally(const Result&, const RealMatrix&, Index, uint32_t);
template Tracked<Complex> MergeCentrally(const Result&, const ComplexMatrix&, Index, uint32_t);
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
