// SPDX-License-Identifier: GPL-2.0-only

// The module as a guest in a user's script.

#include "dsvd-test-support.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/dsvd-frame-codec.h"
#include "ns3/dsvd-lr-wpan-mend.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-packet-port.h"
#include "ns3/dsvd-wifi-radio.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-radio-energy-model-helper.h"

namespace ns3::dsvd
{

namespace
{

void
Count(int* count)
{
    ++*count;
}

void
StoppingEarlyGivesPartialResults(Test& test)
{
    SmallGrid grid(40);
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
    const auto applications = grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology));
    Simulator::Stop(Seconds(20.01)); // In the middle of a sum, with every coroutine suspended
    Simulator::Run();
    const Result result = Gather(applications);
    test.Expect(result.status == Status::INCOMPLETE, "the status");
    test.Expect(result.u.GetRows() == 9 && result.sigma.size() > 0 && result.sigma[0] > 1 &&
                    result.sigma[0] < 10,
                "the estimate so far");
}

void
FinishingLeavesNoTimer(Test& test)
{
    SmallGrid grid;
    grid.helper.Fail(3, Hours(1));
    const auto applications = grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology));
    int finished = 0;
    Monitor::Of(applications)
        ->TraceConnectWithoutContext("Finished", MakeBoundCallback(&Count, &finished));
    Simulator::Run();
    const Result result = Gather(applications);
    ExpectRightValues(test, result);
    test.Expect(finished == 1, "Finished fires once");
    test.ExpectNear(Simulator::Now().GetSeconds(),
                    result.cost.simulatedSeconds,
                    0.05,
                    "the last event");
}

void
AScriptsDeploymentRepeatsItsDataAndHasChurn(Test& test)
{
    SmallGrid grid;
    grid.helper.SetAlgorithm("raEvd");
    grid.helper.SetAttribute("SampleInterval", TimeValue(Minutes(1)));
    grid.helper.SetDuration(Hours(10));
    grid.helper.SetChurn(2, Minutes(5));
    const auto applications = grid.helper.InstallIdeal(grid.nodes);
    Simulator::Run();
    const Result result = Gather(applications);
    test.Expect(result.timeline.back().samples == 600, "the samples of ten hours are taken");
    test.Expect(result.members.size() > 4 && result.cost.availability < 1.0, "nodes come and go");
    test.Expect(result.warnings.back().find("repeats") != std::string::npos, "the run says so");
}

void
GossipFindsItsNeighboursOnTheChannel(Test& test)
{
    SmallGrid grid(9);
    grid.helper.SetConsensus("ns3::dsvd::Chebyshev", "Rounds", UintegerValue(45));
    const auto applications = grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology));
    Simulator::Run();
    ExpectRightValues(test, Gather(applications));
}

void
Inject(Ptr<NetDevice> from, std::vector<uint8_t> bytes)
{
    from->Send(Create<Packet>(bytes.data(), bytes.size()), from->GetBroadcast(), 0);
}

void
StrayFramesAreDroppedAndNotCounted(Test& test)
{
    SmallGrid grid;
    const NetDeviceContainer devices = InstallLrWpan(grid.nodes, grid.topology);
    const auto mac = DynamicCast<LrWpanNetDevice>(devices.Get(4))->GetMac();
    mac->SetShortAddress(Mac16Address("12:34"));
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(10)));
    const auto applications = grid.helper.Install(devices);

    Frame stale;
    stale.kind = FrameKind::UP;
    stale.sender = 4;
    stale.round = 1;
    stale.words = {0};
    stale.values.assign(9, 1e6);
    const std::vector<uint8_t> repeated = EncodeFrame(stale);
    const std::vector<uint8_t> truncated(repeated.begin(), repeated.end() - 8);
    const std::vector<uint8_t> foreign(20, 0x11);
    Simulator::Schedule(Seconds(24), &Inject, devices.Get(4), repeated);
    Simulator::Schedule(Seconds(25), &Inject, devices.Get(4), truncated);
    Simulator::Schedule(Seconds(26), &Inject, devices.Get(4), foreign);
    const auto runUntil = [&](double seconds) {
        Simulator::Stop(Seconds(seconds) - Simulator::Now());
        Simulator::Run();
        return Gather(applications);
    };
    const Result before = runUntil(23);
    const Result after = runUntil(27);
    test.Expect(after.nodes[1].radio->framesDropped == before.nodes[1].radio->framesDropped + 3,
                "all three are dropped");
    test.Expect(after.cost.radio->GetFrames() == before.cost.radio->GetFrames(),
                "none is counted as sent");
    ExpectRightValues(test, runUntil(1000));
    test.Expect(mac->GetShortAddress() == Mac16Address("12:34"), "the user's address is kept");
}

