// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-dense.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lapack.h"

#include <algorithm>
#include <vector>

// NOLINTBEGIN(readability-identifier-naming)
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
// NOLINTEND(readability-identifier-naming)
#include <lapack.h>

namespace ns3::dsvd
{

namespace
{

/// The one of a real and a complex routine that suits S.
template <class S, class Real, class Other>
auto
Pick(Real real, Other complex)
{
    return std::get<IS_COMPLEX<S>>(std::pair(real, complex));
}

/**
 * Calls a LAPACK routine twice: to learn how much workspace it wants, then to do the work.
 *
 * The zgemv of OpenBLAS 0.3.21 reads one entry past its vector. For a row of a matrix that is a
 * column past the end, which can be unmapped. So the complex matrices that the routine works in
 * have a spare column meanwhile, and so has the workspace.
 */
template <class S, class Routine>
void
WithWorkspace(const char* name, std::initializer_list<Matrix<S>*> matrices, Routine routine)
{
    Index spare = 0;
    const auto addColumns = [&](Index count) {
        for (Matrix<S>* matrix : matrices)
        {
            if (IS_COMPLEX<S>)
            {
                matrix->conservativeResize(Eigen::NoChange, matrix->cols() + count);
                spare = std::max(spare, matrix->rows());
            }
        }
    };
    addColumns(1);
    S wanted{};
    int info = 0;
    int size = -1;
    routine(&wanted, &size, &info);
    size = std::max(1, static_cast<int>(std::real(wanted)));
    std::vector<S> work(size + spare);
    routine(work.data(), &size, &info);
    addColumns(-1);
    if (info != 0)
    {
        throw std::runtime_error(Text("LAPACK's ", name, " failed with info = ", info));
    }
}

/**
 * LAPACK does not say how often it iterated. So its work is Golub and Van Loan's count of flops,
 * which takes two QR sweeps for each of the n values. A sweep has n / 2 rotations on average.
 */
template <class S>
void
CountIterative(double flops, double n, double rotationsAStep)
{
    CountMultiplyAdds<S>(flops / 2);
    CountWork({0, 0, 2 * rotationsAStep * n * n, rotationsAStep * n * n});
}

template <class S>
void
RequireFinite(const Matrix<S>& a)
{
    if (!a.allFinite())
    {
        throw std::runtime_error("a local solve met a number that is not finite");
    }
}

template <class S>
Svd<S>
Decompose(Matrix<S> a, bool withU, bool withV)
{
    RequireFinite(a);
    const int m = static_cast<int>(a.rows());
    const int n = static_cast<int>(a.cols());
    const int k = std::min(m, n);
    Svd<S> svd{Matrix<S>(m, withU ? k : 0), RealVector(k), Matrix<S>(n, 0)};
    if (k == 0)
    {
        return svd;
    }
    Matrix<S> vh(k, withV ? n : 0);
    const char* jobU = withU ? "S" : "N";
    const char* jobV = withV ? "S" : "N";
    WithWorkspace<S>("SVD", {&a, &svd.u, &vh}, [&](S* work, const int* size, int* info) {
        double* s = svd.sigma.data();
        S* u = svd.u.data();
        S* v = vh.data();
        if constexpr (IS_COMPLEX<S>)
        {
            RealVector real(5 * k);
            double* r = real.data();
            LAPACK_zgesvd(jobU, jobV, &m, &n, a.data(), &m, s, u, &m, v, &k, work, size, r, info);
        }
        else
        {
            LAPACK_dgesvd(jobU, jobV, &m, &n, a.data(), &m, s, u, &m, v, &k, work, size, info);
        }
    });
    svd.v = vh.adjoint();
    const double tall = std::max(m, n);
    CountIterative<S>(((withU ? 6 : 2) * tall + (2 + (withU ? 9 : 0) + (withV ? 9 : 0)) * k) * k *
                          k,
                      k,
                      2);
    Keep(svd.u, svd.sigma, svd.v);
    return svd;
}

/// LAPACK is several times faster down the columns of a tall matrix than along a wide one.
template <class S>
Svd<S>
DecomposeAsTall(const Matrix<S>& a, bool withU, bool withV)
{
    if (a.rows() >= a.cols())
    {
        return Decompose<S>(a, withU, withV);
    }
    Svd<S> svd = Decompose<S>(a.adjoint(), withV, withU);
    svd.u.swap(svd.v);
    return svd;
}

template <class S>
Matrix<S>
Multiply(const Matrix<S>& a, bool adjoint, const Matrix<S>& b)
{
    const int m = static_cast<int>(adjoint ? a.cols() : a.rows());
    const int k = static_cast<int>(adjoint ? a.rows() : a.cols());
    const int n = static_cast<int>(b.cols());
    if (k != b.rows())
    {
        throw std::logic_error(Text("a product of ", k, " columns with ", b.rows(), " rows"));
    }
    if (m == 0 || n == 0 || k == 0)
    {
        return Matrix<S>::Zero(m, n);
    }
    Matrix<S> c(m, n);
    const int lda = static_cast<int>(a.rows());
    const S one = 1;
    const S zero = 0;
    const auto gemm = Pick<S>(dgemm_, zgemm_);
    gemm(adjoint ? "C" : "N",
         "N",
         &m,
         &n,
         &k,
         &one,
         a.data(),
         &lda,
         b.data(),
         &k,
         &zero,
         c.data(),
         &m,
         1,
         1);
    CountMultiplyAdds<S>(static_cast<double>(m) * n * k);
    Keep(c);
    return c;
}

} // namespace

template <class S>
Svd<S>
DenseSvd(const Matrix<S>& a)
{
    return DecomposeAsTall(a, true, true);
}

template <class S>
Svd<S>
LeftSvd(const Matrix<S>& a)
{
    return DecomposeAsTall(a, true, false);
}

template <class S>
RealVector
SingularValues(const Matrix<S>& a)
{
    return DecomposeAsTall(a, false, false).sigma;
}

template <class S>
Eigensystem<S>
HermitianEigen(const Matrix<S>& a)
{
    RequireFinite(a);
    const int n = static_cast<int>(a.rows());
    Eigensystem<S> system{RealVector(n), a};
    if (n == 0)
    {
        return system;
    }
    WithWorkspace<S>("eigensolver", {&system.vectors}, [&](S* work, const int* size, int* info) {
        S* vectors = system.vectors.data();
        double* values = system.values.data();
        if constexpr (IS_COMPLEX<S>)
        {
            RealVector real(3 * n);
            LAPACK_zheev("V", "L", &n, vectors, &n, values, work, size, real.data(), info);
        }
        else
        {
            LAPACK_dsyev("V", "L", &n, vectors, &n, values, work, size, info);
        }
    });
    system.values.reverseInPlace();
    system.vectors.rowwise().reverseInPlace();
    CountIterative<S>(9.0 * n * n * n, n, 1);
    Keep(system.values, system.vectors);
    return system;
}

template <class S>
Matrix<S>
Orthonormalize(const Matrix<S>& a)
{
    Matrix<S> q = a;
    OrthonormalizeInPlace(q);
    return q;
}

template <class S>
void
OrthonormalizeInPlace(Matrix<S>& q)
{
    RequireFinite(q);
    const int m = static_cast<int>(q.rows());
    const int n = static_cast<int>(q.cols());
    if (n > m)
    {
        throw std::logic_error(Text(n, " columns of length ", m, " cannot be orthonormal"));
    }
    if (n == 0)
    {
        return;
    }
    Column<S> tau(n);
    WithWorkspace<S>("QR", {&q}, [&](S* work, const int* size, int* info) {
        Pick<S>(LAPACK_dgeqrfp, LAPACK_zgeqrfp)(&m, &n, q.data(), &m, tau.data(), work, size, info);
    });
    WithWorkspace<S>("QR", {&q}, [&](S* work, const int* size, int* info) {
        Pick<S>(LAPACK_dorgqr,
                LAPACK_zungqr)(&m, &n, &n, q.data(), &m, tau.data(), work, size, info);
    });
    CountMultiplyAdds<S>((2.0 * m - 2.0 * n / 3) * n * n); // Householder's reflections, and Q
    CountWork({0, 0, 2.0 * n, 1.0 * n});
    Keep(q);
}

template <class S>
Matrix<S>
Product(const Matrix<S>& a, const Matrix<S>& b)
{
    return Multiply(a, false, b);
}

template <class S>
Matrix<S>
AdjointProduct(const Matrix<S>& a, const Matrix<S>& b)
{
    return Multiply(a, true, b);
}

template <class S>
void
Rotate(Matrix<S>& rows, const Matrix<S>& w)
{
    constexpr Index SMALL = 24; // Up to here a call of BLAS costs more than the arithmetic
    if (rows.rows() != 1 || w.rows() > SMALL || rows.cols() != w.rows())
    {
        rows = Product(rows, w);
        return;
    }
    const Eigen::Matrix<S, Eigen::Dynamic, 1, 0, SMALL, 1> row = rows.row(0).transpose();
    rows.resize(1, w.cols());
    for (Index j = 0; j < w.cols(); ++j)
    {
        rows(0, j) = row.cwiseProduct(w.col(j)).sum();
    }
    CountMultiplyAdds<S>(w.size());
    Keep(rows);
}

template Svd<double> DenseSvd(const RealMatrix&);
template Svd<Complex> DenseSvd(const ComplexMatrix&);
template Svd<double> LeftSvd(const RealMatrix&);
template Svd<Complex> LeftSvd(const ComplexMatrix&);
template RealVector SingularValues(const RealMatrix&);
template RealVector SingularValues(const ComplexMatrix&);
template Eigensystem<double> HermitianEigen(const RealMatrix&);
template Eigensystem<Complex> HermitianEigen(const ComplexMatrix&);
template RealMatrix Orthonormalize(const RealMatrix&);
template ComplexMatrix Orthonormalize(const ComplexMatrix&);
template void OrthonormalizeInPlace(RealMatrix&);
template void OrthonormalizeInPlace(ComplexMatrix&);
template RealMatrix Product(const RealMatrix&, const RealMatrix&);
template ComplexMatrix Product(const ComplexMatrix&, const ComplexMatrix&);
template RealMatrix AdjointProduct(const RealMatrix&, const RealMatrix&);
template ComplexMatrix AdjointProduct(const ComplexMatrix&, const ComplexMatrix&);
template void Rotate(RealMatrix&, const RealMatrix&);
template void Rotate(ComplexMatrix&, const ComplexMatrix&);

} // namespace ns3::dsvd
