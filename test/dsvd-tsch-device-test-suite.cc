// SPDX-License-Identifier: GPL-2.0-only

// TSCH under a script's own packets: on its own devices, and on those of ns-3's 802.15.4.

#include "dsvd-test-support.h"

#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-packet-cells.h"
#include "ns3/dsvd-tsch-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/pointer.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/string.h"

#include <set>

namespace ns3::dsvd
{

namespace
{

/// Sends packets between devices, and notes by their uids what became of them.
struct Ledger
{
    explicit Ledger(const NetDeviceContainer& given)
        : devices(given)
    {
        for (auto each = devices.Begin(); each != devices.End(); ++each)
        {
            (*each)->SetReceiveCallback(MakeCallback(&Ledger::Receive, this));
            const auto lrWpan = DynamicCast<LrWpanNetDevice>(*each);
            const Ptr<Object> mac = lrWpan ? Ptr<Object>(lrWpan->GetMac()) : Ptr<Object>(*each);
            mac->TraceConnectWithoutContext("MacTxOk", MakeBoundCallback(&Note, &confirmed));
            mac->TraceConnectWithoutContext("MacTxDrop", MakeBoundCallback(&Note, &dropped));
        }
    }

    static void Note(std::multiset<uint64_t>* uids, Ptr<const Packet> packet)
    {
        uids->insert(packet->GetUid());
    }

    bool Receive(Ptr<NetDevice> device, Ptr<const Packet> packet, uint16_t, const Address& from)
    {
        Note(&arrived, packet);
        const auto [sender, receiver] = sent.at(packet->GetUid());
        isIntact &= packet->GetSize() == BYTES && from == devices.Get(sender)->GetAddress() &&
                    (receiver == NO_NODE || device == devices.Get(receiver));
        return true;
    }

    void Send(NodeIndex from, NodeIndex to)
    {
        const auto packet = Create<Packet>(BYTES);
        sent[packet->GetUid()] = {from, to};
        const Ptr<NetDevice> device = devices.Get(from);
        refused +=
            !device->Send(packet,
                          to == NO_NODE ? device->GetBroadcast() : devices.Get(to)->GetAddress(),
                          0);
    }

    void SendEvery(double seconds, double start, int count, NodeIndex from, NodeIndex to)
    {
        for (int i = 0; i < count; ++i)
        {
            Simulator::Schedule(Seconds(start + i * seconds), &Ledger::Send, this, from, to);
        }
    }

    /// Each packet has one report, and a confirmed unicast has arrived once.
    void ExpectNoneVanished(Test& test) const
    {
        size_t wrong = 0;
        for (const auto& [uid, ends] : sent)
        {
            wrong += confirmed.count(uid) + dropped.count(uid) != 1 ||
                     (ends.second != NO_NODE &&
                      (arrived.count(uid) > 1 || arrived.count(uid) < confirmed.count(uid)));
        }
        test.Expect(!sent.empty() && wrong == 0,
                    Text(wrong, " of ", sent.size(), " have a wrong report"));
        test.Expect(isIntact, "each has its size, its sender and its receiver");
    }

    static constexpr uint32_t BYTES = 50;

    NetDeviceContainer devices;
    std::map<uint64_t, std::pair<NodeIndex, NodeIndex>> sent;
    std::multiset<uint64_t> arrived;
    std::multiset<uint64_t> confirmed;
    std::multiset<uint64_t> dropped;
    size_t refused{0};
    bool isIntact{true};
};

void
AScriptsOwnFramesArrive(Test& test)
{
    SmallGrid grid(20);
    const NetDeviceContainer devices = InstallLrWpan(grid.nodes, grid.topology);
    Ledger ledger(devices);
    ledger.SendEvery(10, 0.5, 50, 1, 0); // The first wait for the network
    ledger.SendEvery(60, 200, 3, 4, NO_NODE);
    grid.helper.UseTsch();
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(31)));
    const Result result = Finish(grid.helper.Install(devices));
    ExpectRightValues(test, result);
    ledger.ExpectNoneVanished(test);
    test.Expect(ledger.dropped.empty() && result.warnings.empty(), "none is dropped");
    test.Expect(ledger.arrived.size() >= 50 + 3 * 4,
                "the middle node's broadcasts reach its neighbours");
    test.Expect(result.cost.radio->other->frames >= 2 * ledger.arrived.size(),
                "they and their ACKs are counted");
}

/// Also those that are queued when the application ends, and those that come after it.
void
UnderOverloadEachPacketArrivesOrIsReported(Test& test, bool onLrWpan)
{
    SmallGrid grid(6);
    const NetDeviceContainer radios = InstallLrWpan(grid.nodes, grid.topology);
    Ledger ledger(onLrWpan ? radios : TschHelper().Install(radios));
    for (NodeIndex from : {1, 3, 5, 7})
    {
        ledger.SendEvery(0.1, 0.01 * from, 4000, from, 4);
    }
    ledger.SendEvery(20, 5, 20, 0, 8); // Which is out of reach
    grid.helper.UseTsch();
    grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(31)));
    const Result result = Finish(grid.helper.Install(ledger.devices));
    ExpectRightValues(test, result);
    ledger.ExpectNoneVanished(test);
    test.Expect(ledger.arrived.size() > 1500,
                Text("the cells follow the load: ", ledger.arrived.size(), " arrive"));
    test.Expect(ledger.dropped.size() > 4000 &&
                    ledger.dropped.size() == result.cost.radio->other->dropped,
                "the result counts the drops");
    test.Expect(WarnsOf(result, "dropped"), "and warns of them");
    test.Expect(onLrWpan || ledger.refused > 4000, "Send tells of a full queue");
    test.ExpectNear(result.cost.latencySeconds.value_or(NAN), 0, 1, "the sums' latency");
}

