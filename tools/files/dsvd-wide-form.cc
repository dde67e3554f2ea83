// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-wide-form.h"

#include "ns3/dsvd-columns.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-suspects.h"
#include "ns3/dsvd-times.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <map>
#include <numeric>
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
        (RisesEvenly(values) || (Rises(values, false) && values[0] > UNIX_TIME_IN_2001)))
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

/// The time is the first of them. A column that --columns lists is never one.
std::vector<size_t>
FindTimeColumns(const Table& table,
                const DataSpec& spec,
                const std::vector<size_t>& chosen,
                std::vector<std::string>& warnings)
{
    const std::string& option = spec.timeColumn;
    const auto isChosen = [&](size_t column) {
        return std::count(chosen.begin(), chosen.end(), column) > 0;
    };
    const bool listed = !spec.columns.empty();
    std::vector<size_t> times;
    if (option != "auto" && option != "none")
    {
        times.push_back(FindNamedColumn(table, "--timeColumn", option));
        if (listed && isChosen(times[0]))
        {
            Refuse("--timeColumn=", option, " is among --columns; leave it out of one of them");
        }
    }
    for (size_t column = 0; column < table.GetColumnCount() && option != "none"; ++column)
    {
        if (IsMarkedAsTime(table, column) && (times.empty() || times[0] != column) &&
            isChosen(column) != listed)
        {
            times.push_back(column);
        }
    }
    if (times.empty() && option == "auto" && !listed && isChosen(0) && GuessTime(table, warnings))
    {
        times.push_back(0);
    }
    return times;
}

/// The columns to take the samples' times from. A date or a named time comes before a row number.
std::vector<size_t>
FindClock(const Table& table, const DataSpec& spec, const std::vector<size_t>& times)
{
    const auto rank = [&](size_t column) {
        const std::string key = ToKey(ListColumns(table).names[column]);
        return table.GetKind(column) == CellKind::STAMP ? 2
               : key.find("time") != std::string::npos  ? 1
                                                        : 0;
    };
    const auto best = std::max_element(times.begin(), times.end(), [&](size_t a, size_t b) {
        return rank(a) < rank(b);
    });
    return Times::FindPair(table, spec.timeColumn == "auto" ? *best : times[0]);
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
    if (header.empty())
    {
        return false;
    }
    const auto isDegrees = [](const std::string& heading) { return HasKey(heading, degrees); };
    const std::string& heading = header[column];
    const auto isWhole = [&] {
        const Eigen::ArrayXd values = ReadColumn(table, column);
        return (values == values.round()).all();
    };
    return HasKey(heading, NAME_KEYS) || (IsIdentifierHeading(heading) && isWhole()) ||
           ((isDegrees(heading) || HasKey(heading, {"elevation"})) &&
            std::count_if(header.begin(), header.end(), isDegrees) == 2);
}

void
CheckTimeOrder(const Table& table,
               const std::vector<size_t>& columns,
               std::vector<std::string>& warnings)
{
    const size_t column = columns[0];
    std::optional<double> before;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const std::string cell = table.GetText(row, column);
        const std::optional<Complex> number =
            ParseNumber(cell, cell.find(',') == std::string::npos ? '.' : ',');
        const std::optional<double> time =
            number ? number->real()
                   : ParseStamp(columns.size() > 1 ? cell + " " + table.GetText(row, columns[1])
                                                   : cell);
        if (table.GetKind(column) != CellKind::TEXT && Classify(cell) == CellKind::TEXT)
        {
            Refuse(table.Locate(row, column),
                   " is not a time; start the line with #, or add --skipBadRows");
        }
        if (time && before && *time < *before)
        {
            warnings.push_back(table.Locate(row, columns.back()) +
                               " is earlier than the time above it; samples were taken in the "
                               "file's order, and --resample would sort them");
            return;
        }
        before = time ? time : before;
    }
}

/// Sensors that the user listed get their numbers added, where their names would not do.
void
CheckNames(std::vector<Readings::Sensor>& sensors, const std::string& path, const DataSpec& spec)
{
    std::map<std::string, size_t> counts;
    for (const Readings::Sensor& sensor : sensors)
    {
        ++counts[sensor.name];
    }
    for (Readings::Sensor& sensor : sensors)
    {
        if (!sensor.name.empty() && counts[sensor.name] == 1)
        {
            continue;
        }
        if (spec.columns.empty())
        {
            Refuse(path,
                   sensor.name.empty() ? " has a sensor with no name"
                                       : " names two sensors " + Quote(sensor.name),
                   "; choose the sensors by number with --columns, or add --skipColumns=",
                   sensor.name.empty() ? sensor.key : Quote(sensor.name));
        }
        sensor.name += " (" + sensor.key.substr(sensor.key.find(':') + 1) + ")";
    }
}

/// Each candidate's number, in a form that no name can be mistaken for.
std::vector<std::string>
ListOptionKeys(const Candidates& candidates)
{
    const std::set<std::string> names(candidates.names.begin(), candidates.names.end());
    std::vector<std::string> keys;
    for (size_t number = 1; number <= candidates.names.size(); ++number)
    {
        keys.push_back(Text(names.count(Text(number)) > 0 ? "number:" : "", number));
    }
    return keys;
}

