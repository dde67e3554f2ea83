// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-misses.h"

#include "ns3/dsvd-basis.h"

#include <algorithm>

namespace ns3::dsvd
{

double
Relative(double a, double b)
{
    return a == 0 ? 0 : a / b;
}

template <class S>
double
Norm(const Matrix<S>& a)
{
    const double largest = a.size() > 0 ? a.cwiseAbs().maxCoeff() : 0;
    return largest > 0 ? largest * (a * (1 / largest)).norm() : a.norm();
}

namespace
{

/// With `missing` rows left out of U, I - U^H U is their Gram matrix: of that rank, not negative.
template <class S>
double
MeasureOrthogonality(const Matrix<S>& u, Index missing)
{
    const Matrix<S> rest = Matrix<S>::Identity(u.cols(), u.cols()) - AdjointProduct(u, u);
    if (missing == 0 || !rest.allFinite())
    {
        return rest.norm();
    }
    RealVector values = HermitianEigen(rest).values;
    auto explained = values.head(std::min(missing, values.size()));
    explained = explained.cwiseMin(0.0);
    return values.norm();
}

} // namespace

template <class S>
Truth<S>::Truth(const Matrix<S>& matrix)
    : m_matrix(matrix),
      m_svd(LeftSvd(matrix)),
      m_norm(Norm<double>(m_svd.sigma))
{
}

template <class S>
const Svd<S>&
Truth<S>::GetSvd() const
{
    return m_svd;
}

template <class S>
double
Truth<S>::GetNorm() const
{
    return m_norm;
}

template <class S>
RealVector
Truth<S>::MeasureValues(const RealVector& sigma) const
{
    return (sigma - Resized(m_svd.sigma, sigma.size())).unaryExpr([&](double miss) {
        return Relative(std::abs(miss), m_svd.sigma[0]);
    });
}

template <class S>
double
Truth<S>::GetExcess(double residual, Index rank) const
{
    constexpr double SQUARES_ROUNDING = 1e-13;
    const Index beyond = std::max<Index>(m_svd.sigma.size() - rank, 0);
    const double best = Relative(Norm<double>(m_svd.sigma.tail(beyond)), m_norm);
    const double square = residual * residual - best * best - SQUARES_ROUNDING * best;
    return square < 0 ? 0 : std::sqrt(square);
}

template <class S>
double
Truth<S>::MeasureVectors(const RealVector& sigma,
                         const Matrix<S>& u,
                         const std::vector<Index>& rows) const
{
    const double unit = m_norm > 0 ? m_norm : 1;
    const Matrix<S> scaled = m_svd.u * (m_svd.sigma / unit).asDiagonal();
    const auto root = [&](const Matrix<S>& a) {
        return Product(scaled, AdjointProduct(m_svd.u, a));
    };
    Matrix<S> whole = Matrix<S>::Zero(m_matrix.rows(), u.cols());
    whole(rows, Eigen::all) = u;
    Matrix<S> rest = root(whole) - whole * (sigma / unit).asDiagonal();

    Matrix<S> absent = Matrix<S>::Zero(whole.rows(), whole.rows() - u.rows());
    for (Index row = 0, column = 0; column < absent.cols(); ++row)
    {
        if (!std::binary_search(rows.begin(), rows.end(), row))
        {
            absent(row, column++) = 1;
        }
    }
    for (Index j = 0; j < u.cols() && absent.cols() > 0 && rest.allFinite(); ++j)
    {
        // Takes out all that the absent entries of this column could have cancelled.
        const Matrix<S> reach = Orthonormalize<S>(root(absent) - absent * (sigma[j] / unit));
        rest.col(j) -= Product(reach, AdjointProduct<S>(reach, rest.col(j)));
    }
    return rest.norm();
}

template <class S>
RealVector
Truth<S>::MeasureColumns(const Matrix<S>& u) const
{
    const RealVector& sigma = m_svd.sigma;
    const Matrix<S> along = AdjointProduct(m_svd.u, u);
    const Matrix<S> outside = u - Product(m_svd.u, along);
    RealVector misses = RealVector::Zero(u.cols());
    for (Index j = 0; j < std::min(u.cols(), sigma.size()) && sigma[j] > ROUNDING * sigma[0]; ++j)
    {
        const RealVector distances = (sigma.array() / sigma[j] - 1).abs().min(1.0);
        misses[j] = std::hypot(along.col(j).cwiseAbs().cwiseProduct(distances).norm(),
                               outside.col(j).norm());
    }
    return misses;
}

template <class S>
Misses
Truth<S>::Measure(const RealVector& sigma,
                  const Matrix<S>& u,
                  const Matrix<S>& v,
                  Index rank,
                  const std::vector<Index>& rows,
                  const std::vector<Index>& columns) const
{
    const Index missing = m_matrix.rows() - u.rows();
    const Matrix<S> leading = u.leftCols(std::min(rank, u.cols()));
    Misses misses;
    misses.values = MeasureValues(sigma.head(std::min(rank, sigma.size())));
    misses.orthogonality = MeasureOrthogonality(leading, missing);
    if (sigma.size() >= leading.cols())
    {
        misses.vectors = MeasureVectors(sigma.head(leading.cols()), leading, rows);
        misses.columns = missing == 0 ? MeasureColumns(leading) : RealVector();
    }
    else if (missing == 0)
    {
        const Matrix<S> basis = Orthonormalize(u);
        const Matrix<S> scaled = m_svd.u * m_svd.sigma.asDiagonal();
        const Matrix<S> rest = scaled - Product(basis, AdjointProduct(basis, scaled));
        misses.span = GetExcess(Relative(Norm(rest), m_norm), u.cols());
    }
    if (v.size() > 0)
    {
        Matrix<S> rest = Product<S>(u * sigma.asDiagonal(), v.adjoint());
        if (missing == 0)
        {
            rest -= m_matrix;
        }
        else if (columns.empty())
        {
            rest -= m_matrix(rows, Eigen::all);
        }
        else
        {
            rest -= m_matrix(rows, columns);
        }
        misses.reconstruction = Relative(Norm(rest), m_norm);
        misses.excess = GetExcess(*misses.reconstruction, u.cols());
    }
    return misses;
}

template double Norm(const RealMatrix&);
template double Norm(const ComplexMatrix&);
template class Truth<double>;
template class Truth<Complex>;

} // namespace ns3::dsvd
