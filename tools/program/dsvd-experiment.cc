// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-experiment.h"

#include "ns3/dsvd-channel-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-frame-log.h"
#include "ns3/dsvd-network-options.h"
#include "ns3/dsvd-progress-bar.h"
#include "ns3/dsvd-provenance.h"
#include "ns3/dsvd-result-files.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-survey.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <dlfcn.h>
#include <iomanip>
#include <iostream>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace ns3::dsvd
{

namespace
{

const std::string APPLICATION = "ns3::dsvd::SensorApplication";

/// Up to here the stock spectrum channel is about as fast.
constexpr uint32_t NEARBY_ABOVE_NODES = 100;

/// Follows one node's phases: draws the bar, and says once if the pace points to hours.
class Progress
{
  public:
    Progress(SensorApplication& application, std::string radio, bool warned)
        : m_samples(application.GetRows().x.GetColumns()),
          m_radio(std::move(radio)),
          m_warned(warned)
    {
        application.TraceConnectWithoutContext("PhaseEnd", MakeCallback(&Progress::OnPhase, this));
    }

  private:
    void OnPhase(const PhaseEvent& event)
    {
        if (!m_bar.IsDue())
        {
            return;
        }
        const double share = static_cast<double>(event.sample) / static_cast<double>(m_samples);
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - m_start).count();
        if (seconds > 30 && share > 0 && !std::exchange(m_warned, true))
        {
            std::cerr << DescribeLongRun(seconds / share, m_radio);
        }
        m_bar.Update(share,
                     Text("sample ",
                          event.sample,
                          " of ",
                          m_samples,
                          ", phase ",
                          event.phase + 1,
                          ", ",
                          std::fixed,
                          std::setprecision(1),
                          Simulator::Now().GetSeconds(),
                          " s simulated"));
    }

    ProgressBar m_bar;
    std::chrono::steady_clock::time_point m_start{std::chrono::steady_clock::now()};
    Index m_samples;
    std::string m_radio;
    bool m_warned;
};

/// The nodes' memory is in pieces that are too small for the scoring, which would take more.
void
ReturnFreeMemory()
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/// Frees the nodes' samples once the run is over, so that the results can take their place.
void
DropSamples(const Monitor& monitor)
{
    for (SensorApplication* application : monitor.GetApplications())
    {
        const Rows& rows = application->GetRows();
        application->SetRows({{}, {}, rows.sensors, rows.sensorCount, rows.owners});
    }
    ReturnFreeMemory();
}

void
ForbidWhatTheRadioLacks(const Options& options)
{
    const Radio::Traits radio = MakeRadio(options.GetText("radio"))->GetTraits();
    const std::string where = "to --radio=" + options.GetText("radio");
    if (!radio.sendsFrames)
    {
        options.Forbid(
            {"loss", "burst", "delay", "schedule", "precision", "sleep", "battery", "pcap"},
            where + ", which sends no frames; use --radio=graph");
    }
    if (!radio.captures)
    {
        options.Forbid({"pcap"},
                       where + ", whose frames follow no standard; use --trace, or --radio=lrwpan");
    }
    if (radio.physical)
    {
        options.Forbid({"delay"},
                       where + ", where delay follows from the physics; use --radio=graph");
    }
    if (!radio.hasNearbyChannel)
    {
        options.Forbid({"spectrumChannel"}, where);
    }
}

NodeIndex
FindNode(const Topology& topology, const std::string& name, const std::string& option)
{
    const auto node =
        std::find(topology.names.begin(), topology.names.end(), boost::trim_copy(name));
    if (node == topology.names.end())
    {
        Refuse("--",
               option,
               ": there is no node '",
               name,
               "'; the nodes are ",
               ListNames(topology.names));
    }
    return node - topology.names.begin();
}

void
PrintCost(const Cost& cost)
{
    std::cout << std::setprecision(4) << "cost     " << cost.sums << " sums in " << cost.phases
              << (cost.phases == 1 ? " phase" : " phases");
    if (cost.exchanged + cost.passed > 0)
    {
        std::cout << ", and " << cost.exchanged + cost.passed << " other numbers";
    }
    if (cost.radio)
    {
        std::cout << "; " << cost.radio->GetFrames() << " frames, "
                  << cost.radio->GetAirtimeSeconds() << " s on air, " << cost.simulatedSeconds
                  << " s simulated";
    }
    if (cost.radio && cost.latencySeconds)
    {
        std::cout << "\nlatency  " << *cost.latencySeconds << " s from a sample to its result, and "
                  << *cost.worstLatencySeconds << " s at worst";
    }
    if (cost.energyJoules)
    {
        std::cout << "\nenergy   " << *cost.energyJoules << " J, of which the busiest node "
                  << *cost.busiestNodeJoules << " J";
    }
    if (cost.computeJoules)
    {
        std::cout << "; computing took " << *cost.computeJoules << " J, and up to "
                  << *cost.computeSeconds << " s a node";
    }
    if (cost.lifetimeSeconds)
    {
        std::cout << "; the first battery lasts " << *cost.lifetimeSeconds << " s ("
                  << *cost.lifetimeSeconds / 86400 << " days)";
    }
    std::cout << '\n';
}

} // namespace

