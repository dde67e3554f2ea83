// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RESULT_FILES_H
#define DSVD_RESULT_FILES_H

#include "ns3/dsvd-evaluation.h"
#include "ns3/dsvd-result-folder.h"
#include "ns3/dsvd-result.h"
#include "ns3/dsvd-summary.h"
#include "ns3/dsvd-topology.h"

namespace ns3::dsvd
{

/// nodes.csv, phases.csv, links.csv and, if the topology has them, positions.csv.
void WriteNetworkFiles(const ResultFolder& folder, const Result& result, const Topology& topology);

/// sigma.csv, u.csv and v.csv, as far as the result has them.
void WriteFactorFiles(const ResultFolder& folder,
                      const Result& result,
                      const std::vector<std::string>& sensorNames,
                      int scenario);

/// Writes u.csv and v.csv anew, with only these sensors in each. They are rows of the data.
void WriteSeparateFactors(const ResultFolder& folder,
                          const Result& result,
                          const std::vector<std::string>& sensorNames,
                          const std::vector<Index>& ofU,
                          const std::vector<Index>& ofV);

/// An evaluation's own file. Throws std::runtime_error if its name is taken, or is not one word.
void WriteTable(const ResultFolder& folder, const Evaluation::Table& table);

/// Every key under `cost`.
void SummarizeCost(Summary& summary, const Cost& cost);

} // namespace ns3::dsvd

#endif // DSVD_RESULT_FILES_H
