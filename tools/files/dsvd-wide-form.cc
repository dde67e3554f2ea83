// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// A column's values; empty unless all are numbers.
RealVector
ReadColumn(const Table& table, size_t column)
{
    RealVector values(table.GetRowCount());
    for (Index row = 0; row < values.size(); ++row)
    {
        const std::string cell = table.GetText(row, column);
        if (Classify(cell) != CellKind::NUMBER ||
            cell.find_first_of("0123456789") == std::string::npos || IsErrorText(cell))
        {
            return {};
        }
        values[row] = table.GetNumber(row, column).real();
    }
    return values;
}

bool
Rises(const RealVector& values, bool strictly)
{
    const Index steps = values.size() - 1;
    return steps > 0 && values[steps] > values[0] &&
           (strictly ? (values.tail(steps).array() > values.head(steps).array()).all()
                     : (values.tail(steps).array() >= values.head(steps).array()).all());
}

/// Whether the column's heading or its dates show it to be no sensor.
bool
IsMarkedAsTime(const Table& table, size_t column)
{
    const bool headed = !table.GetHeader().empty();
    const std::string heading = headed ? table.GetHeader()[column] : "";
    return table.GetKind(column) == CellKind::STAMP || IsTimeHeading(heading) ||
           (headed && heading.empty() && column == 0) ||
           (MayBeTimeHeading(heading) &&
            Rises(ReadColumn(table, column), column > 0 && table.GetRowCount() < 20));
}

/// Judges a first column that nothing marks by its values alone.
bool
GuessTime(Table& table)
{
    constexpr double UNIX_TIME_IN_2001 = 1e9;
    constexpr Index TELLING_COUNT = 5; // Fewer values may rise by chance
    const RealVector values = table.GetColumnCount() > 1 ? ReadColumn(table, 0) : RealVector();
    const bool telling = values.size() >= TELLING_COUNT;
    const bool counts = RisesEvenly(values) && values[1] - values[0] == 1 && values[0] <= 1;
    if (!counts && !(telling && Rises(values, values.size() < 20 && values[0] < UNIX_TIME_IN_2001)))
    {
        return false;
    }
    const std::string what = table.DescribeColumn(0) + " rises like a time or an index";
    if (!table.GetHeader().empty() || !telling ||
        !(RisesEvenly(values) || values[0] > UNIX_TIME_IN_2001))
    {
        Refuse(table.GetPath() + ": " + what,
               "; add --timeColumn=1 if it is one, or --timeColumn=none if it is a sensor");
    }
    table.Warn(what + " and was taken for one; add --timeColumn=none if it is a sensor");
    return true;
}

/// One that --timeColumn names comes first. A column that --columns lists is never one.
std::vector<size_t>
FindTimeColumns(Table& table, const DataSpec& spec, const std::vector<size_t>& chosen)
{
    const std::string& option = spec.timeColumn;
    const bool listed = !spec.columns.empty();
    std::vector<size_t> times;
    if (option != "auto" && option != "none")
    {
        times.push_back(FindNamedColumn(table, "--timeColumn", option));
        if (listed && Has(chosen, times[0]))
        {
            Refuse("--timeColumn=", option, " is among --columns; leave it out of one of them");
        }
    }
    for (size_t column = 0; column < table.GetColumnCount() && option != "none"; ++column)
    {
        if (IsMarkedAsTime(table, column) && !Has(times, column) && Has(chosen, column) != listed)
        {
            times.push_back(column);
        }
    }
    if (times.empty() && option == "auto" && !listed && Has(chosen, 0) && GuessTime(table))
    {
        times.push_back(0);
    }
    return times;
}

/// Whether a column holds only words or nothing, and so is no sensor with a faulty cell.
bool
HoldsNoReadings(const Table& table, size_t column)
{
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (!table.IsGap(row, column) &&
            std::isalpha(static_cast<unsigned char>(table.GetText(row, column)[0])) == 0)
        {
            return false;
        }
    }
    // With no header the columns are matched to nodes by order, which leaving one out would shift.
    return table.GetKind(column) == CellKind::TEXT ||
           (table.GetKind(column) == CellKind::GAP && !table.GetHeader().empty());
}

/// Whether its heading says that it names the entry or the logger, or says where that stands.
bool
IsLabel(const Table& table, size_t column)
{
    static const std::vector<std::string> degrees{"latitude", "longitude", "lat", "lon", "lng"};
    const std::vector<std::string>& header = table.GetHeader();
    const auto isDegrees = [](const std::string& heading) { return HasKey(heading, degrees); };
    const std::string heading = header.empty() ? "" : header[column];
    const auto isWhole = [&] {
        const Eigen::ArrayXd values = ReadColumn(table, column);
        return (values == values.round()).all();
    };
    return HasKey(heading, NAME_KEYS) || (IsIdentifierHeading(heading) && isWhole()) ||
           ((isDegrees(heading) || HasKey(heading, {"elevation"})) &&
            std::count_if(header.begin(), header.end(), isDegrees) == 2);
}

