// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-direct-svd2.h"

#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(DirectSvd2);

namespace
{

/// The rounding error of a matrix that was so much larger nears TRUSTED_ERROR of what is left, in
/// 64 bits.
constexpr double MAX_SHRINKAGE = 1e9;

/// The d largest triples of diag(sigma) + a b^H, where a and b may be longer than sigma.
template <class S>
Svd<S>
AddOuterProduct(const RealVector& sigma, const Column<S>& a, const Column<S>& b, Index d)
{
    Matrix<S> k = a.lazyProduct(b.adjoint());
    if (sigma.size() > 0) // Eigen cannot take the diagonal of an empty matrix
    {
        k.diagonal().head(sigma.size()) += sigma;
    }
    CountMultiplyAdds<S>(k.size());
    Svd<S> svd = DenseSvd(k);
    d = std::min(d, svd.sigma.size());
    return {svd.u.leftCols(d), svd.sigma.head(d), svd.v.leftCols(d)};
}

} // namespace

TypeId
DirectSvd2::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<DirectSvd2, Algorithm>("DirectSvd2"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW, PROBATION});
    return tid;
}

int
DirectSvd2::GetScenario() const
{
    return 2;
}

template <class S>
Task<Estimate>
DirectSvd2::Compute(Network& network, Samples& samples)
{
    // Whether the rank grows depends on the sums, so only nodes that agree can start from nothing.
    const Index d = GetTrackedRank(samples);
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.columns = network.IsAgreed() ? 0 : d;
    Tracker<S> tracker(network, samples, spec);
    typename Tracker<S>::Steps steps;
    steps.update = [&] { return Update(network, tracker, d); };
    steps.recover = [&] {
        return RestoreProduct(network, tracker.GetBasis(0), tracker.GetBasis(1));
    };
    steps.conclude = [&] { return Conclude(network, samples, tracker); };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<Estimate>
DirectSvd2::Conclude(Network& network, const Samples& samples, Tracker<S>& tracker) const
{
    const Basis<S>& left = tracker.GetBasis(0);
    const Index kept = std::min(CountValues(samples), left.sensors);
    Estimate estimate;
    estimate.sigma = Resized(left.values, kept);
    if (NeedsVectors())
    {
        estimate.u = co_await Complete(network, left.u, kept);
        estimate.vRows = co_await Complete(network, tracker.GetBasis(1).u, kept);
    }
    if (left.peak >
        MAX_SHRINKAGE * (GetTrustedError() / TRUSTED_ERROR) / GetCoarseness() * estimate.sigma[0])
    {
        estimate.warnings.emplace_back("X Y^H was once far larger, and that rounding "
                                       "error stayed behind; remove the outliers");
    }
    co_return estimate;
}

template <class S>
Task<>
DirectSvd2::Update(Network& network, Tracker<S>& tracker, Index d) const
{
    Basis<S>& left = tracker.GetBasis(0);
    Basis<S>& right = tracker.GetBasis(1);
    const Term<S>& x = tracker.GetTerm(0);
    const Term<S>& y = tracker.GetTerm(1);
    Projection<S> a(left, x.sign * x.x);
    Projection<S> b(right, y.x);
    co_await ProjectBoth(network, left, a, right, b);

    const RealVector sigma = x.keep * left.values;
    const auto k =
        network.Solve(AddOuterProduct<S>, sigma, a.GetCoordinates(), b.GetCoordinates(), d);
    left.values = k->sigma;
    left.peak = std::max(x.keep * left.peak, k->sigma.size() > 0 ? k->sigma[0] : 0);
    left.u = a.Extend(left.u);
    right.u = b.Extend(right.u);
    network.NoteKept(sigma, left.values, left.u, right.u, a.z, a.r, b.z, b.r, x.x, y.x);
    Rotate(left.u, k->u);
    Rotate(right.u, k->v);
    if (Predicts(network))
    {
        a.Predict(left, k->u);
        b.Predict(right, k->v);
    }
}

template Task<Estimate> DirectSvd2::Compute<double>(Network&, Samples&);
template Task<Estimate> DirectSvd2::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
