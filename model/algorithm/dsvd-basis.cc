// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-basis.h"

#include "ns3/dsvd-dense.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// A column that keeps this share of its energy loses no digit to Cholesky QR.
constexpr double NEARLY_ORTHOGONAL = 0.9;

/// One that keeps less, about the root of epsilon, depends on the others as far as sums can tell.
constexpr double DEPENDENT = 1e-8;

// Passes of Cholesky QR: two are usual, and each newly drawn column adds two. Nodes whose sums
// differ cannot tell when to stop, so they always make the same few.
constexpr int MAX_AGREED_PASSES = 8;
constexpr int UNAGREED_PASSES = 3;

/// A rest below this share of the energy has lost two digits or more to the subtraction.
constexpr double CANCELLED = 0.01;

/// A guess is close if it leaves under this share of the energy in the span. Independent samples
/// are seldom so close so many times in a row, and a wrong guess may cost them a second pass.
constexpr double CLOSE = 0.1;
constexpr int HITS_TO_PREDICT = 3;

/// The rounding error of an energy that was summed over the nodes, in machine epsilons of it.
constexpr double SUM_NOISE = 64;

/// Kahan's "twice is enough": a rest that a second pass halves again is no direction at all.
constexpr double SECOND_PASS_NOISE = 0.25;

/// Values this close, as a share of the largest, are sorted alike by nodes whose sums differ. The
/// paper's 1e-6 would cost six more digits.
constexpr double TIE_TOLERANCE = 1e-12;

template <class S>
struct Whitening
{
    Matrix<S> turn;     ///< R^-1 for A^H A = R^H R, with zeros for each dependent column
    bool settled{true}; ///< A was so near orthogonal that one pass is enough
};

template <class S>
Whitening<S>
Whiten(const Column<S>& sums)
{
    const Matrix<S> gram = ToGram(sums);
    Whitening<S> whitening{Matrix<S>::Zero(gram.rows(), gram.cols())};
    for (Index j = 0; j < gram.cols(); ++j)
    {
        const Matrix<S> overlap = AdjointProduct<S>(whitening.turn, gram.col(j));
        const double length = std::real(gram(j, j));
        const double rest = length - overlap.squaredNorm();
        whitening.settled &= rest > NEARLY_ORTHOGONAL * length;
        if (rest > DEPENDENT * std::sqrt(GetCoarseness()) * length)
        {
            whitening.turn.col(j) = -Product(whitening.turn, overlap);
            whitening.turn(j, j) = 1;
            whitening.turn.col(j) /= std::sqrt(rest);
        }
    }
    return whitening;
}

} // namespace

template <class S>
Basis<S>::Basis(const std::vector<Index>& rows, Index sensorCount, Index columns)
    : values(RealVector::Zero(columns)),
      u(Matrix<S>::Identity(sensorCount, columns)(rows, Eigen::all)),
      sensors(sensorCount)
{
}

template <class S>
RealVector
Basis<S>::GetSigma() const
{
    return hasSquares ? values.cwiseMax(0.0).cwiseSqrt() : values;
}

template <class S>
void
Basis<S>::SetSigma(const RealVector& sigma)
{
    values = hasSquares ? sigma.cwiseAbs2() : sigma;
    Keep(values);
}

template <class S>
Projection<S>::Projection(const Basis<S>& basis, Column<S> x)
    : z(Column<S>::Zero(basis.u.cols())),
      p(std::move(x))
{
    if (basis.hits >= HITS_TO_PREDICT && basis.guess.size() == z.size() && !basis.IsSquare())
    {
        z = basis.guess;
        p -= basis.u.lazyProduct(z);
        CountMultiplyAdds<S>(basis.u.size());
        Keep(p);
    }
}

template <class S>
void
Projection<S>::Predict(Basis<S>& basis, const Matrix<S>& w) const
{
    if (basis.IsSquare())
    {
        return;
    }
    const bool isClose =
        basis.guess.size() == z.size() && (z - basis.guess).squaredNorm() < CLOSE * z.squaredNorm();
    basis.hits = isClose ? std::min(basis.hits + 1, HITS_TO_PREDICT) : 0;
    const auto turn = w.leftCols(basis.u.cols());
    basis.guess.noalias() = turn.topRows(z.size()).adjoint().lazyProduct(z);
    if (r > 0)
    {
        basis.guess += r * turn.row(z.size()).adjoint();
    }
    CountMultiplyAdds<S>(turn.size() + 2 * z.size());
    Keep(basis.guess);
}

