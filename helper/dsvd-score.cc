// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-score.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"

#include <algorithm>
#include <iomanip>

namespace ns3::dsvd
{

namespace
{

/// a / b, where nothing out of nothing is no error.
double
Relative(double a, double b)
{
    return a == 0 ? 0 : a / b;
}

/// The values, cut or filled with zeros to a length.
RealVector
Resized(const RealVector& values, Index length)
{
    RealVector resized = RealVector::Zero(length);
    resized.head(std::min(length, values.size())) = values.head(std::min(length, values.size()));
    return resized;
}

/// Values that tie with the last scored one have no order, so all their vectors count as right.
template <class S>
double
GetSubspaceError(const Matrix<S>& u, const Svd<S>& truth, Index rank, double tolerance)
{
    rank = std::min<Index>(rank, (truth.sigma.array() > tolerance).count());
    if (rank == 0)
    {
        return 0;
    }
    const Index tied = (truth.sigma.array() >= truth.sigma[rank - 1] - tolerance).count();
    const Matrix<S> right = truth.u.leftCols(tied);
    const Matrix<S> basis = Orthonormalize<S>(u.leftCols(rank));
    return std::min(1.0,
                    SingularValues<S>(basis - Product(right, AdjointProduct(right, basis)))[0]);
}

/**
 * Dropping a direction only takes energy away. So a tracked value may fall short of the true one,
 * by about the energy beyond the tracked rank, but never exceed it.
 */
void
JudgeValues(Result& result,
            const RealVector& sigma,
            const RealVector& reference,
            Index rank,
            double tolerance,
            const std::string& fix)
{
    const RealVector truth = Resized(reference, sigma.size());
    const double dropped =
        reference.tail(std::max<Index>(reference.size() - sigma.size(), 0)).squaredNorm();
    for (Index j = 0; j < rank; ++j)
    {
        const double lowest = std::sqrt(std::max(0.0, truth[j] * truth[j] - 4 * dropped));
        const std::string value =
            Text("singular value ", j + 1, " is ", sigma[j], " where LAPACK has ", truth[j]);
        if (!(sigma[j] <= truth[j] + tolerance && sigma[j] >= lowest - tolerance))
        {
            result.Warn(Status::INACCURATE, value + fix);
            return;
        }
        if (sigma[j] < 0.95 * truth[j] - tolerance)
        {
            result.Warn(Status::OK,
                        value + "; truncation explains that, so raise --rank if you need it");
            return;
        }
    }
}

template <class S>
Scores
ScoreAs(Result& result, const Matrix<S>& whole, Index scoreRank, double accuracy)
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
    const Matrix<S> matrix = whole(counted, Eigen::all);
    const Svd<S> truth = DenseSvd(matrix);
    Scores scores;
    scores.reference = truth.sigma;
    if (result.status == Status::INCOMPLETE || truth.sigma.size() == 0)
    {
        return scores;
    }

    const double tolerance = accuracy * truth.sigma[0];
    const Index tracked = std::max(result.sigma.size(), result.u.GetColumns());
    const Index rank = scoreRank > 0 ? std::min(scoreRank, tracked) : tracked;
    const std::string fix =
        result.agreed ? "; try --reorthogonalize=always, better sums, or a direct algorithm"
                      : "; nodes whose sums differ drift apart, so use --agree=true";
    const RealVector expected = Resized(truth.sigma, rank);
    const RealVector* worst = nullptr;
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived() && node.estimate.sigma.size() > 0)
        {
            const double error =
                Relative((Resized(node.estimate.sigma, rank) - expected).norm(), expected.norm());
            if (!scores.sigma || !(error <= *scores.sigma))
            {
                scores.sigma = error;
                worst = &node.estimate.sigma;
            }
        }
    }
    if (worst)
    {
        JudgeValues(result, *worst, truth.sigma, std::min(rank, worst->size()), tolerance, fix);
    }

    if (result.u.IsEmpty() || counted != result.sensors)
    {
        return scores;
    }
    const Matrix<S>& u = result.u.As<S>();
    if (!u.allFinite())
    {
        result.Warn(Status::INACCURATE, "U holds numbers that are not finite" + fix);
        return scores;
    }
    const Matrix<S> leading = u.leftCols(std::min(rank, u.cols()));
    scores.orthogonality =
        (AdjointProduct(leading, leading) - Matrix<S>::Identity(leading.cols(), leading.cols()))
            .norm();
    scores.subspace = GetSubspaceError(u, truth, leading.cols(), tolerance);
    if (*scores.orthogonality > 100 * accuracy)
    {
        result.Warn(
            Status::INACCURATE,
            Text("U is ", std::setprecision(2), *scores.orthogonality, " from orthonormal", fix));
    }
    if (result.v.GetRows() == matrix.cols() && result.v.GetColumns() == u.cols() &&
        result.sigma.size() == u.cols())
    {
        const Matrix<S> scaled = u * result.sigma.asDiagonal();
        const double miss = (matrix - Product<S>(scaled, result.v.As<S>().adjoint())).norm();
        scores.reconstruction = Relative(miss, matrix.norm());
        const double dropped =
            truth.sigma.tail(std::max<Index>(truth.sigma.size() - u.cols(), 0)).norm();
        if (!(miss <= 4 * dropped + accuracy * matrix.norm()))
        {
            result.Warn(Status::INACCURATE,
                        Text("U Sigma V^H is ",
                             std::setprecision(2),
                             *scores.reconstruction,
                             " off the data",
                             fix));
        }
    }
    return scores;
}

} // namespace

Scores
Score(Result& result, const AnyMatrix& matrix, Index scoreRank, double accuracy)
{
    return matrix.Visit(
        [&](const auto& whole) { return ScoreAs(result, whole, scoreRank, accuracy); });
}

} // namespace ns3::dsvd
