// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-node-findings.h"

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-pasts.h"

#include <algorithm>
#include <iostream>
#include <map>

namespace ns3::dsvd
{

namespace
{

/// One list of all nodes' journals, dead or alive, by sample and then by sensor.
template <class Entry>
std::vector<Entry>
JoinJournals(const Result& result, std::vector<Entry> Journal::*list)
{
    std::vector<Entry> all;
    for (const NodeResult& node : result.nodes)
    {
        if (const Journal* journal = node.estimate.journal.get())
        {
            all.insert(all.end(), (journal->*list).begin(), (journal->*list).end());
        }
    }
    std::sort(all.begin(), all.end(), [](const Entry& a, const Entry& b) {
        return std::pair(a.sample, a.sensor) < std::pair(b.sample, b.sensor);
    });
    return all;
}

std::vector<Journal::Fill>
ListHeld(const AnyMatrix& values, const GapMask& gaps)
{
    std::vector<Journal::Fill> held;
    for (Index sample = 0; sample < gaps.cols(); ++sample)
    {
        for (Index sensor = 0; sensor < gaps.rows(); ++sensor)
        {
            if (gaps(sensor, sample))
            {
                held.push_back({sample, sensor, values.Visit([&](const auto& matrix) {
                                    return Complex(matrix(sensor, sample));
                                })});
            }
        }
    }
    return held;
}

CsvWriter&
Put(CsvWriter& file, Complex value, bool isComplex)
{
    return isComplex ? file << value : file << value.real();
}

/// Whether a sensor is among `some`, which is empty for all.
std::vector<bool>
Mark(const std::vector<Index>& some, Index count)
{
    std::vector<bool> marks(count, some.empty());
    std::for_each(some.begin(), some.end(), [&](Index sensor) { marks[sensor] = true; });
    return marks;
}

} // namespace

void
ApplyFills(const Result& result, AnyMatrix& x)
{
    x = x.Visit([&](auto matrix) {
        for (const Journal::Fill& fill : JoinJournals(result, &Journal::fills))
        {
            matrix(fill.sensor, fill.sample) = fill.As<typename decltype(matrix)::Scalar>();
        }
        return AnyMatrix(std::move(matrix));
    });
}

void
ReportGaps(RunRecord& record, const Result& result, const DataPair& data, bool estimated)
{
    const Index count = data.x.gaps.count() + data.gapsOfY.count();
    record.GetSummary().Set("data.gaps", count);
    if (count == 0)
    {
        return;
    }
    std::vector<std::string> header{"sample", "sensor", "value", "matrix"};
    header.resize(data.y.IsEmpty() ? 3 : 4);
    CsvWriter file(record.GetFolder().Stage("filled.csv"), header);
    const auto write = [&](const std::vector<Journal::Fill>& fills, const char* matrix) {
        for (const Journal::Fill& fill : fills)
        {
            Put(file << fill.sample << data.x.names[fill.sensor],
                fill.value,
                data.x.values.IsComplex());
            data.y.IsEmpty() ? file.EndRow() : file.Row(matrix);
        }
    };
    write(estimated ? JoinJournals(result, &Journal::fills) : ListHeld(data.x.values, data.x.gaps),
          "X");
    write(ListHeld(data.y, data.gapsOfY), "Y");
    file.Close();
}

void
ReportMeans(RunRecord& record,
            const Result& result,
            const DataPair& data,
            const Weighting& weighting)
{
    std::vector<std::string> header{"sensor"};
    std::vector<std::pair<Column<Complex>, std::vector<bool>>> columns;
    const auto add = [&](const char* heading, const AnyMatrix& any, const std::vector<Index>& own) {
        header.emplace_back(heading);
        columns.emplace_back(any.Visit([&](const auto& rows) -> Column<Complex> {
            return GetMeans(rows, weighting).template cast<Complex>();
        }),
                             Mark(own, any.GetRows()));
        columns.back().first +=
            GetMeanShifts<Complex>(result, any.GetRows(), any.GetColumns(), columns.size() - 1);
    };
    add("mean", data.x.values, data.ofX);
    if (!data.y.IsEmpty())
    {
        add("meanY", data.y, data.ofY);
    }
    CsvWriter file(record.GetFolder().Stage("means.csv"), header);
    for (Index sensor : result.sensors)
    {
        file << data.x.names[sensor];
        for (const auto& [means, has] : columns)
        {
            has[sensor] ? Put(file, means[sensor], data.x.values.IsComplex()) : file << "";
        }
        file.EndRow();
    }
    file.Close();
}

void
ReportAlarms(RunRecord& record, Result& result, const std::vector<std::string>& sensors)
{
    size_t judged = 0;
    bool isComplex = false;
    for (const NodeResult& node : result.nodes)
    {
        judged += node.estimate.journal ? node.estimate.journal->judged : 0;
        isComplex = isComplex || node.estimate.u.IsComplex();
    }
    const std::vector<Journal::Alarm> alarms = JoinJournals(result, &Journal::alarms);
    std::vector<size_t> counts(sensors.size());
    CsvWriter file(record.GetFolder().Stage("alarms.csv"),
                   {"sample", "sensor", "residual", "threshold"});
    for (const Journal::Alarm& alarm : alarms)
    {
        Put(file << alarm.sample << sensors[alarm.sensor], alarm.residual, isComplex)
            .Row(alarm.threshold);
        ++counts[alarm.sensor];
    }
    file.Close();
    record.GetSummary().Set("alarms.count", alarms.size());
    record.GetSummary().Set("alarms.judged", judged);
    record.GetSummary().Set("alarms.share",
                            static_cast<double>(alarms.size()) / static_cast<double>(judged));
    const auto most = std::max_element(counts.begin(), counts.end());
    std::cout << "alarms   " << alarms.size() << " in " << judged << " readings"
              << (*most > 0
                      ? Text("; the most, ", *most, ", at sensor ", sensors[most - counts.begin()])
                      : "")
              << '\n';
    if (judged == 0)
    {
        result.Warn(Status::OK,
                    "no reading was judged for alarms, since each sensor first learns its usual "
                    "residual; give more samples");
    }
}

bool
ReportExtras(RunRecord& record, const Result& result)
{
    std::map<std::string, Index> lengths;
    std::vector<NodeResult const*> nodes;
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived() && !node.estimate.extra.empty())
        {
            nodes.push_back(&node);
            for (const auto& [name, values] : node.estimate.extra)
            {
                lengths[name] = std::max(lengths[name], values.size());
            }
        }
    }
    if (nodes.empty())
    {
        return false;
    }
    CsvTable<const NodeResult*> table;
    table.Add("node", &NodeResult::name);
    for (const auto& [name, length] : lengths)
    {
        for (Index i = 0; i < length; ++i)
        {
            const auto read = [key = name, i](const NodeResult* node) {
                const auto found = node->estimate.extra.find(key);
                return found != node->estimate.extra.end() && i < found->second.size()
                           ? std::optional(found->second[i])
                           : std::nullopt;
            };
            const std::string heading = length > 1 ? Text(name, ".", i + 1) : name;
            table.Add(heading, read);
            double mean = 0;
            double count = 0;
            for (const NodeResult* node : nodes)
            {
                const std::optional<double> value = read(node);
                mean += value ? (*value - mean) / ++count : 0;
            }
            // A sweep has a column for each key of the summary.
            constexpr Index LONGEST_IN_SUMMARY = 16;
            if (length <= LONGEST_IN_SUMMARY)
            {
                record.GetSummary().Set("extra." + heading, mean);
            }
        }
    }
    table.Write(record.GetFolder().Stage("extra.csv"), nodes);
    return true;
}

} // namespace ns3::dsvd
