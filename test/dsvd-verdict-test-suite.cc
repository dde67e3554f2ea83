// SPDX-License-Identifier: GPL-2.0-only

// A wrong result is never ok, and what a script is told of its run is what happened.

#include "dsvd-test-support.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-score.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

namespace
{

/// A right result at rank 2, for a test to spoil.
struct Truncated
{
    explicit Truncated(const char* algorithm)
    {
        NodeContainer nodes;
        nodes.Create(x.GetRows());
        DsvdHelper helper;
        helper.SetAlgorithm(algorithm, "Rank", UintegerValue(2));
        helper.SetData(x);
        result = Finish(helper.InstallIdeal(nodes));
    }

    void SetSigma(const RealVector& sigma)
    {
        result.sigma = sigma;
        for (NodeResult& node : result.nodes)
        {
            node.estimate.sigma = sigma;
        }
    }

    AnyMatrix x{MakeSyntheticData({100, 500, false, {4, 3, 2, 1}, 0.5})};
    Result result;
};

void
TruncationExcusesOnlyWhatItCauses(Test& test)
{
    const Truncated right("directSvd1");
    const auto expect = [&](Status status, const char* what, auto spoil) {
        Truncated run = right;
        spoil(run, run.result.u.As<double>(), run.result.v.As<double>());
        Score(run.result, run.x);
        test.ExpectStatus(run.result, status, what);
    };
    using M = const RealMatrix&;
    expect(Status::OK, "the result as it is", [](Truncated&, M, M) {});
    expect(Status::INACCURATE, "one that ignores its data", [](Truncated& run, M, M) {
        run.SetSigma(RealVector::Ones(2));
        run.result.u = RealMatrix::Identity(100, 2);
        run.result.v = AnyMatrix();
    });
    expect(Status::INACCURATE, "U's columns swapped", [](Truncated& run, M u, M) {
        run.result.u = RealMatrix(u.rowwise().reverse());
        run.result.v = AnyMatrix();
    });
    expect(Status::INACCURATE, "a column of V turned over", [](Truncated& run, M, M v) {
        run.result.v = RealMatrix(v * Eigen::Vector2d(1, -1).asDiagonal());
    });
    expect(Status::INACCURATE, "V a row short", [](Truncated& run, M, M v) {
        run.result.v = RealMatrix(v.topRows(499));
    });
    expect(Status::INACCURATE, "one node's value NaN", [](Truncated& run, M, M) {
        run.result.nodes[57].estimate.sigma[1] = NAN;
    });
    expect(Status::INACCURATE, "fewer values than were asked for", [](Truncated& run, M, M) {
        run.result.rank = 0;
    });
}

void
WhatWasNotCheckedIsSaid(Test& test)
{
    Truncated run("raEvd");
    run.result.u = AnyMatrix();
    Score(run.result, run.x);
    test.ExpectStatus(run.result, Status::OK, "the values alone");
    test.Expect(WarnsOf(run.result, "only the singular values were checked"), "the warning");
}

void
ASourceLosesWhatIsReported(Test& test, const char* radio, bool sleep)
{
    constexpr double CHARGE = 1000;
    constexpr double END = 60;
    SmallGrid grid(30);
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(CHARGE));
    const auto sources = batteries.Install(grid.nodes);
    grid.helper.SetEnergySources({sources.Begin(), sources.End()});
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
    grid.helper.SetAttribute("Sleep", BooleanValue(sleep));
    grid.helper.SetTopology(grid.topology);
    const auto applications = grid.helper.InstallRadio(grid.nodes, *MakeRadio(radio));
    Simulator::Stop(Seconds(END));
    Simulator::Run();
    const Result result = Gather(applications);
    ExpectRightValues(test, result);
    // Frames that were already with the MAC still go out after the last node has ended.
    double late = result.cost.radio->GetAirtimeSeconds();
    for (const NodeResult& node : result.nodes)
    {
        late -= node.energy->seconds[EnergyUse::TRANSMIT];
    }
    for (uint32_t i = 0; i < grid.nodes.GetN(); ++i)
    {
        const auto model = DynamicCast<SensorApplication>(applications.Get(i))->GetEnergyModel();
        const double listening = model->GetWatts(EnergyUse::LISTEN);
        const double joules = result.nodes[i].energy->GetJoules();
        const double extra = std::abs(model->GetWatts(EnergyUse::TRANSMIT) - listening);
        test.ExpectNear(CHARGE - sources.Get(i)->GetRemainingEnergy(),
                        joules + listening * (END - result.cost.simulatedSeconds),
                        1e-5 + std::max(late, 0.0) * extra,
                        "the source's loss");
        if (!sleep)
        {
            test.ExpectNear(result.nodes[i].lifetimeSeconds.value_or(NAN),
                            0.9 * CHARGE / listening,
                            0.01 * CHARGE / listening,
                            "the time until the source is low");
        }
    }
    Simulator::Destroy();
}

