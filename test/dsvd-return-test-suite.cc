// SPDX-License-Identifier: GPL-2.0-only

#include "dsvd-test-support.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-score.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

namespace
{

/// Nine nodes that take a sample of rank 3 each second.
struct Deployment : SmallGrid
{
    explicit Deployment(const std::string& algorithm, double noise = 0)
        : data(Draws(1).WithValues<double>(9, 90, {9, 4, 2}) +
               noise * Draws(2).Normal<double>(9, 90))
    {
        ObjectFactory factory = DsvdHelper::MakeAlgorithmFactory(algorithm);
        factory.Set("Rank", UintegerValue(3));
        if (algorithm == "mergeSvd" || algorithm == "collect")
        {
            factory.Set("Block", UintegerValue(10));
        }
        isPair = factory.Create<Algorithm>()->GetScenario() == 2;
        helper.SetAlgorithm(factory);
        helper.SetAttribute("SampleInterval", TimeValue(Seconds(1)));
        helper.SetData(data, GetY());
        helper.SetTopology(topology);
    }

    void ExpectWholeSubspace(Test& test, Result result, const std::string& what) const
    {
        const Scores scores = Score(result, data, GetY());
        test.ExpectStatus(result, Status::OK, what);
        test.Expect(result.sensors.size() == 9, what + " has every sensor");
        test.ExpectNear(scores.againstComplete.value_or(NAN), 0, 1e-8, what);
    }

    AnyMatrix GetY() const
    {
        return isPair ? AnyMatrix(data.colwise().reverse()) : AnyMatrix();
    }

    RealMatrix data;
    bool isPair{false};
};

/// Takes a node away as the members begin one phase, and brings it back as they begin the next.
struct Flicker
{
    void OnPhaseBegin(const PhaseEvent& event)
    {
        if (event.phase == phase + (isAway ? 1 : 0) && !isOver)
        {
            isOver = std::exchange(isAway, true);
            reboots ? (isOver ? node->SwitchOn() : node->SwitchOff()) : node->Isolate(!isOver);
        }
    }