/// Without --resample, each row is a sample whatever its time, so only a warning is due.
void
CheckTimeOrder(Table& table, const Times& times)
{
    const size_t column = times.GetColumns()[0];
    double before = -INFINITY;
    std::vector<size_t> lines;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (table.GetKind(column) != CellKind::TEXT &&
            Classify(table.GetText(row, column)) == CellKind::TEXT &&
            !IsDigits(table.GetText(row, column).substr(0, 1)))
        {
            Refuse(table.Locate(row, column),
                   " is not a time; start the line with #, or add --skipBadRows");
        }
        try
        {
            const std::optional<Instant> time = times.Find(row, false);
            const bool earlier =
                time && !time->lacksDate && std::exchange(before, time->seconds) > time->seconds;
            lines.insert(lines.end(), earlier ? 1 : 0, table.GetLine(row));
        }
        catch (const InputError&)
        {
            // A time that is missing, or is in a zone that nobody named, still labels its sample.
        }
    }
    table.Warn(lines, "taken in the file's order, though the time runs backwards there");
}

/// The chosen columns, less the times and, unless the user listed them, those of no readings.
std::vector<size_t>
FindSensorColumns(Table& table,
                  const DataSpec& spec,
                  const std::vector<size_t>& chosen,
                  const std::vector<size_t>& times)
{
    std::vector<size_t> sensors;
    std::vector<std::string> others;
    for (size_t column : chosen)
    {
        const bool isOther =
            spec.columns.empty() && (HoldsNoReadings(table, column) ||
                                     (IsLabel(table, column) && spec.timeColumn != "none"));
        if (!Has(times, column) && !(table.IsChosenBy(column) && spec.columns.empty()))
        {
            isOther ? others.push_back(table.DescribeColumn(column)) : sensors.push_back(column);
        }
    }
    if (!others.empty())
    {
        table.Warn("left out " + ListNames(others) +
                   ", for holding no readings; --columns chooses the sensors, and --sensorColumn a "
                   "column that names them");
    }
    return sensors;
}

} // namespace

Readings
ReadSampleRows(Table& table, const DataSpec& spec)
{
    const Candidates candidates = ListColumns(table);
    const std::vector<size_t> chosen = Choose(candidates, spec);
    const std::vector<size_t> times = FindTimeColumns(table, spec, chosen);
    if (times.empty() && spec.columns.empty() && !chosen.empty() && chosen[0] == 0 &&
        table.GetKind(0) == CellKind::TEXT && HoldsNoReadings(table, 0) && !table.IsChosenBy(0))
    {
        Refuse(table.Locate(0, 0),
               " is not a number; add --layout=sensorRows if each row is a sensor, or "
               "--timeColumn=1 if the column labels the samples");
    }
    const std::vector<size_t> columns = FindSensorColumns(table, spec, chosen, times);
    auto sensors = DescribeSensors(candidates, columns, !table.GetHeader().empty(), spec);

    const bool resamples = spec.resampleSeconds > 0;
    if (resamples && times.empty())
    {
        Refuse(table.GetPath(), ": --resample needs times; name their column with --timeColumn");
    }
    Sampling sampling{{}, table.GetRowCount()};
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        sampling.entries.push_back({row, 0, row});
    }
    RequireOneQuantity(table, sampling.entries, chosen);
    std::string note = "no time column";
    if (!times.empty())
    {
        const auto clocks = spec.timeColumn == "auto" ? times : std::vector{times[0]};
        const Times clock(table, clocks, spec.timeFormat, spec.timeZone);
        note = "the time is " + clock.Describe(resamples);
        if (resamples)
        {
            sampling = FindSamples(table, clock, std::move(sampling.entries), columns, spec);
        }
        else
        {
            CheckTimeOrder(table, clock);
        }
        for (size_t column : times)
        {
            note +=
                Has(clock.GetColumns(), column) ? "" : ", beside " + table.DescribeColumn(column);
        }
    }

    Readings readings(table.GetPath(), std::move(sensors), sampling.count, spec);
    for (const Entry& entry : sampling.entries)
    {
        for (size_t sensor = 0; sensor < columns.size(); ++sensor)
        {
            readings.Add(sensor, entry.sample, table, entry.row, columns[sensor]);
        }
    }
    readings.timeNote = note;
    readings.times = sampling.times;
    readings.hasTime = !times.empty();
    return readings;
}

Readings
ReadSensorRows(Table& table, const DataSpec& spec)
{
    const std::string& timeColumn = spec.timeColumn;
    if (timeColumn != "auto" && timeColumn != "none" &&
        FindNamedColumn(table, "--timeColumn", timeColumn) != 0)
    {
        Refuse("with --layout=sensorRows, --timeColumn can only be 1, for a first column of names");
    }
    const bool named = timeColumn != "none" &&
                       (timeColumn != "auto" || table.GetKind(0) == CellKind::TEXT ||
                        table.FindColumn(NAME_KEYS) == 0 ||
                        (!table.GetHeader().empty() &&
                         (table.GetHeader()[0].empty() || IsTimeHeading(table.GetHeader()[0]))) ||
                        GuessTime(table));
    Candidates candidates{table.GetPath(), {}, "row"};
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        candidates.names.push_back(named ? table.GetName(row, 0) : "");
    }
    const std::vector<size_t> rows = Choose(candidates, spec);
    auto sensors = DescribeSensors(candidates, rows, named, spec);
    const size_t first = named ? 1 : 0;
    Readings readings(table.GetPath(), std::move(sensors), table.GetColumnCount() - first, spec);
    for (size_t sensor = 0; sensor < rows.size(); ++sensor)
    {
        for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
        {
            readings.Add(sensor, sample, table, rows[sensor], first + sample);
        }
    }
    readings.areColumns = false;
    readings.timeNote = Text("a row for each sensor", named ? ", named in column 1" : "");
    return readings;
}

} // namespace ns3::dsvd
