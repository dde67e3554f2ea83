// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-recovery.h"

#include "ns3/dsvd-spelling.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// U^H U = root^H root, so that U inverse is orthonormal.
template <class S>
struct GramRoot
{
    Matrix<S> root;
    Matrix<S> inverse;
    bool settled;
};

template <class S>
GramRoot<S>
FindRoot(const Column<S>& sums, Index sensors, int pass)
{
    // An eigenvalue below this may be rounding error. The first pass only scales its vector up, so
    // that the next can tell.
    const double floor = 1e-13 * GetCoarseness();
    constexpr int LAST_PASS = 4;
    // A vector that kept less of its length loses over three digits when it is scaled up.
    constexpr double ENOUGH_LEFT = 0.03;
    const Eigensystem<S> gram = HermitianEigen(ToGram(sums));
    const Index kept =
        std::min(sensors, pass == 0 ? gram.values.size() : (gram.values.array() > floor).count());
    const RealVector roots = gram.values.head(kept).cwiseMax(floor).cwiseSqrt();
    const Matrix<S> q = gram.vectors.leftCols(kept);
    return {roots.asDiagonal() * q.adjoint(),
            q * roots.cwiseInverse().asDiagonal(),
            kept == 0 || roots[kept - 1] > ENOUGH_LEFT || pass == LAST_PASS};
}

template <class S>
Remainder<S>
FindRemainder(const Column<S>& sums, const RealVector& sigma, Index sensors, int pass)
{
    const GramRoot<S> a = FindRoot(sums, sensors, pass);
    Svd<S> svd = DenseSvd<S>(a.root * sigma.asDiagonal());
    svd.u = Product(a.inverse, svd.u);
    return {std::move(svd), a.settled};
}

template <class S>
Remainder<S>
FindRemainderOfProduct(const Column<S>& sums, const RealVector& sigma, Index sensors, int pass)
{
    const GramRoot<S> a = FindRoot<S>(sums.head(sums.size() / 2), sensors, pass);
    const GramRoot<S> b = FindRoot<S>(sums.tail(sums.size() / 2), sensors, pass);
    const Svd<S> svd = DenseSvd(Product<S>(a.root * sigma.asDiagonal(), b.root.adjoint()));
    return {{Product(a.inverse, svd.u), svd.sigma, Product(b.inverse, svd.v)},
            a.settled && b.settled};
}

/// Sums these terms, and counts the basis's rows in the same phase.
template <class S>
Task<Column<S>>
SumAndCount(Network& network, Column<S> sums, Basis<S>& basis)
{
    if (!network.IsAgreed())
    {
        throw std::runtime_error(
            Spell("nodes were lost, and going on needs agreed sums ({agree}=true)"));
    }
    const Index count = sums.size();
    sums.conservativeResize(count + 1);
    sums[count] = static_cast<double>(basis.u.rows());
    sums = co_await network.Sum(sums);
    basis.sensors = std::lround(std::real(sums[count]));
    co_return sums.head(count);
}

template <class S>
Svd<S>
GetTurns(const std::shared_ptr<const Remainder<S>>& remainder)
{
    return remainder->svd;
}

} // namespace

template <class S>
Task<std::shared_ptr<const Remainder<S>>>
DropLostRows(Network& network, Basis<S>& basis, RealVector sigma, int pass)
{
    const Column<S> sums = co_await SumAndCount(network, GetGramTerms(basis.u), basis);
    const auto remainder = network.Solve(FindRemainder<S>, sums, sigma, basis.sensors, pass);
    Rotate(basis.u, remainder->svd.u);
    co_return remainder;
}

template <class S>
Task<>
RestoreSvd(Network& network,
           Basis<S>& basis,
           std::function<void(const std::shared_ptr<const Svd<S>>&)> turned)
{
    bool settled = false;
    for (int pass = 0; !settled; ++pass)
    {
        const auto remainder = co_await DropLostRows(network, basis, basis.GetSigma(), pass);
        basis.SetSigma(remainder->svd.sigma);
        if (turned)
        {
            turned(network.Solve(GetTurns<S>, remainder));
        }
        settled = remainder->settled;
    }
}

template <class S>
Task<>
RestoreProduct(Network& network, Basis<S>& left, Basis<S>& right)
{
    bool settled = false;
    for (int pass = 0; !settled; ++pass)
    {
        Column<S> sums = GetGramTerms(left.u);
        sums.conservativeResize(2 * sums.size());
        sums.tail(sums.size() / 2) = GetGramTerms(right.u);
        sums = co_await SumAndCount(network, sums, left);
        const auto remainder =
            network.Solve(FindRemainderOfProduct<S>, sums, left.GetSigma(), left.sensors, pass);
        Rotate(left.u, remainder->svd.u);
        Rotate(right.u, remainder->svd.v);
        left.SetSigma(remainder->svd.sigma);
        right.sensors = left.sensors;
        settled = remainder->settled;
    }
}

Task<std::vector<Index>>
ListPresent(Network& network, const std::vector<Index>& own, Index count)
{
    RealVector marks = RealVector::Constant(count, network.HasChanged() ? 0 : 1);
    if (network.HasChanged())
    {
        marks(own).setOnes();
        marks = co_await network.Sum(marks);
    }
    std::vector<Index> present;
    for (Index row = 0; row < count; ++row)
    {
        present.insert(present.end(), marks[row] > 0.5 ? 1 : 0, row);
    }
    co_return present;
}

template Task<std::shared_ptr<const Remainder<double>>> DropLostRows(Network&,
                                                                     Basis<double>&,
                                                                     RealVector,
                                                                     int);
template Task<std::shared_ptr<const Remainder<Complex>>> DropLostRows(Network&,
                                                                      Basis<Complex>&,
                                                                      RealVector,
                                                                      int);
template Task<> RestoreSvd(Network&,
                           Basis<double>&,
                           std::function<void(const std::shared_ptr<const Svd<double>>&)>);
template Task<> RestoreSvd(Network&,
                           Basis<Complex>&,
                           std::function<void(const std::shared_ptr<const Svd<Complex>>&)>);
template Task<> RestoreProduct(Network&, Basis<double>&, Basis<double>&);
template Task<> RestoreProduct(Network&, Basis<Complex>&, Basis<Complex>&);

} // namespace ns3::dsvd
