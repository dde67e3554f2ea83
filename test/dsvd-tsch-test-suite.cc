// SPDX-License-Identifier: GPL-2.0-only

// TSCH: time, slots, their charge, and a script's use of it.

#include "dsvd-test-support.h"

#include "ns3/basic-energy-source.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-edge-cells.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-tsch-graph-air.h"
#include "ns3/dsvd-tsch.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/rectangle.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <deque>

namespace ns3::dsvd
{

namespace
{

/// A node with TSCH and no protocol.
struct BareNode : Link::Listener, Mac::Host
{
    BareNode(const Commissioning& given,
             const std::shared_ptr<TschAir>& air,
             bool keepsTime,
             double driftPpm)
        : known(given),
          random(MakeRandom(APPLICATION_STREAM + given.index)),
          port(air, given.index),
          mac(CreateObjectWithAttributes<Tsch>("Cells",
                                               StringValue("minimal"),
                                               "Hopping",
                                               StringValue("20")))
    {
        Mac::Settings settings;
        settings.keepTime = keepsTime;
        settings.driftPpm = driftPpm;
        mac->Configure(settings);
        mac->SetListener(this);
        port.GetEnergyModel()->Start([] {});
        mac->Boot({this, &port, &clock, &known, PeekPointer(random)});
        mac->Start();
    }

    void OnFailed(const Failure& why) override
    {
        failure = why;
    }

    bool OnFrame(const Frame& /* frame */) override
    {
        arrivals.push_back(Simulator::Now().GetSeconds());
        return true;
    }

    Commissioning known;
    Clock clock;
    Ptr<UniformRandomVariable> random;
    TschPort port;
    Ptr<Mac> mac;
    Failure failure;
    std::vector<double> arrivals;
};

/// Such nodes under the minimal schedule, with perfect links between the given pairs.
struct BareNetwork
{
    BareNetwork(uint32_t count,
                const std::vector<std::pair<NodeIndex, NodeIndex>>& pairs,
                bool keepsTime = true,
                double driftPpm = 0)
        : air(std::make_shared<TschGraphAir>(count, FrameLoss(), RADIO_STREAM))
    {
        for (const auto& [a, b] : pairs)
        {
            Connect(a, b, 1);
        }
        Commissioning known;
        for (known.nodeCount = count; known.index < count; ++known.index)
        {
            nodes.emplace_back(known, air, keepsTime, driftPpm);
        }
    }

    void Connect(NodeIndex a, NodeIndex b, double delivery)
    {
        air->SetLink(a, b, 20, delivery);
        air->SetLink(b, a, 20, delivery);
    }

