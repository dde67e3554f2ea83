// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/config.h"
#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-echo-search.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-radar-report.h"
#include "ns3/dsvd-radar-score.h"
#include "ns3/dsvd-scenario-options.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

Choices
ListDetectors()
{
    return AddLoadedTypes({"crossCorrelation", "frobenius", "glrt"},
                          Detector::GetTypeId(),
                          {"echoSearch"});
}

void
AddRadarOptions(Options& options)
{
    const RadarSpec spec;
    options.AddType("detector",
                    "The statistic, where crossCorrelation is the paper's",
                    ListDetectors);
    options.AddAttribute("maxDelay", "ns3::dsvd::EchoSearch", "MaxDelay");
    options.AddAttribute("maxDoppler", "ns3::dsvd::EchoSearch", "MaxDoppler");
    Config::SetDefault("ns3::dsvd::PmSvd2::PowerIterations", UintegerValue(10)); // The paper's
    AddAlgorithmOptions(options, "raSvd2");
    options.AddInteger("trials", "Trials for each hypothesis", 100, 1, 10'000'000);
    options.AddReal("snr",
                    "Power ratio in dB of each illuminator's path to the noise at a sensor",
                    spec.snrDb,
                    -100,
                    100);
    options.AddInteger("illuminators", "L, the transmitters", spec.illuminators, 1, 1000);
    options.AddInteger("echoDelay", "Samples by which the synthetic echo is late", 0, 0, INT32_MAX);
    options.AddReal("echoDoppler", "Its Doppler shift, in cycles a sample", 0, -0.5, 0.5);
    options.AddReal("pfa", "The false-alarm rate at which to decide, and to report Pd", 0.1, 0, 1);
    options.AddInteger("samples",
                       "Samples in a trial, or to take from the files; 0 for all, or else 5",
                       0,
                       0,
                       INT32_MAX);
    AddDataOptions(options, "the surveillance channel", "the reference channel");
    Recording::AddOptions(options);
    Experiment::AddOptions(options);
}

/// What the nodes compute.
struct Method
{
    ObjectFactory detector;
    std::optional<ObjectFactory> svd;
    std::string name;
};

Method
ChooseMethod(Options& options)
{
    const std::string& name = options.GetText("detector");
    Method method{DsvdHelper::MakeAlgorithmFactory(name), std::nullopt, name};
    if (TakesSvd(method.detector, options, "detector"))
    {
        method.svd = ConfigureAlgorithm(options, options.GetText("algorithm"));
        method.detector.Set("Svd", ObjectFactoryValue(*method.svd));
        method.name += " by " + options.GetText("algorithm");
    }
    ObjectFactory search = DsvdHelper::MakeAlgorithmFactory("echoSearch");
    options.Configure(search, {"maxDelay", "maxDoppler"});
    if (options.GetInteger("maxDelay") > 0 || options.GetReal("maxDoppler") > 0)
    {
        search.Set("Detector", ObjectFactoryValue(method.detector));
        method.detector = search;
    }
    return method;
}

/// Refuses trials that the method cannot take, or that would not fit in memory.
void
Prepare(Experiment& experiment, const Method& method, Index sensors, Index samples, Index trials)
{
    const Ptr<Detector> detector = method.detector.Create<Detector>();
    detector->Check(sensors);
    if (const auto search = DynamicCast<EchoSearch>(detector))
    {
        const size_t cells = search->ListCells(samples).size();
        experiment.GetSummary().Set("detection.cells", cells);
        std::cout << "search   " << cells << " cells of delay and Doppler shift\n";
    }
    // A few copies, at each node, of what it sums. Without an SVD that is up to two channels.
    const auto n = static_cast<double>(sensors);
    const auto t = static_cast<double>(samples);
    const double summed = method.svd ? std::min(n, t) : t * std::min(t + 1, 2 * n);
    const double complexes = n * (4 * summed + 8 * t + n);
    experiment.Expect({n, sizeof(Complex) * (complexes + n * static_cast<double>(trials))});
}

