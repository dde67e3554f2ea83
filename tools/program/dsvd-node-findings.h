// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_NODE_FINDINGS_H
#define DSVD_NODE_FINDINGS_H

#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-run-record.h"

namespace ns3::dsvd
{

// What the nodes found beside the factors. Each function writes a file and keys of the summary.

/// Puts the nodes' own estimates in the gaps of X, which is then what they decomposed.
void ApplyFills(const Result& result, AnyMatrix& x);

/// filled.csv, if the data has gaps. @param estimated The nodes filled those of X themselves.
void ReportGaps(RunRecord& record, const Result& result, const DataPair& data, bool estimated);

/// means.csv: what centring took from each surviving sensor.
void ReportMeans(RunRecord& record,
                 const Result& result,
                 const DataPair& data,
                 const Weighting& weighting);

/// alarms.csv, and a line on the terminal. Warns if there were too few samples to judge any.
void ReportAlarms(RunRecord& record, Result& result, const std::vector<std::string>& sensors);

/// extra.csv, if any node's Estimate has an `extra`. Returns whether one had.
bool ReportExtras(RunRecord& record, const Result& result);

} // namespace ns3::dsvd

#endif // DSVD_NODE_FINDINGS_H
