// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SVD_REPORT_H
#define DSVD_SVD_REPORT_H

#include "ns3/dsvd-algorithm-options.h"
#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-run-record.h"
#include "ns3/dsvd-score.h"

namespace ns3::dsvd
{

/**
 * Scores a result by its algorithm's Evaluation, prints the errors, and writes the factors and all
 * else that the nodes found. The data becomes what they decomposed: filled, centred and weighed.
 */
void ReportSvd(RunRecord& record,
               Result& result,
               const Algorithm& algorithm,
               DataPair& data,
               const ScoreSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_SVD_REPORT_H
