// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-long-form.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

namespace ns3::dsvd
{

namespace
{

struct Columns
{
    std::vector<size_t> time{0}; ///< A date and a time of day may stand apart
    size_t sensor{1};
    size_t value{2};
};

std::vector<size_t>
FindTimeColumns(const Table& table)
{
    std::vector<size_t> sure;
    std::vector<size_t> likely;
    for (size_t column = 0; column < table.GetHeader().size(); ++column)
    {
        const std::string& heading = table.GetHeader()[column];
        if (table.GetKind(column) == CellKind::STAMP ||
            (IsTimeHeading(heading) && !HasKey(heading, {"", "index", "row", "unnamed0"})))
        {
            sure.push_back(column);
        }
        else if (!HasKey(heading, NAME_KEYS) &&
                 (MayBeTimeHeading(heading) || HasKey(heading, {"index"})))
        {
            likely.push_back(column);
        }
    }
    likely.resize(std::min<size_t>(likely.size(), 1));
    return sure.empty() ? likely : sure;
}

Columns
FindColumns(const Table& table)
{
    const std::optional<size_t> sensor = table.FindColumn(NAME_KEYS);
    Columns columns{FindTimeColumns(table)};
    if (!sensor || columns.time.empty())
    {
        if (table.GetColumnCount() != 3)
        {
            Refuse(table.GetPath(),
                   " has ",
                   table.GetColumnCount(),
                   " columns; in long form, head three of them time, sensor and value");
        }
        return sensor == 0 || (!sensor && table.GetKind(0) == CellKind::TEXT) ? Columns{{1}, 0, 2}
                                                                              : Columns();
    }
    columns.sensor = *sensor;
    std::vector<size_t> others;
    for (size_t column = 0; column < table.GetColumnCount(); ++column)
    {
        if (column != *sensor &&
            std::count(columns.time.begin(), columns.time.end(), column) == 0 &&
            !HasKey(table.GetHeader()[column], {"", "index", "row", "unnamed0"}) &&
            table.GetKind(column) != CellKind::TEXT)
        {
            others.push_back(column);
        }
    }
    const std::optional<size_t> value = table.FindColumn({"value", "reading"});
    if (!value && others.size() != 1)
    {
        Refuse(table.GetPath(),
               " is in long form with ",
               others.size(),
               " columns of numbers; head the one to read 'value'");
    }
    columns.value = value ? *value : others[0];
    return columns;
}

/// Numbers keys in the order in which they first appear.
template <class Key>
size_t
Number(std::map<Key, size_t>& numbers, const Key& key)
{
    return numbers.emplace(key, numbers.size()).first->second;
}

std::string
JoinTime(const Table& table, size_t row, const std::vector<size_t>& columns)
{
    std::string text;
    for (size_t column : columns)
    {
        if (table.IsGap(row, column))
        {
            Refuse(table.Locate(row, column), " is a gap, where a time is needed");
        }
        text += (text.empty() ? "" : " ") + table.GetText(row, column);
    }
    return text;
}

/// Each row's time as a number; nothing if the order of the times cannot be told from their text.
std::optional<std::vector<double>>
ReadTimes(const Table& table, const std::vector<size_t>& columns)
{
    std::vector<double> times;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const std::optional<double> time =
            columns.size() == 1 && table.GetKind(columns[0]) == CellKind::NUMBER
                ? table.GetReal(row, columns[0])
                : ParseStamp(JoinTime(table, row, columns));
        if (!time)
        {
            return std::nullopt;
        }
        times.push_back(*time);
    }
    return times;
}

/// The sample to which each row belongs.
std::vector<size_t>
FindSamples(const Table& table, const Columns& columns, const std::vector<size_t>& sensors)
{
    std::vector<size_t> samples;
    if (const auto times = ReadTimes(table, columns.time))
    {
        std::vector<double> sorted = *times;
        std::sort(sorted.begin(), sorted.end());
        sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
        for (double time : *times)
        {
            samples.push_back(std::lower_bound(sorted.begin(), sorted.end(), time) -
                              sorted.begin());
        }
        return samples;
    }
    // 01/02/2024 may be in either month, so the file's own order must do.
    std::map<std::string, size_t> numbers;
    std::map<size_t, size_t> latest;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        samples.push_back(Number(numbers, JoinTime(table, row, columns.time)));
        if (std::exchange(latest[sensors[row]], samples.back()) > samples.back())
        {
            Refuse(table.Locate(row, columns.time[0]),
                   " is out of order, and such times cannot be sorted; sort the rows by time, or "
                   "write times as 2024-01-31 10:00:00");
        }
    }
    return samples;
}