/// Advice against a statistic that is off, of which none is in use already.
std::string
SuggestFix(const Options& options, const Method& method, const Result& result)
{
    if (!result.agreed)
    {
        return "; nodes whose sums differ drift apart, so use --agree=true";
    }
    Choices fixes;
    const auto suggest = [&](const std::string& option, const std::string& value) {
        if (options.GetText(option) != value)
        {
            fixes.push_back("--" + option + "=" + value);
        }
    };
    suggest("consensus", "tree");
    suggest("precision", "64");
    if (method.svd)
    {
        suggest("algorithm", "directSvd2");
    }
    if (fixes.empty() && options.IsGiven("load"))
    {
        return "; a detector of your own must compute what its ComputeCentrally() does";
    }
    return fixes.empty() ? "; rounding costs that much on this data, so raise --accuracy"
                         : "; try " + ListChoices(fixes);
}

void
JudgeStatistics(Experiment& experiment,
                const Options& options,
                const Method& method,
                Result& result,
                const Trials& trials)
{
    const RadarScoreSpec spec{options.GetReal("accuracy"),
                              method.svd && IsBatch(*method.svd),
                              SuggestFix(options, method, result),
                              options.GetInteger("rank") > 0
                                  ? ", so raise --rank if you need it"
                                  : ", so use --detector=frobenius if you need it"};
    ReportErrors(experiment.GetSummary(),
                 {{"sum", result.sumError}, {"statistic", ScoreTrials(result, trials, spec)}});
}

/// Runs so many of the world's trials in one simulation.
Result
Simulate(Experiment& experiment,
         const Topology& topology,
         const Ptr<RadarWorld>& world,
         Index count)
{
    experiment.GetHelper().SetAlgorithm("radarTrials", "World", PointerValue(world));
    experiment.GetHelper().SetData(RealMatrix::Zero(topology.GetNodeCount(), count));
    Result result = experiment.Run(topology);
    const Trials trials = world->GetTrials();
    if (static_cast<Index>(trials.size()) < count)
    {
        result.Warn(Status::OK,
                    Text("only the first ",
                         trials.size(),
                         " of ",
                         count,
                         " trials count, since not every node finished the next"));
    }
    if (const auto warned = std::count_if(trials.begin(),
                                          trials.end(),
                                          [](const auto& trial) { return trial.warned; });
        warned > 0)
    {
        // Whether that spoiled the statistics is for ScoreTrials() to say.
        result.Warn(Status::OK,
                    Text("in ", warned, " of ", trials.size(), " trials, ", world->GetWarning()));
    }
    return result;
}

Result
RunTrials(Experiment& experiment, const Options& options, const Method& method)
{
    const bool sized =
        options.IsGiven("nodes") || options.IsGiven("positions") || options.IsGiven("links");
    const Topology topology = experiment.MakeNetwork(sized ? 0 : RadarSpec().sensors);
    const RadarSpec spec{static_cast<Index>(topology.GetNodeCount()),
                         options.IsGiven("samples") ? options.GetInteger("samples")
                                                    : RadarSpec().samples,
                         options.GetInteger("illuminators"),
                         options.GetReal("snr"),
                         options.GetInteger("echoDelay"),
                         options.GetReal("echoDoppler")};
    const Index count = 2 * options.GetInteger("trials");
    if (spec.samples > 10'000 || spec.sensors * count > 200'000'000)
    {
        Refuse("a radar run takes up to 10000 --samples, and --nodes times --trials up to 1e8; "
               "split it over RngRun");
    }
    Prepare(experiment, method, spec.sensors, spec.samples, count);
    const auto world = CreateObject<RadarWorld>(spec, method.detector);
    Result result = Simulate(experiment, topology, world, count);

    const Trials trials = world->GetTrials();
    std::cout << method.name << ", " << trials.size() / 2 << " trials of " << spec.samples
              << " samples for each hypothesis at " << spec.snrDb << " dB; "
              << experiment.DescribeNetwork() << '\n';
    if (trials.size() >= 2)
    {
        ReportRoc(experiment, result, trials, options.GetReal("pfa"));
    }
    JudgeStatistics(experiment, options, method, result, trials);
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [](size_t i) { return static_cast<int>(i % 2); },
        2);
    ReportCostOfTrial(experiment.GetSummary(), result, std::max<size_t>(trials.size(), 1));
    return result;
}

