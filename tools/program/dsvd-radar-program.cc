// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/config.h"
#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-radar-trials.h"
#include "ns3/dsvd-roc.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

using Trials = std::vector<RadarWorld::Trial>;

void
AddOptions(Options& options)
{
    const RadarSpec spec;
    options.AddChoice("detector",
                      "The statistic, where crossCorrelation is the paper's",
                      {"crossCorrelation", "frobenius", "glrt"});
    Config::SetDefault("ns3::dsvd::PmSvd2::PowerIterations", UintegerValue(10)); // The paper's
    AddAlgorithmOptions(options, "raSvd2");
    options.AddInteger("trials", "Trials for each hypothesis", 100, 1, 10'000'000);
    options.AddReal("snr",
                    "Power ratio in dB of each illuminator's path to the noise at a sensor",
                    spec.snrDb,
                    -100,
                    100);
    options.AddInteger("illuminators", "L, the transmitters", spec.illuminators, 1, 1000);
    options.AddReal("pfa", "The false-alarm rate at which to report Pd", 0.1, 0, 1);
    options.AddInteger("samples",
                       "Samples in a trial, or to take from the files; 0 for all, or else 5",
                       0,
                       0,
                       INT32_MAX);
    AddDataOptions(options, "the surveillance channel", "the reference channel");
    Experiment::AddOptions(options);
}

/// What the nodes compute, and whether it should equal the fusion centre's number.
struct Method
{
    ObjectFactory detector;
    std::optional<ObjectFactory> svd;
    std::string name;

    bool IsExact(const Options& options, Index values) const
    {
        const Index rank = options.GetInteger("rank");
        return !svd || (!IsBatch(*svd) && (rank == 0 || rank >= values));
    }
};

Method
ChooseMethod(Options& options)
{
    const std::string& name = options.GetText("detector");
    Method method{DsvdHelper::MakeAlgorithmFactory(name), std::nullopt, name};
    if (name != "crossCorrelation")
    {
        options.Forbid({"algorithm", "rank", "powerIterations", "shift"},
                       "to --detector=" + name + ", which needs no SVD");
        if (options.GetText("reorthogonalize") != "never")
        {
            options.Forbid({"reorthogonalize"}, "to --detector=" + name + ", which needs no SVD");
        }
        return method;
    }
    method.svd = ConfigureAlgorithm(options, options.GetText("algorithm"));
    method.detector.Set("Svd", ObjectFactoryValue(*method.svd));
    method.name += " by " + options.GetText("algorithm");
    return method;
}

/// Reports the worst miss of the fusion centre's statistic.
void
JudgeStatistics(Experiment& experiment,
                Result& result,
                const Trials& trials,
                bool exact,
                double accuracy)
{
    std::optional<double> worst;
    for (const RadarWorld::Trial& trial : trials)
    {
        const double miss = std::abs(trial.statistic - trial.central);
        worst = std::max(worst.value_or(0), miss == 0 ? 0 : miss / std::abs(trial.central));
    }
    ReportErrors(experiment.GetSummary(), {{"sum", result.sumError}, {"statistic", worst}});
    if (exact && worst.value_or(0) > accuracy)
    {
        result.Warn(
            Status::INACCURATE,
            Text("the statistic is up to ",
                 std::setprecision(2),
                 *worst,
                 " off the fusion centre's; use --consensus=tree, or --algorithm=directSvd2"));
    }
}

void
WriteStatistics(const ResultFolder& folder, const Trials& trials, bool knowsHypothesis)
{
    CsvTable<size_t> table;
    table.Add("trial", [](size_t i) { return i / 2; });
    table.Add("hypothesis",
              [&](size_t i) { return knowsHypothesis ? std::optional(i % 2) : std::nullopt; });
    table.Add("statistic", [&](size_t i) { return trials[i].statistic; });
    table.Add("centralStatistic", [&](size_t i) { return trials[i].central; });
    table.WriteNumbered(folder.Stage("statistics.csv"), trials.size());
}