void
Experiment::AddOptions(Options& options)
{
    options.AddType("radio", "The radio", ListRadios);
    options.AddChoice("spectrumChannel",
                      "On lrwpan, ns-3's channel or a faster one for nearby radios, which auto "
                      "picks above 100 nodes",
                      {"auto", "stock", "nearby"});
    options.AddText("consensus",
                    "How nodes sum: " + ListChoices(ListTypes(Consensus::GetTypeId())),
                    "tree");
    options.AddText(
        "load",
        "C++ file with your own algorithms, protocols, schedules or radios, to compile and load");
    options.AddAttribute("rounds", "ns3::dsvd::PushSum", "Rounds");
    options.AddAttribute("tolerance", "ns3::dsvd::PushSum", "Tolerance");
    options.AddAttribute("agree", "ns3::dsvd::PushSum", "Agree");
    options.AddAttribute("schedule", APPLICATION, "Schedule");
    options.AddAttribute("precision", APPLICATION, "Precision");
    options.AddText("sink", "The node at the root of the tree, by name; by default the first");
    AddNetworkOptions(options);
    AddChannelOptions(options);
    options.AddReal("loss", "Added frame loss", 0, 0, 1);
    options.AddReal("burst",
                    "Mean length of a run of lost frames; 0 for independent loss",
                    0,
                    0,
                    1e6);
    options.AddTime("delay", "Link delay on the graph radio, such as 5ms");
    options.AddAttribute("sampleInterval", APPLICATION, "SampleInterval");
    options.AddAttribute("sleep", APPLICATION, "Sleep");
    options.AddAttribute("battery", "ns3::dsvd::RadioEnergyModel", "BatteryJoules");
    options.AddText("fail", "Nodes that die, by name, such as 7@2.5s,9@1min");
    options.AddReal("accuracy",
                    "Relative error beyond which a result is marked inaccurate; with 32-bit "
                    "arithmetic 1e-4, and with 16-bit frames 2e-3",
                    1e-6,
                    1e-16,
                    1);
    options.AddText("out", "Folder for the results; by default a new one under results/");
    options.AddFlag("overwrite", "Replace the results in that folder");
    options.AddFlag("trace", "Write frames.csv and tracking.csv");
    options.AddFlag("pcap", "Write every frame sent to capture.pcap");
}

