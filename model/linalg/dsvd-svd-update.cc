// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-svd-update.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-lapack.h"
#include "ns3/dsvd-plane-rotation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace ns3::dsvd
{

namespace
{

std::vector<Index>
SortDescending(const RealVector& values)
{
    std::vector<Index> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
        return values[a] > values[b];
    });
    return order;
}

/// The coordinates left to solve, by ascending and distinct d: dlasd2's tests, for a norm near 1.
std::vector<Index>
Deflate(const RealVector& d, RealVector& z, std::vector<PlaneRotation>& turns)
{
    const double tolerance = 4 * std::numeric_limits<double>::epsilon();
    const std::vector<Index> order = SortDescending(d);
    std::vector<Index> active;
    for (auto i = order.rbegin(); i != order.rend(); ++i)
    {
        if (z[*i] <= tolerance)
        {
            continue;
        }
        if (!active.empty() && d[*i] - d[active.back()] <= tolerance)
        {
            const double length = std::hypot(z[active.back()], z[*i]);
            turns.push_back({active.back(), *i, z[*i] / length, z[active.back()] / length});
            z[*i] = length;
            active.pop_back();
        }
        active.push_back(*i);
    }
    return active;
}

/// [diag(d) z] for ascending and distinct d >= 0 and z > 0, with its values ascending.
Svd<double>
SolveSecular(const RealVector& d, const RealVector& z)
{
    const int k = static_cast<int>(d.size());
    CountSecularSolve(k);
    CountMultiplyAdds<double>(2.0 * k * k); // The right vectors
    const double rho = z.squaredNorm();
    const RealVector unitZ = z.normalized();
    Svd<double> svd{RealMatrix(k, k), RealVector(k), RealMatrix(k + 1, k)};
    RealMatrix gaps(k, k); // d_j^2 - sigma_i^2 in column i, to full relative accuracy
    RealVector plus(k);
    int info = k == 1 ? 1 : 0; // At size 1, dlasd4 does not return the gaps
    for (int i = 1; i <= k && info == 0; ++i)
    {
        double* minus = gaps.col(i - 1).data();
        dlasd4_(&k, &i, d.data(), unitZ.data(), minus, &rho, &svd.sigma[i - 1], plus.data(), &info);
        gaps.col(i - 1).array() *= plus.array();
    }
    if (info == 0)
    {
        // The z for which the roots are exact keeps the vectors orthogonal (Gu and Eisenstat).
        RealVector exact(k);
        for (Index j = 0; j < k; ++j)
        {
            double product = gaps(j, k - 1);
            for (Index i = 0; i + 1 < k; ++i)
            {
                const Index other = i < j ? i : i + 1;
                product *= gaps(j, i) / ((d[j] - d[other]) * (d[j] + d[other]));
            }
            exact[j] = std::sqrt(std::abs(product));
        }
        for (Index i = 0; i < k; ++i)
        {
            svd.u.col(i) = exact.cwiseQuotient(gaps.col(i));
            svd.v.col(i).head(k) = d.cwiseProduct(svd.u.col(i));
            svd.v(k, i) = -1;
            svd.u.col(i).normalize();
            svd.v.col(i).normalize();
        }
    }
    if (info != 0 || !std::isfinite(svd.u.sum()))
    {
        RealMatrix dense = RealMatrix::Zero(k, k + 1);
        dense.diagonal() = d;
        dense.col(k) = z;
        svd = DenseSvd(dense);
        svd.sigma.reverseInPlace();
        svd.u.rowwise().reverseInPlace();
        svd.v.rowwise().reverseInPlace();
    }
    return svd;
}

/// [diag(d) z] for z >= 0. Triple i is the one that grew from d[i].
Svd<double>
SolveInPlaceOrder(const RealVector& d, RealVector z)
{
    const Index n = d.size();
    std::vector<PlaneRotation> turns;
    const std::vector<Index> active = Deflate(d, z, turns);
    Svd<double> svd{RealMatrix::Identity(n, n), d, RealMatrix::Identity(n + 1, n)};
    if (const auto k = static_cast<Index>(active.size()); k > 0)
    {
        const Svd<double> roots = SolveSecular(d(active), z(active));
        for (Index j = 0; j < k; ++j)
        {
            svd.sigma[active[j]] = roots.sigma[j];
            svd.v(n, active[j]) = roots.v(k, j);
            for (Index i = 0; i < k; ++i)
            {
                svd.u(active[i], active[j]) = roots.u(i, j);
                svd.v(active[i], active[j]) = roots.v(i, j);
            }
        }
    }
    UndoRotations(turns, svd.u);
    UndoRotations(turns, svd.v);
    return svd;
}

} // namespace

template <class S>
Svd<S>
AppendColumn(const RealVector& sigma, const Column<S>& z, Index rank)
{
    const Index k = sigma.size();
    const Index n = z.size();
    if (n != k && n != k + 1)
    {
        throw std::logic_error("an SVD update needs one entry of z for each value, or one more");
    }
    if (!z.allFinite() || !sigma.allFinite())
    {
        throw std::runtime_error("an SVD update met a number that is not finite");
    }
    RealVector d = RealVector::Zero(n);
    d.head(k) = sigma;
    const RealVector size = z.cwiseAbs();
    const double norm = n > 0 ? std::max(d.maxCoeff(), size.maxCoeff()) : 0;
    const double scale = norm > 0 ? std::ldexp(1.0, std::ilogb(norm)) : 1; // Does not round
    const Svd<double> real = SolveInPlaceOrder(d / scale, size / scale);

    Column<S> phases(n);
    for (Index i = 0; i < n; ++i)
    {
        phases[i] = size[i] > 0 ? z[i] / size[i] : S(1);
    }
    const std::vector<Index> order = SortDescending(real.sigma);
    rank = std::min(rank, n);
    Svd<S> svd{Matrix<S>(n, rank), RealVector(rank), Matrix<S>(k + 1, rank)};
    for (Index j = 0; j < rank; ++j)
    {
        // As in UpdateEigen, so that nearly equal inputs give nearly equal vectors.
        const Index own = order[j];
        const S turn = Eigen::numext::conj(phases[own]) * (real.u(own, own) < 0 ? -1.0 : 1.0);
        svd.sigma[j] = scale * real.sigma[own];
        svd.u.col(j) = phases.cwiseProduct(real.u.col(own)) * turn;
        svd.v.col(j).head(k) = phases.head(k).cwiseProduct(real.v.col(own).head(k)) * turn;
        svd.v(k, j) = real.v(n, own) * turn;
    }
    CountWork({0, (IS_COMPLEX<S> ? 6.0 : 0) * static_cast<double>(svd.u.size() + svd.v.size())});
    Keep(svd.u, svd.sigma, svd.v);
    return svd;
}

template Svd<double> AppendColumn(const RealVector&, const Column<double>&, Index);
template Svd<Complex> AppendColumn(const RealVector&, const Column<Complex>&, Index);

} // namespace ns3::dsvd
