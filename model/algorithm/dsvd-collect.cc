// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-collect.h"

#include "ns3/dsvd-blocks.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Collect);

namespace
{

/// What the sink has gathered.
template <class S>
struct Gathered
{
    NodeIndex sink{NO_NODE};
    Index sent{0};              ///< Samples
    std::vector<Index> sensors; ///< Those that took part in the last block
    Matrix<S> r;                ///< A row for every sensor
};

/// Sends the samples that the sink lacks. Gives false if it has changed, and so lacks more.
template <class S>
Task<bool>
Send(Network& network, const Samples& samples, Gathered<S>& gathered)
{
    // All vectors of one operation are equally long, so a node with fewer rows than others pads.
    const auto* owners = samples.GetOwners();
    std::map<NodeIndex, Index> held;
    Index most = 1;
    for (size_t sensor = 0; owners && sensor < owners->size(); ++sensor)
    {
        most = std::max(most, ++held[(*owners)[sensor]]);
    }
    const Index count = samples.GetTaken() - gathered.sent;
    Matrix<S> own = Matrix<S>::Zero(count, most);
    own.leftCols(samples.GetSensors().size()) = samples.AllX<S>().rightCols(count).transpose();
    network.NoteKept(own);
    const auto received = co_await network.Collect(own);

    const NodeIndex before = std::exchange(gathered.sink, network.GetSink());
    if (before != gathered.sink && std::exchange(gathered.sent, 0) > 0)
    {
        co_return false;
    }
    gathered.sent = samples.GetTaken();
    if (!received.empty())
    {
        if (gathered.r.cols() < gathered.sent)
        {
            const Index room = std::max(gathered.sent, gathered.r.cols() * 3 / 2);
            gathered.r.conservativeResizeLike(Matrix<S>::Zero(samples.GetSensorCount(), room));
        }
        gathered.sensors.clear();
        held.clear();
    }
    for (Index sensor = 0; sensor < gathered.r.rows(); ++sensor)
    {
        if (const auto rows = received.find(owners ? (*owners)[sensor] : sensor);
            rows != received.end())
        {
            gathered.r.row(sensor).segment(gathered.sent - count, count) =
                rows->second.col(held[rows->first]++).transpose();
            gathered.sensors.push_back(sensor);
        }
    }
    co_return true;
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
    static TypeId tid = With(MakeTypeId<Collect, Algorithm>("Collect"), {RANK, CENTER})
                            .AddAttribute("Block",
                                          BLOCK_HELP,
                                          UintegerValue(0),
                                          MakeUintegerAccessor(&Collect::m_block),
                                          MakeUintegerChecker<uint32_t>());
    return tid;
}

Algorithm::Traits
Collect::GetTraits() const
{
    Traits traits;
    traits.operations = {Operation::COLLECT};
    traits.isBatch = true;
    traits.block = m_block;
    return traits;
}

template <class S>
Task<Estimate>
Collect::Compute(Network& network, Samples& samples)
{
    Gathered<S> gathered;
    Feed<S> feed(GetWeighting());
    Matrix<S> scaled(samples.GetSensorCount(),
                     0); // U Sigma at full rank, for the results on the way
    Index fed = 0;
    for (Index count = co_await AwaitBlock(samples, m_block); count > 0;
         count = co_await AwaitBlock(samples, m_block))
    {
        for (bool sent = false; !sent;)
        {
            sent = co_await Persist([&] { return Send(network, samples, gathered); }, KeepRows);
        }
        if (m_block > 0 && !gathered.sensors.empty())
        {
            const Index fresh = gathered.sent - std::exchange(fed, gathered.sent);
            scaled = AppendBlock<S>(scaled, gathered.r.leftCols(fed), fresh, feed);
            const Svd<S> svd = LeftSvd<S>(scaled(gathered.sensors, Eigen::all));
            scaled.setZero(scaled.rows(), svd.sigma.size());
            scaled(gathered.sensors, Eigen::all) = svd.u * svd.sigma.asDiagonal();
            samples.Publish(svd.sigma.head(std::min(CountValues(samples), svd.sigma.size())),
                            Matrix<S>());
        }
    }

    Estimate estimate;
    if (const std::vector<Index>& sensors = gathered.sensors; !sensors.empty())
    {
        const Matrix<S> r = gathered.r(sensors, Eigen::seqN(0, gathered.sent));
        const Svd<S> svd = DenseSvd(Weigh<S>(r, GetWeighting()));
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
