// SPDX-License-Identifier: GPL-2.0-only

// The statistics of each effect on the channel, against what was asked for.

#include "dsvd-test-support.h"

#include "ns3/double.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-packet-port.h"
#include "ns3/dsvd-physical-channel.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/mobility-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/rectangle.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/uinteger.h"

#include <set>

namespace ns3::dsvd
{

namespace
{

constexpr Index PAIRS = 20000;

Ptr<EnvironmentLossModel>
Make(const Environment& environment, uint8_t channel = 11)
{
    ChannelSpec spec;
    spec.environment = environment;
    spec.channel = channel;
    return MakeEnvironment(spec);
}

/// A value for each of many pairs.
template <class Draw>
Eigen::ArrayXd
Sample(Draw draw)
{
    return Eigen::ArrayXd::NullaryExpr(PAIRS,
                                       [&](Index i) { return draw(i / 150, 200 + i % 150); });
}

void
ExpectNormal(Test& test, const Eigen::ArrayXd& values, double deviation, const std::string& what)
{
    test.ExpectNear(values.mean(), 0, 0.03 * deviation, what + ": the mean");
    test.ExpectNear(std::sqrt(values.square().mean()),
                    deviation,
                    0.02 * deviation,
                    what + ": the deviation");
    test.ExpectNear((values > 2 * deviation).cast<double>().mean(),
                    0.0228,
                    0.004,
                    what + ": the tail");
}

void
FixedLossesHaveTheirSpread(Test& test)
{
    const auto shadowed = Make({5.5});
    const Eigen::ArrayXd forth = Sample([&](auto a, auto b) { return shadowed->GetFixedDb(a, b); });
    ExpectNormal(test, forth, 5.5, "shadowing");
    test.Expect((forth == Sample([&](auto a, auto b) { return shadowed->GetFixedDb(b, a); })).all(),
                "both ways");
    test.ExpectNear((forth.head(PAIRS - 1) * forth.tail(PAIRS - 1)).mean() / (5.5 * 5.5),
                    0,
                    0.03,
                    "pairs are independent");

    const auto uneven = Make({5.5, 2, 3});
    ExpectNormal(
        test,
        Sample([&](auto a, auto b) { return uneven->GetFixedDb(a, b) - uneven->GetFixedDb(b, a); }),
        2,
        "asymmetry");
    const auto other = Make({5.5, 2, 3}, 26);
    ExpectNormal(
        test,
        Sample([&](auto a, auto b) { return uneven->GetFixedDb(a, b) - other->GetFixedDb(a, b); }),
        3 * M_SQRT2,
        "between two channels");
}

void
FadingIsRicianAndSlow(Test& test)
{
    for (const double kDb : {-100.0, 3.0, 12.0})
    {
        const auto model = Make({0, 0, 0, kDb, MilliSeconds(200)});
        const auto power = [&](double seconds) {
            return Sample([&](auto a, auto b) {
                return std::pow(10, model->GetFadeDb(a, b, Seconds(seconds)) / 10) - 1;
            });
        };
        const double k = std::pow(10, kDb / 10);
        const double variance = (2 * k + 1) / ((k + 1) * (k + 1));
        const Eigen::ArrayXd now = power(1000);
        test.ExpectNear(now.mean(), 0, 0.02, "the mean power");
        test.ExpectNear(now.square().mean(), variance, 0.06 * variance, "its variance");
        for (const auto& [lag, gains] : {std::pair{0.002, 1.0}, {0.2, 0.5}, {0.6, 0.0}})
        {
            // How the powers' correlation follows from that of the complex gains
            test.ExpectNear((now * power(1000 + lag)).mean() / now.square().mean(),
                            (2 * k * gains + gains * gains) / (2 * k + 1),
                            0.07,
                            Text("the correlation after ", lag, " s at K = ", kDb));
        }
    }
}

void
WifiTakesItsShareOfItsChannels(Test& test)
{
    for (uint8_t channel = 11; channel <= 26; ++channel)
    {
        ChannelSpec spec;
        spec.environment.interference = 0.2;
        spec.channel = channel;
        const auto wifi = MakeInterference(spec);
        const bool free = channel == 15 || channel == 20 || channel >= 25;
        test.ExpectNear(Sample([&](auto a, auto b) {
                            return wifi->IsBusy(Seconds(a + b * 1.1e-3)) ? 1 : 0;
                        }).mean(),
                        free ? 0 : 0.2,
                        0.01,
                        Text("channel ", int{channel}));
    }
}

void
NotePacket(std::set<uint64_t>* packets, Ptr<const Packet> packet)
{
    packets->insert(packet->GetUid());
}

/// Radios whose PHYs tell their MACs nothing. A MAC would take a frame of zeros for a beacon.
NetDeviceContainer
InstallBarePhys(SmallGrid& grid)
{
    NetDeviceContainer devices = InstallLrWpan(grid.nodes, grid.topology);
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        const auto phy = DynamicCast<LrWpanNetDevice>(devices.Get(i))->GetPhy();
        phy->SetPdDataIndicationCallback({});
    }
    return devices;
}

void
ABurstWithinAFrameSpoilsIt(Test& test)
{
    constexpr int FRAMES = 1000;
    SmallGrid grid;
    const NetDeviceContainer devices = InstallBarePhys(grid);
    ChannelSpec spec;
    spec.environment.interference = 0.1;
    spec.channel = 12;
    const auto wifi = MakeInterference(spec);
    wifi->Install(devices);
    const auto sender = DynamicCast<LrWpanNetDevice>(devices.Get(0))->GetPhy();
    const auto receiver = DynamicCast<LrWpanNetDevice>(devices.Get(1))->GetPhy();
    // The PHYs are driven directly, so that no frame waits for a burst to end.
    sender->SetPdDataConfirmCallback({});
    sender->SetPlmeSetTRXStateConfirmCallback({});
    std::set<uint64_t> lost;
    receiver->TraceConnectWithoutContext("PhyRxDrop", MakeBoundCallback(&NotePacket, &lost));
    Simulator::Schedule(MilliSeconds(5),
                        &LrWpanPhy::PlmeSetTRXStateRequest,
                        sender,
                        IEEE_802_15_4_PHY_TX_ON);
    for (int i = 1; i <= FRAMES; ++i)
    {
        Simulator::Schedule(MicroSeconds(20037 * i),
                            &LrWpanPhy::PdDataRequest,
                            sender,
                            119U, // With its preamble, 4 ms
                            Create<Packet>(119));
    }
    Simulator::Run();
    test.ExpectNear(static_cast<double>(lost.size()) / FRAMES,
                    wifi->GetChanceToMeet(MilliSeconds(4)),
                    0.05,
                    "the share that is lost");
}

/// Node 1 receives a long frame from afar, and node 2 beside it sends a short one meanwhile.
void
AFrameThatEndsWithinAnotherSpoilsIt(Test& test)
{
    constexpr int FRAMES = 50;
    SmallGrid grid;
    const NetDeviceContainer devices = InstallBarePhys(grid);
    const auto getPhy = [&](int node) {
        return DynamicCast<LrWpanNetDevice>(devices.Get(node))->GetPhy();
    };
    getPhy(2)->GetMobility()->SetPosition(getPhy(1)->GetMobility()->GetPosition() +
                                          Vector(2, 0, 0));
    const std::unique_ptr<PacketPort> port = MakeLrWpanPort(devices.Get(1));
    port->Open(nullptr, nullptr);
    std::set<uint64_t> lost;
    getPhy(1)->TraceConnectWithoutContext("PhyRxDrop", MakeBoundCallback(&NotePacket, &lost));
    const auto send = [&](int node, int microseconds, uint32_t bytes) {
        const auto packet = Create<Packet>(bytes);
        Simulator::Schedule(MicroSeconds(microseconds),
                            &LrWpanPhy::PdDataRequest,
                            getPhy(node),
                            bytes,
                            packet);
        return packet->GetUid();
    };
    for (int node : {0, 2})
    {
        getPhy(node)->SetPdDataConfirmCallback({});
        getPhy(node)->SetPlmeSetTRXStateConfirmCallback({});
        Simulator::Schedule(MilliSeconds(5),
                            &LrWpanPhy::PlmeSetTRXStateRequest,
                            getPhy(node),
                            IEEE_802_15_4_PHY_TX_ON);
    }
    std::vector<uint64_t> sent;
    for (int i = 1; i <= FRAMES; ++i)
    {
        sent.push_back(send(0, 20000 * i, 119));
        send(2, 20000 * i + (i % 2 == 0 ? 1000 : 5000), 10); // Within the long frame, or after it
    }
    Simulator::Run();
    for (int i = 1; i <= FRAMES; ++i)
    {
        test.Expect((lost.count(sent[i - 1]) > 0) == (i % 2 == 0), Text("the fate of frame ", i));
    }
}

void
AScriptCanUseTheModelWithMovingNodes(Test& test)
{
    SmallGrid grid(20);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(35),
                                  "DeltaY",
                                  DoubleValue(35),
                                  "GridWidth",
                                  UintegerValue(3));
    mobility.SetMobilityModel("ns3::RandomWalk2dMobilityModel",
                              "Bounds",
                              RectangleValue({-1, 80, -1, 80}));
    mobility.Install(grid.nodes);
    const auto environment = Make({4, 1, 0, 6, MilliSeconds(200)});
    const auto pathLoss = CreateObject<LogDistancePropagationLossModel>();
    pathLoss->SetNext(environment);
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(pathLoss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    LrWpanHelper radios;
    radios.SetChannel(channel);
    grid.helper.SetMote(MakeMote("nrf52840"));
    const auto applications = grid.helper.Install(radios.Install(grid.nodes));
    Simulator::Stop(Seconds(100));
    Simulator::Run();
    const Result result = Gather(applications);
    ExpectRightValues(test, result);
    test.Expect(result.cost.computeJoules > 0, "the mote computed");
    const auto place = [&](uint32_t node) {
        return grid.nodes.Get(node)->GetObject<MobilityModel>();
    };
    test.ExpectNear(environment->CalcRxPower(0, place(2), place(7)),
                    environment->GetFixedDb(2, 7) + environment->GetFadeDb(2, 7, Seconds(100)),
                    1e-12,
                    "a pair is known by its nodes' ids");
}

/// Does nothing but a product, a shared solve and some work of its own.
class Worker : public Algorithm
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("dsvd-test::Worker")
                                .SetParent<Algorithm>()
                                .AddConstructor<Worker>()
                                .HideFromDocumentation();
        return tid;
    }

    Task<Estimate> Run(Network& network, Samples& /* samples */) override
    {
        const RealMatrix ones = RealMatrix::Ones(10, 10);
        network.Solve(Product<double>, ones, ones);
        network.NoteWork({0, 0, 0, 100});
        Estimate estimate;
        estimate.extra["done"] = RealVector::Ones(1);
        co_return estimate;
    }
};