Experiment::Experiment(Options& options)
    : m_options(options),
      m_loss(options.GetReal("loss"), options.GetReal("burst")),
      m_folder(options.GetText("out"), options.GetProgram(), options.GetFlag("overwrite"))
{
    options.ConfigureDefaults(
        {"schedule", "precision", "sampleInterval", "sleep", "battery", "arithmetic"});
    ForbidWhatTheRadioLacks(options);
    SettleChannelOptions(options);
    m_helper.SetMote(ReadMote(options));
    MakeSchedule(options.GetText("schedule"));

    ObjectFactory consensus = DsvdHelper::MakeConsensusFactory(options.GetText("consensus"));
    if (consensus.Create<Consensus>()->GetAllNeeds().exact)
    {
        // So that one study can give them to the tree and to gossip
        for (const char* name : {"rounds", "tolerance"})
        {
            if (options.Withdraw(name))
            {
                m_warnings.push_back(Text("--", name, " had no effect, since the tree is exact"));
            }
        }
    }
    options.Configure(consensus, {"rounds", "tolerance", "agree"});
    RequireMemory({1}, options.GetText("radio")); // Before the first call of the BLAS
    m_helper.SetConsensus(consensus);
    m_helper.SetLoss(m_loss);
    if (options.IsGiven("clockDrift"))
    {
        m_helper.SetClockDrift(options.GetReal("clockDrift"));
    }

    // In the order in which the file shows them. Finish() and the program fill them in.
    m_summary.Set("format", 1);
    m_summary.Set("version", DSVD_VERSION);
    m_summary.Set("ns3Version", DSVD_NS3_VERSION);
    m_summary.Set("blas", DescribeBlas());
    m_summary.Set("program", options.GetProgram());
    for (const char* key : {"status",
                            "warnings",
                            "error.sum",
                            "error.sigma",
                            "error.subspace",
                            "error.orthogonality",
                            "error.reconstruction",
                            "error.edm",
                            "error.position",
                            "error.rmse"})
    {
        m_summary.SetNull(key);
    }
    SummarizeCost(m_summary, Cost());
}

Topology
Experiment::MakeNetwork(size_t nodes, const std::vector<std::string>& names) const
{
    return MakeNetworkFromOptions(m_options, nodes, names);
}

void
Experiment::Expect(const Workload& workload)
{
    m_workload = workload;
    RequireMemory(workload, m_options.GetText("radio"));
}

DsvdHelper&
Experiment::GetHelper()
{
    return m_helper;
}

Summary&
Experiment::GetSummary()
{
    return m_summary;
}

const ResultFolder&
Experiment::GetFolder() const
{
    return m_folder;
}

void
Experiment::ScheduleFailures(const Topology& topology)
{
    std::vector<std::string> failures;
    if (m_options.IsGiven("fail"))
    {
        boost::split(failures, m_options.GetText("fail"), boost::is_any_of(","));
    }
    for (const std::string& failure : failures)
    {
        const size_t at = failure.rfind('@');
        const std::optional<Time> time =
            at == std::string::npos ? std::nullopt : ParseTime(failure.substr(at + 1));
        if (!time)
        {
            Refuse("--fail: '", failure, "' must be NODE@TIME, such as 7@2.5s");
        }
        m_helper.Fail(FindNode(topology, failure.substr(0, at), "fail"), *time);
    }
}

ApplicationContainer
Experiment::Install(const Topology& topology)
{
    NodeContainer nodes;
    nodes.Create(topology.GetNodeCount());
    ChannelSpec channel = ReadChannelSpec(m_options);
    channel.delay = m_options.GetTime("delay");
    channel.loss = m_loss;
    channel.capturePath = m_options.GetFlag("pcap") ? m_folder.Stage("capture.pcap") : "";
    const std::string& kind = m_options.GetText("spectrumChannel");
    channel.nearbyOnly = kind == "nearby" || (kind == "auto" && nodes.GetN() > NEARBY_ABOVE_NODES);
    return m_helper.InstallRadio(nodes, *MakeRadio(m_options.GetText("radio")), channel);
}

Result
Experiment::Run(const Topology& topology,
                const std::function<void(const ApplicationContainer&)>& installed)
{
    Result result = Simulate(topology, installed);
    ReturnFreeMemory();
    return result;
}