void
RunsOverIp(Test& test, bool ipv6, bool wifi)
{
    SmallGrid grid;
    const NetDeviceContainer devices =
        wifi ? InstallWifi(grid.nodes, grid.topology) : SimpleNetDeviceHelper().Install(grid.nodes);
    InternetStackHelper().Install(grid.nodes);
    if (ipv6)
    {
        Ipv6AddressHelper(Ipv6Address("2001:db8::"), Ipv6Prefix(64)).Assign(devices);
    }
    else
    {
        Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices);
    }
    ApplicationContainer applications = grid.helper.Install(grid.nodes);
    applications.Start(Seconds(3));
    Simulator::Stop(Seconds(300));
    Simulator::Run();
    const Result result = Gather(applications);
    ExpectRightValues(test, result);
    test.Expect(result.cost.radio->frames[RadioCounters::DATA] >= 8 * 13, "frames are counted");
    test.Expect(std::isnan(result.cost.radio->GetAirtimeSeconds()) != wifi,
                "airtime is known only on a radio");
}

void
WifiEnergyMatchesNs3sModel(Test& test)
{
    SmallGrid grid(200);
    const NetDeviceContainer devices = InstallWifi(grid.nodes, grid.topology);
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1000));
    const auto models =
        WifiRadioEnergyModelHelper().Install(devices, batteries.Install(grid.nodes));
    const auto applications = grid.helper.Install(devices);
    Monitor::Of(applications)
        ->TraceConnectWithoutContext("Finished",
                                     MakeCallback(static_cast<void (*)()>(&Simulator::Stop)));
    Simulator::Run();
    const double joules = models.Get(4)->GetTotalEnergyConsumption();
    test.Expect(joules > 0, "the model in ns-3 counted");
    test.ExpectNear(Gather(applications).nodes[4].energy->GetJoules(),
                    joules,
                    2e-3 * joules,
                    "the middle node's joules");
}

void
TheUsersBatteriesAreDrained(Test& test)
{
    SmallGrid grid(30);
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(100));
    const auto sources = batteries.Install(grid.nodes);
    sources.Get(8)->SetAttribute("BasicEnergySourceInitialEnergyJ", DoubleValue(1));
    grid.helper.SetEnergySources({sources.Begin(), sources.End()});
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
    const auto applications = grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology));
    Simulator::Stop(Seconds(200));
    Simulator::Run();
    const Result result = Gather(applications);
    test.Expect(result.nodes[8].state == SensorApplication::State::DEAD,
                "the node with the small battery dies");
    test.ExpectNear(result.cost.lifetimeSeconds.value_or(NAN), 0.9 / 0.0564, 1, "its lifetime");
}

void
SharingSolvesChangesNoBit(Test& test)
{
    const auto run = [](bool share) {
        SmallGrid grid;
        grid.helper.ShareSolves(share);
        const auto applications = grid.helper.InstallIdeal(grid.nodes);
        Simulator::Run();
        return Gather(applications).u.As<double>();
    };
    test.ExpectClose(run(true), run(false), 0, "U");
}

void
CountPacket(int* count, Ptr<const Packet> /* packet */)
{
    ++*count;
}

