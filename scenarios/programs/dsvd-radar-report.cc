// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-report.h"

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-radar-targets.h"
#include "ns3/dsvd-roc.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

using Sample = Calibration::Sample;

/// The statistics of the trials that have one hypothesis, on the common scale.
Sample
Select(const Trials& trials,
       const Calibration& calibration,
       const Hypothesis& hypothesis,
       std::optional<int> wanted)
{
    Sample sample;
    for (size_t i = 0; i < trials.size(); ++i)
    {
        if (hypothesis(i) == wanted)
        {
            calibration.AddTo(sample, trials[i]);
        }
    }
    return sample;
}

bool
DoReceiversChange(const Trials& trials)
{
    return std::any_of(trials.begin(), trials.end(), [&](const RadarWorld::Trial& trial) {
        return *trial.receivers != *trials.front().receivers;
    });
}

void
SetThresholds(Result& result, Trials& trials, const Calibration& calibration, double threshold)
{
    calibration.SetThresholds(trials, threshold);
    if (calibration.CountSets() > 1)
    {
        result.Warn(
            Status::OK,
            Text(calibration.CountSets(),
                 " sets of receivers decided the trials, each by a threshold of its own, as "
                 "statistics.csv shows; Pd is over all, and the summary has the first threshold"));
    }
}

double
GetShareAbove(const std::vector<double>& values, double threshold)
{
    const auto above = std::count_if(values.begin(), values.end(), [&](double value) {
        return value > threshold;
    });
    return static_cast<double>(above) / static_cast<double>(values.size());
}

std::vector<RocPoint>
WriteRoc(const ResultFolder& folder, const Sample& quiet, const Sample& target)
{
    std::vector<RocPoint> roc = MakeRoc(quiet.own, target.own);
    CsvTable<RocPoint> table;
    table.Add("pfa", &RocPoint::pfa).Add("pd", &RocPoint::pd);
    table.Add("pdLow", &RocPoint::pdLow).Add("pdHigh", &RocPoint::pdHigh);
    table.Write(folder.Stage("roc.csv"), roc);
    return roc;
}

void
ReportPd(Summary& summary, const RocPoint& point, double central)
{
    summary.Set("detection.pd", point.pd);
    summary.Set("detection.pdLow", point.pdLow);
    summary.Set("detection.pdHigh", point.pdHigh);
    summary.Set("detection.centralPd", central);
    std::cout << std::setprecision(3) << "Pd       " << point.pd << " (95 %: " << point.pdLow
              << " to " << point.pdHigh << ") at a Pfa of " << point.pfa << "; a fusion centre has "
              << central << '\n';
}

void
WarnOfFewAlarms(Result& result, const Sample& quiet, double pfa, const std::string& fix)
{
    if (pfa * static_cast<double>(quiet.own.size()) < 5)
    {
        result.Warn(
            Status::OK,
            Text("fewer than 5 false alarms set the threshold for a Pfa of ", pfa, "; ", fix));
    }
}

/// Of the echo or the target that a search found.
void
AddEchoColumns(CsvTable<size_t>& table, const Trials& trials)
{
    if (!trials.empty() && trials.front().delay)
    {
        table.Add("delay", [&](size_t i) { return trials[i].delay; });
        table.Add("doppler", [&](size_t i) { return trials[i].doppler; });
    }
    if (!trials.empty() && trials.front().target)
    {
        AddTargetColumns(table, [&](size_t i) {
            return trials[i].target.value_or(RadarTarget{{NAN, NAN}, {NAN, NAN}});
        });
        table.Add("uncertainty", [&](size_t i) { return trials[i].uncertainty; });
    }
}

void
WriteDecisions(const ResultFolder& folder,
               const Trials& trials,
               const std::vector<Recording::Block>& blocks)
{
    std::vector<size_t> rows;
    for (size_t i = 0; i < trials.size(); ++i)
    {
        if (!blocks[i].isCalibration)
        {
            rows.push_back(i);
        }
    }
    CsvTable<size_t> table;
    table.Add("trial", [](size_t i) { return i; });
    table.Add("sample", [&](size_t i) { return blocks[i].start; });
    table.Add("hypothesis", [&](size_t i) { return blocks[i].hypothesis; });
    table.Add("statistic", [&](size_t i) { return trials[i].statistic; });
    table.Add("threshold", [&](size_t i) { return trials[i].threshold; });
    table.Add("detected", [&](size_t i) {
        const std::optional<double>& threshold = trials[i].threshold;
        return threshold ? std::optional<int>(trials[i].statistic > *threshold) : std::nullopt;
    });
    AddEchoColumns(table, trials);
    table.Write(folder.Stage("decisions.csv"), rows);
}

} // namespace

void
WriteStatistics(const ResultFolder& folder,
                const Trials& trials,
                const Hypothesis& hypothesis,
                size_t together)
{
    CsvTable<size_t> table;
    table.Add("trial", [&](size_t i) { return i / together; });
    table.Add("hypothesis", hypothesis);
    table.Add("statistic", [&](size_t i) { return trials[i].statistic; });
    table.Add("centralStatistic", [&](size_t i) { return trials[i].central; });
    if (DoReceiversChange(trials))
    {
        table.Add("receivers", [&](size_t i) { return trials[i].receivers->size(); });
        table.Add("threshold", [&](size_t i) { return trials[i].threshold; });
    }
    AddEchoColumns(table, trials);
    table.WriteNumbered(folder.Stage("statistics.csv"), trials.size());
}

