// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-score.h"

#include "ns3/dsvd-basis.h"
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

/// A Frobenius norm that neither overflows nor underflows.
template <class S>
double
Norm(const Matrix<S>& a)
{
    const double largest = a.size() > 0 ? a.cwiseAbs().maxCoeff() : 0;
    return largest > 0 ? largest * (a * (1 / largest)).norm() : a.norm();
}

/// What a judge of one result needs to know.
struct Verdict
{
    Result& result;
    ScoreSpec spec;
    bool isProduct; ///< Scenario 2
    std::string fix;

    void Reject(const std::string& what, double miss, const std::string& how) const
    {
        result.Warn(Status::INACCURATE, Text(what, " is ", std::setprecision(2), miss, how, fix));
    }
};

std::string
SuggestFix(const Result& result, const ScoreSpec& spec)
{
    if (!result.agreed)
    {
        return Spell("; nodes whose sums differ drift apart, so use {agree}=true");
    }
    return spec.isBatch
               ? Spell("; try more {powerIterations}, better sums, or a direct algorithm")
               : Spell("; try {reorthogonalize}=always, better sums, a higher {rank}, or a "
                       "direct algorithm");
}

/**
 * In scenario 1, dropping a direction only takes energy away. So a tracked value may fall short of
 * the true one, by about the energy beyond the tracked rank, but never exceed it. In scenario 2 a
 * dropped term might have cancelled a later one, so the miss can go either way.
 */
void
JudgeValues(const Verdict& verdict,
            const RealVector& sigma,
            const RealVector& reference,
            Index rank)
{
    const double unit = reference[0] > 0 ? reference[0] : 1;
    const RealVector truth = Resized(reference, sigma.size()) / unit;
    const double tolerance = reference[0] > 0 ? verdict.spec.accuracy : 0;
    const Index beyond =
        verdict.spec.isBatch ? 0 : std::max<Index>(reference.size() - sigma.size(), 0);
    const double dropped = 4 * (reference.tail(beyond) / unit).squaredNorm();
    std::string note;
    for (Index j = 0; j < rank; ++j)
    {
        const double own = sigma[j] / unit;
        const double lowest = std::sqrt(std::max(0.0, truth[j] * truth[j] - dropped));
        const double highest = std::sqrt(truth[j] * truth[j] + (verdict.isProduct ? dropped : 0));
        const std::string value = Text("singular value ",
                                       j + 1,
                                       " is ",
                                       std::setprecision(8),
                                       sigma[j],
                                       " where LAPACK has ",
                                       truth[j] * unit);
        if (!(own <= highest + tolerance && own >= lowest - tolerance))
        {
            verdict.result.Warn(Status::INACCURATE, value + verdict.fix);
            return;
        }
        if (note.empty() && std::abs(own - truth[j]) > 0.05 * truth[j] + tolerance)
        {
            note = value + Spell("; truncation explains that, so raise {rank} if you need it");
        }
    }
    if (!note.empty())
    {
        verdict.result.Warn(Status::OK, note);
    }
}

void
ScoreValues(const Verdict& verdict, Index rank, Scores& scores)
{
    const RealVector* worst = nullptr;
    for (const NodeResult& node : verdict.result.nodes)
    {
        if (node.Survived() && node.estimate.sigma.size() > 0)
        {
            const double error = GetValueError(node.estimate.sigma, scores.reference, rank);
            if (!scores.sigma || !(error <= *scores.sigma))
            {
                scores.sigma = error;
                worst = &node.estimate.sigma;
            }
        }
    }
    if (worst)
    {
        JudgeValues(verdict, *worst, scores.reference, std::min(rank, worst->size()));
    }
}