    SensorApplication* node;
    uint64_t phase;
    bool reboots;
    bool isAway{false};
    bool isOver{false};
};

void
AnyPhaseOfAnAdmissionMayBeInterrupted(Test& test, const std::string& algorithm)
{
    const auto install = [](Deployment& deployment) {
        deployment.helper.AddOutage(4, Seconds(20.5), Seconds(35.5));
        deployment.helper.AddReboot(5, Seconds(25.5), Seconds(35.5));
        return deployment.helper.InstallIdeal(deployment.nodes);
    };
    Deployment undisturbed(algorithm);
    const std::vector<PhaseRecord> phases = Finish(install(undisturbed)).phases;
    std::map<Index, size_t> counts;
    std::for_each(phases.begin(), phases.end(), [&](const auto& each) { ++counts[each.sample]; });
    for (uint64_t phase = 0; phase < phases.size(); ++phase)
    {
        // A sample that takes more than its own two phases has a repair or an admission.
        const bool matters = counts[phases[phase].sample] > 2 && phases[phase].sample <= 60;
        for (int variant = 0; matters && variant < 8; ++variant)
        {
            Deployment deployment(algorithm);
            const ApplicationContainer applications = install(deployment);
            const auto& nodes = Monitor::Of(applications)->GetApplications();
            const NodeIndex victim = std::array{0, 3, 4, 5}[variant / 2];
            if (victim >= 4 && phases[phase].sample < 37)
            {
                Simulator::Destroy();
                continue; // It is away already
            }
            Flicker flicker{nodes[victim], phase, variant % 2 == 1};
            nodes[8]->TraceConnectWithoutContext("PhaseBegin",
                                                 MakeCallback(&Flicker::OnPhaseBegin, &flicker));
            const std::string what =
                Text("node ", victim, ", phase ", phase, ", variant ", variant);
            deployment.ExpectWholeSubspace(test, Finish(applications), what);
            test.Expect(flicker.isOver, what + " has happened");
        }
    }
}

/// Cuts the root off as it ends a phase, before its total has left.
void
CutOffAt(SensorApplication* root, uint64_t phase, const PhaseEvent& event)
{
    if (event.phase == phase && !event.isAdmission)
    {
        root->Isolate(true);
        Simulator::Schedule(Seconds(20), &SensorApplication::Isolate, root, false);
    }
}

void
ANodeThatTookATotalWhichTheOthersUndidComesBack(Test& test)
{
    for (const char* algorithm : {"raEvd", "directSvd1", "raSvd2"})
    {
        const auto install = [](Deployment& deployment) {
            return deployment.helper.InstallGraph(deployment.nodes);
        };
        Deployment undisturbed(algorithm);
        const std::vector<PhaseRecord> phases = Finish(install(undisturbed)).phases;
        for (uint64_t phase = 0; phase < phases.size(); ++phase)
        {
            if (std::abs(phases[phase].sample - 32) > 1) // That one ends with a checkpoint
            {
                continue;
            }
            Deployment deployment(algorithm);
            const ApplicationContainer applications = install(deployment);
            SensorApplication* root = Monitor::Of(applications)->GetApplications()[0];
            root->TraceConnectWithoutContext("PhaseEnd", MakeBoundCallback(&CutOffAt, root, phase));
            const Result result = Finish(applications);
            const std::string what = Text(algorithm, " in phase ", phase);
            test.Expect(result.phases.at(phase).membershipChanged, what + " was undone");
            deployment.ExpectWholeSubspace(test, result, what);
        }
    }
}

void
AnApplicationThatStartsLateJoins(Test& test)
{
    Deployment deployment("directSvd1");
    const ApplicationContainer applications = deployment.helper.InstallIdeal(deployment.nodes);
    applications.Get(0)->SetStartTime(Seconds(29.5));
    const Result result = Finish(applications);
    deployment.ExpectWholeSubspace(test, result, "the run");
    test.Expect(WarnsOf(result, "node 0 was away for samples 0 to 29"), "it says so");
    test.ExpectNear(result.cost.simulatedSeconds, 89, 0, "the late node keeps the others' time");
}

void
AWrongRowIsCaughtAfterAReturn(Test& test)
{
    for (const char* algorithm : {"raEvd", "directSvd1", "mergeSvd", "collect"})
    {
        Deployment deployment(algorithm, 0.003);
        deployment.helper.AddReboot(4, Seconds(20.5), Seconds(35.5));
        Result right = Finish(deployment.helper.InstallIdeal(deployment.nodes));
        Result wrong = right;
        RealMatrix u = wrong.u.As<double>();
        u.row(4) *= -1; // Which leaves U orthonormal
        wrong.u = u;
        Score(right, deployment.data);
        Score(wrong, deployment.data);
        test.ExpectStatus(right, Status::OK, algorithm);
        test.ExpectStatus(wrong, Status::INACCURATE, algorithm);
    }
}

void
ANodeThatIsOffDrawsNothing(Test& test)
{
    Deployment deployment("directSvd1");
    deployment.helper.AddReboot(4, Seconds(20), Seconds(50));
    deployment.helper.AddOutage(5, Seconds(20), Seconds(50));
    const ApplicationContainer applications = deployment.helper.InstallGraph(deployment.nodes);
    const auto runUntil = [&](double seconds) {
        Simulator::Stop(Seconds(seconds) - Simulator::Now());
        Simulator::Run();
        const auto& nodes = Monitor::Of(applications)->GetApplications();
        return std::pair(nodes[4]->GetEnergyModel()->GetTotalEnergyConsumption(),
                         nodes[5]->GetEnergyModel()->GetTotalEnergyConsumption());
    };
    const auto before = runUntil(20.001);
    const auto after = runUntil(49.999);
    test.ExpectNear(after.first, before.first, 0, "the joules of the node that is off");
    test.Expect(after.second > before.second, "the node in an outage spends energy");
    test.Expect(runUntil(55).first > after.first, "so does the other, once it has booted");
}

/// Keeps the simulator busy, and never ends a step.
class EndlessConsensus : public Consensus
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = MakeTypeId<EndlessConsensus, Consensus>("test::EndlessConsensus");
        return tid;
    }

    bool IsAgreed() const override
    {
        return true;
    }

  private:
    void DoStart() override
    {
        m_timer.SetIn(Minutes(10));
    }

    void BeginStep(const Step& /* step */) override
    {
    }

    bool Receive(const Frame& /* frame */) override
    {
        return false;
    }

    void DoStop() override
    {
        m_timer.Remove();
    }

    Deadline m_timer{[this] { DoStart(); }};
};

void
ARunThatMakesNoProgressStopsAfterADay(Test& test)
{
    Deployment deployment("directSvd1");
    deployment.helper.SetConsensus(EndlessConsensus::GetTypeId().GetName());
    const Result result = Finish(deployment.helper.InstallGraph(deployment.nodes));
    test.ExpectStatus(result, Status::INCOMPLETE, "the run");
    test.Expect(WarnsOf(result, "no phase had ended for 86400 s"), "it says why");
}

Suite::Tests
ListReturnTests()
{
    Suite::Tests tests{
        {"an application that starts late joins", AnApplicationThatStartsLateJoins},
        {"a node that took a total which the others undid comes back",
         ANodeThatTookATotalWhichTheOthersUndidComesBack},
        {"a wrong row is caught after a return", AWrongRowIsCaughtAfterAReturn},
        {"a node that is off draws nothing", ANodeThatIsOffDrawsNothing},
        {"a run that makes no progress stops after a day", ARunThatMakesNoProgressStopsAfterADay}};
    for (const std::string algorithm :
         {"raEvd", "raSvd1", "directSvd1", "directSvd2", "mergeSvd", "collect"})
    {
        tests.emplace_back(
            "any phase of an admission may be interrupted in " + algorithm,
            [algorithm](Test& test) { AnyPhaseOfAnAdmissionMayBeInterrupted(test, algorithm); });
    }
    return tests;
}

Suite g_returnSuite("dsvd-return", ListReturnTests());

} // namespace

} // namespace ns3::dsvd