    static void RunFor(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    double GetApartMicroseconds(NodeIndex a, NodeIndex b) const
    {
        return 1e6 * Abs(nodes[a].clock.Now() - nodes[b].clock.Now()).GetSeconds();
    }

    std::shared_ptr<TschGraphAir> air;
    std::deque<BareNode> nodes;
};

/// 1,100 µs of guard last 18.3 s at 60 ppm.
void
UncorrectedClocksLoseTheirLink(Test& test)
{
    for (const bool keepsTime : {false, true})
    {
        {
            BareNetwork network(2, {{0, 1}}, keepsTime);
            BareNetwork::RunFor(60);
            network.nodes[0].clock.AdjustRate(30);
            network.nodes[1].clock.AdjustRate(-30);
            for (int frame = 0; frame < 200; ++frame)
            {
                network.nodes[1].mac->Send(0, {});
                BareNetwork::RunFor(0.2);
            }
            const std::vector<double>& arrivals = network.nodes[0].arrivals;
            test.ExpectNear(arrivals.empty() ? NAN : arrivals.back() - 60,
                            keepsTime ? 39.8 : 18.3,
                            0.3,
                            "the seconds until the last frame");
        }
        Simulator::Destroy();
    }
}

void
DriftIsLearnt(Test& test)
{
    BareNetwork network(3, {{0, 1}, {1, 2}});
    network.nodes[0].clock.SetDrift(30);
    network.nodes[2].clock.SetDrift(-30);
    BareNetwork::RunFor(1000);
    network.Connect(1, 2, 0);
    BareNetwork::RunFor(100);
    test.ExpectNear(network.GetApartMicroseconds(0, 2), 0, 100, "with no correction for 100 s");
}

/// As when it warms up. A mean of all estimates would still be 4 ppm off.
void
AChangedDriftIsLearntAnew(Test& test)
{
    BareNetwork network(2, {{0, 1}});
    BareNetwork::RunFor(3000);
    network.nodes[1].clock.AdjustRate(5);
    BareNetwork::RunFor(600);
    network.Connect(0, 1, 0);
    BareNetwork::RunFor(100);
    test.ExpectNear(network.GetApartMicroseconds(0, 1), 0, 100, "with no correction for 100 s");
}

/// At 15 °C a crystal is 3.4 ppm slower than at 25 °C.
void
ClocksDriftWithTheTemperature(Test& test)
{
    BareNetwork network(1, {}, true, 30);
    std::vector<double> ppms;
    for (int step = 0; step < 144; ++step)
    {
        const Time before = network.nodes[0].clock.Now();
        BareNetwork::RunFor(600);
        ppms.push_back(((network.nodes[0].clock.Now() - before).GetSeconds() / 600 - 1) * 1e6);
    }
    const auto [least, most] = std::minmax_element(ppms.begin(), ppms.end());
    test.ExpectNear(*most - *least, 3.1, 0.3, "the spread of its rate over a day");
}

void
ANewTimeSourceIsFound(Test& test)
{
    for (const NodeIndex dead : {0, 1})
    {
        {
            // The ring closes only when all have joined, so node 2 has followed node 1.
            BareNetwork network(4, {{0, 1}, {1, 2}, {2, 3}});
            BareNetwork::RunFor(200);
            network.Connect(3, 0, 1);
            BareNetwork::RunFor(200);
            network.nodes[dead].mac->Close(false);
            network.nodes[2].clock.AdjustRate(
                1); // 5 ms by the end, unless it is followed or follows
            BareNetwork::RunFor(5000);
            test.ExpectNear(network.GetApartMicroseconds(2, 3), 0, 100, "two survivors' clocks");
            test.ExpectNear(network.GetApartMicroseconds(2, 1 - dead), 0, 100, "the third's");
        }
        Simulator::Destroy();
    }
}

void
ANodeThatIsShutOutScansAndReturns(Test& test)
{
    BareNetwork network(2, {{0, 1}});
    BareNetwork::RunFor(100);
    network.nodes[1].clock.Shift(MilliSeconds(4));
    BareNetwork::RunFor(600);
    test.ExpectNear(network.GetApartMicroseconds(0, 1), 0, 50, "after it has joined again");
    network.nodes[0].mac->Close(false);
    network.nodes[1].clock.Shift(MilliSeconds(4));
    BareNetwork::RunFor(1000);
    test.Expect(network.nodes[1].failure.cause == Failure::NONE, "it leads the network now");
}

void
HiddenSendersCollideAndBackOff(Test& test)
{
    BareNetwork network(3, {{0, 1}, {0, 2}});
    BareNetwork::RunFor(100);
    const uint64_t lost = *network.nodes[0].port.GetCounters().framesLost;
    network.nodes[1].mac->Send(0, {});
    network.nodes[2].mac->Send(0, {});
    BareNetwork::RunFor(0.08);
    test.Expect(network.nodes[0].arrivals.empty(), "neither frame arrives in the first cell");
    test.Expect(network.nodes[0].port.GetCounters().framesLost >= lost + 2, "both count as lost");
    BareNetwork::RunFor(10);
    test.Expect(network.nodes[0].arrivals.size() == 2, "each arrives once");
}

void
IdleSlotsCostEnergyAndNoEvents(Test& test)
{
    BareNetwork network(2, {{0, 1}});
    BareNetwork::RunFor(200);
    const Ptr<RadioEnergyModel> energy = network.nodes[1].port.GetEnergyModel();
    const double listened = energy->GetUse().seconds[EnergyUse::LISTEN];
    const uint64_t events = Simulator::GetEventCount();
    BareNetwork::RunFor(7000);
    constexpr double CELLS = 100000;
    test.ExpectNear((energy->GetUse().seconds[EnergyUse::LISTEN] - listened) / CELLS,
                    2.2e-3,
                    2.2e-5,
                    "seconds of listening in a cell");
    test.Expect(Simulator::GetEventCount() - events < CELLS / 10, "few cells have an event");
}

/// In µC, as TSCH-Sim's authors measured them. Their slope for sending is that of +5 dBm.
void
ASlotsChargeIsNearTheMeasuredOne(Test& test)
{
    const Ptr<Mote> mote = MakeMote("cc2650");
    mote->SetAttribute("TxPowerDbm", DoubleValue(5));
    mote->Check();
    const auto expect = [&](const std::string& slot, double measured, const auto& charge) {
        const auto energy = CreateObject<RadioEnergyModel>();
        mote->Configure(*energy);
        energy->Start([] {});
        SlotMeter meter(*energy, mote);
        charge(meter);
        test.ExpectNear(energy->GetUse().GetJoules() / 3 * 1e6, measured, 0.1 * measured, slot);
    };
    const Ptr<TschCells> cells =
        CreateObjectWithAttributes<Tsch>("Cells", StringValue("minimal"))->MakeCells();
    expect("idle", 21.8, [&](SlotMeter& meter) { meter.CatchUp(*cells, 1); });
    const Time ack = TschFrame::GetAirtime(TschFrame::ACK_BYTES);
    const Time start = MicroSeconds(mote->GetTimeslot().GetFrameStart());
    for (int bytes : {0, 65, 116})
    {
        const Time frame = TschFrame::GetAirtime(bytes + 2); // Their count leaves out the checksum
        expect(Text("send ", bytes), 36.5 + 0.345 * bytes, [&](SlotMeter& meter) {
            meter.ChargeSend(frame, true, ack);
        });
        expect(Text("broadcast ", bytes), 13.7 + 0.399 * bytes, [&](SlotMeter& meter) {
            meter.ChargeSend(frame, false, Time(0));
        });
        expect(Text("receive ", bytes), 38.3 + 0.244 * bytes, [&](SlotMeter& meter) {
            meter.ChargeReceive(start, frame, ack);
        });
        expect(Text("overhear ", bytes), 21.8 + 0.259 * bytes, [&](SlotMeter& meter) {
            meter.ChargeReceive(start, frame, Time(0));
        });
    }
}

/// However long a frame is late, and whenever the sample came.
void
AChildSendsOnlyWhenItsParentListens(Test& test)
{
    const Ptr<UniformRandomVariable> random = MakeRandom(DATA_STREAM);
    for (int trial = 0; trial < 200; ++trial)
    {
        EdgeCells::WordsByNode reports;
        for (NodeIndex child = random->GetInteger(1, 6); child > 0; --child)
        {
            reports[child] = EdgeCells::Report({});
        }
        EdgeCells root;
        const EdgeCells::WordsByNode given =
            root.Commit(NO_NODE, EdgeCells::Report(reports), reports);
        const int64_t wake = random->GetInteger(0, 5000);
        const int64_t ready = wake + random->GetInteger(0, 1 << trial % 12);
        for (const auto& [child, words] : given)
        {
            EdgeCells leaf;
            leaf.Commit(0, words, {});
            const EdgeCells::Cell cell = leaf.FindSend(0, ready, wake, trial % 2 == 0);
            const EdgeCells::Cell heard = root.FindListen(cell.slot, wake);
            test.Expect(heard.slot == cell.slot && heard.offset == cell.offset, "they meet");
            test.Expect(cell.slot < ready + 8 * (EdgeCells::MAX_STRIDE + 2), "and soon");
        }
    }
}

void
AScriptNeedsOneCall(Test& test)
{
    SmallGrid grid(9);
    grid.helper.UseTsch("Hopping", StringValue("15,25,26,20"));
    grid.helper.SetMote(MakeMote("cc2650"));
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(30)));
    std::vector<Ptr<Object>> sources;
    for (uint32_t i = 0; i < grid.nodes.GetN(); ++i)
    {
        const auto source = CreateObject<BasicEnergySource>();
        source->SetInitialEnergy(100);
        source->SetNode(grid.nodes.Get(i));
        sources.emplace_back(source);
    }
    grid.helper.SetEnergySources(sources);
    const auto applications = grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology));
    DsvdHelper::AssignStreams(applications, APPLICATION_STREAM);
    Simulator::Stop(Seconds(1000));
    Simulator::Run();
    const Result result = Gather(applications);
    ExpectRightValues(test, result);
    test.ExpectNear(result.cost.dutyCycle.value_or(NAN), 0.002, 0.001, "the duty cycle");
    for (size_t i = 0; i < sources.size(); ++i)
    {
        // The source also pays for the sleep after the run.
        const double asleep = 3 * 16e-6 * (1000 - result.cost.simulatedSeconds);
        test.ExpectNear(100 - DynamicCast<EnergySource>(sources[i])->GetRemainingEnergy(),
                        result.nodes[i].energy->GetJoules() + asleep,
                        1e-4,
                        "what its battery lost");
        sources[i]->Dispose(); // It and its model hold each other
    }
}

