// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-wide-form.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// Fewer values than this may rise by chance.
constexpr Index TELLING_COUNT = 5;

/// A column's values; empty unless all are numbers.
RealVector
ReadColumn(const Table& table, size_t column)
{
    RealVector values(table.GetRowCount());
    for (Index row = 0; row < values.size(); ++row)
    {
        if (Classify(table.GetText(row, column)) != CellKind::NUMBER)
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

/// pandas heads unnamed columns 0,1,2,..., and people number sensors; nothing marks that row.
void
FindNumberedHeader(Table& table, std::vector<std::string>& warnings)
{
    const size_t columns = table.GetColumnCount();
    if (!table.GetHeader().empty() || table.GetRowCount() < 2 || columns < 2)
    {
        return;
    }
    std::set<std::string> distinct;
    bool counts = true;
    size_t fractions = 0;
    for (size_t column = 0; column < columns; ++column)
    {
        const std::string cell = table.GetText(0, column);
        if (!IsDigits(cell) || !distinct.insert(cell).second)
        {
            return;
        }
        counts = counts && cell == Text(column + (table.GetText(0, 0) == "1" ? 1 : 0));
        fractions += table.GetText(1, column).find_first_of(".,") != std::string::npos ? 1 : 0;
    }
    if (counts && 2 * fractions > columns)
    {
        warnings.push_back(table.Locate(0) + " counts the columns, so it was taken for a header; "
                                             "if it holds readings, put a header above it");
        table.PromoteFirstRow();
    }
    else if ((counts && columns > 2) || fractions == columns)
    {
        warnings.push_back(table.Locate(0) +
                           " was taken for readings; if its numbers are names, put a letter before "
                           "each, or add a column headed time");
    }
}

/// The column that --timeColumn names.
size_t
FindNamedColumn(const Table& table, const std::string& name)
{
    for (size_t column = 0; column < table.GetHeader().size(); ++column)
    {
        if (table.GetHeader()[column] == name && !IsDigits(name))
        {
            return column;
        }
    }
    if (!IsDigits(name) || name.size() > 9 || std::stoul(name) < 1 ||
        std::stoul(name) > table.GetColumnCount())
    {
        Refuse("--timeColumn=",
               name,
               " must be auto, none, a heading of ",
               table.GetPath(),
               ", or a number from 1 to ",
               table.GetColumnCount());
    }
    return std::stoul(name) - 1;
}

/// Whether the column's heading or its dates show it to be no sensor.
bool
IsMarkedAsTime(const Table& table, size_t column)
{
    if (table.GetKind(column) == CellKind::STAMP)
    {
        return true;
    }
    if (table.GetHeader().empty())
    {
        return false;
    }
    const std::string& heading = table.GetHeader()[column];
    return IsTimeHeading(heading) || (heading.empty() && column == 0) ||
           (MayBeTimeHeading(heading) &&
            Rises(ReadColumn(table, column), column > 0 && table.GetRowCount() < 20));
}

/// Judges a first column that nothing marks by its values alone.
bool
GuessTime(const Table& table, std::vector<std::string>& warnings)
{
    constexpr double UNIX_TIME_IN_2001 = 1e9;
    const RealVector values = table.GetColumnCount() > 1 ? ReadColumn(table, 0) : RealVector();
    const std::string what =
        Text(table.GetPath(), ": ", table.DescribeColumn(0), " rises like a time or an index");
    if (values.size() >= TELLING_COUNT &&
        (RisesEvenly(values) || (Rises(values, true) && values[0] > UNIX_TIME_IN_2001)))
    {
        if (!table.GetHeader().empty())
        {
            Refuse(what,
                   "; add --timeColumn=1 if it is one, or --timeColumn=none if it is a sensor");
        }
        warnings.push_back(what + " and was taken for one; add --timeColumn=none if it is a "
                                  "sensor, or --timeColumn=1 if not");
        return true;
    }
    if (RisesEvenly(values) ||
        (values.size() >= TELLING_COUNT - 1 && Rises(values, values.size() < 20)))
    {
        warnings.push_back(what + " but was taken for a sensor; add --timeColumn=1 if it is none, "
                                  "or --timeColumn=none if it is");
    }
    return false;
}

std::vector<size_t>
FindTimeColumns(const Table& table, const std::string& option, std::vector<std::string>& warnings)
{
    std::vector<size_t> times;
    if (option != "auto" && option != "none")
    {
        times.push_back(FindNamedColumn(table, option));
    }
    for (size_t column = 0; column < table.GetColumnCount() && option != "none"; ++column)
    {
        if (IsMarkedAsTime(table, column) && (times.empty() || times[0] != column))
        {
            times.push_back(column);
        }
    }
    if (times.empty() && option == "auto" && GuessTime(table, warnings))
    {
        times.push_back(0);
    }
    return times;
}

/// Whether a column holds only words or nothing, and so is no sensor with a faulty cell.
bool
HoldsNoReadings(const Table& table, size_t column)
{
    const bool named = !table.GetHeader().empty() && !table.GetHeader()[column].empty();
    if (table.GetKind(column) == CellKind::GAP)
    {
        return !table.GetHeader().empty() &&
               (!named ||
                HasKey(table.GetHeader()[column], {"note", "notes", "comment", "comments"}));
    }
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const std::string cell = table.GetText(row, column);
        if (!cell.empty() && std::isalpha(static_cast<unsigned char>(cell[0])) == 0 &&
            !table.IsGap(row, column))
        {
            return false;
        }
    }
    return table.GetKind(column) == CellKind::TEXT;
}

void
CheckTimeOrder(const Table& table, size_t column, std::vector<std::string>& warnings)
{
    std::optional<double> before;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const std::string cell = table.GetText(row, column);
        const std::optional<Complex> number =
            ParseNumber(cell, cell.find(',') == std::string::npos ? '.' : ',');
        const std::optional<double> time = number ? number->real() : ParseStamp(cell);
        if (table.GetKind(column) != CellKind::TEXT && Classify(cell) == CellKind::TEXT)
        {
            Refuse(table.Locate(row, column),
                   " is not a time; remove the line, or start it with #");
        }
        if (time && before && *time < *before)
        {
            warnings.push_back(
                table.Locate(row, column) +
                " is earlier than the time above it; samples were taken in the file's order");
            return;
        }
        before = time ? time : before;
    }
}

