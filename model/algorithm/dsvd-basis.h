// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BASIS_H
#define DSVD_BASIS_H

#include "ns3/dsvd-network.h"

#include <vector>

namespace ns3::dsvd
{

// Steps on a basis whose rows are spread over the nodes. Each function takes the node's own rows.

/// The error, as a share of the largest value, beyond which an algorithm warns of its own result.
constexpr double TRUSTED_ERROR = 1e-6;

/// A square below this share of the largest, some 50 machine epsilons, is that one's rounding
/// error.
constexpr double NOISE_IN_SQUARES = 1e-14;

/// A vector found through squares errs by epsilon (sigma_1 / sigma)^2: 2e-10 at this share of
/// sigma_1.
constexpr double SPREAD_FOR_SECOND_PASS = 1e-3;

/// Those three, for the bits that the running node keeps.
double GetTrustedError();
double GetNoiseInSquares();
double GetSpreadForSecondPass();

/// What a tracker keeps from one sample to the next.
template <class S>
struct Basis
{
    /// No data yet: zeros, and the first columns of the identity, of which the node has `rows`.
    Basis(const std::vector<Index>& rows, Index sensorCount, Index columns);

    bool IsSquare() const
    {
        return u.cols() == sensors;
    }

    RealVector GetSigma() const;
    void SetSigma(const RealVector& sigma);

    RealVector values; ///< Descending; empty if the algorithm tracks only the span of U
    Matrix<S> u;
    Index sensors;  ///< Rows of the whole basis
    double peak{0}; ///< The largest value so far, whose rounding error is still in the others
    bool hasSquares{false}; ///< The values are those of Sigma^2, as in the paper's methods

    // All members hold these alike. Any guess gives the same split, so they may be cleared.
    Column<S> guess{}; ///< At the next sample's coordinates: those of the last
    int hits{0};       ///< The guesses in a row that were close
};

/// A vector on its way to be split into its part in a basis and the rest: x = U z + p, r = |p|.
template <class S>
struct Projection
{
    /// It starts from the basis' guess, if the last few were close. The first pass then has little
    /// left to cancel.
    Projection(const Basis<S>& basis, Column<S> x);

    /// The node's terms of U^H p and, unless U is square, of |p|^2.
    Column<S> GetTerms(const Basis<S>& basis) const;

    /// One pass of Gram-Schmidt, from the sums of GetTerms().
    void Subtract(const Basis<S>& basis, const Column<S>& sums);

    /// [U p/r], or U if r is 0.
    Matrix<S> Extend(const Matrix<S>& u) const;

    /// Makes u the first columns of Extend(u) w.
    void Turn(Matrix<S>& u, const Matrix<S>& w, Index columns) const;

    /// Once the basis has been turned by w: makes x its guess.
    void Predict(Basis<S>& basis, const Matrix<S>& w) const;

    /// x in the extended basis.
    Column<S> GetCoordinates() const;

    Column<S> z;
    Column<S> p;           ///< The node's own entries
    double r{0};           ///< 0 if x lies in the span of U as far as the sums can tell
    bool cancelled{false}; ///< r^2 = |x|^2 - |z|^2 lost digits, so a second pass is due
    int passes{0};
};

/// The node's terms of the upper triangle of A^H A: k (k + 1) / 2 numbers.
template <class S>
Column<S> GetGramTerms(const Matrix<S>& a);

/// A^H A, from the sums of those.
template <class S>
Matrix<S> ToGram(const Column<S>& sums);

/// Entries from the node's own random stream, uniform on (-1, 1).
template <class S>
Matrix<S> DrawRows(Network& network, Index rows, Index columns);

/**
 * Makes each column orthonormal to those before it, by Cholesky QR. Columns that are missing, zero
 * or dependent become new directions. Each pass, of which two are usual, sums one Gram matrix.
 */
template <class S>
Task<Matrix<S>> MakeOrthonormal(Network& network, Matrix<S> a, Index columns);

/// The values, cut or filled with zeros to a length.
RealVector Resized(const RealVector& values, Index length);

/// The square roots, of which those below 1e-7 of the largest are rounding error of the squares.
RealVector ToSingularValues(const RealVector& squares);

/// Whether the rounding error of the square `peak` can move one of these values by TRUSTED_ERROR.
bool IsSpoiledBy(double peak, const RealVector& sigma);

/// Appendix B's tolerance, for nodes whose sums differ. With agreed sums it would only cost digits.
double GetTieTolerance(const Network& network);

/// V, from R^H U. Dividing by a small sigma does not leave it orthonormal, so that is restored.
template <class S>
AnyMatrix FormV(const Matrix<S>& products, const RealVector& sigma, Index samples);

} // namespace ns3::dsvd

#endif // DSVD_BASIS_H
