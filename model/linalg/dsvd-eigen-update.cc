// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-eigen-update.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-lapack.h"
#include "ns3/dsvd-plane-rotation.h"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <limits>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// At a low rank the heap would cost as much as the arithmetic.
template <class T, size_t Size = 16>
using Scratch = boost::container::small_vector<T, Size>;

/// The indices 0 to n - 1, sorted by an order that leaves no ties.
template <class Less>
Scratch<Index>
SortedIndices(Index n, Less less)
{
    Scratch<Index> order(n);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), less);
    return order;
}

/**
 * Leaves the coordinates that the secular equation must solve, by ascending and distinct d. One
 * drops out if its z is negligible, or once its z is rotated onto a neighbour of almost equal d.
 * The tests are those of LAPACK's dlaed2, for a matrix of norm about 1 and a unit z.
 */
Scratch<Index>
Deflate(RealVector& d, double rho, RealVector& z, Scratch<PlaneRotation>& rotations)
{
    const double tolerance = 4 * std::numeric_limits<double>::epsilon();
    Scratch<Index> active;
    // Of equal values the earliest comes last, so it takes the weight and the rest keep their
    // order.
    for (Index i : SortedIndices(d.size(), [&](Index a, Index b) {
             return d[a] < d[b] || (d[a] == d[b] && a > b);
         }))
    {
        if (rho * z[i] <= tolerance)
        {
            continue;
        }
        if (!active.empty())
        {
            const Index last = active.back();
            const double length = std::sqrt(z[last] * z[last] + z[i] * z[i]);
            const double cosine = z[i] / length;
            const double sine = z[last] / length;
            const double gap = d[i] - d[last];
            if (gap * cosine * sine <= tolerance)
            {
                d[last] += gap * sine * sine;
                d[i] -= gap * sine * sine;
                z[i] = length;
                rotations.push_back({last, i, cosine, sine});
                active.pop_back();
            }
        }
        active.push_back(i);
    }
    return active;
}

/**
 * Solves the active coordinates, whose d is ascending and distinct and whose z is positive, for
 * rho > 0. Their entries of d become the roots, and those of `vectors` the roots' vectors.
 */
void
SolveSecular(const Scratch<Index>& active,
             RealVector& d,
             double rho,
             const RealVector& z,
             RealMatrix& vectors)
{
    const int k = static_cast<int>(active.size());
    CountSecularSolve(k);
    Scratch<double, 320> memory(k * (2 * k + 3), boost::container::default_init);
    Eigen::Map<RealMatrix> all(memory.data(), k, 2 * k + 3);
    auto poles = all.col(0);
    auto unitZ = all.col(1);
    auto roots = all.col(2);
    auto rootVectors = all.middleCols(3, k);
    double square = 0;
    for (Index i = 0; i < k; ++i)
    {
        poles[i] = d[active[i]];
        unitZ[i] = z[active[i]];
        square += unitZ[i] * unitZ[i];
    }
    unitZ /= std::sqrt(square);
    const double unitRho = rho * square;
    const int first = 1;
    int info = 0;
    // dlaed9 rebuilds z from the roots, which keeps the vectors orthogonal, and knows what dlaed4
    // returns at sizes 1 and 2.
    dlaed9_(&k,
            &first,
            &k,
            &k,
            roots.data(),
            all.rightCols(k).data(),
            &k,
            &unitRho,
            poles.data(),
            unitZ.data(),
            rootVectors.data(),
            &k,
            &info);
    if (info != 0 || !std::isfinite(rootVectors.sum()))
    {
        // dlaed4 can run out of iterations in a tight cluster.
        RealMatrix dense = rho * z(active) * z(active).transpose();
        dense.diagonal() += d(active);
        const Eigensystem<double> descending = HermitianEigen(dense);
        roots = descending.values.reverse();
        rootVectors = descending.vectors.rowwise().reverse();
    }
    for (Index j = 0; j < k; ++j)
    {
        d[active[j]] = roots[j];
        for (Index i = 0; i < k; ++i)
        {
            vectors(active[i], active[j]) = rootVectors(i, j);
        }
    }
}

