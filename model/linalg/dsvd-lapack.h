// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LAPACK_H
#define DSVD_LAPACK_H

#include <complex>
#include <cstddef>

// The routines that lapack.h lacks. The products do not go through CBLAS, because ns-3 links GSL's
// slow one, whose symbols would win. Each character argument has a hidden length at the end.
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
    void dgemm_(const char* transA,
                const char* transB,
                const int* m,
                const int* n,
                const int* k,
                const double* alpha,
                const double* a,
                const int* lda,
                const double* b,
                const int* ldb,
                const double* beta,
                double* c,
                const int* ldc,
                size_t,
                size_t);
    void zgemm_(const char* transA,
                const char* transB,
                const int* m,
                const int* n,
                const int* k,
                const std::complex<double>* alpha,
                const std::complex<double>* a,
                const int* lda,
                const std::complex<double>* b,
                const int* ldb,
                const std::complex<double>* beta,
                std::complex<double>* c,
                const int* ldc,
                size_t,
                size_t);
}
// NOLINTEND(readability-identifier-naming)

#endif // DSVD_LAPACK_H
