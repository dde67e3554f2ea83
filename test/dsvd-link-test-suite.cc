// SPDX-License-Identifier: GPL-2.0-only

// Clocks, timers, schedules and boots.

#include "dsvd-test-support.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-lr-wpan-radio.h"
#include "ns3/dsvd-soon-scheduler.h"
#include "ns3/dsvd-tdma-schedule.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <set>

namespace ns3::dsvd
{

namespace
{

/// All nodes hop together, to another of four channels in each cycle, or in one node's case not.
class HoppingSchedule : public TdmaSchedule
{
  public:
    static inline NodeIndex g_stray = NO_NODE;

    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("HoppingSchedule").SetParent<TdmaSchedule>().AddConstructor<HoppingSchedule>();
        return tid;
    }

    Needs GetNeeds() const override
    {
        Needs needs = TdmaSchedule::GetNeeds();
        needs.channels = true;
        return needs;
    }

  private:
    Sending PlanSend(NodeIndex peer, uint32_t tries) override
    {
        return {TdmaSchedule::PlanSend(peer, tries).delay, PlanListening(GetClock().Now()).channel};
    }

    Listening PlanListening(const Time& now) const override
    {
        const int64_t cycle = now.GetTimeStep() / GetCycleTime().GetTimeStep();
        const int64_t channel = GetCommissioning().index == g_stray ? 9 : cycle % 4;
        return {true, GetCycleTime() * (cycle + 1), static_cast<uint8_t>(channel)};
    }
};

void
ATimerKeepsItsNodesTime(Test& test)
{
    for (const double ppm : {-40.0, 0.0, 1000.0})
    {
        Clock clock;
        clock.Shift(Seconds(7));
        clock.SetDrift(ppm);
        Time local;
        Deadline timer(clock, [&] { local = clock.Now(); });
        timer.SetIn(Seconds(50));
        timer.SetAt(Seconds(107));
        Simulator::Run();
        test.ExpectNear(local.GetSeconds(), 107, 2e-9, "by its own clock");
        test.ExpectNear(Simulator::Now().GetSeconds(), 100 / (1 + ppm * 1e-6), 3e-9, "in truth");
        Simulator::Destroy();
    }
}

void
ATimerServesAgainAfterItIsMovedOrRemoved(Test& test)
{
    std::vector<double> times;
    Deadline timer([&] { times.push_back(Simulator::Now().GetSeconds()); });
    for (int round = 0; round < 2; ++round)
    {
        timer.SetIn(Seconds(1));
        timer.Remove();
        timer.SetIn(Seconds(9));
        timer.SetIn(Seconds(2));
        Simulator::Run();
    }
    test.Expect(times == std::vector<double>{2, 4}, "it fires once in each round");
    Simulator::Destroy();
}

void
TheSchedulerKeepsTheOrderOfEvents(Test& test)
{
    const auto random = MakeRandom(APPLICATION_STREAM);
    const Ptr<Scheduler> scheduler = CreateObject<SoonScheduler>();
    std::set<Scheduler::Event> due;
    uint64_t now = 0;
    bool agrees = true;
    for (uint32_t uid = 0; agrees && (uid < 20000 || !due.empty()); ++uid)
    {
        // The queue fills and drains in turns, by removals in every other turn.
        const double draw = random->GetValue();
        if (uid < 20000 && (due.empty() || draw < (uid / 1000 % 2 == 0 ? 0.7 : 0.3)))
        {
            const uint64_t delay = random->GetInteger(0, uid % 3 == 0 ? 100000 : 5);
            scheduler->Insert(*due.insert({nullptr, {now + delay, uid, 0}}).first);
        }
        else if (random->GetValue() < (uid / 2000 % 2 == 0 ? 0.9 : 0.1))
        {
            const auto picked = std::next(due.begin(), random->GetInteger(0, due.size() - 1));
            scheduler->Remove(due.extract(picked).value());
        }
        else
        {
            const Scheduler::EventKey next = due.extract(due.begin()).value().key;
            agrees = scheduler->PeekNext().key.m_uid == next.m_uid &&
                     scheduler->RemoveNext().key.m_uid == next.m_uid;
            now = next.m_ts;
        }
        agrees = agrees && scheduler->IsEmpty() == due.empty();
    }
    test.Expect(agrees, "it gives what a sorted set gives");
}

/// The radio takes 3 W and the processor 6 J at a time, so 100 J last until 100 - 6 n = 3 t.
void
ABatteryEmptiesOnTimeUnderTheProcessorsDraws(Test& test)
{
    for (const auto& [draws, seconds] : {std::pair(0, 100.0 / 3), {10, 40.0 / 3}, {30, 34.0 / 3}})
    {
        const auto energy = CreateObjectWithAttributes<RadioEnergyModel>("BatteryJoules",
                                                                         DoubleValue(100),
                                                                         "ListenCurrentA",
                                                                         DoubleValue(1));
        double emptyAt = NAN;
        energy->Start([&] { emptyAt = Simulator::Now().GetSeconds(); });
        for (int draw = 1; draw <= draws; ++draw)
        {
            Simulator::Schedule(Seconds(draw), &RadioEnergyModel::Compute, energy, Seconds(1), 2.0);
        }
        Simulator::Run();
        test.ExpectNear(emptyAt, seconds, 2e-4, Text("with ", draws, " draws"));
        Simulator::Destroy();
    }
}

/// Any reading of the simulator's clock would be a day out.
void
ProtocolsGoByTheNodesClocks(Test& test)
{
    for (const char* protocol : {"tree", "robustPushSum", "chebyshev"})
    {
        std::vector<double> seconds;
        for (const Time& ahead : {Time(0), Hours(24)})
        {
            SmallGrid grid(9);
            grid.helper.SetConsensus(protocol);
            grid.helper.SetTopology(grid.topology);
            grid.helper.SetAttribute("Sleep", BooleanValue(true));
            grid.helper.SetAttribute("SampleInterval", TimeValue(Seconds(30)));
            const auto applications = grid.helper.InstallGraph(grid.nodes);
            for (SensorApplication* application : Monitor::Of(applications)->GetApplications())
            {
                application->GetClock().Shift(ahead);
            }
            const Result result = Finish(applications);
            ExpectRightValues(test, result);
            seconds.push_back(result.cost.simulatedSeconds);
        }
        test.ExpectNear(seconds[1], seconds[0], 0.1, protocol);
    }
}

void
OnlyNodesOnOneChannelHearEachOther(Test& test)
{
    for (const NodeIndex stray : {NO_NODE, NodeIndex{8}})
    {
        HoppingSchedule::g_stray = stray;
        SmallGrid grid(9);
        grid.helper.SetConsensus("robustPushSum");
        grid.helper.SetTopology(grid.topology);
        grid.helper.SetAttribute("Schedule", StringValue(HoppingSchedule::GetTypeId().GetName()));
        const Result result = Finish(grid.helper.InstallGraph(grid.nodes));
        test.Expect((result.nodes[8].radio->framesReceived == 0) == (stray == 8), "node 8 hears");
        if (stray == NO_NODE)
        {
            ExpectRightValues(test, result);
        }
    }
}

void
ChannelsAreRefusedOnARadioWithOne(Test& test)
{
    SmallGrid grid;
    grid.helper.SetAttribute("Schedule", StringValue(HoppingSchedule::GetTypeId().GetName()));
    test.ExpectRefusal([&] { grid.helper.Install(InstallLrWpan(grid.nodes, grid.topology)); },
                       "picks channels");
}

void
ANetworkThatBootsAgainStartsAfresh(Test& test)
{
    for (const auto& [mac, seconds] : {std::pair("csma", 0.1), std::pair("tsch", 20.0)})
    {
        SmallGrid grid(9);
        grid.helper.SetMac(mac);
        grid.helper.SetConsensus("tree", "Hellos", UintegerValue(9));
        grid.helper.SetTopology(grid.topology);
        const auto applications = grid.helper.InstallGraph(grid.nodes);
        SensorApplication* first = Monitor::Of(applications)->GetApplications().front();
        const Ptr<Mac> before = first->GetMac();
        for (SensorApplication* node : Monitor::Of(applications)->GetApplications())
        {
            Simulator::Schedule(Seconds(seconds), &SensorApplication::Boot, node);
        }
        ExpectRightValues(test, Finish(applications));
        test.Expect(first->GetMac() != before, "the MAC is a new one");
        test.Expect(ReadAttribute(*first->GetConsensus(), "Hellos") == "9", "settings are kept");
    }
}

Suite g_linkSuite(
    "dsvd-link",
    {{"a timer keeps the time of its node", ATimerKeepsItsNodesTime},
     {"a timer serves again after it is moved or removed",
      ATimerServesAgainAfterItIsMovedOrRemoved},
     {"the scheduler keeps the order of events", TheSchedulerKeepsTheOrderOfEvents},
     {"a battery empties on time under the draws of the processor",
      ABatteryEmptiesOnTimeUnderTheProcessorsDraws},
     {"protocols go by the clocks of the nodes", ProtocolsGoByTheNodesClocks},
     {"only nodes on one channel hear each other", OnlyNodesOnOneChannelHearEachOther},
     {"a network that boots again starts afresh", ANetworkThatBootsAgainStartsAfresh},
     {"channels are refused on a radio with one", ChannelsAreRefusedOnARadioWithOne}});

} // namespace

} // namespace ns3::dsvd