/// diag(d) + rho z z^T for rho > 0 and a unit z >= 0. Pair i is the one that grew from d[i].
Eigensystem<double>
SolveInPlaceOrder(RealVector d, double rho, RealVector z)
{
    const Index n = d.size();
    Scratch<PlaneRotation> rotations;
    const Scratch<Index> active = Deflate(d, rho, z, rotations);
    RealMatrix vectors = RealMatrix::Identity(n, n);
    if (!active.empty())
    {
        SolveSecular(active, d, rho, z, vectors);
    }
    UndoRotations(rotations, vectors);
    return {std::move(d), std::move(vectors)};
}

/// Puts each run of values that lie within the tolerance of their neighbours back in index order.
void
KeepTiesInOrder(Scratch<Index>& order, const RealVector& descending, double tolerance)
{
    Index start = 0;
    for (Index i = 1; i <= descending.size(); ++i)
    {
        if (i == descending.size() || descending[i - 1] - descending[i] > tolerance)
        {
            std::sort(order.begin() + start, order.begin() + i);
            start = i;
        }
    }
}

} // namespace

template <class S>
Eigensystem<S>
UpdateEigen(const RealVector& values, double rho, const Column<S>& z, double tieTolerance)
{
    const Index n = values.size();
    if (z.size() != n)
    {
        throw std::logic_error("an eigen update needs one entry of z for each value");
    }
    const RealVector size = z.cwiseAbs();
    const double weight = std::abs(rho) * size.squaredNorm();
    if (!std::isfinite(weight) || !values.allFinite())
    {
        throw std::runtime_error("an eigen update met a number that is not finite");
    }

    Eigensystem<double> real;
    if (weight > 0)
    {
        // A power of two scales without rounding; a negative one mirrors the problem to rho > 0.
        const double norm = std::max(values.cwiseAbs().maxCoeff(), weight);
        const double scale = std::copysign(std::ldexp(1.0, std::ilogb(norm)), rho);
        real = SolveInPlaceOrder(values / scale, weight / std::abs(scale), size.normalized());
        real.values *= scale;
    }
    else
    {
        real = {values, RealMatrix::Identity(n, n)};
    }

    Scratch<Index> order = SortedIndices(n, [&](Index a, Index b) {
        return real.values[a] > real.values[b] || (real.values[a] == real.values[b] && a < b);
    });
    Eigensystem<S> updated{RealVector(n), Matrix<S>(n, n)};
    for (Index j = 0; j < n; ++j)
    {
        updated.values[j] = real.values[order[j]];
    }
    if (tieTolerance > 0 && n > 0)
    {
        KeepTiesInOrder(order, updated.values, tieTolerance * updated.values.cwiseAbs().maxCoeff());
    }

    Column<S> phases(n);
    for (Index i = 0; i < n; ++i)
    {
        phases[i] = size[i] > 0 ? z[i] / size[i] : S(1);
    }
    for (Index j = 0; j < n; ++j)
    {
        const Index own = order[j];
        const S turn = Eigen::numext::conj(phases[own]) * (real.vectors(own, own) < 0 ? -1.0 : 1.0);
        updated.vectors.col(j) = phases.cwiseProduct(real.vectors.col(own)) * turn;
    }
    CountWork({0, (IS_COMPLEX<S> ? 6.0 : 0) * static_cast<double>(n * n)});
    Keep(updated.values, updated.vectors);
    return updated;
}

template Eigensystem<double> UpdateEigen(const RealVector&, double, const Column<double>&, double);
template Eigensystem<Complex> UpdateEigen(const RealVector&,
                                          double,
                                          const Column<Complex>&,
                                          double);

} // namespace ns3::dsvd
