// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-svd1.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaSvd1);

TypeId
RaSvd1::GetTypeId()
{
    static TypeId tid =
        With(MakeTypeId<RaSvd1, Algorithm>("RaSvd1"),
             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW, GAPS, ALARM, PROBATION});
    return tid;
}

Algorithm::Traits
RaSvd1::GetTraits() const
{
    Traits traits = RaEvd::GetTraits();
    traits.sumsV = true;
    return traits;
}

template <class S>
Task<Estimate>
RaSvd1::Compute(Network& network, Samples& samples)
{
    return Track<S>(network, samples, [this, &network, &samples](const Basis<S>& basis) {
        return ConcludeWithV(network, samples, basis);
    });
}

template <class S>
Task<Estimate>
RaSvd1::ConcludeWithV(Network& network, const Samples& samples, const Basis<S>& basis) const
{
    Estimate estimate = co_await Conclude(network, samples, basis);

    // The paper sums a column for each tracked value, also when there are fewer samples than that.
    const Matrix<S> rows = Weigh<S>(samples.AllX<S>().topRows(basis.u.rows()), GetWeighting());
    const Matrix<S>& u = basis.u.cols() > estimate.sigma.size() ? basis.u : estimate.u.As<S>();
    const Matrix<S> products = co_await network.Sum(AdjointProduct(rows, u));
    network.NoteKept(basis.values, u, rows, products);
    estimate.v = network.Solve(FormV<S>, products, estimate.sigma, samples.GetTaken());
    co_return estimate;
}

template Task<Estimate> RaSvd1::Compute<double>(Network&, Samples&);
template Task<Estimate> RaSvd1::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