void
CheckNames(const std::vector<std::string>& names, const std::string& path)
{
    std::set<std::string> seen;
    for (const std::string& name : names)
    {
        if (name.empty() || !seen.insert(name).second)
        {
            Refuse(path,
                   name.empty() ? " has a sensor with no name"
                                : " names two sensors " + Quote(name),
                   "; give each its own name");
        }
    }
}

} // namespace

bool
RisesEvenly(const RealVector& values)
{
    const Index steps = values.size() - 1;
    if (steps < 2)
    {
        return false;
    }
    const double step = (values[steps] - values[0]) / static_cast<double>(steps);
    return step > 0 &&
           (((values.tail(steps) - values.head(steps)).array() - step).abs() <= 0.01 * step).all();
}

Readings
ReadSampleRows(Table& table, size_t samples, const std::string& timeColumn)
{
    std::vector<std::string> warnings;
    FindNumberedHeader(table, warnings);
    const std::vector<size_t> times = FindTimeColumns(table, timeColumn, warnings);
    if (times.empty() && table.GetKind(0) == CellKind::TEXT && HoldsNoReadings(table, 0))
    {
        Refuse(table.Locate(0, 0),
               " is not a number; add --layout=sensorRows if each row is a sensor, or "
               "--timeColumn=1 if the column labels the samples");
    }
    std::vector<size_t> sensors;
    std::vector<std::string> timeNames;
    for (size_t column = 0; column < table.GetColumnCount(); ++column)
    {
        if (std::count(times.begin(), times.end(), column) > 0)
        {
            timeNames.push_back(table.DescribeColumn(column));
        }
        else if (HoldsNoReadings(table, column) ||
                 (!table.GetHeader().empty() && HasKey(table.GetHeader()[column], NAME_KEYS) &&
                  timeColumn != "none"))
        {
            warnings.push_back(Text(table.GetPath(),
                                    ": ",
                                    table.DescribeColumn(column),
                                    " holds no readings and was left out"));
        }
        else
        {
            sensors.push_back(column);
        }
    }
    if (!times.empty())
    {
        CheckTimeOrder(table, times[0], warnings);
    }

    Readings readings(table.GetPath(), sensors.size(), table.GetRowCount(), samples);
    for (size_t sensor = 0; sensor < sensors.size() && !table.GetHeader().empty(); ++sensor)
    {
        readings.names.push_back(table.GetHeader()[sensors[sensor]]);
    }
    CheckNames(readings.names, table.GetPath());
    for (size_t row = 0; row < readings.GetSampleCount(); ++row)
    {
        for (size_t sensor = 0; sensor < sensors.size(); ++sensor)
        {
            if (!table.IsGap(row, sensors[sensor]))
            {
                readings.Set(sensor, row, table.GetNumber(row, sensors[sensor]));
            }
        }
    }
    readings.warnings = warnings;
    readings.timeNote =
        times.empty() ? "no time column" : "the time is " + boost::join(timeNames, " and ");
    return readings;
}

Readings
ReadSensorRows(Table& table, size_t samples, const std::string& timeColumn)
{
    std::vector<std::string> warnings;
    FindNumberedHeader(table, warnings);
    if (timeColumn != "auto" && timeColumn != "none" && FindNamedColumn(table, timeColumn) != 0)
    {
        Refuse("with --layout=sensorRows, --timeColumn can only be 1, for a first column of names");
    }
    const bool named = timeColumn != "none" &&
                       (timeColumn != "auto" || table.GetKind(0) == CellKind::TEXT ||
                        table.FindColumn(NAME_KEYS) == 0 ||
                        (!table.GetHeader().empty() &&
                         (table.GetHeader()[0].empty() || IsTimeHeading(table.GetHeader()[0]))) ||
                        GuessTime(table, warnings));
    const size_t first = named ? 1 : 0;
    Readings readings(table.GetPath(),
                      table.GetRowCount(),
                      table.GetColumnCount() - first,
                      samples);
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (named)
        {
            readings.names.push_back(table.GetName(row, 0));
        }
        for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
        {
            if (!table.IsGap(row, first + sample))
            {
                readings.Set(row, sample, table.GetNumber(row, first + sample));
            }
        }
    }
    CheckNames(readings.names, table.GetPath());
    readings.warnings = warnings;
    readings.timeNote =
        named ? "a row for each sensor, named in column 1" : "a row for each sensor";
    return readings;
}

} // namespace ns3::dsvd
