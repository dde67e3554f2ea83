// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-recorder.h"

#include "ns3/dsvd-device-watch.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-node-findings.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/dsvd-svd-report.h"
#include "ns3/dsvd-tracking-log.h"
#include "ns3/dsvd-type-names.h"

#include <filesystem>
#include <regex>

namespace ns3::dsvd
{

namespace
{

using Settings = std::map<std::string, std::string>;

/// The options that a CommandLine has, with their defaults. Only its help tells them.
Settings
ReadHelp(const CommandLine& commandLine)
{
    std::stringstream help;
    commandLine.PrintHelp(help);
    const std::regex option(R"(    --(\S+): .*?(?:\[([^\[]*)\])?)");
    Settings settings;
    std::smatch match;
    for (std::string line; std::getline(help, line) && line != "General Arguments:";)
    {
        if (std::regex_match(line, match, option))
        {
            settings[match[1]] = match[2];
        }
    }
    return settings;
}

/// Hands each argument to the one that knows it. Returns the values of the script's own options.
Settings
ParseBoth(CommandLine& commandLine, Options& options, int argc, char** argv)
{
    Settings settings = ReadHelp(commandLine);
    CommandLine ours;
    options.ListIn(ours);
    for (const auto& [name, value] : ReadHelp(ours))
    {
        if (settings.count(name) > 0)
        {
            Refuse("the Recorder adds the option --", name, "; give the script's own another name");
        }
    }
    options.ListIn(commandLine);

    // Options takes ns-3's attributes too, since it checks and records them.
    std::vector<std::string> forScript{argv[0]};
    std::vector<char*> forOptions{argv[0]};
    const std::regex general("Print.*|help|version");
    for (int i = 1; i < argc; ++i)
    {
        const std::string argument = argv[i];
        const size_t dashes = std::min(argument.find_first_not_of('-'), argument.size());
        const size_t equals = std::min(argument.find('='), argument.size());
        const std::string name = argument.substr(dashes, equals - dashes);
        if (dashes > 0 && settings.count(name) > 0)
        {
            settings[name] = equals < argument.size() ? argument.substr(equals + 1) : "true";
        }
        else if (dashes > 0 && !std::regex_match(name, general))
        {
            forOptions.push_back(argv[i]);
            continue;
        }
        forScript.push_back(argument);
    }
    options.Parse(static_cast<int>(forOptions.size()), forOptions.data());
    commandLine.Parse(forScript);
    return settings;
}

void
SummarizeSettings(Summary& summary, const Settings& settings)
{
    for (const auto& [name, text] : settings)
    {
        const std::string key = "options." + name;
        char* end = nullptr;
        const double number = std::strtod(text.c_str(), &end);
        if (text == "true" || text == "false")
        {
            summary.Set(key, text == "true");
        }
        else if (text.empty() || *end != 0 || !(std::abs(number) < 9e15))
        {
            summary.Set(key, text);
        }
        else if (number == std::floor(number))
        {
            summary.Set(key, static_cast<int64_t>(number));
        }
        else
        {
            summary.Set(key, number);
        }
    }
}

/// The whole matrix, from the rows that the helper dealt out.
AnyMatrix
JoinRows(const Monitor& monitor, AnyMatrix Rows::*part)
{
    const auto& nodes = monitor.GetApplications();
    const auto holder = std::find_if(nodes.begin(), nodes.end(), [&](const auto* node) {
        return !(node->GetRows().*part).IsEmpty();
    });
    if (holder == nodes.end())
    {
        return {};
    }
    return ((*holder)->GetRows().*part).Visit([&](const auto& first) {
        using S = typename std::decay_t<decltype(first)>::Scalar;
        Matrix<S> all((*holder)->GetRows().sensorCount, first.cols());
        for (const SensorApplication* node : nodes)
        {
            const Rows& own = node->GetRows();
            for (size_t i = 0; i < own.sensors.size(); ++i)
            {
                all.row(own.sensors[i]) = (own.*part).As<S>().row(i);
            }
        }
        return AnyMatrix(std::move(all));
    });
}

DataPair
JoinData(const Monitor& monitor)
{
    DataPair data;
    data.x.values = JoinRows(monitor, &Rows::x);
    data.y = JoinRows(monitor, &Rows::y);
    const Rows& first = monitor.GetApplications().front()->GetRows();
    data.x.names = first.owners ? NumberNames(first.sensorCount) : monitor.GetNames();
    for (const SensorApplication* node : monitor.GetApplications())
    {
        const Rows& own = node->GetRows();
        if (own.gaps.size() > 0 && data.x.gaps.size() == 0)
        {
            data.x.gaps.setConstant(own.sensorCount, own.gaps.cols(), false);
        }
        for (Index i = 0; i < own.gaps.rows(); ++i)
        {
            data.x.gaps.row(own.sensors[i]) = own.gaps.row(i);
        }
    }
    return data;
}

} // namespace

struct Recorder::State
{
    explicit State(const std::string& program)
        : options(program, "")
    {
    }

