// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-consensus-program.h"

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-deployment-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/simulator.h"

#include <iomanip>
#include <iostream>
#include <utility>

namespace ns3::dsvd
{

namespace
{

/**
 * The worst node's error after each gossip round of the last phase, before agreement. Under a
 * protocol with no rounds, a row stands for as many reports as there are nodes, whoever made them.
 */
class Convergence
{
  public:
    explicit Convergence(ComplexMatrix terms)
        : m_terms(std::move(terms))
    {
    }

    void Watch(const ApplicationContainer& applications)
    {
        m_monitor = Monitor::Of(applications);
        const bool hasRounds =
            m_monitor->GetPlan().consensus.Create<Consensus>()->GetAllNeeds().rounds;
        for (SensorApplication* application : m_monitor->GetApplications())
        {
            application->TraceConnectWithoutContext("PhaseBegin",
                                                    MakeCallback(&Convergence::OnPhase, this));
            application->TraceConnectWithoutContext(
                "Round",
                MakeCallback(hasRounds ? &Convergence::OnRound : &Convergence::OnReport, this));
        }
    }

    /// The true sum over the nodes that took part in the last phase.
    Complex GetTruth() const
    {
        return m_truth;
    }

    /// The tree has no rounds: its one row is the end.
    void Write(const std::string& path, const Result& result) const
    {
        const std::vector<Round> rounds =
            m_rounds.empty() ? std::vector<Round>{{result.cost.simulatedSeconds,
                                                   result.cost.energyJoules.value_or(NAN),
                                                   result.sumError.value_or(NAN)}}
                             : m_rounds;
        CsvTable<Round> table;
        table.Add("round", [&](const Round& round) {
            return m_rounds.empty() ? 1 : &round - rounds.data();
        });
        table.Add("seconds", &Round::seconds)
            .Add("joules", &Round::joules)
            .Add("error", &Round::error);
        table.Write(path, rounds);
    }

  private:
    struct Round
    {
        double seconds{0};
        double joules{NAN};
        double error{0};
        size_t reports{0};
    };

    void OnPhase(const PhaseEvent& event)
    {
        if (std::exchange(m_phase, event.phase) == event.phase)
        {
            return;
        }
        m_rounds.clear();
        m_errors.clear();
        m_reports = 0;
        m_truth = m_norms = 0;
        for (const SensorApplication* application : m_monitor->GetApplications())
        {
            if (application->GetState() != SensorApplication::State::DEAD)
            {
                m_truth += m_terms(application->GetIndex(), 0);
                m_norms += std::abs(m_terms(application->GetIndex(), 0));
            }
        }
    }

    double GetError(const Reals& estimate) const
    {
        const double distance =
            std::abs(Complex(estimate[0], estimate.size() > 1 ? estimate[1] : 0) - m_truth);
        return distance == 0 ? 0 : distance / m_norms;
    }

    void OnReport(NodeIndex node, uint32_t /* number */, const Reals& estimate)
    {
        m_errors[node] = GetError(estimate);
        if (++m_reports < m_monitor->GetRunningCount())
        {
            return;
        }
        m_reports = 0;
        Round round{Simulator::Now().GetSeconds(), m_monitor->CountJoules()};
        for (const auto& [index, error] : m_errors)
        {
            if (m_monitor->GetApplications()[index]->GetState() != SensorApplication::State::DEAD)
            {
                round.error = std::max(round.error, error);
            }
        }
        m_rounds.push_back(round);
    }

    void OnRound(NodeIndex /* node */, uint32_t number, const Reals& estimate)
    {
        m_rounds.resize(std::max<size_t>(m_rounds.size(), number + 1));
        Round& round = m_rounds[number];
        round.error = std::max(round.error, GetError(estimate));
        round.seconds = Simulator::Now().GetSeconds();
        if (++round.reports >= m_monitor->GetRunningCount())
        {
            round.joules = m_monitor->CountJoules();
        }
    }

    ComplexMatrix m_terms;
    Ptr<Monitor> m_monitor;
    uint64_t m_phase{UINT64_MAX};
    Complex m_truth;
    double m_norms{0};
    std::vector<Round> m_rounds;
    std::map<NodeIndex, double> m_errors; ///< Of each node's newest report
    size_t m_reports{0};                  ///< Since the last row
};

void
WriteSums(const std::string& path, const Result& result, bool isComplex, Complex truth)
{
    const auto print = [&](const char* label, Complex value) {
        std::cout << label << std::setprecision(15) << value.real()
                  << (isComplex ? Text(std::showpos, std::setprecision(15), value.imag(), "j") : "")
                  << '\n';
    };
    CsvWriter file(path, {"node", "sum"});
    bool first = true;
    for (const NodeResult& node : result.nodes)
    {
        if (const auto found = node.estimate.extra.find("sum"); found != node.estimate.extra.end())
        {
            const Complex sum(found->second[0], found->second[1]);
            isComplex ? file.Row(node.name, sum) : file.Row(node.name, sum.real());
            if (std::exchange(first, false))
            {
                print("sum      ", sum);
            }
        }
    }
    file.Close();
    print("true     ", truth);
}

int
RunConsensus(int argc, char** argv)
{
    Options options("consensus", "One network sum, of the first sample, with its error over time.");
    options.AddText("data",
                    "File with a column for each sensor, whose first sample is summed; without it, "
                    "random values");
    AddLayoutOptions(options);
    options.AddFlag("complex", "Make the random values complex");
    Experiment::AddOptions(options);
    options.Parse(argc, argv);
    ForbidLongDeployment(options);
    Experiment experiment(options);

    DataSet data;
    if (options.IsGiven("data"))
    {
        options.Forbid({"complex"}, "together with --data");
        data = ReadDataOption(options, "data", 1);
    }
    else
    {
        ForbidLayoutOptions(options);
    }
    const Topology topology = experiment.MakeNetwork(data.values.GetRows(), data.names);
    if (!options.IsGiven("data"))
    {
        data.values = MakeSyntheticData(
            {static_cast<Index>(topology.GetNodeCount()), 1, options.GetFlag("complex")});
    }
    experiment.GetHelper().SetAlgorithm("ns3::dsvd::SingleSum");
    experiment.GetHelper().SetData(data.values);
    Convergence convergence(data.values.ToComplex());
    Result result = experiment.Run(topology, [&](const ApplicationContainer& applications) {
        convergence.Watch(applications);
    });
    for (const std::string& warning : data.warnings)
    {
        result.Warn(Status::OK, warning);
    }

    std::cout << "one sum over " << experiment.DescribeNetwork() << '\n';
    WriteSums(experiment.GetFolder().Stage("sums.csv"),
              result,
              data.values.IsComplex(),
              convergence.GetTruth());
    if (result.sumError)
    {
        std::cout << "error    sum " << std::setprecision(2) << *result.sumError << '\n';
    }
    convergence.Write(experiment.GetFolder().Stage("convergence.csv"), result);
    return experiment.Finish(result);
}

} // namespace

int
ConsensusMain(int argc, char** argv)
{
    return RunProgram([&] { return RunConsensus(argc, argv); });
}

} // namespace ns3::dsvd