Result
Experiment::Simulate(const Topology& topology,
                     const std::function<void(const ApplicationContainer&)>& installed)
{
    RequireMemory({static_cast<double>(topology.GetNodeCount())}, m_options.GetText("radio"));
    m_topology = topology;
    if (const Radio::Traits traits = MakeRadio(m_options.GetText("radio"))->GetTraits();
        traits.physical)
    {
        SurveyLinks(m_topology,
                    ReadChannelSpec(m_options),
                    traits); // As the helper does, for the record
    }
    m_helper.SetTopology(topology);
    ScheduleFailures(topology);
    std::vector<std::string> mains;
    if (m_options.IsGiven("mains"))
    {
        boost::split(mains, m_options.GetText("mains"), boost::is_any_of(","));
    }
    std::vector<NodeIndex> onMains;
    for (const std::string& name : mains)
    {
        onMains.push_back(FindNode(topology, name, "mains"));
    }
    m_helper.SetMains(onMains);
    if (m_options.IsGiven("sink"))
    {
        m_helper.SetSink(FindNode(topology, m_options.GetText("sink"), "sink"));
    }
    const ApplicationContainer applications = Install(topology);
    DsvdHelper::AssignStreams(applications, APPLICATION_STREAM);
    RequireDefaultsObeyed();
    const Ptr<Monitor> monitor = Monitor::Of(applications);
    SensorApplication& first = *monitor->GetApplications().front();

    const std::string& radio = m_options.GetText("radio");
    const std::string longRun = WarnOfLongRun(m_workload, radio, monitor->GetRounds());
    std::cerr << longRun;
    Progress progress(first, radio, !longRun.empty());
    std::optional<FrameLog> frames;
    if (m_options.GetFlag("trace") && first.GetPort())
    {
        frames.emplace(m_folder.Stage("frames.csv"), *monitor);
    }
    if (installed)
    {
        installed(applications);
    }

    const auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    m_summary.Set("simulationWallSeconds",
                  std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    DropSamples(*monitor);
    Result result = Gather(applications, m_options.GetReal("accuracy"));
    for (const std::string& warning : topology.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (topology.history &&
        result.cost.simulatedSeconds > topology.history->back().time.GetSeconds())
    {
        m_warnings.push_back(Text("the trace's last change is at ",
                                  topology.history->back().time.GetSeconds(),
                                  " s, and the run went on with its links as they were then"));
    }
    for (const std::string& warning : m_warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (frames)
    {
        frames->Close();
    }
    m_summary.Set("network.nodes", topology.GetNodeCount());
    m_summary.Set("network.meanDegree",
                  static_cast<double>(m_topology.links.size()) /
                      static_cast<double>(topology.GetNodeCount()));
    m_summary.Set("network.range",
                  topology.range > 0 ? std::optional(topology.range) : std::nullopt);
    m_summary.Set("network.rounds",
                  monitor->GetRounds() > 0 ? std::optional(monitor->GetRounds()) : std::nullopt);
    Simulator::Destroy();
    return result;
}

std::string
Experiment::DescribeNetwork() const
{
    return Text(m_topology.GetNodeCount(),
                " nodes, ",
                m_options.GetText("consensus"),
                " over ",
                m_options.GetText("radio"));
}

int
Experiment::Finish(const Result& result)
{
    WriteNetworkFiles(m_folder, result, m_topology);
    m_summary.Set("status", GetName(result.status));
    m_summary.Set("warnings", result.warnings);
    m_summary.Set("error.sum", result.sumError);
    SummarizeCost(m_summary, result.cost);
    m_summary.Set("priorKnowledge", result.priorKnowledge);
    m_options.Summarize(m_summary);
    m_summary.Set(
        "wallSeconds",
        std::chrono::duration<double>(std::chrono::steady_clock::now() - m_start).count());
    m_summary.Write(m_folder.Stage("summary.json"));
    m_folder.Commit();

    PrintCost(result.cost);
    std::cout << "status   " << GetName(result.status) << "; results in " << m_folder.GetPath()
              << std::endl;
    for (const std::string& warning : result.warnings)
    {
        std::cerr << "warning: " << warning << '\n';
    }
    return result.status == Status::INCOMPLETE ? 3 : 0;
}

int
RunProgram(const std::function<int()>& body)
{
    // BLAS threads would fight a sweep for the cores, and make the last bits depend on the machine.
    if (void* setThreads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    {
        reinterpret_cast<void (*)(int)>(setThreads)(1);
    }
    g_lowStreamOffset = 0;
    int status = 1;
    try
    {
        return body();
    }
    catch (const InputError& error)
    {
        std::cerr << "error: " << error.what() << '\n';
        status = 2;
    }
    catch (const std::bad_alloc&)
    {
        std::cerr << "error: out of memory; lower --rank, --samples or --nodes\n";
        status = 2;
    }
    catch (const std::exception& error)
    {
        std::cerr << "error: " << error.what() << '\n';
    }
    Simulator::Destroy();
    return status;
}

} // namespace ns3::dsvd