size_t
CountDistinct(const Table& table, const std::vector<size_t>& columns)
{
    std::set<std::string> distinct;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        distinct.insert(table.GetText(row, columns.front()) + '\n' +
                        table.GetText(row, columns.back()));
    }
    return distinct.size();
}

} // namespace

bool
IsLongForm(const Table& table)
{
    const size_t rows = table.GetRowCount();
    if (const std::optional<size_t> sensor = table.FindColumn(NAME_KEYS))
    {
        if (table.FindColumn({"value"}) || CountDistinct(table, {*sensor}) < rows)
        {
            // One name throughout is a logger's own, beside a column for each of its sensors.
            return CountDistinct(table, {*sensor}) > 1 || table.GetColumnCount() == 3;
        }
    }
    if (table.GetColumnCount() != 3 || rows < 4)
    {
        return false;
    }
    // Long form fills most of a grid of times and sensors, and no place in it twice.
    const size_t first = CountDistinct(table, {0});
    const size_t second = CountDistinct(table, {1});
    if (first == rows || second == rows || first < 2 || second < 2)
    {
        return false;
    }
    if (table.GetKind(0) == CellKind::TEXT || table.GetKind(1) == CellKind::TEXT)
    {
        return true;
    }
    if (first * second <= rows + rows / 4 && CountDistinct(table, {0, 1}) == rows)
    {
        Refuse(table.GetPath(),
               " may be time,sensor,value or a column for each sensor; add --layout=long or "
               "--layout=sampleRows");
    }
    return false;
}

Readings
ReadLongForm(const Table& table, size_t samples)
{
    const Columns columns = FindColumns(table);
    std::map<std::string, size_t> numbers;
    std::vector<size_t> sensorOf;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        sensorOf.push_back(Number(numbers, table.GetName(row, columns.sensor)));
    }
    const std::vector<size_t> sampleOf = FindSamples(table, columns, sensorOf);
    const size_t available = *std::max_element(sampleOf.begin(), sampleOf.end()) + 1;
    if (numbers.size() > 1 && 4 * table.GetRowCount() < 5 * available)
    {
        Refuse(table.GetPath(),
               ": its sensors hardly ever share a time; round the times so that the readings of "
               "one sample have the same");
    }

    Readings readings(table.GetPath(), numbers.size(), available, samples);
    readings.names.resize(numbers.size());
    for (const auto& [name, number] : numbers)
    {
        readings.names[number] = name;
    }
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (sampleOf[row] >= readings.GetSampleCount() || table.IsGap(row, columns.value))
        {
            continue;
        }
        if (!readings.IsGap(sensorOf[row], sampleOf[row]))
        {
            Refuse(table.Locate(row),
                   ": sensor ",
                   Quote(readings.names[sensorOf[row]]),
                   " has a second value at time ",
                   Quote(JoinTime(table, row, columns.time)),
                   "; keep one");
        }
        readings.Set(sensorOf[row], sampleOf[row], table.GetNumber(row, columns.value));
    }
    readings.timeNote = Text("long form, with the time in ",
                             table.DescribeColumn(columns.time[0]),
                             " and the value in ",
                             table.DescribeColumn(columns.value));
    return readings;
}

} // namespace ns3::dsvd