template <class S>
Column<S>
Projection<S>::GetTerms(const Basis<S>& basis) const
{
    Column<S> terms(z.size() + (basis.IsSquare() ? 0 : 1));
    terms.head(z.size()) = basis.u.adjoint().lazyProduct(p);
    if (!basis.IsSquare())
    {
        terms[z.size()] = p.squaredNorm();
    }
    CountMultiplyAdds<S>(terms.size() * p.size());
    return terms;
}

template <class S>
void
Projection<S>::Subtract(const Basis<S>& basis, const Column<S>& sums)
{
    const auto inside = sums.head(z.size());
    z += inside;
    p -= basis.u.lazyProduct(inside);
    CountMultiplyAdds<S>(basis.u.size() + z.size());
    Keep(z, p);
    if (basis.IsSquare())
    {
        return;
    }
    const double energy = std::real(sums[z.size()]);
    const double rest = energy - inside.squaredNorm();
    cancelled = rest < CANCELLED * energy;
    // If p again lies mostly in the span, it was the first pass's error and no direction.
    const double noise = (passes++ == 0 ? SUM_NOISE * GetEpsilon() : SECOND_PASS_NOISE) * energy;
    r = rest > noise && rest > 0 ? std::sqrt(rest) : 0;
    CountWork({0, 0, 1, 1});
    Keep(r);
}

template <class S>
Matrix<S>
Projection<S>::Extend(const Matrix<S>& u) const
{
    Matrix<S> extended(u.rows(), u.cols() + (r > 0 ? 1 : 0));
    extended.leftCols(u.cols()) = u;
    if (r > 0)
    {
        extended.col(u.cols()) = p / r;
    }
    return extended;
}

template <class S>
void
Projection<S>::Turn(Matrix<S>& u, const Matrix<S>& w, Index columns) const
{
    // The usual case, one short row, runs at every node for every sample: so it allocates nothing.
    constexpr Index SHORT = 24;
    const Index length = u.cols() + (r > 0 ? 1 : 0);
    if (u.rows() != 1 || length > SHORT || length != w.rows())
    {
        u = Product(Extend(u), w).leftCols(columns);
        return;
    }
    Eigen::Matrix<S, Eigen::Dynamic, 1, 0, SHORT, 1> row(length);
    std::copy_n(u.data(), u.cols(), row.data());
    if (r > 0)
    {
        row[length - 1] = p[0] / r;
    }
    u.resize(1, columns);
    for (Index j = 0; j < columns; ++j)
    {
        u(0, j) = row.cwiseProduct(w.col(j)).sum();
    }
    CountMultiplyAdds<S>(length * columns);
    Keep(u);
}

template <class S>
Column<S>
Projection<S>::GetCoordinates() const
{
    Column<S> coordinates = Column<S>::Constant(z.size() + (r > 0 ? 1 : 0), r);
    coordinates.head(z.size()) = z;
    return coordinates;
}

template <class S>
Column<S>
GetGramTerms(const Matrix<S>& a)
{
    const Matrix<S> gram = AdjointProduct(a, a);
    Column<S> terms(a.cols() * (a.cols() + 1) / 2);
    for (Index j = 0; j < a.cols(); ++j)
    {
        terms.segment(j * (j + 1) / 2, j + 1) = gram.col(j).head(j + 1);
    }
    return terms;
}

template <class S>
Matrix<S>
ToGram(const Column<S>& sums)
{
    const auto k = static_cast<Index>(std::sqrt(2.0 * static_cast<double>(sums.size())));
    Matrix<S> gram(k, k);
    for (Index j = 0, at = 0; j < k; ++j)
    {
        for (Index i = 0; i <= j; ++i, ++at)
        {
            gram(j, i) = Eigen::numext::conj(sums[at]);
            gram(i, j) = i < j ? sums[at] : S(std::real(sums[at]));
        }
    }
    return gram;
}