void
EveryNodeIsChargedForItsWork(Test& test)
{
    SmallGrid grid;
    ObjectFactory worker;
    worker.SetTypeId(Worker::GetTypeId());
    grid.helper.SetAlgorithm(worker);
    grid.helper.SetTopology(grid.topology);
    grid.helper.SetMote(MakeMote("telosb"));
    const Result result = Finish(grid.helper.InstallGraph(grid.nodes));
    const double seconds = (1000 * (700 + 1400) + 100 * 7000) / 3.9e6;
    for (const NodeResult& node : result.nodes)
    {
        test.ExpectNear(node.energy->computeSeconds,
                        seconds,
                        1e-8,
                        "the time, shared solve or not");
        test.ExpectNear(node.energy->computeJoules, seconds * 1.8e-3 * 3, 1e-10, "the energy");
    }
    test.ExpectNear(result.cost.simulatedSeconds, seconds, 1e-4, "the run waits for it");
}

Suite g_environmentSuite(
    "dsvd-environment",
    {
        {"fixed losses have their spread", FixedLossesHaveTheirSpread},
        {"fading is Rician and slow", FadingIsRicianAndSlow},
        {"Wi-Fi takes its share of its channels", WifiTakesItsShareOfItsChannels},
        {"a burst within a frame spoils it", ABurstWithinAFrameSpoilsIt},
        {"a frame that ends within another spoils it", AFrameThatEndsWithinAnotherSpoilsIt},
        {"a script can use the model with moving nodes", AScriptCanUseTheModelWithMovingNodes},
        {"every node is charged for its work", EveryNodeIsChargedForItsWork},
    });

} // namespace

} // namespace ns3::dsvd