void
TheDeviceNeedsNoApplication(Test& test, const std::string& cells)
{
    SmallGrid grid;
    TschHelper tsch;
    tsch.SetMacAttribute("Cells", StringValue(cells));
    tsch.SetDeviceAttribute("Mote", PointerValue(MakeMote("telosb")));
    ChannelSpec spec;
    spec.loss = FrameLoss(0.1);
    Ledger ledger(tsch.InstallRadio(grid.nodes, *MakeRadio("graph"), grid.topology, spec));
    TschHelper::AssignStreams(ledger.devices, APPLICATION_STREAM);
    ledger.SendEvery(0, 2000, 10, 1, 0);
    ledger.SendEvery(30, 2100, 10, 4, NO_NODE);
    const auto first = DynamicCast<TschNetDevice>(ledger.devices.Get(1));
    test.Expect(!first->IsLinkUp(), "the link is down until the node has joined");
    Simulator::Stop(Seconds(2500));
    Simulator::Run();
    ledger.ExpectNoneVanished(test);
    test.Expect(first->IsLinkUp(), "and then up");
    test.Expect(ledger.refused == 2 && ledger.dropped.size() == 2, "the queue holds eight");
    test.Expect(ledger.arrived.size() > 8 + 30,
                Text(ledger.arrived.size(), " arrive under ", cells));
    test.Expect(!first->Send(Create<Packet>(first->GetMtu() + 1), first->GetBroadcast(), 0) &&
                    !first->Send(Create<Packet>(1), Mac16Address("12:34"), 0),
                "a packet that is too long, or for nobody, is refused");
    const double slept = first->GetEnergyModel()->GetUse().seconds[EnergyUse::SLEEP];
    test.ExpectNear(slept / 2500, 0.75, 0.245, "the share of the time asleep");
    Simulator::Destroy();
}

void
TheApplicationRunsOverUdp(Test& test)
{
    SmallGrid grid(4);
    const NetDeviceContainer devices =
        TschHelper().Install(InstallLrWpan(grid.nodes, grid.topology));
    TschHelper::AssignStreams(devices, RADIO_STREAM + 100);
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(grid.nodes);
    Ipv6AddressHelper().Assign(SixLowPanHelper().Install(devices));
    ApplicationContainer applications = grid.helper.Install(grid.nodes);
    test.ExpectRefusal([&] { grid.helper.Install(grid.nodes, 50624); }, "one dsvd application");
    applications.Start(Seconds(600));
    Simulator::Stop(Seconds(3000));
    const Result result = Finish(applications);
    ExpectRightValues(test, result);
    const RadioCounters& radio = *result.cost.radio;
    test.Expect(radio.frames[RadioCounters::ACK] >= radio.frames[RadioCounters::DATA] &&
                    radio.GetAirtimeSeconds() > 0,
                "frames and ACKs are counted");
    const EnergyUse& use = *result.nodes[4].energy;
    test.ExpectNear(use.seconds[EnergyUse::LISTEN] / use.seconds[EnergyUse::SLEEP],
                    0.021,
                    0.003,
                    "Orchestra's share of listening");
}

/// Whatever ACKs are lost, and however the load changes.
void
APacketIsSentOnlyWhenItsPeerListens(Test& test)
{
    const Ptr<UniformRandomVariable> random = MakeRandom(DATA_STREAM);
    for (int64_t unit : {4, 23})
    {
        PacketCells sender;
        PacketCells receiver;
        int64_t slot = 0;
        int met = 0;
        for (int packet = 0; packet < 3000; ++packet)
        {
            slot += random->GetInteger(1, 8 << packet / 100 % 12);
            if (const int64_t own = sender.FindSend({1, unit}, 0, slot); own != Timeslot::NEVER)
            {
                met += test.Expect(own >= slot && receiver.FindListen({0, unit}, own) == own,
                                   "they meet");
                slot = own;
            }
            const bool pending = random->GetValue() < 0.3;
            receiver.OnReceived(1, pending, slot);
            if (random->GetValue() < 0.7)
            {
                sender.OnAcknowledged(0, pending, slot);
            }
        }
        test.Expect(met > 2000, "most have a slot of the link's own");
        test.Expect(receiver.FindListen({0, unit}, slot + 200000) == Timeslot::NEVER,
                    "an idle link has none");
    }
}

Suite g_tschDeviceSuite("dsvd-tsch-device",
                        {{"a script's own frames arrive", AScriptsOwnFramesArrive},
                         {"under overload each packet arrives or is reported",
                          [](Test& test) {
                              UnderOverloadEachPacketArrivesOrIsReported(test, true);
                              UnderOverloadEachPacketArrivesOrIsReported(test, false);
                          }},
                         {"the device needs no application",
                          [](Test& test) {
                              for (const char* cells : {"orchestra", "minimal", "fitted"})
                              {
                                  TheDeviceNeedsNoApplication(test, cells);
                              }
                          }},
                         {"the application runs over UDP", TheApplicationRunsOverUdp},
                         {"a packet is sent only when its peer listens",
                          APacketIsSentOnlyWhenItsPeerListens}});

} // namespace

} // namespace ns3::dsvd