void
AScriptsStreamsAreNotTheModules(Test& test)
{
    for (int64_t stream : {1, 2, 3, 103, 104})
    {
        const auto own = CreateObject<UniformRandomVariable>();
        own->SetStream(stream);
        test.Expect(own->GetValue() != MakeRandom(stream)->GetValue(), Text("stream ", stream));
    }
}

/// Exchanges 60 long vectors, notes the calls that throw, and then counts the nodes with a sum.
class Chatter : public Algorithm
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("dsvd-test::Chatter")
                                .SetParent<Algorithm>()
                                .AddConstructor<Chatter>()
                                .HideFromDocumentation();
        return tid;
    }

    Task<Estimate> Run(Network& network, Samples& /* samples */) override
    {
        Estimate estimate;
        RealVector& thrown = estimate.extra["thrown"];
        const RealVector own = RealVector::Constant(20, network.GetIndex());
        for (int call = 0; call < 60; ++call)
        {
            try
            {
                const auto heard = co_await network.Exchange(own);
                for (const auto& [node, values] : heard)
                {
                    estimate.warnings.resize(estimate.warnings.size() +
                                             (values.array() != node).count());
                }
            }
            catch (const MembershipChanged&)
            {
                thrown.conservativeResize(thrown.size() + 1);
                thrown[thrown.size() - 1] = call;
            }
        }
        const double count = co_await network.Sum(1.0);
        estimate.extra["count"] = RealVector::Constant(1, count);
        co_return estimate;
    }
};

void
ADeathDuringExchangesThrowsAtOneCall(Test& test, const char* consensus, double loss)
{
    for (NodeIndex dead = 0; dead < 9; ++dead)
    {
        SmallGrid grid;
        ObjectFactory chatter;
        chatter.SetTypeId(Chatter::GetTypeId());
        grid.helper.SetAlgorithm(chatter);
        grid.helper.SetConsensus(consensus);
        grid.helper.SetTopology(grid.topology);
        grid.helper.SetLoss(FrameLoss(loss));
        grid.helper.Fail(dead, Seconds(0.3 * dead));
        const NodeIndex second = dead == 1 ? 0 : dead;
        grid.helper.Fail(second, Seconds(0.3 * dead + 0.05));
        const Result result = Finish(grid.helper.InstallGraph(grid.nodes));
        if (!test.ExpectStatus(result, Status::OK, Text("the run without node ", dead)))
        {
            continue;
        }
        const RealVector& thrown = result.nodes[dead == 8 ? 7 : 8].estimate.extra.at("thrown");
        test.Expect(thrown.size() == (second == dead ? 1 : 2), "a throw for each death");
        for (const NodeResult& node : result.nodes)
        {
            if (node.Survived())
            {
                test.ExpectClose(node.estimate.extra.at("thrown"), thrown, 0, "the calls");
                test.ExpectNear(node.estimate.extra.at("count")[0],
                                second == dead ? 8 : 7,
                                1e-6,
                                "the sum");
            }
        }
    }
}

Suite g_verdictSuite(
    "dsvd-verdict",
    {
        {"truncation excuses only what it causes", TruncationExcusesOnlyWhatItCauses},
        {"what was not checked is said", WhatWasNotCheckedIsSaid},
        {"a source loses what is reported, on every radio",
         [](Test& test) {
             for (const char* radio : {"graph", "lrwpan", "wifi"})
             {
                 ASourceLosesWhatIsReported(test, radio, false);
                 ASourceLosesWhatIsReported(test, radio, true);
             }
         }},
        {"the streams of a script are not those of the module", AScriptsStreamsAreNotTheModules},
        {"a death during exchanges throws at one call",
         [](Test& test) {
             ADeathDuringExchangesThrowsAtOneCall(test, "tree", 0);
             ADeathDuringExchangesThrowsAtOneCall(test, "tree", 0.3);
             ADeathDuringExchangesThrowsAtOneCall(test, "robustPushSum", 0.2);
         }},
    });

} // namespace

} // namespace ns3::dsvd