void
APhyOutlivesACancelledReception(Test& test)
{
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    std::array<Ptr<LrWpanPhy>, 3> phys;
    for (Ptr<LrWpanPhy>& phy : phys)
    {
        phy = CreateObject<LrWpanPhy>();
        phy->SetChannel(channel);
        phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_TX_ON);
    }
    const Ptr<LrWpanPhy> receiver = phys[0];
    channel->AddRx(receiver);
    MendCancelledReceptions(receiver);
    int begun = 0;
    receiver->TraceConnectWithoutContext("PhyRxBegin", MakeBoundCallback(&CountPacket, &begun));
    const auto turn = [&](int at, DSVD_LR_WPAN_PHY_STATE state) {
        Simulator::Schedule(MicroSeconds(at), &LrWpanPhy::PlmeSetTRXStateRequest, receiver, state);
    };
    const auto send = [&](int at, size_t sender, uint32_t bytes) {
        Simulator::Schedule(MicroSeconds(at),
                            &LrWpanPhy::PdDataRequest,
                            phys[sender],
                            bytes,
                            Create<Packet>(bytes));
    };
    turn(0, IEEE_802_15_4_PHY_RX_ON);
    send(1000, 1, 120);
    turn(1300, IEEE_802_15_4_PHY_TX_ON); // After the preamble, by when every release has locked on
    turn(1600, IEEE_802_15_4_PHY_RX_ON);
    send(2000, 2, 20); // While the cancelled frame is still on the air
    send(9000, 2, 20);
    Simulator::Run();
    test.Expect(begun == 3, "the third frame is received");
    for (const Ptr<LrWpanPhy>& phy : phys)
    {
        phy->Dispose();
    }
}

void
NoteState(DSVD_LR_WPAN_PHY_STATE* last, Time, DSVD_LR_WPAN_PHY_STATE, DSVD_LR_WPAN_PHY_STATE state)
{
    *last = state;
}

void
ASleeperStaysOffAfterAWeakFrame(Test& test)
{
    const auto channel = CreateObject<SingleModelSpectrumChannel>();
    const auto device = CreateObject<LrWpanNetDevice>();
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    auto state = IEEE_802_15_4_PHY_IDLE;
    device->GetPhy()->TraceConnectWithoutContext("TrxState", MakeBoundCallback(&NoteState, &state));
    const TracedCallback<const FrameEvent&> trace;
    const auto port = MakeLrWpanPort(device);
    port->Open(nullptr, &trace);

    const auto sender = CreateObject<LrWpanPhy>();
    sender->SetChannel(channel);
    sender->SetTxPowerSpectralDensity(
        LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(-130, 11));
    sender->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_TX_ON);
    Simulator::Schedule(MilliSeconds(1),
                        &LrWpanPhy::PdDataRequest,
                        sender,
                        120,
                        Create<Packet>(120));
    Simulator::Schedule(MilliSeconds(3), &Port::SetAwake, port.get(), false);
    Simulator::Run();
    test.Expect(state == IEEE_802_15_4_PHY_TRX_OFF, "the radio is off after the frame");
    sender->Dispose();
}

Suite g_helperSuite(
    "dsvd-helper",
    {
        {"stopping early gives partial results", StoppingEarlyGivesPartialResults},
        {"finishing leaves no timer", FinishingLeavesNoTimer},
        {"a deployment repeats its data and has churn",
         AScriptsDeploymentRepeatsItsDataAndHasChurn},
        {"gossip finds its neighbours on the channel", GossipFindsItsNeighboursOnTheChannel},
        {"stray frames are dropped and not counted", StrayFramesAreDroppedAndNotCounted},
        {"it runs over IPv4 on Wi-Fi", [](Test& test) { RunsOverIp(test, false, true); }},
        {"it runs over IPv6 on Wi-Fi", [](Test& test) { RunsOverIp(test, true, true); }},
        {"it runs over IPv4 on any device", [](Test& test) { RunsOverIp(test, false, false); }},
        {"Wi-Fi energy matches the model in ns-3", WifiEnergyMatchesNs3sModel},
        {"the batteries of a script are drained", TheUsersBatteriesAreDrained},
        {"sharing solves changes no bit", SharingSolvesChangesNoBit},
        {"a PHY outlives a cancelled reception", APhyOutlivesACancelledReception},
        {"a sleeper stays off after a weak frame", ASleeperStaysOffAfterAWeakFrame},
    });

} // namespace

} // namespace ns3::dsvd
