// SPDX-License-Identifier: GPL-2.0-only

// The seam and the protocols, under algorithms written for the test.

#include "dsvd-test-support.h"

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-gossip.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

namespace
{

/// Asks for the wrong length on one node.
class UnevenSum : public AlgorithmOf<UnevenSum>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::dsvd::UnevenSum")
                                .SetParent<Algorithm>()
                                .SetGroupName("DsvdScenario")
                                .AddConstructor<UnevenSum>();
        return tid;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& /* samples */)
    {
        // The first frames of 12 and 24 values look alike.
        co_await network.Sum(RealVector::Ones(network.GetIndex() == 5 ? 24 : 12));
        co_return Estimate();
    }
};

/// Exchanges its index, then sums what it heard, three times, with vectors longer than a frame.
class NeighbourSum : public AlgorithmOf<NeighbourSum>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::dsvd::NeighbourSum")
                                .SetParent<Algorithm>()
                                .SetGroupName("DsvdScenario")
                                .AddConstructor<NeighbourSum>();
        return tid;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& /* samples */)
    {
        Estimate estimate;
        estimate.sigma = RealVector::Zero(20);
        for (int round = 1; round <= 3; ++round)
        {
            const auto heard =
                co_await network.Exchange(RealVector::Constant(20, round * network.GetIndex()));
            RealVector own = RealVector::Zero(20);
            for (const auto& [neighbour, values] : heard)
            {
                own += values;
            }
            estimate.sigma += co_await network.Sum(own);
        }
        co_return estimate;
    }
};

/// Collects without declaring that it does.
class QuietCollector : public AlgorithmOf<QuietCollector>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::dsvd::QuietCollector")
                                .SetParent<Algorithm>()
                                .SetGroupName("DsvdScenario")
                                .AddConstructor<QuietCollector>();
        return tid;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& /* samples */)
    {
        co_await network.Collect(RealVector::Ones(2));
        co_return Estimate();
    }
};

/// Says nothing of its needs, and answers any step as if it were a sum.
class Echo : public Consensus
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("Echo").SetParent<Consensus>().AddConstructor<Echo>();
        return tid;
    }

    bool IsAgreed() const override
    {
        return false;
    }

  private:
    void BeginStep(const Step& step) override
    {
        CompleteStep(step.values);
    }

    bool Receive(const Frame& /* frame */) override
    {
        return false;
    }

    void DoStart() override
    {
    }

    void DoStop() override
    {
    }
};

Result
RunOnGrid(const TypeId& algorithm, const std::string& consensus, double loss)
{
    SmallGrid grid;
    grid.helper.SetAlgorithm(algorithm.GetName());
    grid.helper.SetConsensus(consensus);
    grid.helper.SetTopology(grid.topology);
    grid.helper.SetLoss(FrameLoss(loss));
    return Finish(grid.helper.InstallGraph(grid.nodes));
}

void
LengthMismatchIsAnError(Test& test)
{
    for (const char* consensus : {"tree", "robustPushSum", "chebyshev"})
    {
        const Result result = RunOnGrid(UnevenSum::GetTypeId(), consensus, 0);
        const bool named =
            std::any_of(result.nodes.begin(), result.nodes.end(), [](const NodeResult& node) {
                return node.failure.cause == Failure::OUT_OF_STEP;
            });
        test.Expect(result.status == Status::INCOMPLETE && named, consensus);
    }
}

void
AMissingOperationIsNeverSummed(Test& test)
{
    test.ExpectRefusal([] { RunOnGrid(TypeId::LookupByName("ns3::dsvd::Collect"), "pushSum", 0); },
                       "collect needs to collect, which pushSum cannot do");
    for (const std::string& consensus : {std::string("pushSum"), Echo::GetTypeId().GetName()})
    {
        const Result result = RunOnGrid(QuietCollector::GetTypeId(), consensus, 0);
        test.ExpectStatus(result, Status::INCOMPLETE, consensus);
        test.Expect(result.nodes[0].failure.cause == Failure::NOT_OFFERED, consensus);
    }
}

void
ExchangesAndSumsAlternateUnderLoss(Test& test)
{
    for (const char* consensus : {"tree", "robustPushSum", "chebyshev"})
    {
        // The grid's degrees times its indices add up to 96.
        const Result result = RunOnGrid(NeighbourSum::GetTypeId(), consensus, 0.4);
        test.ExpectNear(result.sigma.size() == 20 ? result.sigma[19] : 0,
                        (1 + 2 + 3) * 96,
                        1e-6,
                        consensus);
    }
}

/// The correlation between the nodes' values and the first message that each broadcasts to all.
double
CorrelateFirstBroadcast(const std::string& consensus)
{
    constexpr Index VALUES = 100;
    const ObjectFactory factory = DsvdHelper::MakeConsensusFactory(consensus);
    const Plan plan = PlanNetwork(MakeTopology(TopologySpec()), factory, {});
    const auto random = MakeRandom<NormalRandomVariable>(DATA_STREAM);
    std::vector<Ptr<Gossip>> nodes;
    std::vector<Reals> messages(plan.nodes.size());
    RealMatrix data(VALUES, plan.nodes.size());
    std::generate_n(data.data(), data.size(), [&] { return random->GetValue(); });
    for (const Commissioning& node : plan.nodes)
    {
        nodes.push_back(factory.Create<Gossip>());
        nodes.back()->Commission(node);
        nodes.back()->Reset(Reals(&data(0, node.index), &data(0, node.index) + VALUES));
    }
    const uint32_t firstPublic = consensus == "private" ? plan.nodes[0].maxDegree : 0;
    for (uint32_t round = 0; round <= firstPublic; ++round)
    {
        for (const Commissioning& node : plan.nodes)
        {
            nodes[node.index]->Emit(round, messages[node.index]);
        }
        for (const Commissioning& node : plan.nodes)
        {
            for (size_t sender = 0; sender < node.senders.size(); ++sender)
            {
                nodes[node.index]->Absorb(sender, messages[node.senders[sender]]);
            }
        }
    }
    RealMatrix heard(data.rows(), data.cols());
    for (Index node = 0; node < heard.cols(); ++node)
    {
        std::copy_n(messages[node].begin(), VALUES, &heard(0, node));
    }
    return heard.cwiseProduct(data).sum() / (heard.norm() * data.norm());
}

void
PrivateBroadcastsHideTheData(Test& test)
{
    test.ExpectNear(CorrelateFirstBroadcast("average"), 1, 1e-9, "average");
    test.ExpectNear(CorrelateFirstBroadcast("private"), 0, 0.08, "private");
}

Suite g_consensusSuite(
    "dsvd-protocols",
    {
        {"a length mismatch is an error", LengthMismatchIsAnError},
        {"an operation that a protocol lacks is never summed", AMissingOperationIsNeverSummed},
        {"exchanges and sums alternate under loss", ExchangesAndSumsAlternateUnderLoss},
        {"the first broadcasts of private hide the data", PrivateBroadcastsHideTheData},
    });

} // namespace

} // namespace ns3::dsvd
