// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm-options.h"

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-type-names.h"

#include <iomanip>
#include <iostream>
#include <map>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

bool
HasAttribute(const ObjectFactory& factory, const std::string& name)
{
    TypeId::AttributeInformation information{};
    return factory.GetTypeId().LookupAttributeByName(name, &information);
}

/// Reads both files, and under --resample from one start.
std::pair<DataSet, DataSet>
ReadBoth(const Options& options)
{
    DataSpec spec = GetDataSpec(options, "data", options.GetInteger("samples"));
    DataSpec specOfY = GetDataSpec(options, "dataY", spec.samples);
    if (spec.resampleSeconds > 0)
    {
        const auto findStart = [&](const std::string& name) {
            return ReadData(options.GetText(name), GetDataSpec(options, name, 0)).times.at(0);
        };
        spec.startSeconds = specOfY.startSeconds = std::min(findStart("data"), findStart("dataY"));
    }
    DataSet x = ReadDataOption(options, "data", spec);
    DataSet y = ReadDataOption(options, "dataY", specOfY);
    if (x.values.GetColumns() != y.values.GetColumns())
    {
        Refuse(options.GetText("data"),
               " has ",
               x.values.GetColumns(),
               " samples, but ",
               options.GetText("dataY"),
               " has ",
               y.values.GetColumns(),
               "; X and Y must have the same shape, so if they start together add --samples=",
               std::min(x.values.GetColumns(), y.values.GetColumns()));
    }
    if (spec.resampleSeconds == 0 && !x.times.empty() && !y.times.empty() && x.times != y.times)
    {
        x.warnings.emplace_back("the samples of X and Y have different times, and were paired by "
                                "order; --resample pairs them by time");
    }
    return {std::move(x), std::move(y)};
}

/// Moves row i to row places[i] of so many, of which the others are zeros.
void
Spread(DataSet& data, const std::vector<Index>& places, Index rows)
{
    const auto spread = [&](const auto& own) {
        auto all = std::decay_t<decltype(own)>::Zero(rows, own.cols()).eval();
        all(places, Eigen::all) = own;
        return all;
    };
    data.values = data.values.Visit([&](const auto& own) { return AnyMatrix(spread(own)); });
    if (data.gaps.size() > 0)
    {
        data.gaps = spread(data.gaps);
    }
}

/// The row of each sensor of Y: X's row of that name, or else a new one, whose name X gains.
std::vector<Index>
PlaceSensorsOfY(DataSet& x, const DataSet& y)
{
    std::vector<Index> places(y.values.GetRows());
    std::iota(places.begin(), places.end(), 0);
    if (x.names.empty() || y.names.empty())
    {
        return places;
    }
    std::map<std::string, Index> rows;
    for (const std::string& name : x.names)
    {
        rows.emplace(name, rows.size());
    }
    for (size_t i = 0; i < places.size(); ++i)
    {
        const auto [row, isNew] = rows.emplace(y.names[i], rows.size());
        places[i] = row->second;
        if (isNew)
        {
            x.names.push_back(y.names[i]);
        }
    }
    return places;
}

DataPair
ReadPair(const Options& options, bool mayDiffer)
{
    if (!options.IsGiven("data"))
    {
        options.Forbid({"dataY"}, "without --data");
        ForbidLayoutOptions(options);
    }
    if (!options.IsGiven("dataY"))
    {
        options.Forbid({"columnsY", "valueColumnY", "variableY"}, "without --dataY");
        return {options.IsGiven("data")
                    ? ReadDataOption(options, "data", options.GetInteger("samples"))
                    : DataSet(),
                {}};
    }
    auto [x, y] = ReadBoth(options);
    const Index own = x.values.GetRows();
    if (!mayDiffer && own != y.values.GetRows())
    {
        Refuse(options.GetText("data"),
               " has ",
               own,
               " sensors, but ",
               options.GetText("dataY"),
               " has ",
               y.values.GetRows(),
               "; X and Y must have the same shape, so choose with --columns and --columnsY");
    }
    // Columns that were listed for each file pair up in the order of the lists.
    if (!mayDiffer && options.IsGiven("columnsY"))
    {
        y.names.clear();
    }
    DataPair data;
    const std::vector<Index> ofY = PlaceSensorsOfY(x, y);
    const Index rows = std::max(own, *std::max_element(ofY.begin(), ofY.end()) + 1);
    if (rows > own && !mayDiffer)
    {
        Refuse(options.GetText("data"),
               " has no sensor ",
               x.names[own],
               ", which ",
               options.GetText("dataY"),
               " has; give both the same names, or pair them in order with --columnsY");
    }
    if (!x.names.empty() && static_cast<Index>(x.names.size()) < rows)
    {
        Refuse(options.GetText("dataY"),
               " has more sensors than X, and no names for them; add a header");
    }
    if (rows > own || rows > y.values.GetRows())
    {
        data.ofX.resize(own);
        std::iota(data.ofX.begin(), data.ofX.end(), 0);
        data.ofY = ofY;
        Spread(x, data.ofX, rows);
    }
    if (rows > y.values.GetRows() || !std::is_sorted(ofY.begin(), ofY.end()))
    {
        Spread(y, ofY, rows);
    }
    if (x.values.IsComplex() != y.values.IsComplex())
    {
        x.values = x.values.ToComplex();
        y.values = y.values.ToComplex();
    }
    x.warnings.insert(x.warnings.end(), y.warnings.begin(), y.warnings.end());
    data.x = std::move(x);
    data.y = std::move(y.values);
    data.gapsOfY = std::move(y.gaps);
    return data;
}

} // namespace

