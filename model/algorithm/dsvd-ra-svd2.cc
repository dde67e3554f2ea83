// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-svd2.h"

#include "ns3/dsvd-eigen-update.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaSvd2);

TypeId
RaSvd2::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<RaSvd2, Algorithm>("RaSvd2"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW, PROBATION});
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
    Traits traits = OnlineAlgorithm::GetTraits();
    traits.keepsSquare = true;
    return traits;
}

template <class S>
Task<Estimate>
RaSvd2::Compute(Network& network, Samples& samples)
{
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.hasSquares = true;
    Tracker<S> tracker(network, samples, spec);
    Matrix<S> scaledV;
    typename Tracker<S>::Steps steps;
    steps.start = [&] { scaledV = tracker.GetBasis(1).u.setZero(); };
    steps.update = [&] { return Update(network, tracker, scaledV); };
    steps.recover = [&] { return Recover(network, tracker, scaledV, spec.columns); };
    steps.conclude = [&] { return Conclude(network, samples, tracker); };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<>
RaSvd2::Recover(Network& network, Tracker<S>& tracker, Matrix<S>& scaledV, Index d)
{
    Basis<S>& left = tracker.GetBasis(0);
    Basis<S>& right = tracker.GetBasis(1);
    co_await RestoreProduct(network, left, right);
    d = std::min(d, left.sensors);
    left.u = co_await Complete(network, left.u, d);
    left.values = Resized(left.values, d);
    right.u.conservativeResizeLike(Matrix<S>::Zero(right.u.rows(), d));
    scaledV = right.u * left.GetSigma().asDiagonal();
    Keep(scaledV);
}

template <class S>
Task<Estimate>
RaSvd2::Conclude(Network& network, const Samples& samples, Tracker<S>& tracker) const
{
    const Basis<S>& basis = tracker.GetBasis(0);
    const Index kept = std::min(CountValues(samples), basis.sensors);
    Estimate estimate;
    const RealVector& sigma = estimate.sigma = ToSingularValues(basis.values).head(kept);
    Matrix<S> v = tracker.GetBasis(1).u.leftCols(kept);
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
RaSvd2::Update(Network& network, Tracker<S>& tracker, Matrix<S>& scaledV) const
{
    Basis<S>& basis = tracker.GetBasis(0);
    const Column<S> x = tracker.GetTerm(0).sign * tracker.GetTerm(0).x;
    const Column<S>& y = tracker.GetTerm(1).x;
    const double keep = tracker.GetTerm(0).keep;
    Matrix<S> turned = keep * scaledV;
    RealVector values = basis.values * (keep * keep);
    Keep(turned, values);

    // (24) and (25): beta = |y|^2, and R y = U (V Sigma)^H y.
    const Index d = basis.u.cols();
    Column<S> sums(d + 1);
    sums.head(d) = turned.adjoint().lazyProduct(y);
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
    const auto first = network.Solve(UpdateEigen<S>, Resized(values, k), beta, z, tie);
    Matrix<S> u = split.Extend(basis.u);
    Rotate(u, first->vectors);

    sums.setZero(basis.IsSquare() ? d : d + 1);
    sums.head(k) = u.adjoint().lazyProduct(ry);
    sums = co_await network.Sum(sums);
    z = sums.head(k);
    const auto second = network.Solve(UpdateEigen<S>, first->values, -inverse, z, tie);
    Rotate(u, second->vectors);

    // (30) and (32): V Sigma <- V Sigma W' W'' + y (U^H x)^H
    sums = co_await network.Sum(u.leftCols(d).adjoint().lazyProduct(x));
    basis.u = u.leftCols(d);
    basis.values = second->values.head(d);
    basis.peak = std::max(keep * keep * basis.peak, first->values[0]);
    turned.conservativeResizeLike(Matrix<S>::Zero(turned.rows(), k));
    Rotate(turned, first->vectors);
    Rotate(turned, second->vectors);
    network.NoteKept(first->values, second->values, u, z, scaledV, turned, x, y, ry, beta);
    scaledV = turned.leftCols(d) + y.lazyProduct(sums.adjoint());
    CountMultiplyAdds<S>(5 * scaledV.size()); // The five products above that no kernel did
    Keep(scaledV);

    // (33): V = (V Sigma) / Sigma. A mote would work it out only when it is needed.
    const RealVector sigma = ToSingularValues(basis.values);
    const RealVector inverses = (sigma.array() > 0).select(sigma.cwiseInverse(), 0.0);
    tracker.GetBasis(1).u = scaledV * inverses.asDiagonal();
}

template Task<Estimate> RaSvd2::Compute<double>(Network&, Samples&);
template Task<Estimate> RaSvd2::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
