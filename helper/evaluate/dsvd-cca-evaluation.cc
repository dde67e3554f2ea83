// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-cca-evaluation.h"

#include "ns3/dsvd-cca.h"
#include "ns3/dsvd-central-tracker.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-type-names.h"

#include <iomanip>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(CcaEvaluation);

namespace
{

/// An orthonormal basis of the rows' span, or of its best part of this rank.
template <class S>
Matrix<S>
FindRowSpace(const Matrix<S>& rows, Index rank)
{
    const Svd<S> svd = DenseSvd(rows);
    const Index count = (svd.sigma.array() > CCA_RANK_TOLERANCE * svd.sigma[0]).count();
    return svd.v.leftCols(std::min(rank, count));
}

/// The cosines of the angles between the row spaces, or between their best parts of this rank.
template <class S>
RealVector
FindCorrelations(const Matrix<S>& x, const Matrix<S>& y, Index rank)
{
    return SingularValues(AdjointProduct(FindRowSpace(x, rank), FindRowSpace(y, rank)));
}

/// The correlations and weights that truncation alone leaves. Rows go and come as in the run.
template <class S>
Svd<S>
CorrelateCentrally(const Result& result, const Matrix<S>& x, const Matrix<S>& y, Index rank)
{
    struct Side
    {
        WeighedStream<S> stream;
        Matrix<S> scaled; ///< U Sigma, and a column for the new sample
        Svd<S> svd{};
    };

    const Matrix<S> empty = Matrix<S>::Zero(x.rows(), rank + 1);
    std::array<Side, 2> sides{{{{x, result}, empty}, {{y, result, 1}, empty}}};
    Matrix<S> overlap = Matrix<S>::Zero(rank, rank);
    for (Index t = 0; t <= x.cols(); ++t) // The last pass is for a change after the last sample
    {
        for (Side& side : sides)
        {
            side.stream.ChangeRows({side.scaled});
            side.scaled.col(rank) = t < x.cols() ? side.stream.Next() : Column<S>::Zero(x.rows());
            const Svd<S> svd = DenseSvd(side.scaled);
            side.svd = {svd.u.leftCols(rank), svd.sigma.head(rank), svd.v.leftCols(rank)};
            side.scaled.leftCols(rank) = side.svd.u * side.svd.sigma.asDiagonal();
        }
        overlap = TurnOverlap(overlap, sides[0].svd.v, sides[1].svd.v);
    }
    const Svd<S> found = Correlate(overlap, sides[0].svd.sigma, sides[1].svd.sigma);
    return {Product(sides[0].svd.u, found.u), found.sigma, Product(sides[1].svd.u, found.v)};
}

/// The largest difference in the first `count`, of which missing ones are zero.
double
GetMiss(const RealVector& values, const RealVector& reference, Index count)
{
    return (Resized(values, count) - Resized(reference, count))
        .cwiseAbs()
        .maxCoeff<Eigen::PropagateNaN>();
}

template <class S>
void
WarnOfData(Result& result, const char* name, const Matrix<S>& rows, Index directions, Index rank)
{
    const Index sensors = (rows.cwiseAbs().rowwise().maxCoeff().array() > 0).count();
    if (directions < std::min({sensors, rank, rows.cols() - 1}))
    {
        result.Warn(Status::OK,
                    Text("the ",
                         sensors,
                         " sensors of ",
                         name,
                         " give only ",
                         directions,
                         " independent series; if their units are far apart, scale them alike"));
    }
}

/// The series a^H X and b^H Y should be orthonormal, and meet only in their correlations.
template <class S>
std::pair<double, double>
ScoreWeights(const Svd<S>& found, const Matrix<S>& x, const Matrix<S>& y, Index count)
{
    const Matrix<S> a = AdjointProduct<S>(x, found.u.leftCols(count));
    const Matrix<S> b = AdjointProduct<S>(y, found.v.leftCols(count));
    const Matrix<S> identity = Matrix<S>::Identity(count, count);
    return {std::hypot((AdjointProduct(a, a) - identity).norm(),
                       (AdjointProduct(b, b) - identity).norm()),
            (AdjointProduct(a, b) - identity * found.sigma.head(count).asDiagonal()).norm()};
}

template <class S>
Evaluation::Findings
EvaluateAs(Result& result, const Matrix<S>& allX, const Matrix<S>& allY, const ScoreSpec& spec)
{
    Evaluation::Findings findings{
        {},
        {{"sigma", {}}, {"orthogonality", {}}, {"correlation", {}}, {"againstComplete", {}}},
        {}};
    if (!result.IsFinal())
    {
        return findings;
    }
    const std::vector<Index> counted = ListCountedSensors(result);
    const std::optional<Matrix<S>> withPasts = PutInPasts(result, allX);
    const Matrix<S> x = withPasts.value_or(allX)(counted, Eigen::all);
    const Matrix<S> y = PutInPasts(result, allY, 1).value_or(allY)(counted, Eigen::all);
    const Index rank = result.rank.value_or(0) > 0 ? *result.rank : allX.rows();
    const Matrix<S> wholeX = x.size() > 0 ? FindRowSpace(x, x.rows()) : Matrix<S>();
    const Matrix<S> wholeY = y.size() > 0 ? FindRowSpace(y, y.rows()) : Matrix<S>();
    if (wholeX.size() == 0 || wholeY.size() == 0)
    {
        result.Warn(Status::INCOMPLETE, "X or Y does not vary, so nothing correlates");
        return findings;
    }
    const Matrix<S> vx = wholeX.leftCols(std::min(rank, wholeX.cols()));
    const Matrix<S> vy = wholeY.leftCols(std::min(rank, wholeY.cols()));
    const RealVector& reference = findings.reference = SingularValues(AdjointProduct(vx, vy));
    WarnOfData(result, "X", x, vx.cols(), rank);
    WarnOfData(result, "Y", y, vy.cols(), rank);
    if (vx.cols() + vy.cols() > x.cols() - (result.weighting.center ? 1 : 0))
    {
        result.Warn(Status::OK,
                    Spell("with so few samples, some correlations are 1 whatever the data; take "
                          "more, or lower {rank}"));
    }

    // What the dead nodes held may have been truncated too, so all rows decide this.
    const auto fits = [&](const Matrix<S>& all, const Matrix<S>& whole) {
        return whole.cols() <= rank &&
               (rank >= all.rows() || FindRowSpace(all, all.rows()).cols() <= rank);
    };
    const bool isWhole = fits(allX, wholeX) && fits(allY, wholeY);
    const Svd<S> central = isWhole ? Svd<S>() : CorrelateCentrally(result, allX, allY, rank);
    const RealVector& expected = isWhole ? reference : central.sigma;
    const Index most = std::max(reference.size(), result.sigma.size());
    const Index count = spec.rank > 0 ? std::min(spec.rank, most) : most;
    double error = 0;
    double miss = 0;
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived())
        {
            const double own = GetMiss(node.estimate.sigma, expected, count);
            miss = own > miss || std::isnan(own) ? own : miss;
            error = std::max(error, GetMiss(node.estimate.sigma, reference, count));
        }
    }
    findings.errors[0].second = findings.errors[3].second = error;
    if (withPasts)
    {
        const RealVector complete =
            FindCorrelations<S>(allX(counted, Eigen::all), allY(counted, Eigen::all), rank);
        const double off = GetMiss(result.sigma, complete, count);
        findings.errors[3].second = off;
        if (off > error + NOTABLE_GUESS)
        {
            result.Warn(Status::OK,
                        Text("with the estimated readings the correlations are up to ",
                             std::setprecision(2),
                             off,
                             " from those of the complete data"));
        }
    }
    const auto require = [&](const char* what, double off, double allowed) {
        if (!(off <= allowed))
        {
            result.Warn(Status::INACCURATE,
                        Text(what, " up to ", std::setprecision(2), off, " off", result.advice));
        }
    };
    require("the correlations are", miss, spec.accuracy);
    if (miss <= spec.accuracy && error > 0.05)
    {
        result.Warn(Status::OK,
                    Text("the correlations are up to ",
                         std::setprecision(2),
                         error,
                         Spell(" from those of the best factors of this rank; truncation explains "
                               "that, so raise {rank} if you need them")));
    }
    const Index weighed = std::min({count, result.u.GetColumns(), result.v.GetColumns()});
    if (counted == result.sensors && weighed > 0)
    {
        const auto [orthogonality, correlation] =
            ScoreWeights<S>({result.u.As<S>(), result.sigma, result.v.As<S>()}, x, y, weighed);
        findings.errors[1].second = orthogonality;
        findings.errors[2].second = correlation;
        std::pair<double, double> excused;
        if (central.sigma.size() >= weighed)
        {
            excused = ScoreWeights<S>(
                {central.u(counted, Eigen::all), central.sigma, central.v(counted, Eigen::all)},
                x,
                y,
                weighed);
        }
        require("the weights are",
                std::hypot(orthogonality - excused.first, correlation - excused.second),
                100 * spec.accuracy);
    }
    return findings;
}

} // namespace

TypeId
CcaEvaluation::GetTypeId()
{
    static TypeId tid = MakeTypeId<CcaEvaluation, Evaluation>("CcaEvaluation");
    return tid;
}

Evaluation::Findings
CcaEvaluation::Evaluate(Result& result,
                        const AnyMatrix& x,
                        const AnyMatrix& y,
                        const ScoreSpec& spec) const
{
    return x.IsComplex() || y.IsComplex()
               ? EvaluateAs(result, x.ToComplex(), y.ToComplex(), spec)
               : EvaluateAs(result, x.As<double>(), y.As<double>(), spec);
}

} // namespace ns3::dsvd
