// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-collect.h"

#include "ns3/dsvd-blocks.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-store.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Collect);

namespace
{

/// How far the gathering has got. All but `sink` and `sent` is the sink's alone.
template <class S>
struct Gathered
{
    Store<S> store;
    NodeIndex sink{NO_NODE};
    Index sent{0};                ///< Samples
    std::vector<Index> sensors{}; ///< Those that took part in the last block
};

/// The results on the way, from U Sigma at full rank.
template <class S>
struct Interim
{
    /// The values of the samples that have been sent.
    RealVector Advance(const Gathered<S>& gathered, const Weighting& weighting)
    {
        // A sensor that has come needs its whole past, and one that has gone only loses its row.
        if (!std::includes(sensors.begin(),
                           sensors.end(),
                           gathered.sensors.begin(),
                           gathered.sensors.end()))
        {
            sensors = gathered.sensors;
            scaled.resize(sensors.size(), 0);
            feed = Feed<S>(weighting);
            fed = 0;
        }
        std::vector<Index> rows;
        for (Index sensor : gathered.sensors)
        {
            rows.push_back(std::lower_bound(sensors.begin(), sensors.end(), sensor) -
                           sensors.begin());
        }
        if (rows.size() < sensors.size() && weighting.center)
        {
            feed.Restart(fed, feed.GetMeans()(rows));
        }
        sensors = gathered.sensors;
        const Matrix<S> block = gathered.store.Get(sensors, fed, gathered.sent, weighting.center);
        const Svd<S> svd = LeftSvd<S>(AppendBlock<S>(scaled(rows, Eigen::all), block, feed));
        scaled = svd.u * svd.sigma.asDiagonal();
        fed = gathered.sent;
        return svd.sigma;
    }

    Feed<S> feed;
    std::vector<Index> sensors{};
    Matrix<S> scaled{};
    Index fed{0};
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
    gathered.sensors.clear();
    held.clear();
    for (Index sensor = 0; sensor < samples.GetSensorCount() && !received.empty(); ++sensor)
    {
        if (const auto rows = received.find(owners ? (*owners)[sensor] : sensor);
            rows != received.end())
        {
            gathered.store.Put(sensor,
                               gathered.sent - count,
                               rows->second.col(held[rows->first]++));
            gathered.sensors.push_back(sensor);
        }
    }
    co_return true;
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
    traits.admits = true;
    return traits;
}

template <class S>
Task<Estimate>
Collect::Compute(Network& network, Samples& samples)
{
    Gathered<S> gathered{Store<S>(samples.GetSensorCount())};
    Interim<S> interim{Feed<S>(GetWeighting())};
    for (bool hasNewcomers = false;
         hasNewcomers || gathered.sent < samples.GetTaken() || !samples.HasEnded();)
    {
        try
        {
            if (hasNewcomers)
            {
                // The sink may be one of them, so it says what it lacks of the earlier blocks.
                const Index earlier =
                    m_block > 0 ? (samples.GetTaken() - 1) / m_block * m_block : 0;
                co_await gathered.store.CatchUp(network, samples, earlier);
                gathered.sent = earlier;
                gathered.sink = network.GetSink();
                interim.sensors.clear();
                hasNewcomers = false;
            }
            if (gathered.sent == samples.GetTaken())
            {
                co_await AwaitBlock(samples, m_block);
            }
            const bool sent = co_await Send(network, samples, gathered);
            if (sent && m_block > 0 && !gathered.sensors.empty())
            {
                const RealVector sigma = interim.Advance(gathered, GetWeighting());
                samples.Publish(sigma.head(std::min(CountValues(samples), sigma.size())),
                                Matrix<S>());
            }
        }
        catch (const MembershipChanged&)
        {
            hasNewcomers |= network.CountJoined() > 0; // After a loss, the others just send again
        }
    }

    Estimate estimate;
    if (const std::vector<Index>& sensors = gathered.sensors; !sensors.empty())
    {
        const Matrix<S> r =
            gathered.store.Get(sensors, 0, gathered.sent, GetWeighting().center, &samples);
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
