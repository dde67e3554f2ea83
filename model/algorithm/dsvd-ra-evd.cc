// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-evd.h"

#include "ns3/dsvd-eigen-update.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaEvd);

namespace
{

/// Appendix B's tolerance, for nodes whose sums differ. With agreed sums it would only cost digits.
double
TieTolerance(const Network& network)
{
    return network.IsAgreed() ? 0 : 1e-12;
}

/// The square roots, of which those below 1e-7 of the largest are rounding error of the squares.
RealVector
ToSingularValues(const RealVector& values)
{
    return (values.array() > 1e-14 * values[0]).select(values.cwiseAbs().cwiseSqrt(), 0.0);
}

/// The update of diag(values, 0) by (z, r), without its smallest pair.
template <class S>
Eigensystem<S>
UpdateAndTruncate(const RealVector& values, const Column<S>& z, double r, double tieTolerance)
{
    const Index d = values.size();
    RealVector extended(d + 1);
    extended << values.cwiseMax(0.0), 0;
    Column<S> direction(d + 1);
    direction << z, r;
    const Eigensystem<S> updated = UpdateEigen(extended, 1.0, direction, tieTolerance);
    return {updated.values.head(d), updated.vectors.leftCols(d)};
}

} // namespace

TypeId
RaEvd::GetTypeId()
{
    static TypeId tid = WithReorthogonalize(WithRank(TypeId("ns3::dsvd::RaEvd")
                                                         .SetParent<Algorithm>()
                                                         .SetGroupName("Dsvd")
                                                         .AddConstructor<RaEvd>()));
    return tid;
}

template <class S>
Task<Estimate>
RaEvd::Compute(Network& network, Samples& samples)
{
    // Lambda = 0, and U is the first d columns of the identity.
    const Index d = GetTrackedRank(samples);
    const std::vector<Index>& sensors = samples.GetSensors();
    Basis<S> basis;
    basis.values = RealVector::Zero(d);
    basis.u = Matrix<S>::Identity(samples.GetSensorCount(), d)(sensors, Eigen::all);

    while (co_await samples.Next())
    {
        if (d == samples.GetSensorCount())
        {
            co_await Update<S>(network, basis, 1.0, samples.X<S>());
        }
        else
        {
            co_await UpdateTruncated<S>(network, basis, samples.X<S>());
        }
        samples.Publish(basis.values.cwiseMax(0.0).cwiseSqrt(), basis.u);
    }

    const Index kept = std::min(d, samples.GetTaken());
    Estimate estimate;
    estimate.sigma = ToSingularValues(basis.values).head(kept);
    estimate.u = basis.u.leftCols(kept);
    co_return estimate;
}

template <class S>
Task<>
RaEvd::Update(Network& network, Basis<S>& basis, double rho, Column<S> x) const
{
    const Column<S> z = co_await network.Sum(basis.u.adjoint().lazyProduct(x));
    const auto updated = network.Solve(UpdateEigen<S>, basis.values, rho, z, TieTolerance(network));
    network.NoteKept(basis.values, basis.u, x, z, updated->values);
    basis.values = updated->values;
    Rotate(basis.u, updated->vectors);
}

template <class S>
Task<>
RaEvd::UpdateTruncated(Network& network, Basis<S>& basis, Column<S> x) const
{
    const Projection<S> split = co_await Project<S>(network, basis.u, std::move(x));
    const auto updated =
        network.Solve(UpdateAndTruncate<S>, basis.values, split.z, split.r, TieTolerance(network));
    network.NoteKept(basis.values, basis.u, split.p, split.z, split.r, updated->values);
    Matrix<S> extended(basis.u.rows(), basis.u.cols() + 1);
    extended << basis.u, split.p * (split.r > 0 ? 1 / split.r : 0.0);
    Rotate(extended, updated->vectors);
    basis.values = updated->values;
    basis.u = std::move(extended);
}

template Task<Estimate> RaEvd::Compute<double>(Network&, Samples&);
template Task<Estimate> RaEvd::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
