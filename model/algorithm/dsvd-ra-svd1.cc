// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-svd1.h"

#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaSvd1);

namespace
{

/// R^H u / sigma is not orthonormal for small sigma, and says nothing for sigma = 0.
template <class S>
AnyMatrix
FormV(const Matrix<S>& products, const RealVector& sigma)
{
    Matrix<S> v = products.leftCols(sigma.size());
    for (Index j = 0; j < sigma.size(); ++j)
    {
        v.col(j) *= sigma[j] > 0 ? 1 / sigma[j] : 0.0;
    }
    return Orthonormalize(v);
}

} // namespace

TypeId
RaSvd1::GetTypeId()
{
    static TypeId tid = WithReorthogonalize(WithRank(TypeId("ns3::dsvd::RaSvd1")
                                                         .SetParent<Algorithm>()
                                                         .SetGroupName("Dsvd")
                                                         .AddConstructor<RaSvd1>()));
    return tid;
}

template <class S>
Task<Estimate>
RaSvd1::Compute(Network& network, Samples& samples)
{
    Estimate estimate = co_await RaEvd::Compute<S>(network, samples);

    // The paper sums a column for each tracked value, also when there are fewer samples than that.
    const Matrix<S>& u = estimate.u.As<S>();
    Matrix<S> products = Matrix<S>::Zero(samples.GetTaken(), GetTrackedRank(samples));
    products.leftCols(u.cols()) = AdjointProduct<S>(samples.AllX<S>(), u);
    products = co_await network.Sum(products);
    estimate.v = network.Solve(FormV<S>, products, estimate.sigma);
    co_return estimate;
}

template Task<Estimate> RaSvd1::Compute<double>(Network&, Samples&);
template Task<Estimate> RaSvd1::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