void
AddAlgorithmOptions(Options& options, const std::string& initial, const std::string& note)
{
    options.AddText("algorithm",
                    "The algorithm: " + ListChoices(ListTypes(Algorithm::GetTypeId())) + note,
                    initial);
    options.AddAttribute("rank", "ns3::dsvd::RaSvd1", "Rank");
    options.AddAttribute("reorthogonalize", "ns3::dsvd::RaSvd1", "Reorthogonalize");
    options.AddAttribute("powerIterations", "ns3::dsvd::PmSvd2", "PowerIterations");
    options.AddAttribute("shift", "ns3::dsvd::PmSvd2", "Shift");
}

ObjectFactory
ConfigureAlgorithm(Options& options, const std::string& name)
{
    ObjectFactory algorithm = DsvdHelper::MakeAlgorithmFactory(name);
    if (algorithm.GetTypeId().GetGroupName() == "DsvdScenario")
    {
        Refuse("--algorithm=",
               name,
               " is no SVD; choose ",
               ListChoices(ListTypes(Algorithm::GetTypeId())));
    }
    if (options.GetProgram() != "svd" && algorithm.Create<Algorithm>()->GetTraits().keepsYApart)
    {
        Refuse("--algorithm=",
               name,
               " is no SVD, and only the svd program runs it; choose another");
    }
    options.Configure(algorithm, {"rank", "powerIterations", "shift"});
    // `never` is true of an algorithm with no second pass, so one study can ask it of them all.
    if (HasAttribute(algorithm, "Reorthogonalize") || options.GetText("reorthogonalize") != "never")
    {
        options.Configure(algorithm, {"reorthogonalize"});
    }
    return algorithm;
}

bool
IsBatch(const ObjectFactory& algorithm)
{
    return algorithm.Create<Algorithm>()->GetTraits().isBatch;
}

void
WarnOfSecondPass(Result& result, const Options& options, const ObjectFactory& algorithm)
{
    if (!result.agreed && HasAttribute(algorithm, "Reorthogonalize") &&
        options.GetText("reorthogonalize") == "auto")
    {
        result.Warn(Status::OK, "without agreed sums, --reorthogonalize=auto acted as never");
    }
}

void
ReportErrors(Summary& summary,
             const std::vector<std::pair<std::string, std::optional<double>>>& errors)
{
    std::string line;
    for (const auto& [name, error] : errors)
    {
        summary.Set("error." + name, error);
        line +=
            error ? Text(line.empty() ? "" : ", ", name, " ", std::setprecision(3), *error) : "";
    }
    std::cout << (line.empty() ? "" : "error    " + line + "\n");
}

void
AddDataOptions(Options& options, const std::string& x, const std::string& y)
{
    options.AddText("data",
                    "File of " + x +
                        ", with a row for each sample and a column for each sensor; without it, "
                        "synthetic data");
    options.AddText("dataY", "File of " + y + ", with as many samples");
    AddLayoutOptions(options);
    options.AddText("columnsY", "The sensors' columns in the file of Y, if not those of X");
    options.AddText("valueColumnY", "In long form, the column to read as Y, if not that of X");
    options.AddText("variableY",
                    "The array to take as Y from a .mat or .npz file that holds several");
}

DataPair
ReadDataPair(const Options& options)
{
    return ReadPair(options, false);
}

DataPair
ReadSeparateData(const Options& options)
{
    return ReadPair(options, true);
}

} // namespace ns3::dsvd