void
ReportRoc(Experiment& experiment,
          Result& result,
          Trials& trials,
          const Calibration& calibration,
          double pfa)
{
    const Hypothesis odd = [](size_t i) { return static_cast<int>(i % 2); };
    const Sample& quiet = calibration.GetQuiet();
    const Sample target = Select(trials, calibration, odd, 1);
    const RocPoint point = FindRocPoint(WriteRoc(experiment.GetFolder(), quiet, target), pfa);
    Summary& summary = experiment.GetSummary();
    summary.Set("detection.pfa", point.pfa);
    ReportPd(summary, point, FindRocPoint(MakeRoc(quiet.central, target.central), pfa).pd);
    summary.Set("detection.threshold", std::isfinite(point.threshold) ? point.threshold : NAN);
    WarnOfFewAlarms(result, quiet, pfa, "raise --trials");
    SetThresholds(result, trials, calibration, point.threshold);
}

void
ReportDecisions(Experiment& experiment,
                Result& result,
                Trials& trials,
                const Calibration& calibration,
                const Recording& recording,
                double pfa)
{
    const std::vector<Recording::Block>& blocks = recording.GetBlocks();
    const Hypothesis hypothesis = [&](size_t i) { return blocks[i].hypothesis; };
    const Sample& quiet = calibration.GetQuiet();
    const Sample target = Select(trials, calibration, hypothesis, 1);
    const Sample others = Select(trials, calibration, hypothesis, std::nullopt);
    if (quiet.own.size() < Threshold::CountNeeded(pfa))
    {
        WriteDecisions(experiment.GetFolder(), trials, blocks);
        return;
    }
    const Threshold threshold(quiet.own, pfa);
    SetThresholds(result, trials, calibration, threshold.value);
    WriteDecisions(experiment.GetFolder(), trials, blocks);
    WarnOfFewAlarms(result, quiet, pfa, "give more quiet samples, or lower --block");
    const size_t judged = target.own.size() + others.own.size();
    size_t detections = 0;
    for (size_t i = 0; i < trials.size(); ++i)
    {
        detections += hypothesis(i) != 0 && trials[i].statistic > trials[i].threshold ? 1 : 0;
    }
    Summary& summary = experiment.GetSummary();
    summary.Set("detection.pfa", threshold.pfa);
    summary.Set("detection.pfaLow", threshold.pfaLow);
    summary.Set("detection.pfaHigh", threshold.pfaHigh);
    summary.Set("detection.threshold", threshold.value);
    summary.Set("detection.quietBlocks", quiet.own.size());
    summary.Set("detection.blocks", judged);
    summary.Set("detection.detections", detections);
    std::cout << std::setprecision(3) << "detected " << detections << " of " << judged
              << " blocks above " << threshold.value << ", which " << quiet.own.size()
              << " quiet ones set for a Pfa of " << threshold.pfa << " (95 %: " << threshold.pfaLow
              << " to " << threshold.pfaHigh << ")\n";
    if (judged == 0)
    {
        return;
    }

    const Sample& present = target.own.empty() ? others : target;
    const std::vector<RocPoint> roc = WriteRoc(experiment.GetFolder(), quiet, present);
    RocPoint point = *std::find_if(roc.begin(), roc.end(), [&](const RocPoint& each) {
        return each.threshold == threshold.value;
    });
    point.pfa = threshold.pfa;
    ReportPd(summary, point, GetShareAbove(present.central, Threshold(quiet.central, pfa).value));
    if (target.own.empty())
    {
        result.Warn(Status::OK,
                    "Pd and the ROC take every block that is not quiet to have a target; say where "
                    "there is one with --target");
    }
}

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
    if (cost.firstSampleSeconds > 0.1 * cost.simulatedSeconds)
    {
        result.Warn(Status::OK,
                    Text("the cost of a trial includes its share of the ",
                         std::llround(*cost.firstSampleSeconds),
                         " s that the TSCH network took to form; raise --trials"));
    }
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

void
ReportPace(Summary& summary,
           const Result& result,
           const Trials& trials,
           Index samples,
           std::optional<double> sampleRate)
{
    summary.SetNull("cost.realTimeShare");
    if (!result.cost.radio || trials.empty())
    {
        return;
    }
    // The first trial may wait for the tree. Later ones overlap, since the sink is done first.
    const Cost& cost = result.cost;
    const double setUp =
        cost.firstSampleSeconds.value_or(cost.oneOffs ? cost.oneOffs->setUpSeconds.value_or(0) : 0);
    const size_t first = trials.size() > 1 ? 1 : 0;
    double waited = 0;
    double busy = 0;
    for (size_t i = first; i < trials.size(); ++i)
    {
        const double start = std::max(trials[i].startSeconds, setUp);
        waited += trials[i].endSeconds - start;
        busy += trials[i].endSeconds - std::max(start, i > 0 ? trials[i - 1].endSeconds : 0);
    }
    const auto count = static_cast<double>(trials.size() - first);
    const double pace = static_cast<double>(samples) * count / busy;
    summary.Set("perTrial.decisionSeconds", waited / count);
    summary.Set("perTrial.samplesPerSecond", std::isfinite(pace) ? pace : NAN);
    std::cout << std::setprecision(4) << "pace     a decision takes " << waited / count
              << " s, and the network keeps up with " << pace << " samples a second";
    if (sampleRate)
    {
        const double share = std::min(1.0, pace / *sampleRate);
        summary.Set("cost.realTimeShare", share);
        std::cout << ", which is " << 100 * share << " % of the signal";
    }
    std::cout << '\n';
}

} // namespace ns3::dsvd
