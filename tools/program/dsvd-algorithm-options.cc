// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm-options.h"

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-data-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-type-names.h"

#include <iomanip>
#include <iostream>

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

DataSet
Read(const Options& options, const std::string& option)
{
    return ReadDataOption(options, option, options.GetInteger("samples"));
}

/// The row of Y for each row of X, if both name their sensors.
std::vector<Index>
MatchSensors(const DataSet& x, const DataSet& y, const Options& options)
{
    std::vector<Index> order;
    for (const std::string& name : x.names)
    {
        order.push_back(std::find(y.names.begin(), y.names.end(), name) - y.names.begin());
        if (order.back() == static_cast<Index>(y.names.size()))
        {
            Refuse(options.GetText("dataY"),
                   " has no sensor ",
                   name,
                   ", which ",
                   options.GetText("data"),
                   " has; give both the same names");
        }
    }
    return order;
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
    options.AddText("dataY", "File of " + y + ", of the same shape");
    AddLayoutOptions(options);
}

DataPair
ReadDataPair(const Options& options)
{
    if (!options.IsGiven("data"))
    {
        options.Forbid({"dataY"}, "without --data");
        ForbidLayoutOptions(options);
        return {};
    }
    DataPair data{Read(options, "data"), {}};
    if (!options.IsGiven("dataY"))
    {
        return data;
    }
    AnyMatrix& x = data.x.values;
    const DataSet y = Read(options, "dataY");
    if (x.GetRows() != y.values.GetRows() || x.GetColumns() != y.values.GetColumns())
    {
        Refuse(options.GetText("data"),
               " has ",
               x.GetRows(),
               " sensors and ",
               x.GetColumns(),
               " samples, but ",
               options.GetText("dataY"),
               " has ",
               y.values.GetRows(),
               " and ",
               y.values.GetColumns(),
               "; X and Y must have the same shape");
    }
    data.y = y.values;
    if (!data.x.names.empty() && !y.names.empty())
    {
        const std::vector<Index> order = MatchSensors(data.x, y, options);
        data.y =
            y.values.Visit([&](const auto& rows) { return AnyMatrix(rows(order, Eigen::all)); });
    }
    if (x.IsComplex() != data.y.IsComplex())
    {
        x = x.ToComplex();
        data.y = data.y.ToComplex();
    }
    data.x.warnings.insert(data.x.warnings.end(), y.warnings.begin(), y.warnings.end());
    return data;
}

} // namespace ns3::dsvd