    Options options;
    std::optional<RunRecord> record;
    ApplicationContainer applications;
    Topology topology;
    std::optional<LinkCounter> links; ///< If the script gave no topology
    Ptr<PcapFileWrapper> capture;

    Ptr<Algorithm> svd; ///< Null for localization and radar, whose scores need their scene
    DataPair data;
    ScoreSpec spec;
    std::unique_ptr<TrackingLog> tracking;
    std::optional<Result> result;
};

Recorder::Recorder(CommandLine& commandLine, int argc, char** argv)
    : m_state(std::make_unique<State>(commandLine.GetName().empty()
                                          ? std::filesystem::path(argv[0]).filename().string()
                                          : commandLine.GetName()))
{
    SetSpelling(nullptr); // The script has attributes where the programs have options
    RunRecord::AddOptions(m_state->options);
    const Settings settings = ParseBoth(commandLine, m_state->options, argc, argv);
    m_state->record.emplace(m_state->options);
    SummarizeSettings(GetSummary(), settings);
}

Recorder::~Recorder() = default;

void
Recorder::Watch(const ApplicationContainer& applications)
{
    const Ptr<Monitor> monitor = Monitor::Of(applications);
    Watch(applications, LocateNodes(*monitor));
    m_state->links.emplace(*monitor);
}

void
Recorder::Watch(const ApplicationContainer& applications, const Topology& topology)
{
    State& state = *m_state;
    if (state.applications.GetN() > 0)
    {
        Refuse(
            "a Recorder holds one run, so call Watch once; a sweep can run the script many times");
    }
    if (topology.GetNodeCount() != applications.GetN())
    {
        Refuse("the topology given to Recorder::Watch has ",
               topology.GetNodeCount(),
               " nodes, but there are ",
               applications.GetN(),
               " applications");
    }
    const Ptr<Monitor> monitor = Monitor::Of(applications);
    state.applications = applications;
    state.topology = topology;
    state.topology.names = monitor->GetNames();
    if (const std::string path = GetCapturePath(); !path.empty() && !std::filesystem::exists(path))
    {
        state.capture = CaptureDevices(*monitor, path);
    }
    const Ptr<Algorithm> algorithm = monitor->GetApplications().front()->GetAlgorithm();
    if (!IsScenario(algorithm->GetInstanceTypeId()))
    {
        state.svd = algorithm;
        state.data = JoinData(*monitor);
        state.spec = {0, state.options.GetReal("accuracy"), algorithm->GetTraits().isBatch};
    }
    if (state.svd && state.options.GetFlag("trace") && !algorithm->GetTraits().keepsYApart)
    {
        state.tracking = TrackingLog::Open(GetFolder().Stage("tracking.csv"),
                                           *monitor,
                                           state.data.x.values,
                                           state.data.y,
                                           algorithm->GetWeighting(),
                                           state.spec);
    }
    state.record->Watch(applications, state.topology);
}

std::string
Recorder::GetCapturePath() const
{
    return m_state->record->GetCapturePath();
}

Summary&
Recorder::GetSummary()
{
    return m_state->record->GetSummary();
}

const ResultFolder&
Recorder::GetFolder() const
{
    return m_state->record->GetFolder();
}

Result&
Recorder::GetResult()
{
    State& state = *m_state;
    if (state.result)
    {
        return *state.result;
    }
    if (state.applications.GetN() == 0 || !state.applications.Get(0)->GetNode())
    {
        Refuse("call Recorder::Watch before Simulator::Run, and Recorder::Finish before "
               "Simulator::Destroy");
    }
    Result& result = state.result.emplace(state.record->Gather(state.applications));
    if (state.tracking)
    {
        state.tracking->Close();
    }
    if (state.capture)
    {
        const bool failed = state.capture->Fail();
        state.capture->Close();
        if (failed || state.capture->Fail())
        {
            throw std::runtime_error("cannot write " + GetCapturePath());
        }
    }
    if (state.links)
    {
        state.topology.links = state.links->List();
    }
    if (state.svd)
    {
        ReportSvd(*state.record, result, *state.svd, state.data, state.spec);
    }
    else
    {
        ReportExtras(*state.record, result);
    }
    return result;
}

int
Recorder::Finish()
{
    const Result& result = GetResult();
    return m_state->record->Commit(result, m_state->topology);
}

} // namespace ns3::dsvd
