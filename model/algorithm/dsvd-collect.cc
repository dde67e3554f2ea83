// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-collect.h"

#include "ns3/dsvd-blocks.h"
#include "ns3/dsvd-courier.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-store.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

#include <numeric>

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

/// The results on the way.
template <class S>
class Interim
{
  public:
    Interim(Index sensorCount, const Weighting& weighting)
        : m_center(weighting.center)
    {
        State all{Feed<S>(weighting), std::vector<Index>(sensorCount), Matrix<S>(sensorCount, 0)};
        std::iota(all.sensors.begin(), all.sensors.end(), 0);
        m_states.push_back(std::move(all));
    }

    /// The values of the samples that have been sent.
    RealVector Advance(const Gathered<S>& gathered)
    {
        // A sensor that is back makes it go on from the state in which that was dropped.
        const std::vector<Index>& wanted = gathered.sensors;
        while (!std::includes(m_states.back().sensors.begin(),
                              m_states.back().sensors.end(),
                              wanted.begin(),
                              wanted.end()))
        {
            m_states.pop_back();
        }
        for (;;)
        {
            State& state = m_states.back();
            Index until = gathered.sent;
            for (Index sensor : state.sensors)
            {
                until = std::min(until, std::max(state.fed, gathered.store.GetDue(sensor)));
            }
            const Matrix<S> block = gathered.store.Get(state.sensors, state.fed, until, m_center);
            const Svd<S> svd = LeftSvd<S>(AppendBlock<S>(state.scaled, block, state.feed));
            state.scaled = svd.u * svd.sigma.asDiagonal();
            state.fed = until;
            if (state.sensors == wanted)
            {
                return svd.sigma;
            }
            m_states.push_back(Drop(state, gathered));
        }
    }

  private:
    struct State
    {
        Feed<S> feed;
        std::vector<Index> sensors;
        Matrix<S> scaled; ///< U Sigma at full rank
        Index fed{0};
    };

    /// Without the absent sensors whose readings end where the state does.
    State Drop(const State& state, const Gathered<S>& gathered) const
    {
        State next{state.feed, {}, {}, state.fed};
        std::vector<Index> rows;
        for (size_t row = 0; row < state.sensors.size(); ++row)
        {
            const Index sensor = state.sensors[row];
            if (std::binary_search(gathered.sensors.begin(), gathered.sensors.end(), sensor) ||
                std::min(gathered.store.GetDue(sensor), gathered.sent) > state.fed)
            {
                rows.push_back(static_cast<Index>(row));
                next.sensors.push_back(sensor);
            }
        }
        next.scaled = state.scaled(rows, Eigen::all);
        if (m_center && state.fed > 0)
        {
            next.feed.Restart(state.fed, state.feed.GetMeans()(rows));
        }
        return next;
    }

    bool m_center;
    std::vector<State> m_states; ///< Each has fewer sensors than the one before
};

/// Whether a mote stands in for the gateway. It could not hold all samples, so it gets them only if
/// the gateway is still away after the last.
bool
AwaitsGateway(const Network& network, const Samples& samples)
{
    return network.GetGateway() != NO_NODE && network.GetSink() != NO_NODE &&
           network.GetSink() != network.GetGateway() && !samples.HasEnded();
}

/// Sends the samples that the sink lacks. Gives false if it has changed, and so lacks more.
template <class S>
Task<bool>
Send(Network& network, const Samples& samples, Courier<S>& courier, Gathered<S>& gathered)
{
    const Index from = gathered.sent;
    const auto received = co_await courier.Send(samples.GetTaken() - from);
    const NodeIndex before = std::exchange(gathered.sink, network.GetSink());
    if (before != gathered.sink && std::exchange(gathered.sent, 0) > 0)
    {
        courier.Restart();
        co_return false;
    }
    gathered.sent = samples.GetTaken();
    gathered.sensors.clear();
    for (const auto& [sensor, readings] : received)
    {
        gathered.store.Put(sensor, from, readings);
        gathered.sensors.push_back(sensor);
    }
    co_return true;
}

} // namespace

TypeId
Collect::GetTypeId()
{
    static TypeId tid =
        With(MakeTypeId<Collect, Algorithm>("Collect"), {RANK, CENTER, RESOLUTION, CODING})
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
    if (HasResolution())
    {
        traits.operations.insert(Operation::PASS); // Only the tree carries codes
    }
    traits.isBatch = true;
    traits.block = m_block;
    traits.onChange = Traits::GOES_ON;
    return traits;
}

template <class S>
Task<Estimate>
Collect::Compute(Network& network, Samples& samples)
{
    Gathered<S> gathered{Store<S>(samples.GetSensorCount())};
    std::optional<Interim<S>> interim; // At a sink
    Courier<S> courier(network, samples, GetCoding());
    for (bool hasNewcomers = false;
         hasNewcomers || gathered.sent < samples.GetTaken() || !samples.HasEnded();)
    {
        try
        {
            while (AwaitsGateway(network, samples))
            {
                hasNewcomers = true;
                co_await network.Collect(RealVector::Zero(1)); // In which it can be admitted
                if (AwaitsGateway(network, samples))
                {
                    co_await AwaitBlock(samples, m_block);
                }
            }
            if (hasNewcomers)
            {
                // The sink may be one of them, so it says what it lacks of the earlier blocks.
                const Index earlier =
                    m_block > 0 ? (samples.GetTaken() - 1) / m_block * m_block : 0;
                co_await gathered.store.CatchUp(network, samples, earlier);
                gathered.sent = earlier;
                gathered.sink = network.GetSink();
                hasNewcomers = false;
            }
            if (gathered.sent == samples.GetTaken())
            {
                co_await AwaitBlock(samples, m_block);
            }
            const bool sent = co_await Send(network, samples, courier, gathered);
            if (sent && m_block > 0 && !gathered.sensors.empty())
            {
                if (!interim)
                {
                    interim.emplace(samples.GetSensorCount(), GetWeighting());
                }
                const RealVector sigma = interim->Advance(gathered);
                samples.Publish(sigma.head(std::min(CountValues(samples), sigma.size())),
                                Matrix<S>());
            }
        }
        catch (const MembershipChanged&)
        {
            courier.Restart();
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
