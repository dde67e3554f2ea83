// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

using Places = std::vector<size_t>;

const std::vector<std::string> ROW_NUMBER_KEYS{"", "index", "row", "unnamed0"};

struct Columns
{
    Places time; ///< Those that may be the time
    size_t sensor;
    size_t value;
};

/// Among the columns that are `free`.
Places
FindTimeColumns(const Table& table, const Places& free)
{
    const std::vector<std::string> header = ListColumns(table).names;
    Places sure;
    Places likely;
    for (size_t column : free)
    {
        const std::string& heading = header[column];
        if (table.GetKind(column) == CellKind::STAMP ||
            (IsTimeHeading(heading) && !HasKey(heading, ROW_NUMBER_KEYS)))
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

/// Gives the columns their parts: by the options, then by headings and contents, then by order.
Columns
CastColumns(const Table& table, const DataSpec& spec)
{
    const std::string& path = table.GetPath();
    if (spec.timeColumn == "none")
    {
        Refuse(path, " is in long form; leave out --timeColumn=none, or add --layout=sampleRows");
    }
    const std::vector<std::string> header = ListColumns(table).names;
    Places free = Choose(ListColumns(table), {});
    // Each of these gives nothing if the column has a part already.
    const auto take = [&](std::optional<size_t> column) {
        const auto place = std::find(free.begin(), free.end(), column);
        return place == free.end() ? std::nullopt : (free.erase(place), column);
    };
    const auto takeNamed = [&](const char* option, const std::string& name) {
        const auto column =
            name.empty() ? std::nullopt : take(FindNamedColumn(table, option, name));
        if (!name.empty() && !column)
        {
            Refuse(option, "=", name, " is a column that another option names; choose another");
        }
        return column;
    };
    const auto takeOnly = [&](CellKind kind) {
        Places fitting;
        std::copy_if(free.begin(), free.end(), std::back_inserter(fitting), [&](size_t column) {
            return table.GetKind(column) == kind && !table.IsChosenBy(column) &&
                   (table.GetHeader().empty() || !HasKey(header[column], ROW_NUMBER_KEYS));
        });
        return fitting.size() == 1 ? take(fitting[0]) : std::nullopt;
    };

    std::optional<size_t> sensor = takeNamed("--sensorColumn", spec.sensorColumn);
    std::optional<size_t> value = takeNamed("--valueColumn", spec.valueColumn);
    const auto named = takeNamed("--timeColumn", spec.timeColumn == "auto" ? "" : spec.timeColumn);
    sensor = sensor ? sensor : take(table.FindColumn(NAME_KEYS));
    value = value ? value : take(table.FindColumn({"value", "reading", "state"}));
    Places time = named ? Places{*named} : FindTimeColumns(table, free);
    std::for_each(time.begin(), time.end(), take);
    sensor = sensor ? sensor : takeOnly(CellKind::TEXT);
    if (header.size() == 3)
    {
        time = time.empty() ? Places{*take(free.front())} : time;
        sensor = sensor || free.empty() ? sensor : take(free.front());
    }
    value = value ? value : free.size() == 1 ? free[0] : takeOnly(CellKind::NUMBER);
    if (!sensor || time.empty() || !value)
    {
        Refuse(path + " is in long form; say which column holds the ",
               !sensor        ? "sensor's name with --sensorColumn"
               : time.empty() ? "time with --timeColumn"
                              : "readings with --valueColumn");
    }
    return {time, *sensor, *value};
}

/// The rows of the chosen sensors, each with its sensor's number as its clock.
std::vector<Entry>
ChooseEntries(Table& table,
              const Columns& columns,
              const DataSpec& spec,
              std::vector<Readings::Sensor>& sensors)
{
    Candidates candidates{table.GetPath(), {}, "sensor", false};
    std::map<std::string, bool> hasValue;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const auto [place, isNew] = hasValue.emplace(table.GetName(row, columns.sensor), false);
        place->second = place->second || !table.IsGap(row, columns.value);
        candidates.names.insert(candidates.names.end(), isNew ? 1 : 0, place->first);
    }
    std::map<std::string, size_t> numbers;
    std::vector<std::string> empty;
    for (size_t candidate : Choose(candidates, spec))
    {
        const std::string& name = candidates.names[candidate];
        if (!hasValue[name] && spec.columns.empty())
        {
            empty.push_back(Quote(name));
            continue;
        }
        numbers[name] = sensors.size();
        sensors.push_back({name, name, "sensor " + Quote(name)});
    }
    if (sensors.empty())
    {
        Refuse(table.GetPath(), " holds no readings; check --valueColumn and --skipColumns");
    }
    if (!empty.empty())
    {
        table.Warn("left out, for having no value at all: " + ListNames(empty));
    }
    std::vector<Entry> entries;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (const auto found = numbers.find(table.GetName(row, columns.sensor));
            found != numbers.end())
        {
            entries.push_back({row, found->second});
        }
    }
    return entries;
}

size_t
CountDistinct(const Table& table, const std::vector<size_t>& columns)
{
    std::set<std::string> distinct;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        distinct.insert(table.GetText(row, columns[0]) + '\n' + table.GetText(row, columns.back()));
    }
    return distinct.size();
}

} // namespace

bool
IsLongForm(const Table& table)
{
    const size_t rows = table.GetRowCount();
    const std::optional<size_t> sensor = table.FindColumn(NAME_KEYS);
    if (sensor && (table.FindColumn({"value"}) || CountDistinct(table, {*sensor}) < rows))
    {
        // One name throughout is a logger's own, beside a column for each of its sensors.
        return CountDistinct(table, {*sensor}) > 1 || table.GetColumnCount() == 3;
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
ReadLongForm(Table& table, const DataSpec& spec)
{
    const Columns columns = CastColumns(table, spec);
    std::vector<Readings::Sensor> sensors;
    std::vector<Entry> entries = ChooseEntries(table, columns, spec, sensors);
    RequireOneQuantity(table, entries, Choose(ListColumns(table), {}));
    const Times times(table, columns.time, spec.timeFormat, spec.timeZone);
    const Sampling sampling = FindSamples(table, times, std::move(entries), {columns.value}, spec);
    const bool resamples = spec.resampleSeconds > 0;
    if (!resamples && sensors.size() > 1 && 4 * sampling.entries.size() < 5 * sampling.count)
    {
        Refuse(table.GetPath(),
               ": its sensors hardly ever share a time; add --resample=STEP, with the time between "
               "a sensor's readings, or give --timeColumn a column that numbers the samples");
    }

    Readings readings(table.GetPath(), sensors, sampling.count, spec);
    for (const Entry& entry : sampling.entries)
    {
        readings.Add(entry.clock, entry.sample, table, entry.row, columns.value);
    }
    readings.timeNote = "long form, with the value in " + table.DescribeColumn(columns.value) +
                        " and the time in " + times.Describe(resamples);
    readings.times = sampling.times;
    readings.hasTime = true;
    readings.areColumns = false;
    return readings;
}

} // namespace ns3::dsvd