Result
RunOnBlocks(Experiment& experiment,
            const Options& options,
            const Method& method,
            const DataPair& data)
{
    const Recording recording(options, data);
    const Index sensors = data.x.values.GetRows();
    const auto count = static_cast<Index>(recording.GetBlocks().size());
    Prepare(experiment, method, sensors, options.GetInteger("block"), count);
    const auto world = CreateObject<RadarWorld>(
        sensors,
        [&](Index block) { return recording.Cut(block); },
        method.detector);
    Result result =
        Simulate(experiment, experiment.MakeNetwork(sensors, data.x.names), world, count);

    const Trials trials = world->GetTrials();
    std::cout << method.name << ", " << trials.size() << " blocks of " << options.GetText("block")
              << " samples; " << experiment.DescribeNetwork() << '\n';
    ReportDecisions(experiment, result, trials, recording, options.GetReal("pfa"));
    JudgeStatistics(experiment, options, method, result, trials);
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [&](size_t i) { return recording.GetBlocks()[i].hypothesis; },
        1);
    ReportCostOfTrial(experiment.GetSummary(), result, std::max<size_t>(trials.size(), 1));
    for (const std::string& warning : recording.GetWarnings())
    {
        result.Warn(Status::OK, warning);
    }
    return result;
}

Result
RunOnce(Experiment& experiment, const Options& options, const Method& method, const DataPair& data)
{
    const AnyMatrix& s = data.x.values;
    Prepare(experiment, method, s.GetRows(), s.GetColumns(), 1);
    experiment.GetHelper().SetAlgorithm(method.detector);
    experiment.GetHelper().SetData(s, data.y);
    Result result = experiment.Run(experiment.MakeNetwork(s.GetRows(), data.x.names));
    std::cout << method.name << " of " << s.GetColumns() << " samples; "
              << experiment.DescribeNetwork() << '\n';

    auto trial = RadarWorld::Trial::Of(*method.detector.Create<Detector>(), s, data.y);
    for (const NodeResult& node : result.nodes)
    {
        if (node.estimate.extra.count("statistic") > 0 && result.status != Status::INCOMPLETE)
        {
            trial.Add(node.estimate);
        }
    }
    Trials trials;
    if (trial.reports > 0)
    {
        trials.push_back(trial);
        Summary& summary = experiment.GetSummary();
        summary.Set("detection.statistic", trial.statistic);
        summary.Set("detection.centralStatistic", trial.central);
        std::cout << std::setprecision(10) << "statistic " << trial.statistic
                  << "; a fusion centre has " << trial.central << '\n';
        if (trial.delay && trial.doppler)
        {
            summary.Set("detection.delay", trial.delay);
            summary.Set("detection.doppler", trial.doppler);
            std::cout << std::setprecision(4) << "echo     " << *trial.delay << " samples late, at "
                      << *trial.doppler << " cycles a sample\n";
        }
    }
    JudgeStatistics(experiment, options, method, result, trials);
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [](size_t) { return std::nullopt; },
        1);
    return result;
}

Result
RunOnData(Experiment& experiment,
          const Options& options,
          const Method& method,
          const DataPair& data)
{
    Result result = options.IsGiven("block") ? RunOnBlocks(experiment, options, method, data)
                                             : RunOnce(experiment, options, method, data);
    for (const std::string& warning : data.x.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    return result;
}

void
ForbidWhatDoesNotApply(const Options& options)
{
    if (!options.IsGiven("data"))
    {
        Recording::ForbidOptions(options, "without --data");
        return;
    }
    options.Forbid({"trials", "snr", "illuminators", "echoDelay", "echoDoppler"},
                   "together with --data, which is already recorded");
    if (!options.IsGiven("dataY"))
    {
        Refuse("--data is the surveillance channel; give the reference channel as --dataY");
    }
    if (!options.IsGiven("block"))
    {
        const std::string where = "to one observation; cut it into trials with --block";
        options.Forbid({"pfa"}, where);
        Recording::ForbidOptions(options, where);
    }
}

int
RunRadar(int argc, char** argv)
{
    Options options("radar", "Passive radar: trials with and without a target, and their ROC.");
    AddRadarOptions(options);
    options.Parse(argc, argv);
    const Method method = ChooseMethod(options);
    Experiment experiment(options);
    ForbidWhatDoesNotApply(options);
    const DataPair data = ReadDataPair(options);
    Result result = options.IsGiven("data") ? RunOnData(experiment, options, method, data)
                                            : RunTrials(experiment, options, method);
    if (method.svd)
    {
        WarnOfSecondPass(result, options, *method.svd);
    }
    return experiment.Finish(result);
}

} // namespace

int
RadarMain(int argc, char** argv)
{
    return RunProgram([&] { return RunRadar(argc, argv); });
}

} // namespace ns3::dsvd