/// The nodes walk in a square of 170 m, in which a frame reaches about 100 m.
void
LateAndWalkingNodesJoinAndRejoin(Test& test, bool useTsch)
{
    NodeContainer nodes;
    nodes.Create(12);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(50),
                                  "DeltaY",
                                  DoubleValue(70),
                                  "GridWidth",
                                  UintegerValue(4));
    mobility.SetMobilityModel("ns3::RandomDirection2dMobilityModel",
                              "Bounds",
                              RectangleValue({-10, 160, -10, 160}),
                              "Speed",
                              StringValue("ns3::ConstantRandomVariable[Constant=1]"));
    mobility.Install(nodes);
    mobility.AssignStreams(nodes, DATA_STREAM);
    DsvdHelper helper;
    helper.SetAlgorithm("directSvd1", "Rank", UintegerValue(2));
    helper.SetAttribute("SampleInterval", TimeValue(Seconds(30)));
    helper.SetAttribute("Sleep", BooleanValue(!useTsch));
    helper.SetData(MakeSyntheticData({12, 60, false, {10, 2.5}}));
    if (useTsch)
    {
        helper.UseTsch();
    }
    LrWpanHelper radio;
    const NetDeviceContainer devices = radio.Install(nodes);
    radio.AssignStreams(devices, RADIO_STREAM);
    const ApplicationContainer applications = helper.Install(devices);
    applications.Get(5)->SetStartTime(Seconds(300));
    Simulator::Stop(Hours(1)); // The nodes would walk for ever
    const Result result = Finish(applications);
    ExpectRightValues(test, result);
    test.Expect(result.sensors.size() == 12, "all have their rows");
    test.Expect(result.tree.size() > 30, Text(result.tree.size(), " changes of parent"));
}

