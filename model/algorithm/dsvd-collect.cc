// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-collect.h"

#include "ns3/dsvd-recovery.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Collect);

namespace
{

template <class S>
Task<std::map<NodeIndex, Matrix<S>>>
Send(Network& network, const Matrix<S>& rows)
{
    co_return co_await network.Collect(rows);
}

/// The survivors just send again.
Task<>
KeepRows()
{
    co_return;
}

} // namespace

TypeId
Collect::GetTypeId()
{
    static TypeId tid = With(TypeId("ns3::dsvd::Collect")
                                 .SetParent<Algorithm>()
                                 .SetGroupName("Dsvd")
                                 .AddConstructor<Collect>(),
                             {RANK, CENTER});
    return tid;
}

Algorithm::Traits
Collect::GetTraits() const
{
    Traits traits;
    traits.operations = {Operation::COLLECT};
    traits.isBatch = true;
    return traits;
}

template <class S>
Task<Estimate>
Collect::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);

    // All vectors of one operation are equally long, so a node with fewer rows than others pads.
    const auto* owners = samples.GetOwners();
    std::map<NodeIndex, Index> held;
    Index most = 1;
    for (size_t sensor = 0; owners && sensor < owners->size(); ++sensor)
    {
        most = std::max(most, ++held[(*owners)[sensor]]);
    }
    Matrix<S> own = Matrix<S>::Zero(most, samples.GetTaken());
    own.topRows(samples.GetSensors().size()) = samples.AllX<S>();
    network.NoteKept(own);
    const auto received = co_await Persist([&] { return Send(network, own); }, KeepRows);

    held.clear();
    std::vector<Index> sensors;
    Matrix<S> r(received.size() * most, own.cols());
    for (Index sensor = 0; sensor < samples.GetSensorCount() && !received.empty(); ++sensor)
    {
        if (const auto rows = received.find(owners ? (*owners)[sensor] : sensor);
            rows != received.end())
        {
            r.row(sensors.size()) = rows->second.row(held[rows->first]++);
            sensors.push_back(sensor);
        }
    }
    Estimate estimate;
    if (!sensors.empty())
    {
        const Svd<S> svd = DenseSvd(Weigh<S>(r.topRows(sensors.size()), GetWeighting()));
        network.NoteKept(r, svd.u, svd.sigma, svd.v);
        const Index kept = std::min(CountValues(samples), svd.sigma.size());
        Matrix<S> u = Matrix<S>::Zero(samples.GetSensorCount(), kept);
        u(sensors, Eigen::all) = svd.u.leftCols(kept);
        estimate.sigma = svd.sigma.head(kept);
        estimate.wholeU = u;
        estimate.v = std::make_shared<const AnyMatrix>(svd.v.leftCols(kept));
    }
    co_return estimate;
}

template Task<Estimate> Collect::Compute<double>(Network&, Samples&);
template Task<Estimate> Collect::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