/// The chosen columns, less the times and, unless the user listed them, those of no readings.
std::vector<size_t>
FindSensorColumns(const Table& table,
                  const DataSpec& spec,
                  const std::vector<size_t>& chosen,
                  const std::vector<size_t>& times,
                  std::vector<std::string>& warnings)
{
    std::vector<size_t> sensors;
    std::vector<std::string> others;
    bool anyText = false;
    for (size_t column : chosen)
    {
        if (std::count(times.begin(), times.end(), column) > 0)
        {
            continue;
        }
        if (spec.columns.empty() && (HoldsNoReadings(table, column) ||
                                     (IsLabel(table, column) && spec.timeColumn != "none")))
        {
            others.push_back(table.DescribeColumn(column));
            anyText = anyText || table.GetKind(column) == CellKind::TEXT;
        }
        else
        {
            sensors.push_back(column);
        }
    }
    if (!others.empty())
    {
        warnings.push_back(
            Text(table.GetPath(),
                 ": ",
                 ListNames(others),
                 others.size() > 1 ? " hold no readings and were" : " holds no readings and was",
                 " left out; --columns chooses the sensors",
                 anyText ? ", and --sensorColumn a column that names each row's sensor" : ""));
    }
    return sensors;
}

} // namespace

Readings
ReadSampleRows(Table& table, const DataSpec& spec)
{
    std::vector<std::string> warnings;
    FindNumberedHeader(table, warnings);
    const Candidates candidates = ListColumns(table);
    const std::vector<size_t> chosen = Choose(candidates, spec);
    const size_t warned = warnings.size();
    const std::vector<size_t> times = FindTimeColumns(table, spec, chosen, warnings);
    const bool warnedOfFirst = warnings.size() > warned;
    if (times.empty() && spec.columns.empty() && !chosen.empty() && chosen[0] == 0 &&
        table.GetKind(0) == CellKind::TEXT && HoldsNoReadings(table, 0))
    {
        Refuse(table.Locate(0, 0),
               " is not a number; add --layout=sensorRows if each row is a sensor, or "
               "--timeColumn=1 if the column labels the samples");
    }
    const std::vector<size_t> columns = FindSensorColumns(table, spec, chosen, times, warnings);
    const std::vector<std::string> keys = ListOptionKeys(candidates);
    std::vector<Readings::Sensor> sensors;
    sensors.reserve(columns.size());
    for (size_t column : columns)
    {
        sensors.push_back({candidates.names[column],
                           keys[column],
                           table.DescribeColumn(column),
                           column == 0 && warnedOfFirst});
    }
    if (!table.GetHeader().empty())
    {
        CheckNames(sensors, table.GetPath(), spec);
    }

    std::vector<size_t> sampleOf(table.GetRowCount());
    std::iota(sampleOf.begin(), sampleOf.end(), 0);
    const bool resamples = spec.resampleSeconds > 0;
    if (resamples && times.empty())
    {
        Refuse("--resample needs times; name their column in ",
               table.GetPath(),
               " with --timeColumn");
    }
    if (!resamples && !spec.timeFormat.empty())
    {
        Refuse("--timeFormat does not apply to ",
               table.GetPath(),
               ", whose rows are taken in order; add --resample, or leave it out");
    }
    std::vector<std::string> timeNames;
    for (size_t column : resamples ? FindClock(table, spec, times) : times)
    {
        timeNames.push_back(table.DescribeColumn(column));
    }
    std::string note =
        times.empty() ? "no time column" : "the time is " + boost::join(timeNames, " and ");
    std::vector<double> start;
    if (resamples)
    {
        const Times::Steps steps =
            Times(table, FindClock(table, spec, times), spec.timeFormat).Resample(sampleOf, spec);
        sampleOf = steps.ofRows;
        start = {steps.startSeconds};
        note += steps.note;
    }
    else if (!times.empty())
    {
        CheckTimeOrder(table, FindClock(table, spec, times), warnings);
    }

    const size_t available = *std::max_element(sampleOf.begin(), sampleOf.end()) + 1;
    Readings readings(table.GetPath(), std::move(sensors), available, spec);
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        for (size_t sensor = 0; sensor < columns.size(); ++sensor)
        {
            readings.Add(sensor, sampleOf[row], table, row, columns[sensor]);
        }
    }
    readings.warnings = warnings;
    readings.timeNote = note;
    readings.times = start;
    readings.hasTime = !times.empty();
    return readings;
}

Readings
ReadSensorRows(Table& table, const DataSpec& spec)
{
    const std::string& timeColumn = spec.timeColumn;
    std::vector<std::string> warnings;
    FindNumberedHeader(table, warnings);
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
                        GuessTime(table, warnings));
    Candidates candidates{table.GetPath(), {}, "row"};
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        candidates.names.push_back(named ? table.GetName(row, 0) : "");
    }
    const std::vector<size_t> rows = Choose(candidates, spec);
    const std::vector<std::string> keys = ListOptionKeys(candidates);
    std::vector<Readings::Sensor> sensors;
    for (size_t row : rows)
    {
        const std::string& name = candidates.names[row];
        sensors.push_back(
            {name, keys[row], named ? "sensor " + Quote(name) : Text("row ", row + 1)});
    }
    if (named)
    {
        CheckNames(sensors, table.GetPath(), spec);
    }
    const size_t first = named ? 1 : 0;
    Readings readings(table.GetPath(), std::move(sensors), table.GetColumnCount() - first, spec);
    for (size_t sensor = 0; sensor < rows.size(); ++sensor)
    {
        for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
        {
            readings.Add(sensor, sample, table, rows[sensor], first + sample);
        }
    }
    readings.warnings = warnings;
    readings.areColumns = false;
    readings.timeNote =
        named ? "a row for each sensor, named in column 1" : "a row for each sensor";
    return readings;
}

} // namespace ns3::dsvd
