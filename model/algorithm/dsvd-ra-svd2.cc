// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-svd2.h"

#include "ns3/dsvd-eigen-update.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaSvd2);

TypeId
RaSvd2::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<RaSvd2, Algorithm>("RaSvd2"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW});
    return tid;
}

int
RaSvd2::GetScenario() const
{
    return 2;
}

Algorithm::Traits
RaSvd2::GetTraits() const
{
    Traits traits;
    traits.keepsSquare = true;
    return traits;
}

template <class S>
Task<Estimate>
RaSvd2::Compute(Network& network, Samples& samples)
{
    Basis<S> basis(samples.GetSensors(), samples.GetSensorCount(), GetTrackedRank(samples));
    Matrix<S> scaledV = Matrix<S>::Zero(basis.u.rows(), basis.u.cols());
    Feed<S> feedX(GetWeighting());
    Feed<S> feedY(GetWeighting());
    while (co_await samples.Next())
    {
        const std::vector<Term<S>>& x = feedX.Take(samples.AllX<S>());
        const std::vector<Term<S>>& y = feedY.Take(samples.AllY<S>());
        for (size_t i = 0; i < x.size(); ++i)
        {
            scaledV *= x[i].keep;
            basis.values *= x[i].keep * x[i].keep;
            basis.peak *= x[i].keep * x[i].keep;
            Keep(scaledV, basis.values);
            co_await Update<S>(network, basis, scaledV, x[i].sign * x[i].x, y[i].x);
        }
        if (IsRenewalDue(network, samples))
        {
            basis.u = co_await MakeOrthonormal(network, basis.u, basis.u.cols());
        }
        samples.Publish(basis.values.cwiseMax(0.0).cwiseSqrt(), basis.u);
    }

    const Index kept = CountValues(samples);
    Estimate estimate;
    const RealVector& sigma = estimate.sigma = ToSingularValues(basis.values).head(kept);
    // (33): V = (V Sigma) / Sigma
    const RealVector inverse = (sigma.array() > 0).select(sigma.cwiseInverse(), 0.0);
    Matrix<S> v = scaledV.leftCols(kept) * inverse.asDiagonal();
    // Column j is off by about epsilon (sigma_1 / sigma_j)^2.
    if (NeedsVectors() &&
        WantsSecondPass(network, sigma[kept - 1] <= GetSpreadForSecondPass() * sigma[0]))
    {
        v = co_await MakeOrthonormal(network, v, kept);
    }
    estimate.u = basis.u.leftCols(kept);
    estimate.vRows = v;
    if (IsSpoiledBy(basis.peak, sigma))
    {
        estimate.warnings.emplace_back(Spell(
            "X Y^H is far smaller than its terms, so they cancelled, as after an outlier or with a "
            "large offset in X or Y alone; use {center}, or directSvd2"));
    }
    co_return estimate;
}

template <class S>
Task<>
RaSvd2::Update(Network& network, Basis<S>& basis, Matrix<S>& scaledV, Column<S> x, Column<S> y)
    const
{
    // (24) and (25): beta = |y|^2, and R y = U (V Sigma)^H y.
    const Index d = basis.u.cols();
    Column<S> sums(d + 1);
    sums.head(d) = scaledV.adjoint().lazyProduct(y);
    sums[d] = y.squaredNorm();
    sums = co_await network.Sum(sums);
    const double beta = std::max(std::real(sums[d]), 0.0);
    const double inverse = beta > 0 ? 1 / beta : 0;
    const Column<S> ry = basis.u.lazyProduct(sums.head(d));

    // (22), (26) and (27): R R^H gains beta q q^H with q = x + R y / beta, then loses R y (R y)^H /
    // beta. Unlike the paper's split by the eigenvectors of [beta 1; 1 0], this one does not mix
    // units.
    const Projection<S> split = co_await Project(network, basis, x);
    Column<S> z = split.GetCoordinates();
    z.head(d) += inverse * sums.head(d);
    const Index k = z.size();
    const double tie = GetTieTolerance(network);
    const auto first = network.Solve(UpdateEigen<S>, Resized(basis.values, k), beta, z, tie);
    Matrix<S> u = split.Extend(basis.u);
    Rotate(u, first->vectors);

    sums.setZero(basis.IsSquare() ? d : d + 1);
    sums.head(k) = u.adjoint().lazyProduct(ry);
    sums = co_await network.Sum(sums);
    z = sums.head(k);
    const auto second = network.Solve(UpdateEigen<S>, first->values, -inverse, z, tie);
    Rotate(u, second->vectors);
    basis.u = u.leftCols(d);
    basis.values = second->values.head(d);
    basis.peak = std::max(basis.peak, first->values[0]);

    // (30) and (32): V Sigma <- V Sigma W' W'' + y (U^H x)^H
    sums = co_await network.Sum(basis.u.adjoint().lazyProduct(x));
    Matrix<S> turned = Matrix<S>::Zero(scaledV.rows(), k);
    turned.leftCols(d) = scaledV;
    Rotate(turned, first->vectors);
    Rotate(turned, second->vectors);
    network.NoteKept(first->values, second->values, u, z, scaledV, turned, x, y, ry, beta);
    scaledV = turned.leftCols(d) + y.lazyProduct(sums.adjoint());
    CountMultiplyAdds<S>(5 * scaledV.size()); // The five products above that no kernel did
    Keep(scaledV);
}

template Task<Estimate> RaSvd2::Compute<double>(Network&, Samples&);
template Task<Estimate> RaSvd2::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