template <class S>
void
ScoreVectors(const Verdict& verdict,
             const Matrix<S>& matrix,
             const Svd<S>& truth,
             Index rank,
             Scores& scores)
{
    const Result& result = verdict.result;
    const double accuracy = verdict.spec.accuracy;
    const Matrix<S>& u = result.u.As<S>();
    if (!u.allFinite() || u.cols() > u.rows())
    {
        verdict.result.Warn(Status::INACCURATE,
                            "U holds numbers that are not finite, or more columns than rows" +
                                verdict.fix);
        return;
    }
    const Matrix<S> leading = u.leftCols(std::min(rank, u.cols()));
    scores.orthogonality =
        (AdjointProduct(leading, leading) - Matrix<S>::Identity(leading.cols(), leading.cols()))
            .norm();
    scores.subspace = GetSubspaceError(u, truth, leading.cols(), accuracy);
    if (result.sigma.size() > 0 && !(*scores.orthogonality <= 100 * accuracy))
    {
        verdict.Reject("U", *scores.orthogonality, " from orthonormal");
    }

    const bool hasV = result.v.GetRows() == matrix.cols() && result.v.GetColumns() == u.cols() &&
                      result.sigma.size() == u.cols();
    Matrix<S> rest;
    if (hasV)
    {
        rest = Product<S>(u * result.sigma.asDiagonal(), result.v.As<S>().adjoint());
    }
    else
    {
        const Matrix<S> basis = Orthonormalize(u);
        rest = Product(basis, AdjointProduct(basis, matrix));
    }
    rest -= matrix;
    const double whole = Norm<double>(truth.sigma);
    const double miss = Relative(Norm(rest), whole);
    const double dropped =
        Relative(Norm<double>(truth.sigma.tail(std::max<Index>(truth.sigma.size() - u.cols(), 0))),
                 whole);
    scores.reconstruction = hasV ? std::optional(miss) : std::nullopt;
    if (!(miss <= (verdict.spec.isBatch ? 1 : 4) * dropped + accuracy))
    {
        verdict.Reject(hasV ? "U Sigma V^H" : "the span of U", miss, " off the data");
    }
}

template <class S>
Scores
ScoreAs(Result& result, const Matrix<S>& x, const Matrix<S>& y, const ScoreSpec& spec)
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
    std::optional<Matrix<S>> formed;
    if (y.size() > 0)
    {
        formed = Product<S>(x(counted, Eigen::all), Matrix<S>(y(counted, Eigen::all)).adjoint());
    }
    else if (static_cast<Index>(counted.size()) < x.rows())
    {
        formed = x(counted, Eigen::all);
    }
    const Matrix<S>& matrix = formed ? *formed : x;
    const Svd<S> truth = LeftSvd(matrix);
    Scores scores;
    scores.reference = truth.sigma;
    const Index tracked = std::max(result.sigma.size(), result.u.GetColumns());
    if (result.status != Status::INCOMPLETE && tracked == 0)
    {
        result.Warn(Status::INCOMPLETE, "no surviving node holds a result");
    }
    if (result.status == Status::INCOMPLETE || truth.sigma.size() == 0)
    {
        return scores;
    }

    const Verdict verdict{result, spec, y.size() > 0, SuggestFix(result, spec)};
    const Index rank = spec.rank > 0 ? std::min(spec.rank, tracked) : tracked;
    ScoreValues(verdict, rank, scores);
    if (!result.u.IsEmpty() && counted == result.sensors)
    {
        ScoreVectors(verdict, matrix, truth, rank, scores);
    }
    return scores;
}

} // namespace

double
GetValueError(const RealVector& sigma, const RealVector& reference, Index rank)
{
    const RealVector expected = Resized(reference, rank);
    return Relative(Norm<double>(Resized(sigma, rank) - expected), Norm<double>(expected));
}

template <class S>
double
GetSubspaceError(const Matrix<S>& u, const Svd<S>& truth, Index rank, double accuracy)
{
    const double tolerance = accuracy * truth.sigma[0];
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

Scores
Score(Result& result, const AnyMatrix& x, const AnyMatrix& y, const ScoreSpec& spec)
{
    if (x.IsComplex() && (y.IsComplex() || y.IsEmpty()))
    {
        return ScoreAs(result, x.As<Complex>(), y.As<Complex>(), spec); // With no copy
    }
    return x.IsComplex() || y.IsComplex() ? ScoreAs(result, x.ToComplex(), y.ToComplex(), spec)
                                          : ScoreAs(result, x.As<double>(), y.As<double>(), spec);
}

template double GetSubspaceError(const RealMatrix&, const Svd<double>&, Index, double);
template double GetSubspaceError(const ComplexMatrix&, const Svd<Complex>&, Index, double);

} // namespace ns3::dsvd
