// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-pm-svd1.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-type-names.h"

#include <numeric>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(PmSvd1);

TypeId
PmSvd1::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<PmSvd1, Algorithm>("PmSvd1"),
                             {RANK, REORTHOGONALIZE, CENTER, POWER_ITERATIONS});
    return tid;
}

Algorithm::Traits
PmSvd1::GetTraits() const
{
    Traits traits;
    traits.isBatch = true;
    traits.block = 0;
    traits.sumsV = true;
    traits.onChange = Traits::STARTS_AGAIN;
    return traits;
}

template <class S>
Task<Estimate>
PmSvd1::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const Matrix<S> r = Weigh<S>(samples.AllX<S>(), GetWeighting());
    const std::vector<Index> sensors =
        co_await ListPresent(network, samples.GetSensors(), samples.GetSensorCount());
    const Index d = std::min(GetTrackedRank(samples), static_cast<Index>(sensors.size()));
    const Index kept = std::min(CountValues(samples), d);
    Matrix<S> u(r.rows(), d);
    RealVector values = RealVector::Zero(d);
    RealVector changes(d);
    for (Index n = 0; n < d; ++n)
    {
        const Pair<S> pair = co_await FindNext<S>(network, r, u.leftCols(n), values[0]);
        u.col(n) = pair.u;
        values[n] = pair.value;
        changes[n] = pair.change;
        if (n + 1 < kept) // The last comes with the result
        {
            samples.Publish(ToSingularValues(values.head(n + 1)), u.leftCols(n + 1));
        }
    }

    // Values that have not converged may be out of order.
    std::vector<Index> order(d);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
        return values[a] > values[b];
    });
    u = Matrix<S>(u(Eigen::all, order));
    Estimate estimate;
    const RealVector& sigma = estimate.sigma = ToSingularValues(values(order)).head(kept);

    const Matrix<S> products = co_await network.Sum(AdjointProduct(r, u));
    network.NoteKept(values, u, r, products);
    estimate.v = network.Solve(FormV<S>, products, sigma, r.cols());
    u.conservativeResize(Eigen::NoChange, kept);
    if (WantsSecondPass(network, sigma[kept - 1] <= GetSpreadForSecondPass() * sigma[0]))
    {
        u = co_await MakeOrthonormal(network, u, kept);
    }
    samples.Publish(sigma, u);
    estimate.u = u;
    if (!(changes.maxCoeff() <= GetTrustedError() * sigma[0]))
    {
        estimate.warnings.push_back(DescribeNoConvergence());
    }
    co_return estimate;
}

template <class S>
Task<PmSvd1::Pair<S>>
PmSvd1::FindNext(Network& network, const Matrix<S>& r, Matrix<S> found, double largest) const
{
    Column<S> u = DrawRows<S>(network, r.rows(), 1);
    Column<S> v;
    for (uint32_t p = 0; p < GetPowerIterations(); ++p)
    {
        // (14): u <- R R^H u, less its part in the vectors found.
        // Every node knows R^H u, so scaling it to a unit vector is free, and nothing overflows.
        v = co_await network.Sum(r.adjoint().lazyProduct(u));
        v.normalize();
        u = r.lazyProduct(v);
        if (found.cols() > 0)
        {
            const Column<S> overlap = co_await network.Sum(found.adjoint().lazyProduct(u));
            u -= found.lazyProduct(overlap);
        }
        CountMultiplyAdds<S>(2 * (r.size() + v.size() + found.size()));
        Keep(u, v);
    }
    // (13) and (15). |u|^2 is near sigma^2. Beyond the rank of R it is rounding error, in no new
    // direction.
    const double energy = co_await network.Sum(u.squaredNorm());
    u *= energy > GetNoiseInSquares() * largest ? 1 / std::sqrt(energy) : 0.0;
    Keep(u);
    CountMultiplyAdds<S>(2 * r.size());
    const Column<S> next = co_await network.Sum(r.adjoint().lazyProduct(u));
    const double value = co_await network.Sum(std::real(u.dot(r.lazyProduct(next))));
    co_return Pair<S>{u, value, (next - next.norm() * v).norm()};
}

template Task<Estimate> PmSvd1::Compute<double>(Network&, Samples&);
template Task<Estimate> PmSvd1::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
