// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_REPORT_H
#define DSVD_RADAR_REPORT_H

#include "ns3/dsvd-calibration.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-recording.h"

namespace ns3::dsvd
{

// The radar's files, and its part of the summary.

using Trials = std::vector<RadarWorld::Trial>;

/// Of the trial with this number: 0 for no target, 1 for a target, nothing if it is not known.
using Hypothesis = std::function<std::optional<int>(size_t)>;

/// statistics.csv. Each `together` rows share a trial's number.
void WriteStatistics(const ResultFolder& folder,
                     const Trials& trials,
                     const Hypothesis& hypothesis,
                     size_t together);

/// roc.csv and its point at `pfa`, of two or more trials of which the odd ones have a target.
/// Gives each its threshold.
void ReportRoc(Experiment& experiment,
               Result& result,
               Trials& trials,
               const Calibration& calibration,
               double pfa);

/// decisions.csv, and as far as the recording's labels allow, roc.csv and the trials' thresholds.
void ReportDecisions(Experiment& experiment,
                     Result& result,
                     Trials& trials,
                     const Calibration& calibration,
                     const Recording& recording,
                     double pfa);

/// Makes the sums and phases those of one trial, and reports the rest of its mean cost.
void ReportCostOfTrial(Summary& summary, Result& result, size_t trials);

/// How long a decision on so many samples took, and what share of the signal that keeps up with.
void ReportPace(Summary& summary,
                const Result& result,
                const Trials& trials,
                Index samples,
                std::optional<double> sampleRate);

} // namespace ns3::dsvd

#endif // DSVD_RADAR_REPORT_H
