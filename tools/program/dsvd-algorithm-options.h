// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ALGORITHM_OPTIONS_H
#define DSVD_ALGORITHM_OPTIONS_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-options.h"
#include "ns3/dsvd-result.h"

namespace ns3::dsvd
{

// What the programs that run an SVD have in common.

/// --algorithm, and the options that go with it in every program: --rank and the like.
void AddAlgorithmOptions(Options& options,
                         const std::string& initial,
                         const std::string& note = "");

/// The class of this name with those options. Throws InputError if it lacks one that was given.
ObjectFactory ConfigureAlgorithm(Options& options, const std::string& name);

/// Whether the algorithm sees all data at once, and so loses nothing to a low rank.
bool IsBatch(const ObjectFactory& algorithm);

/// Says so if --reorthogonalize=auto could not act.
void WarnOfSecondPass(Result& result, const Options& options, const ObjectFactory& algorithm);

/// Sets each under `error` in the summary, and prints those that apply on one line.
void ReportErrors(Summary& summary,
                  const std::vector<std::pair<std::string, std::optional<double>>>& errors);

/// --data, --dataY and --layout.
void AddDataOptions(Options& options, const std::string& x, const std::string& y);

/// X and Y, both real or both complex. Y's sensors follow X's order.
struct DataPair
{
    DataSet x;
    AnyMatrix y;
    GapMask gapsOfY{};

    /// The rows that are sensors of X, and those of Y. Both are empty if every row is of both.
    std::vector<Index> ofX{};
    std::vector<Index> ofY{};
};

/// Reads the first --samples of each file that was given.
DataPair ReadDataPair(const Options& options);

/// The same, but X and Y may have different sensors. Each has zeros for those that it lacks.
DataPair ReadSeparateData(const Options& options);

} // namespace ns3::dsvd

#endif // DSVD_ALGORITHM_OPTIONS_H
