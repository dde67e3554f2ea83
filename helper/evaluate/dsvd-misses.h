// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MISSES_H
#define DSVD_MISSES_H

#include "ns3/dsvd-dense.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// Values that differ by less than this share of the largest are the same to LAPACK's rounding.
constexpr double ROUNDING = 1e-12;

/// a / b, where nothing out of nothing is no error.
double Relative(double a, double b);

/// A Frobenius norm that neither overflows nor underflows.
template <class S>
double Norm(const Matrix<S>& a);

/// How far factors are from the best of their rank. A measure that does not apply is empty.
struct Misses
{
    RealVector values;                    ///< Each value's, as a share of the largest true one
    RealVector columns;                   ///< See Truth::MeasureColumns(); empty if U lacks rows
    std::optional<double> orthogonality;  ///< |U^H U - I|
    std::optional<double> vectors;        ///< |(R R^H)^1/2 U - U Sigma| / |R|
    std::optional<double> span;           ///< With no values: what U leaves of R beyond the best
    std::optional<double> reconstruction; ///< |R - U Sigma V^H| / |R|
    std::optional<double> excess;         ///< The part of that which the best factors avoid
};

/// The matrix that the nodes should have decomposed, against which factors are measured.
template <class S>
class Truth
{
  public:
    /// The matrix must outlive this.
    explicit Truth(const Matrix<S>& matrix);

    const Svd<S>& GetSvd() const;

    RealVector MeasureValues(const RealVector& sigma) const;

    /**
     * @param rank The leading columns whose values and vectors count. All count for the rest.
     * @param rows The rows of the matrix that U has. Rows that it lacks are taken at their best.
     * @param columns The columns that V has rows for; empty if it has all.
     * @param v May be empty.
     */
    Misses Measure(const RealVector& sigma,
                   const Matrix<S>& u,
                   const Matrix<S>& v,
                   Index rank,
                   const std::vector<Index>& rows,
                   const std::vector<Index>& columns) const;

    /// The excess of a residual, as a share of |R|, over that of the best factors of a rank.
    double GetExcess(double residual, Index rank) const;

    double GetNorm() const;

  private:
    /**
     * The share of each column of U that lies along the vectors of other values, however small its
     * own value is. A value that is close to the column's counts less, by their relative distance.
     */
    RealVector MeasureColumns(const Matrix<S>& u) const;

    double MeasureVectors(const RealVector& sigma,
                          const Matrix<S>& u,
                          const std::vector<Index>& rows) const;

    const Matrix<S>& m_matrix;
    Svd<S> m_svd;
    double m_norm;
};

} // namespace ns3::dsvd

#endif // DSVD_MISSES_H
