// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DENSE_H
#define DSVD_DENSE_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

// Dense kernels on BLAS and LAPACK, for S = double and S = Complex. A decomposition that does not
// converge, or whose input is not finite, throws std::runtime_error.

/// A = u diag(sigma) v^H, with min(rows, columns) descending values.
template <class S>
struct Svd
{
    Matrix<S> u;
    RealVector sigma;
    Matrix<S> v;
};

/// A = vectors diag(values) vectors^H, with descending values.
template <class S>
struct Eigensystem
{
    RealVector values;
    Matrix<S> vectors;
};

template <class S>
Svd<S> DenseSvd(const Matrix<S>& a);

/// The same with an empty V, which for a wide matrix takes as much memory as the matrix.
template <class S>
Svd<S> LeftSvd(const Matrix<S>& a);

template <class S>
RealVector SingularValues(const Matrix<S>& a);

template <class S>
Eigensystem<S> HermitianEigen(const Matrix<S>& a);

/**
 * Q of A = QR, with R's diagonal not negative: each column made orthonormal to those before it.
 * A column of zeros becomes a new direction. A must have no more columns than rows.
 */
template <class S>
Matrix<S> Orthonormalize(const Matrix<S>& a);

/// The same, in place.
template <class S>
void OrthonormalizeInPlace(Matrix<S>& q);

/// A B
template <class S>
Matrix<S> Product(const Matrix<S>& a, const Matrix<S>& b);

/// A^H B
template <class S>
Matrix<S> AdjointProduct(const Matrix<S>& a, const Matrix<S>& b);

/// rows <- rows W: how a node turns its own rows of a basis. W may have any number of columns.
template <class S>
void Rotate(Matrix<S>& rows, const Matrix<S>& w);

} // namespace ns3::dsvd

#endif // DSVD_DENSE_H
