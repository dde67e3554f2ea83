// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_REPORT_H
#define DSVD_RADAR_REPORT_H

#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-radar-trials.h"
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
void ReportRoc(Experiment& experiment, Result& result, const Trials& trials, double pfa);

/// decisions.csv, and as far as the recording's labels allow, its threshold and roc.csv.
void ReportDecisions(Experiment& experiment,
                     Result& result,
                     const Trials& trials,
                     const Recording& recording,
                     double pfa);

/// Makes the sums and phases those of one trial, and reports the rest of its mean cost.
void ReportCostOfTrial(Summary& summary, Result& result, size_t trials);

} // namespace ns3::dsvd

#endif // DSVD_RADAR_REPORT_H