void
ReportRoc(Experiment& experiment, Result& result, const Trials& trials, double pfa)
{
    const auto makeRoc = [&](double RadarWorld::Trial::*value) {
        std::array<std::vector<double>, 2> byHypothesis;
        for (size_t i = 0; i < trials.size(); ++i)
        {
            byHypothesis[i % 2].push_back(trials[i].*value);
        }
        return MakeRoc(byHypothesis[0], byHypothesis[1]);
    };
    const std::vector<RocPoint> roc = makeRoc(&RadarWorld::Trial::statistic);
    CsvTable<RocPoint> table;
    table.Add("pfa", &RocPoint::pfa).Add("pd", &RocPoint::pd);
    table.Add("pdLow", &RocPoint::pdLow).Add("pdHigh", &RocPoint::pdHigh);
    table.Write(experiment.GetFolder().Stage("roc.csv"), roc);

    const RocPoint& point = FindRocPoint(roc, pfa);
    const double central = FindRocPoint(makeRoc(&RadarWorld::Trial::central), pfa).pd;
    Summary& summary = experiment.GetSummary();
    summary.Set("detection.pfa", point.pfa);
    summary.Set("detection.pd", point.pd);
    summary.Set("detection.pdLow", point.pdLow);
    summary.Set("detection.pdHigh", point.pdHigh);
    summary.Set("detection.threshold", std::isfinite(point.threshold) ? point.threshold : NAN);
    summary.Set("detection.centralPd", central);
    std::cout << std::setprecision(3) << "Pd       " << point.pd << " (95 %: " << point.pdLow
              << " to " << point.pdHigh << ") at a Pfa of " << point.pfa << "; a fusion centre has "
              << central << '\n';
    if (pfa * static_cast<double>(roc.size() - 1) < 5)
    {
        result.Warn(Status::OK,
                    Text("fewer than 5 false alarms set the threshold for a Pfa of ",
                         pfa,
                         "; raise --trials"));
    }
}

/// Makes the sums and phases those of one trial, and reports the rest of its mean cost.
void
ReportCostOfTrial(Summary& summary, Result& result, size_t trials)
{
    const auto mean = [&](auto total) {
        return static_cast<double>(total) / static_cast<double>(trials);
    };
    Cost& cost = result.cost;
    summary.Set("perTrial.sums", mean(cost.sums));
    summary.Set("perTrial.framesSent", cost.radio ? mean(cost.radio->GetFrames()) : NAN);
    summary.Set("perTrial.seconds", cost.radio ? mean(cost.simulatedSeconds) : NAN);
    summary.Set("perTrial.energyJoules", mean(cost.energyJoules.value_or(NAN)));
    cost.sums = std::llround(mean(cost.sums));
    cost.phases = std::llround(mean(cost.phases));
    if (cost.radio)
    {
        std::cout << std::setprecision(4) << "a trial  " << mean(cost.radio->GetFrames())
                  << " frames, " << mean(cost.simulatedSeconds) << " s, "
                  << mean(cost.energyJoules.value_or(NAN))
                  << " J; below, only sums and phases are for one trial\n";
    }
    // Millions of phases would make a file that nobody reads.
    constexpr size_t MOST_PHASES = 100'000;
    summary.Set("perTrial.phasesLeftOut",
                result.phases.size() - std::min(result.phases.size(), MOST_PHASES));
    result.phases.resize(std::min(result.phases.size(), MOST_PHASES));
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
                         options.GetReal("snr")};
    const Index count = 2 * options.GetInteger("trials");
    if (spec.samples > 10'000 || spec.sensors * count > 200'000'000)
    {
        Refuse("a radar run takes up to 10000 --samples, and --nodes times --trials up to 1e8; "
               "split it over RngRun");
    }
    const auto world = CreateObject<RadarWorld>(spec, method.detector);
    world->MakeDetector()->Check(spec.sensors);
    experiment.GetHelper().SetAlgorithm("radarTrials", "World", PointerValue(world));
    experiment.GetHelper().SetData(RealMatrix::Zero(spec.sensors, count));
    Result result = experiment.Run(topology);

    const Trials trials = world->GetTrials();
    std::cout << method.name << ", " << trials.size() / 2 << " trials of " << spec.samples
              << " samples for each hypothesis at " << spec.snrDb << " dB; "
              << experiment.DescribeNetwork() << '\n';
    if (trials.size() >= 2)
    {
        ReportRoc(experiment, result, trials, options.GetReal("pfa"));
    }
    JudgeStatistics(experiment,
                    result,
                    trials,
                    method.IsExact(options, std::min(spec.sensors, spec.samples)),
                    options.GetReal("accuracy"));
    if (const auto warned = std::count_if(trials.begin(),
                                          trials.end(),
                                          [](const auto& trial) { return trial.warned; });
        warned > 0)
    {
        // The ROC is still what this detector achieves.
        result.Warn(Status::OK,
                    Text("in ", warned, " of ", trials.size(), " trials, ", world->GetWarning()));
    }
    WriteStatistics(experiment.GetFolder(), trials, true);
    ReportCostOfTrial(experiment.GetSummary(), result, std::max<size_t>(trials.size(), 1));
    return result;
}

