// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-central-tracker.h"
#include "ns3/dsvd-deployment-options.h"
#include "ns3/dsvd-echo-search.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-radar-report.h"
#include "ns3/dsvd-radar-score.h"
#include "ns3/dsvd-radar-setting.h"
#include "ns3/dsvd-radar-targets.h"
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
    return AddLoadedTypes({"crossCorrelation", "frobenius", "glrt", "fused"},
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
    options.AddAttribute("lineUp", "ns3::dsvd::EchoSearch", "LineUp");
    options.AddAttribute("keepStatic", "ns3::dsvd::EchoSearch", "KeepStatic");
    RadarSetting::AddOptions(options);
    Config::SetDefault("ns3::dsvd::PmSvd2::PowerIterations", UintegerValue(10)); // The paper's
    AddAlgorithmOptions(options, "raSvd2");
    options.AddInteger("trials", "Trials for each hypothesis", 100, 1, 10'000'000);
    options.AddReal("snr",
                    "Power ratio in dB of each illuminator's path to the noise at a sensor; with a "
                    "transmitter, of the echo",
                    spec.snrDb,
                    -100,
                    100);
    options.AddInteger("illuminators", "L, the transmitters", spec.illuminators, 1, 1000);
    options.AddInteger("echoDelay", "Samples by which the synthetic echo is late", 0, 0, INT32_MAX);
    options.AddReal("echoDoppler", "Its Doppler shift, in cycles a sample", 0, -0.5, 0.5);
    options.AddReal("pfa", "The false-alarm rate at which to decide, and to report Pd", 0.1, 0, 1);
    options.AddInteger("samples",
                       "Samples in a trial, or to take from the files; 0 for all, or else 5, or "
                       "10000 with a transmitter",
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
    std::optional<ClutterFilter> filter{}; ///< If they search
    double maxDoppler{0};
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
    return method;
}

/// Sets the detector to search the delays and shifts that the options or the geometry call for.
void
AddSearch(Method& method, Options& options, RadarSetting& setting)
{
    const bool fuses = options.GetText("detector") == "fused";
    ObjectFactory search = DsvdHelper::MakeAlgorithmFactory("echoSearch");
    options.Configure(search, {"maxDelay", "maxDoppler", "lineUp", "keepStatic"});
    if (fuses)
    {
        if (!setting.geometry)
        {
            Refuse("--detector=fused places the target, so it needs --transmitter, --positions and "
                   "--sampleRate");
        }
        options.Forbid({"maxDoppler", "keepStatic"},
                       "to --detector=fused, which searches for a moving target up to --maxSpeed");
    }
    if (options.IsGiven("maxSpeed"))
    {
        options.Forbid({"maxDoppler"}, "together with --maxSpeed, from which it follows; give one");
    }
    Index maxDelay = options.GetInteger("maxDelay");
    method.maxDoppler =
        options.IsGiven("maxDoppler") ? options.GetReal("maxDoppler") : setting.maxDoppler;
    if (options.GetText("detector") == "glrt" && maxDelay == 0 && !options.IsGiven("maxDoppler") &&
        method.maxDoppler > 0)
    {
        setting.warnings.emplace_back(
            "glrt cannot search, so it misses an echo that is late or shifted");
        return;
    }
    if (maxDelay == 0 && setting.geometry)
    {
        const double covering = setting.geometry->GetCoveringDelay();
        if (covering > ClutterFilter::MOST_DELAY)
        {
            Refuse("a search around the transmitter and the receivers takes ",
                   covering,
                   " delays, which is too many cells; check that --transmitter is in the metres of "
                   "--positions, and give a --maxDelay of up to ",
                   ClutterFilter::MOST_DELAY);
        }
        maxDelay = std::max<Index>(std::lround(covering), 1);
    }
    if (maxDelay == 0 && method.maxDoppler == 0)
    {
        options.Forbid({"lineUp", "keepStatic"},
                       "without a search; add --maxDelay and --maxDoppler");
        return;
    }
    search.Set("MaxDelay", UintegerValue(maxDelay));
    search.Set("MaxDoppler", DoubleValue(method.maxDoppler));
    search.Set("Detector", ObjectFactoryValue(method.detector));
    method.filter = search.Create<EchoSearch>()->GetFilter();
    if (fuses)
    {
        method.detector.Set("Geometry", PointerValue(setting.geometry));
        method.detector.Set("MaxDelay", UintegerValue(maxDelay));
        method.detector.Set("LineUp", BooleanValue(method.filter->linesUp));
    }
    else
    {
        method.detector = search;
    }
}

/// All that a run is made of.
struct RadarRun
{
    Experiment& experiment;
    const Options& options;
    const Method& method;
    const Topology& topology;
    const RadarSetting& setting;
};

/// Refuses trials that the method cannot take, or that would not fit in memory.
void
Prepare(const RadarRun& run, Index samples, Index trials)
{
    const Method& method = run.method;
    const auto n = static_cast<double>(run.topology.GetNodeCount());
    const auto t = static_cast<double>(samples);
    Summary& summary = run.experiment.GetSummary();
    if (method.filter)
    {
        method.filter->Check(samples, method.maxDoppler);
        summary.Set("detection.maxDelay", method.filter->maxDelay);
        summary.Set("detection.maxDoppler", method.maxDoppler);
    }
    const Ptr<Detector> detector = method.detector.Create<Detector>();
    detector->Check(static_cast<Index>(run.topology.GetNodeCount()));

    // What a node sums at once. Without an SVD that is up to two channels.
    double summed = method.svd ? std::min(n, t) : t * std::min(t + 1, 2 * n);
    Workload workload{n};
    if (const auto search = DynamicCast<EchoSearch>(detector))
    {
        constexpr double MOST_SUMS = 1e9;
        const size_t cells = search->ListCells(samples).size();
        const double sums = static_cast<double>(cells) * (method.svd ? 2 * t * summed : summed / 2);
        if (sums > MOST_SUMS)
        {
            Refuse("a search of ",
                   cells,
                   " cells would take about ",
                   sums,
                   " sums for each block, which is too many; use --detector=fused, or lower "
                   "--maxDelay, --maxSpeed or --maxDoppler, or take shorter blocks");
        }
        workload.reals = 2 * sums * static_cast<double>(trials);
        summary.Set("detection.cells", cells);
        std::cout << "search   " << cells << " cells of delay and Doppler shift\n";
    }
    else if (method.filter)
    {
        summed = t;
        std::cout << std::setprecision(4) << "search   echoes up to " << method.filter->maxDelay
                  << " samples late, from targets up to " << run.setting.geometry->maxSpeed
                  << " m/s\n";
    }
    workload.bytes = sizeof(Complex) * n * (4 * summed + 8 * t + n + static_cast<double>(trials));
    run.experiment.Expect(workload);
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

/// What every kind of run reports of its trials, each of so many samples.
void
JudgeTrials(const RadarRun& run, Result& result, const Trials& trials, Index samples)
{
    const auto& [experiment, options, method, topology, setting] = run;
    const RadarScoreSpec spec{options.GetReal("accuracy"),
                              method.svd && IsBatch(*method.svd),
                              SuggestFix(options, method, result),
                              options.GetInteger("rank") > 0
                                  ? ", so raise --rank if you need it"
                                  : ", so use --detector=frobenius if you need it"};
    ReportErrors(experiment.GetSummary(),
                 {{"sum", result.sumError}, {"statistic", ScoreTrials(result, trials, spec)}});
    // The time of one observation whose samples come slowly says nothing of the network.
    const bool waits =
        options.IsGiven("data") && !options.IsGiven("block") && options.IsGiven("sampleInterval");
    ReportPace(experiment.GetSummary(),
               result,
               waits ? Trials() : trials,
               samples,
               setting.sampleRate);
    setting.Report(experiment.GetSummary(), result, samples);
    if (options.GetText("detector") == "fused")
    {
        result.priorKnowledge.insert(result.priorKnowledge.end(),
                                     {"ownPosition", "transmitterPosition", "tuning"});
        if (std::any_of(trials.begin(), trials.end(), [](const RadarWorld::Trial& trial) {
                return trial.receivers->size() < 3;
            }))
        {
            result.Warn(Status::INACCURATE,
                        "fewer than three receivers were left, which cannot place a target; add "
                        "--positions");
        }
    }
    if (setting.geometry)
    {
        WarnOfPoorGeometry(result, trials, setting.geometry->GetSampleMetres());
    }
    size_t skewed = 0;
    double skew = 0;
    for (const RadarWorld::Trial& trial : trials)
    {
        skewed += trial.skew > 0 ? 1 : 0;
        skew = std::max(skew, trial.skew);
    }
    if (skewed > 0)
    {
        result.Warn(
            Status::OK,
            Text("in ",
                 skewed,
                 " of ",
                 trials.size(),
                 " blocks a node moved a channel by up to ",
                 skew,
                 " samples, to line up the direct path; if its channels were in step, it took an "
                 "echo for that path, so add --lineUp=false"));
    }
}

/// ambiguity.csv, if the nodes searched for a moving target.
void
DrawMap(const RadarRun& run,
        const RadarWorld::Signals& signals,
        const RadarWorld::Trial& trial,
        Index block)
{
    if (run.method.filter && !run.method.filter->keepsStatic)
    {
        WriteAmbiguity(run.experiment.GetFolder(),
                       *run.method.filter,
                       run.method.maxDoppler,
                       signals,
                       *trial.receivers,
                       run.topology.names,
                       block);
    }
}

/// Runs so many of the world's trials in one simulation.
Result
Simulate(const RadarRun& run, const Ptr<RadarWorld>& world, Index count)
{
    const auto& [experiment, options, method, topology, setting] = run;
    experiment.GetHelper().SetAlgorithm("radarTrials", "World", PointerValue(world));
    experiment.GetHelper().SetData(RealMatrix::Zero(topology.GetNodeCount(), count));
    Result result = experiment.Run(topology);
    if (!options.IsGiven("sampleInterval")) // Then a trial's wait is only its place in the queue
    {
        result.cost.latencySeconds = result.cost.worstLatencySeconds = std::nullopt;
    }
    const Trials trials = world->GetTrials();
    if (static_cast<Index>(trials.size()) < count)
    {
        result.Warn(Status::OK,
                    Text("only the first ",
                         trials.size(),
                         " of ",
                         count,
                         " trials count, since the nodes did not finish the next"));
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

/// Trial after trial of the scene, of which the odd ones have a target. `truths` gets each.
RadarWorld::Source
MakeSceneSource(RadarScene scene, std::vector<TargetRow>& truths)
{
    return [scene = std::move(scene), &truths](Index trial) mutable {
        std::optional<RadarTarget> target;
        if (trial % 2 == 1)
        {
            target = truths.emplace_back(TargetRow{trial, scene.DrawTarget()}).target;
        }
        RadarSignal signal = scene.Draw(target);
        return RadarWorld::Signals(std::move(signal.surveillance), std::move(signal.reference));
    };
}

Result
RunTrials(const RadarRun& run)
{
    const auto& [experiment, options, method, topology, setting] = run;
    const Index usual = setting.geometry ? RadarSceneSpec().samples : RadarSpec().samples;
    const RadarSpec spec{static_cast<Index>(topology.GetNodeCount()),
                         options.IsGiven("samples") ? options.GetInteger("samples") : usual,
                         options.GetInteger("illuminators"),
                         options.GetReal("snr"),
                         options.GetInteger("echoDelay"),
                         options.GetReal("echoDoppler"),
                         setting.GetMaxOffset()};
    const Index count = 2 * options.GetInteger("trials");
    if ((spec.samples > 10'000 && !setting.geometry) || spec.sensors * count > 200'000'000)
    {
        Refuse("a radar run takes up to 10000 --samples without a --transmitter, and --nodes times "
               "--trials up to 1e8; split it over RngRun");
    }
    Prepare(run, spec.samples, count);
    std::vector<TargetRow> truths;
    const auto makeSource = [&run, &spec](std::vector<TargetRow>& rows) {
        return run.setting.geometry
                   ? MakeSceneSource(run.setting.MakeScene(run.options, spec.samples), rows)
                   : RadarWorld::MakeSource(spec);
    };
    const auto world = CreateObject<RadarWorld>(spec.sensors, makeSource(truths), method.detector);
    Result result = Simulate(run, world, count);

    Trials trials = world->GetTrials();
    std::cout << method.name << ", " << trials.size() / 2 << " trials of " << spec.samples
              << " samples for each hypothesis at " << spec.snrDb << " dB; "
              << experiment.DescribeNetwork() << '\n';
    if (trials.size() >= 2)
    {
        std::vector<TargetRow> again;
        const Calibration calibration(
            trials,
            [](size_t i) { return i % 2 == 0; },
            makeSource(again),
            *world->MakeDetector());
        ReportRoc(experiment, result, trials, calibration, options.GetReal("pfa"));
        ReportTargets(experiment, trials, 0, truths);
        const auto& [strongest, signals] = world->GetStrongest();
        DrawMap(run, signals, trials[strongest], strongest);
    }
    JudgeTrials(run, result, trials, spec.samples);
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [](size_t i) { return static_cast<int>(i % 2); },
        2);
    ReportCostOfTrial(experiment.GetSummary(), result, std::max<size_t>(trials.size(), 1));
    return result;
}

Result
RunOnBlocks(const RadarRun& run, const DataPair& data)
{
    const auto& [experiment, options, method, topology, setting] = run;
    const Recording recording(options, data);
    const std::vector<Recording::Block>& blocks = recording.GetBlocks();
    const auto count = static_cast<Index>(blocks.size());
    Prepare(run, options.GetInteger("block"), count);
    const RadarWorld::Source source = [&](Index block) { return recording.Cut(block); };
    const auto world = CreateObject<RadarWorld>(data.x.values.GetRows(), source, method.detector);
    Result result = Simulate(run, world, count);

    Trials trials = world->GetTrials();
    std::cout << method.name << ", " << trials.size() << " blocks of " << options.GetText("block")
              << " samples; " << experiment.DescribeNetwork() << '\n';
    const Index first = std::count_if(blocks.begin(), blocks.end(), [](const auto& block) {
        return block.isCalibration;
    });
    const Calibration calibration(
        trials,
        [&](size_t i) { return blocks[i].hypothesis == 0; },
        source,
        *world->MakeDetector());
    ReportDecisions(experiment, result, trials, calibration, recording, options.GetReal("pfa"));
    if (!trials.empty() && trials.front().threshold)
    {
        ReportTargets(experiment, trials, first, {});
    }
    if (const auto& [strongest, signals] = world->GetStrongest();
        !trials.empty() && strongest >= first)
    {
        DrawMap(run, signals, trials[strongest], strongest - first);
    }
    JudgeTrials(run, result, trials, options.GetInteger("block"));
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [&](size_t i) { return blocks[i].hypothesis; },
        1);
    ReportCostOfTrial(experiment.GetSummary(), result, std::max<size_t>(trials.size(), 1));
    for (const std::string& warning : recording.GetWarnings())
    {
        result.Warn(Status::OK, warning);
    }
    return result;
}

Result
RunOnce(const RadarRun& run, const DataPair& data)
{
    const auto& [experiment, options, method, topology, setting] = run;
    const AnyMatrix& s = data.x.values;
    Prepare(run, s.GetColumns(), 1);
    experiment.GetHelper().SetAlgorithm(method.detector);
    experiment.GetHelper().SetData(s, data.y);
    Result result = experiment.Run(topology);
    std::cout << method.name << " of " << s.GetColumns() << " samples; "
              << experiment.DescribeNetwork() << '\n';

    RadarWorld::Trial trial{NAN};
    for (const NodeResult& node : result.nodes)
    {
        if (node.estimate.extra.count("statistic") == 0 || !node.counted || !result.IsFinal())
        {
            continue;
        }
        if (trial.reports == 0)
        {
            trial = RadarWorld::Trial::Of(
                *method.detector.Create<Detector>(),
                {s, data.y},
                std::make_shared<const std::vector<Index>>(ListCountedSensors(result)));
        }
        trial.Add(node.estimate);
    }
    Trials trials;
    if (trial.reports > 0)
    {
        trial.endSeconds = result.cost.simulatedSeconds;
        trials.push_back(trial);
        DrawMap(run, {s, data.y}, trial, 0);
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
        if (trial.target)
        {
            const auto& [position, velocity] = *trial.target;
            std::cout << "target   if there is one, at " << std::llround(position[0]) << ", "
                      << std::llround(position[1]) << " m, moving at " << std::setprecision(3)
                      << velocity[0] << ", " << velocity[1] << " m/s\n";
        }
    }
    JudgeTrials(run, result, trials, s.GetColumns());
    WriteStatistics(
        experiment.GetFolder(),
        trials,
        [](size_t) { return std::nullopt; },
        1);
    return result;
}

Result
RunOnData(const RadarRun& run, const DataPair& data)
{
    if (run.options.GetText("detector") == "fused" && !data.x.values.IsComplex())
    {
        Refuse(
            run.options.GetText("data"),
            " is real, so it does not tell the sign of a shift; give fused complex (IQ) samples");
    }
    Result result = run.options.IsGiven("block") ? RunOnBlocks(run, data) : RunOnce(run, data);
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
    options.Forbid({"trials", "duration", "snr", "illuminators", "echoDelay", "echoDoppler"},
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

/// Receivers often save a row for each channel, which would pass for many sensors of few samples.
void
RefuseDoubtfulLayout(const Options& options, const DataSet& data)
{
    constexpr Index MOST_SENSORS_A_SAMPLE = 8;
    if (!options.IsGiven("layout") && !options.IsGiven("samples") && data.names.empty() &&
        data.values.GetRows() > MOST_SENSORS_A_SAMPLE * data.values.GetColumns())
    {
        Refuse(options.GetText("data"),
               " would be ",
               data.values.GetRows(),
               " sensors with only ",
               data.values.GetColumns(),
               " samples; add --layout=sensorRows if each row is a channel, or else "
               "--layout=sampleRows");
    }
}

int
RunRadar(int argc, char** argv)
{
    Options options("radar", "Passive radar: trials with and without a target, and their ROC.");
    AddRadarOptions(options);
    options.Parse(argc, argv);
    Method method = ChooseMethod(options);
    RadarSetting setting(options);

    // A receiver's oscillator drifts even where the network has no clocks.
    const std::string drift = options.GetText("clockDrift");
    const bool onlyReceiversDrift = !options.IsGiven("data") &&
                                    !MakeRadio(options.GetText("radio"))->GetTraits().sendsFrames &&
                                    options.Withdraw("clockDrift");
    Experiment experiment(options);
    ForbidWhatDoesNotApply(options);
    if (const Index trials = ReadDuration(options, "trials"); trials > 0)
    {
        options.Imply("trials",
                      Text((trials + 1) / 2)); // One in each interval, of either hypothesis
    }
    const DataPair data = ReadDataPair(options);
    RefuseDoubtfulLayout(options, data.x);
    const bool sized = options.IsGiven("data") || options.IsGiven("nodes") ||
                       options.IsGiven("positions") || options.IsGiven("links");
    const Topology topology =
        experiment.MakeNetwork(sized ? data.x.values.GetRows() : RadarSpec().sensors, data.x.names);
    setting.Place(topology);
    AddSearch(method, options, setting);

    const RadarRun run{experiment, options, method, topology, setting};
    Result result = options.IsGiven("data") ? RunOnData(run, data) : RunTrials(run);
    if (onlyReceiversDrift)
    {
        options.Imply("clockDrift", drift);
    }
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
