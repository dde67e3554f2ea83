// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-central-tracker.h"

#include "ns3/dsvd-coded-merge.h"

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

/// The run's coding, for weighed samples of this age.
Coding
GetCodingAt(const Result& result, Index age, uint32_t nudge)
{
    constexpr double NUDGE = 0.01;
    constexpr double LEAST_STEP = 1e-150; // Whose square is still a number
    const double weight = std::pow(result.weighting.forget, static_cast<double>(age) / 2);
    const double step =
        result.coding.step * weight * (1 + (nudge % 2 == 0 ? NUDGE : -NUDGE) * nudge / 2);
    return {result.coding ? std::max(step, LEAST_STEP) : 0,
            result.coding ? result.coding.kind : Coding::PLAIN};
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
RoundCentrally(const Result& result, const Matrix<S>& x, Index rank, uint32_t nudge)
{
    const std::vector<Index> counted = ListCountedSensors(result);
    const Matrix<S> exact = PutInPasts(result, x).value_or(x)(counted, Eigen::all);
    const Coding coding = GetCodingAt(result, 0, nudge);
    Matrix<S> rounded = exact;
    Index taken = 0;
    for (const PhaseRecord& phase : result.phases)
    {
        if (phase.operation == Operation::COLLECT && phase.sample > taken)
        {
            auto block = rounded.middleCols(taken, phase.sample - taken);
            block = coding.Transform(coding.Round(coding.Transform<S>(block)), true);
            taken = phase.sample;
        }
    }
    const Svd<S> svd = DenseSvd(rounded);
    const Index kept = std::min(rank, svd.sigma.size());
    Tracked<S> tracked{{Matrix<S>::Zero(x.rows(), rank), Resized(svd.sigma, rank), {}}, false};
    tracked.svd.u(counted, Eigen::seqN(0, kept)) = svd.u.leftCols(kept);
    tracked.along = AdjointProduct<S>(svd.u.leftCols(kept), Product<S>(exact, svd.v.leftCols(kept)))
                        .diagonal()
                        .real();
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
        const Coding coding = GetCodingAt(result, x.cols() - taken - count, nudge);
        a.rightCols(count) = coding.Transform<S>(a.rightCols(count));
        rv.conservativeResizeLike(Matrix<S>::Zero(x.rows(), a.cols()));
        rv.rightCols(count) = a.rightCols(count);
        for (; member != result.members.end() && member->phase < phase; ++member)
        {
            inTree[member->node] = member->joined;
        }
        taken += count;

        // Up: each node's stack is its `turn` times the rows that it sends.
        const std::vector<NodeIndex> order = ListUpward(parents, inTree);
        if (order.empty() || parents[order.back()] != NO_NODE)
        {
            continue;
        }
        std::vector<std::vector<NodeIndex>> children(parents.size());
        std::vector<Condensed<S>> sent(parents.size());
        for (NodeIndex node : order)
        {
            Matrix<S> stack = a(stream.Select(result.nodes[node].sensors), Eigen::all) *
                              (nudge > 0 ? DrawNudge(random) : 1);
            for (NodeIndex child : children[node])
            {
                stack.conservativeResize(stack.rows() + sent[child].rows.rows(), Eigen::NoChange);
                stack.bottomRows(sent[child].rows.rows()) = sent[child].rows;
            }
            if (parents[node] != NO_NODE)
            {
                children[parents[node]].push_back(node);
            }
            if (parents[node] != NO_NODE && (coding || stack.rows() <= rank))
            {
                sent[node] =
                    coding ? Condense(stack, a.cols() - count, coding) : Condensed<S>{stack, {}};
                continue;
            }
            const Svd<S> best = LeftSvd(stack);
            const Matrix<S> kept = best.u.leftCols(std::min(rank, best.sigma.size()));
            tracked.metTie |= IsTied(best.sigma, rank);
            sent[node] = {AdjointProduct(kept, stack), kept};
            svd.sigma = best.sigma.head(kept.cols()); // The root comes last
        }
        const RealVector inverse = (svd.sigma.array() >= std::numeric_limits<double>::min())
                                       .select(svd.sigma.cwiseInverse(), 0);
        rv = Product<S>(rv, sent[order.back()].rows.adjoint() * inverse.asDiagonal());
        svd.sigma = coding ? RoundValues(svd.sigma, coding) : svd.sigma;

        // Down: in place of the rows that it sent, each node gets their rows of U.
        sent[order.back()].rows.setIdentity(svd.sigma.size(), svd.sigma.size());
        svd.u.setZero(x.rows(), svd.sigma.size());
        for (auto node = order.rbegin(); node != order.rend(); ++node)
        {
            const Condensed<S>& own = sent[*node];
            const Matrix<S> u = own.turn ? Product(*own.turn, own.rows) : own.rows;
            const std::vector<Index> sensors = stream.Select(result.nodes[*node].sensors);
            auto row = static_cast<Index>(sensors.size());
            svd.u(sensors, Eigen::all) = u.topRows(row);
            for (NodeIndex child : children[*node])
            {
                Matrix<S>& rows = sent[child].rows;
                rows = u.middleRows(row, rows.rows());
                rows = coding ? RoundVectors(rows, svd.sigma, coding) : rows;
                row += rows.rows();
            }
        }
        tracked.along = AdjointProduct(svd.u, rv).diagonal().real();
    }
    svd.sigma.conservativeResizeLike(RealVector::Zero(rank));
    tracked.along.conservativeResizeLike(RealVector::Zero(rank));
    svd.u.conservativeResizeLike(Matrix<S>::Zero(x.rows(), rank));
    return tracked;
}

template Tracked<double> RoundCentrally(const Result&, const RealMatrix&, Index, uint32_t);
template Tracked<Complex> RoundCentrally(const Result&, const ComplexMatrix&, Index, uint32_t);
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
