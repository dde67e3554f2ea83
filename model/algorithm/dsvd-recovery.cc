// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-recovery.h"

#include "ns3/dsvd-spelling.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

template <class S>
Remainder<S>
FindRemainder(const Column<S>& sums, const RealVector& sigma, Index sensors, int pass)
{
    // An eigenvalue below this may be rounding error. The first pass only scales its vector up, so
    // that the next can tell.
    const double floor = 1e-13 * GetCoarseness();
    constexpr int LAST_PASS = 4;
    // A vector that kept less of its length loses over three digits when it is scaled up.
    constexpr double ENOUGH_LEFT = 0.03;
    const Eigensystem<S> gram = HermitianEigen(ToGram(sums));
    const Index kept =
        std::min<Index>(sensors, pass == 0 ? sigma.size() : (gram.values.array() > floor).count());
    const RealVector roots = gram.values.head(kept).cwiseMax(floor).cwiseSqrt();
    const Matrix<S> q = gram.vectors.leftCols(kept);
    Svd<S> svd = DenseSvd<S>(roots.asDiagonal() * q.adjoint() * sigma.asDiagonal());
    svd.u = Product<S>(q * roots.cwiseInverse().asDiagonal(), svd.u);
    return {std::move(svd), kept == 0 || roots[kept - 1] > ENOUGH_LEFT || pass == LAST_PASS};
}

} // namespace

template <class S>
Task<std::shared_ptr<const Remainder<S>>>
DropLostRows(Network& network, Basis<S>& basis, RealVector sigma, int pass)
{
    if (!network.IsAgreed())
    {
        throw std::runtime_error(
            Spell("nodes were lost, and going on needs agreed sums ({agree}=true)"));
    }
    Column<S> sums = GetGramTerms(basis.u);
    const Index count = sums.size();
    sums.conservativeResize(count + 1);
    sums[count] = static_cast<double>(basis.u.rows());
    sums = co_await network.Sum(sums);
    basis.sensors = std::lround(std::real(sums[count]));
    sums.conservativeResize(count);
    const auto remainder = network.Solve(FindRemainder<S>, sums, sigma, basis.sensors, pass);
    Rotate(basis.u, remainder->svd.u);
    co_return remainder;
}

template Task<std::shared_ptr<const Remainder<double>>> DropLostRows(Network&,
                                                                     Basis<double>&,
                                                                     RealVector,
                                                                     int);
template Task<std::shared_ptr<const Remainder<Complex>>> DropLostRows(Network&,
                                                                      Basis<Complex>&,
                                                                      RealVector,
                                                                      int);

} // namespace ns3::dsvd
