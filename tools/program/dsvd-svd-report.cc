// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-svd-report.h"

#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-node-findings.h"
#include "ns3/dsvd-pasts.h"
#include "ns3/dsvd-result-files.h"
#include "ns3/dsvd-timeline-score.h"

#include <boost/algorithm/string/replace.hpp>
#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

/// The matrix as the algorithm weighs it, with zeros before the window.
AnyMatrix
WeighAll(const AnyMatrix& any, const Weighting& weighting)
{
    return any.IsEmpty() ? any : any.Visit([&](auto matrix) {
        const auto weighed = Weigh(matrix, weighting);
        matrix.setZero();
        matrix.rightCols(weighed.cols()) = weighed;
        return AnyMatrix(std::move(matrix));
    });
}

void
PrintValues(const char* label, const RealVector& values, Index count)
{
    constexpr Index SHOWN = 5;
    count = std::min(count, values.size());
    std::cout << label << std::setprecision(10);
    for (Index j = 0; j < std::min(count, SHOWN); ++j)
    {
        std::cout << ' ' << std::setw(16) << std::left << values[j];
    }
    std::cout << (count > SHOWN ? Text(" (", count - SHOWN, " more)") : "") << '\n';
}

void
Report(RunRecord& record, const Result& result, Evaluation::Findings findings)
{
    if (result.sigma.size() > 0)
    {
        PrintValues("sigma   ", result.sigma, result.sigma.size());
    }
    const RealVector& reference = findings.reference;
    if (reference.size() > 0)
    {
        PrintValues("LAPACK  ",
                    reference,
                    std::max<Index>({result.sigma.size(), result.u.GetColumns(), 1}));
    }
    findings.errors.insert(findings.errors.begin(), {"sum", result.sumError});
    // Where no past was estimated it repeats another error, and is not worth printing.
    auto& errors = findings.errors;
    const auto find = [&](const std::string& name) {
        return std::find_if(errors.begin(), errors.end(), [&](auto& each) {
            return each.first == name;
        });
    };
    const auto plain = find("subspace") != errors.end() ? find("subspace") : find("sigma");
    if (const auto complete = find("againstComplete");
        complete != errors.end() && plain != errors.end() && complete->second == plain->second)
    {
        record.GetSummary().Set("error.againstComplete", complete->second);
        errors.erase(complete);
    }
    ReportErrors(record.GetSummary(), errors);

    CsvTable<size_t> table;
    table.Add("index", [](size_t j) { return j + 1; });
    table.Add("sigma", [&](size_t j) { return reference[j]; });
    table.WriteNumbered(record.GetFolder().Stage("reference.csv"), reference.size());
    for (const Evaluation::Table& own : findings.tables)
    {
        WriteTable(record.GetFolder(), own);
    }
}

/// Makes the data what the nodes decomposed, and writes what they put in its gaps and took from it.
void
ReportReadings(RunRecord& record, const Algorithm& algorithm, const Result& result, DataPair& data)
{
    const bool estimated = algorithm.EstimatesGaps() && data.x.gaps.size() > 0;
    if (estimated)
    {
        ApplyFills(result, data.x.values);
        for (std::string& warning : data.x.warnings)
        {
            boost::replace_last(warning, GAPS_ARE_HELD, "the nodes' estimates are in filled.csv");
        }
    }
    ReportGaps(record, result, data, estimated);
    if (const Weighting weighting = algorithm.GetWeighting(); weighting.center && result.IsFinal())
    {
        ReportMeans(record, result, data, weighting);
    }
}

/// How far U Sigma V^H is from the readings, in their unit. What stood in a gap is no reading.
void
ReportMiss(Summary& summary, const Result& result, const DataSet& data)
{
    data.values.Visit([&](const auto& x) {
        using S = typename std::decay_t<decltype(x)>::Scalar;
        Matrix<S> rest =
            Product<S>(result.u.As<S>() * result.sigma.asDiagonal(), result.v.As<S>().adjoint());
        rest -= x(result.sensors, Eigen::all);
        rest.colwise() += Column<S>(GetMeanShifts<S>(result, x.rows(), x.cols())(result.sensors));
        Index readings = rest.size();
        if (data.gaps.size() > 0)
        {
            const GapMask gaps = data.gaps(result.sensors, Eigen::all);
            rest = gaps.select(S(0), rest);
            readings -= gaps.count();
        }
        summary.Set("error.rms", rest.stableNorm() / std::sqrt(readings));
        summary.Set("error.worst", rest.cwiseAbs().maxCoeff());
    });
}

} // namespace

void
ReportSvd(RunRecord& record,
          Result& result,
          const Algorithm& algorithm,
          DataPair& data,
          const ScoreSpec& spec)
{
    const Algorithm::Traits traits = algorithm.GetTraits();
    const Weighting weighting = algorithm.GetWeighting();
    const AnyMatrix& x = data.x.values;
    record.GetSummary().Set("data.sensors", x.GetRows());
    record.GetSummary().Set("data.samples", x.GetColumns());
    ReportReadings(record, algorithm, result, data);
    if (traits.evaluation == Algorithm::Traits().evaluation)
    {
        ScoreTimeline(result, x, data.y, spec);
    }
    if (weighting.center || weighting.forget < 1 || weighting.window > 0)
    {
        data.x.values = WeighAll(x, weighting);
        data.y = WeighAll(data.y, weighting);
    }
    Evaluation::Findings findings;
    if (ReportExtras(record, result) && result.sigma.size() == 0 && result.u.IsEmpty() &&
        traits.evaluation == Algorithm::Traits().evaluation)
    {
        result.Warn(
            Status::OK,
            "the algorithm gives no factors and has no Evaluation, so only its sums were checked");
    }
    else
    {
        findings = MakeEvaluation(traits.evaluation)->Evaluate(result, x, data.y, spec);
    }
    for (const std::string& warning : data.x.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    for (const auto& [name, error] : findings.errors)
    {
        if (name == "againstComplete" && error)
        {
            result.timeline.back().subspaceError = *error;
        }
    }
    Report(record, result, findings);
    const bool rebuilds =
        std::any_of(findings.errors.begin(), findings.errors.end(), [](const auto& error) {
            return error.first == "reconstruction" && error.second;
        });
    if (rebuilds && data.y.IsEmpty() && weighting.forget == 1 && weighting.window == 0)
    {
        ReportMiss(record.GetSummary(), result, data.x);
    }
    if (DoubleValue alarm; algorithm.GetAttributeFailSafe("Alarm", alarm) && alarm.Get() > 0)
    {
        ReportAlarms(record, result, data.x.names);
    }
    WriteFactorFiles(record.GetFolder(), result, data.x.names, algorithm.GetScenario());
    if (!data.ofX.empty())
    {
        WriteSeparateFactors(record.GetFolder(), result, data.x.names, data.ofX, data.ofY);
    }
}

} // namespace ns3::dsvd