template <class S>
Matrix<S>
DrawRows(Network& network, Index rows, Index columns)
{
    Matrix<S> drawn(rows, columns);
    std::generate_n(reinterpret_cast<double*>(drawn.data()),
                    drawn.size() * (IS_COMPLEX<S> ? 2 : 1),
                    [&] { return 2 * network.DrawUniform() - 1; });
    return drawn;
}

template <class S>
Task<Matrix<S>>
MakeOrthonormal(Network& network, Matrix<S> a, Index columns)
{
    const Index given = std::min(a.cols(), columns);
    a.conservativeResize(Eigen::NoChange, columns);
    a.rightCols(columns - given) = DrawRows<S>(network, a.rows(), columns - given);
    const int passes = network.IsAgreed() ? MAX_AGREED_PASSES : UNAGREED_PASSES;
    for (int pass = 0; pass < passes; ++pass)
    {
        const Column<S> sums = co_await network.Sum(GetGramTerms(a));
        const auto whitening = network.Solve(Whiten<S>, sums);
        Rotate(a, whitening->turn);
        if (whitening->settled && network.IsAgreed())
        {
            break;
        }
        for (Index j = 0; j < columns; ++j)
        {
            if (whitening->turn(j, j) == S(0))
            {
                a.col(j) = DrawRows<S>(network, a.rows(), 1);
            }
        }
    }
    co_return a;
}

double
GetTrustedError()
{
    return std::max(TRUSTED_ERROR, 4 * std::sqrt(GetEpsilon())); // Squares keep half the digits
}

double
GetNoiseInSquares()
{
    return NOISE_IN_SQUARES * GetCoarseness();
}

double
GetSpreadForSecondPass()
{
    return SPREAD_FOR_SECOND_PASS * std::pow(GetCoarseness(), 0.25);
}

RealVector
Resized(const RealVector& values, Index length)
{
    RealVector resized = RealVector::Zero(length);
    resized.head(std::min(length, values.size())) = values.head(std::min(length, values.size()));
    return resized;
}

RealVector
ToSingularValues(const RealVector& squares)
{
    const double noise =
        squares.size() > 0 ? GetNoiseInSquares() * std::max(squares.maxCoeff(), 0.0) : 0;
    return (squares.array() > noise).select(squares.cwiseAbs().cwiseSqrt(), 0.0);
}

bool
IsSpoiledBy(double peak, const RealVector& sigma)
{
    const double last = sigma[sigma.size() - 1];
    return std::sqrt(last * last + 4 * GetEpsilon() * peak) - last > GetTrustedError() * sigma[0];
}

double
GetTieTolerance(const Network& network)
{
    return network.IsAgreed() ? 0 : std::max(TIE_TOLERANCE, SUM_NOISE * GetEpsilon());
}

template <class S>
AnyMatrix
FormV(const Matrix<S>& products, const RealVector& sigma, Index samples)
{
    Matrix<S> v = products.leftCols(sigma.size());
    for (Index j = 0; j < sigma.size(); ++j)
    {
        v.col(j) *= sigma[j] > 0 ? 1 / sigma[j] : 0.0;
    }
    Matrix<S> all = Matrix<S>::Zero(samples, sigma.size()); // Zeros before the window
    all.bottomRows(v.rows()) = Orthonormalize(v);
    return all;
}

template struct Basis<double>;
template struct Basis<Complex>;
template struct Projection<double>;
template struct Projection<Complex>;
template Column<double> GetGramTerms(const RealMatrix&);
template Column<Complex> GetGramTerms(const ComplexMatrix&);
template RealMatrix ToGram(const Column<double>&);
template ComplexMatrix ToGram(const Column<Complex>&);
template RealMatrix DrawRows(Network&, Index, Index);
template ComplexMatrix DrawRows(Network&, Index, Index);
template Task<RealMatrix> MakeOrthonormal(Network&, RealMatrix, Index);
template Task<ComplexMatrix> MakeOrthonormal(Network&, ComplexMatrix, Index);
template AnyMatrix FormV(const RealMatrix&, const RealVector&, Index);
template AnyMatrix FormV(const ComplexMatrix&, const RealVector&, Index);

} // namespace ns3::dsvd
