// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LAPACK_H
#define DSVD_LAPACK_H

#include <complex>
#include <cstddef>

// The routines that lapack.h lacks. The products do not go through CBLAS, because ns-3 links GSL's
// slow one, whose symbols would win. Each character argument has a hidden length at the end.

template <class S>
using Gemm = void(const char* transA,
                  const char* transB,
                  const int* m,
                  const int* n,
                  const int* k,
                  const S* alpha,
                  const S* a,
                  const int* lda,
                  const S* b,
                  const int* ldb,
                  const S* beta,
                  S* c,
                  const int* ldc,
                  size_t,
                  size_t);

// NOLINTBEGIN(readability-identifier-naming)
extern "C"
{
    void dlaed9_(const int* k,
                 const int* first,
                 const int* last,
                 const int* n,
                 double* roots,
                 double* work,
                 const int* ldWork,
                 const double* rho,
                 double* poles,
                 double* z,
                 double* vectors,
                 const int* ldVectors,
                 int* info);
    void dlasd4_(const int* n,
                 const int* i,
                 const double* poles,
                 const double* z,
                 double* differences,
                 const double* rho,
                 double* root,
                 double* sums,
                 int* info);
    Gemm<double> dgemm_;
    Gemm<std::complex<double>> zgemm_;
}
// NOLINTEND(readability-identifier-naming)

#endif // DSVD_LAPACK_H