void
WhatCannotHopIsRefused(Test& test)
{
    SmallGrid grid;
    grid.helper.UseTsch();
    test.ExpectRefusal([&] { grid.helper.InstallIdeal(grid.nodes); }, "lrwpan or graph");
    test.ExpectRefusal([&] { grid.helper.Install(grid.nodes); }, "UDP");
}

Suite g_tschSuite(
    "dsvd-tsch",
    {{"clocks 60 ppm apart lose their link after 18 s unless corrected",
      UncorrectedClocksLoseTheirLink},
     {"drift is learnt", DriftIsLearnt},
     {"a changed drift is learnt anew", AChangedDriftIsLearntAnew},
     {"clocks drift with the temperature", ClocksDriftWithTheTemperature},
     {"a new time source is found", ANewTimeSourceIsFound},
     {"a node that is shut out scans and returns", ANodeThatIsShutOutScansAndReturns},
     {"hidden senders collide and back off", HiddenSendersCollideAndBackOff},
     {"idle slots cost energy and no events", IdleSlotsCostEnergyAndNoEvents},
     {"the charge of a slot is near the measured one", ASlotsChargeIsNearTheMeasuredOne},
     {"a child sends only when its parent listens", AChildSendsOnlyWhenItsParentListens},
     {"a script needs one call", AScriptNeedsOneCall},
     {"late and walking nodes join and rejoin",
      [](Test& test) {
          LateAndWalkingNodesJoinAndRejoin(test, true);
          LateAndWalkingNodesJoinAndRejoin(test, false);
      }},
     {"what cannot hop is refused", WhatCannotHopIsRefused}});

} // namespace

} // namespace ns3::dsvd