Result
RunOnData(Experiment& experiment,
          const Options& options,
          const Method& method,
          const DataPair& data)
{
    const AnyMatrix& s = data.x.values;
    experiment.GetHelper().SetAlgorithm(method.detector);
    experiment.GetHelper().SetData(s, data.y);
    Result result = experiment.Run(experiment.MakeNetwork(s.GetRows(), data.x.names));
    std::cout << method.name << " of " << s.GetColumns() << " samples; "
              << experiment.DescribeNetwork() << '\n';

    Trials trials;
    const double central =
        method.detector.Create<Detector>()->ComputeCentrally(s.ToComplex(), data.y.ToComplex());
    for (const NodeResult& node : result.nodes)
    {
        const auto found = node.estimate.extra.find("statistic");
        if (found != node.estimate.extra.end() && result.status != Status::INCOMPLETE &&
            (trials.empty() ||
             std::abs(found->second[0] - central) > std::abs(trials[0].statistic - central)))
        {
            trials = {{central, found->second[0]}};
        }
    }
    if (!trials.empty())
    {
        if (!std::isfinite(trials[0].statistic))
        {
            result.Warn(Status::INACCURATE, "the statistic is not finite; scale the data down");
        }
        experiment.GetSummary().Set("detection.statistic", trials[0].statistic);
        experiment.GetSummary().Set("detection.centralStatistic", central);
        std::cout << std::setprecision(10) << "statistic " << trials[0].statistic
                  << "; a fusion centre has " << central << '\n';
    }
    JudgeStatistics(experiment,
                    result,
                    trials,
                    method.IsExact(options, std::min(s.GetRows(), s.GetColumns())),
                    options.GetReal("accuracy"));
    WriteStatistics(experiment.GetFolder(), trials, false);
    for (const std::string& warning : data.x.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    return result;
}

int
Run(int argc, char** argv)
{
    Options options("radar", "Passive radar: trials with and without a target, and their ROC.");
    AddOptions(options);
    options.Parse(argc, argv);
    const Method method = ChooseMethod(options);
    Experiment experiment(options);
    if (options.IsGiven("data"))
    {
        options.Forbid({"trials", "snr", "illuminators", "pfa"},
                       "together with --data, which is one observation");
        if (!options.IsGiven("dataY"))
        {
            Refuse("--data is the surveillance channel; give the reference channel as --dataY");
        }
    }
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
    return RunProgram([&] { return Run(argc, argv); });
}

} // namespace ns3::dsvd
