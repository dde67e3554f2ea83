// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-experiment.h"
#include "ns3/dsvd-programs.h"
#include "ns3/dsvd-result-files.h"
#include "ns3/dsvd-score.h"
#include "ns3/dsvd-synthetic.h"
#include "ns3/dsvd-type-names.h"

#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

void
AddOptions(Options& options)
{
    options.AddText("algorithm",
                    "The algorithm: " + ListChoices(ListTypes(Algorithm::GetTypeId())),
                    "raSvd1");
    options.AddAttribute("rank", "ns3::dsvd::RaSvd1", "Rank");
    options.AddAttribute("reorthogonalize", "ns3::dsvd::RaSvd1", "Reorthogonalize");
    options.AddInteger("scoreRank",
                       "How many leading values the errors cover; 0 for all that are tracked",
                       0,
                       0,
                       MAX_NODES);
    options.AddText(
        "data",
        "File with a row for each sample and a column for each sensor; without it, synthetic data");
    options.AddInteger("samples",
                       "How many samples to take from the file or to make; 0 for all, or else 100",
                       0,
                       0,
                       INT32_MAX);
    AddLayoutOptions(options);
    options.AddFlag("complex", "Make the synthetic data complex");
    Experiment::AddOptions(options);
}

void
PrintValues(const char* label, const RealVector& values, Index count)
{
    constexpr Index SHOWN = 5;
    std::cout << label << std::setprecision(10);
    for (Index j = 0; j < std::min({count, values.size(), SHOWN}); ++j)
    {
        std::cout << ' ' << std::setw(16) << std::left << values[j];
    }
    std::cout << (count > SHOWN ? Text(" (", count - SHOWN, " more)") : "") << '\n';
}

void
Report(Experiment& experiment, const Result& result, const Scores& scores)
{
    PrintValues("sigma   ", result.sigma, result.sigma.size());
    PrintValues("LAPACK  ", scores.reference, std::max<Index>(result.sigma.size(), 1));
    const std::vector<std::pair<std::string, std::optional<double>>> errors{
        {"sum", result.sumError},
        {"sigma", scores.sigma},
        {"subspace", scores.subspace},
        {"orthogonality", scores.orthogonality},
        {"reconstruction", scores.reconstruction}};
    std::string line;
    for (const auto& [name, error] : errors)
    {
        experiment.GetSummary().Set("error." + name, error);
        line +=
            error ? Text(line.empty() ? "" : ", ", name, " ", std::setprecision(2), *error) : "";
    }
    std::cout << (line.empty() ? "" : "error    " + line + "\n");

    CsvWriter file(experiment.GetFolder().Stage("reference.csv"), {"index", "sigma"});
    for (Index j = 0; j < scores.reference.size(); ++j)
    {
        file.Row(j + 1, scores.reference[j]);
    }
    file.Close();
}

int
Run(int argc, char** argv)
{
    Options options("svd", "One decentralized SVD, scored against LAPACK.");
    AddOptions(options);
    options.Parse(argc, argv);
    ObjectFactory algorithm = DsvdHelper::MakeAlgorithmFactory(options.GetText("algorithm"));
    options.Configure(algorithm, {"rank", "reorthogonalize"});
    Experiment experiment(options);

    DataSet data;
    const Index samples = options.GetInteger("samples");
    if (options.IsGiven("data"))
    {
        options.Forbid({"complex"}, "together with --data");
        data = ReadDataOption(options, "data", samples);
    }
    const Topology topology = experiment.MakeNetwork(data.values.GetRows(), data.names);
    if (!options.IsGiven("data"))
    {
        data.values = MakeSyntheticData({static_cast<Index>(topology.GetNodeCount()),
                                         samples > 0 ? samples : SyntheticSpec().samples,
                                         options.GetFlag("complex")});
    }

    experiment.GetHelper().SetAlgorithm(algorithm);
    experiment.GetHelper().SetData(data.values);
    Result result = experiment.Run(topology);
    const Scores scores =
        Score(result, data.values, options.GetInteger("scoreRank"), options.GetReal("accuracy"));
    for (const std::string& warning : data.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (!result.agreed && options.GetText("reorthogonalize") == "auto" && options.IsGiven("rank"))
    {
        result.Warn(Status::OK, "without agreed sums, --reorthogonalize=auto acted as never");
    }

    std::cout << options.GetText("algorithm") << " of " << data.values.GetRows() << " sensors and "
              << data.values.GetColumns() << " samples; " << experiment.DescribeNetwork() << '\n';
    experiment.GetSummary().Set("data.sensors", data.values.GetRows());
    experiment.GetSummary().Set("data.samples", data.values.GetColumns());
    Report(experiment, result, scores);
    WriteFactorFiles(experiment.GetFolder(), result, topology.names, 1);
    return experiment.Finish(result);
}

} // namespace

int
SvdMain(int argc, char** argv)
{
    return RunProgram([&] { return Run(argc, argv); });
}

} // namespace ns3::dsvd
