// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-long-form.h"

#include "ns3/dsvd-columns.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-times.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace ns3::dsvd
{

namespace
{

using Places = std::vector<size_t>;

struct Columns
{
    Places time; ///< A date and a time of day may stand apart
    size_t sensor;
    size_t value;
};

bool
IsRowNumber(const std::string& heading)
{
    return HasKey(heading, {"", "index", "row", "unnamed0"});
}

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
            (IsTimeHeading(heading) && !IsRowNumber(heading)))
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
class Casting
{
  public:
    explicit Casting(const Table& table)
        : m_table(table)
    {
        for (size_t column = 0; column < table.GetColumnCount(); ++column)
        {
            m_free.push_back(column);
        }
    }

    Columns Find(const DataSpec& spec)
    {
        if (spec.timeColumn == "none")
        {
            Refuse(m_table.GetPath(),
                   " is in long form, which needs times; leave out --timeColumn=none, or add "
                   "--layout=sampleRows");
        }
        std::optional<size_t> sensor = TakeNamed("--sensorColumn", spec.sensorColumn);
        std::optional<size_t> value = TakeNamed("--valueColumn", spec.valueColumn);
        Places time;
        if (const auto named =
                TakeNamed("--timeColumn", spec.timeColumn == "auto" ? "" : spec.timeColumn))
        {
            time = Times::FindPair(m_table, *named);
        }
        sensor = sensor ? sensor : Take(m_table.FindColumn(NAME_KEYS));
        value = value ? value : Take(m_table.FindColumn({"value", "reading", "state"}));
        time = time.empty() ? FindTimeColumns(m_table, m_free) : time;
        for (size_t column : time)
        {
            Take(column);
        }
        sensor = sensor ? sensor : TakeOnly(ListFree(CellKind::TEXT));
        if (m_table.GetColumnCount() == 3)
        {
            time = time.empty() ? Places{*Take(m_free.front())} : time;
            sensor = sensor || m_free.empty() ? sensor : Take(m_free.front());
        }
        if (!sensor || time.empty())
        {
            Refuse(m_table.GetPath(),
                   " has ",
                   m_table.GetColumnCount(),
                   " columns; say which holds the ",
                   sensor ? "time with --timeColumn" : "sensor's name with --sensorColumn");
        }
        const Places numbers = m_free.size() == 1 ? m_free : ListFree(CellKind::NUMBER);
        value = value ? value : TakeOnly(numbers);
        if (!value)
        {
            Refuse(m_table.GetPath(),
                   " is in long form with ",
                   numbers.size(),
                   " columns of numbers; choose the one to read with --valueColumn");
        }
        return {time, *sensor, *value};
    }

  private:
    /// Nothing if the column has a part already.
    std::optional<size_t> Take(std::optional<size_t> column)
    {
        const auto place = std::find(m_free.begin(), m_free.end(), column);
        if (place == m_free.end())
        {
            return std::nullopt;
        }
        m_free.erase(place);
        return column;
    }

    std::optional<size_t> TakeOnly(const Places& columns)
    {
        return columns.size() == 1 ? Take(columns[0]) : std::nullopt;
    }

    std::optional<size_t> TakeNamed(const char* option, const std::string& name)
    {
        const auto column =
            name.empty() ? std::nullopt : Take(FindNamedColumn(m_table, option, name));
        if (!name.empty() && !column)
        {
            Refuse(option, "=", name, " is a column that another option names; choose another");
        }
        return column;
    }

    Places ListFree(CellKind kind) const
    {
        Places columns;
        std::copy_if(m_free.begin(), m_free.end(), std::back_inserter(columns), [&](size_t column) {
            return m_table.GetKind(column) == kind &&
                   (m_table.GetHeader().empty() || !IsRowNumber(m_table.GetHeader()[column]));
        });
        return columns;
    }

    const Table& m_table;
    Places m_free;
};

/// Numbers keys in the order in which they first appear.
template <class Key>
size_t
Number(std::map<Key, size_t>& numbers, const Key& key)
{
    return numbers.emplace(key, numbers.size()).first->second;
}

/// The rows to read, and which of the sensors each is from.
struct Entries
{
    std::vector<Readings::Sensor> sensors;
    Places rows;
    Places sensorOf;
};

Entries
ChooseEntries(const Table& table,
              const Columns& columns,
              const DataSpec& spec,
              std::vector<std::string>& warnings)
{
    constexpr size_t UNUSED = SIZE_MAX;
    Candidates candidates{table.GetPath(), {}, "sensor", false};
    std::map<std::string, size_t> numbers;
    std::vector<bool> hasValue;
    Places candidateOf;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const std::string name = table.GetName(row, columns.sensor);
        candidateOf.push_back(Number(numbers, name));
        if (numbers.size() > hasValue.size())
        {
            candidates.names.push_back(name);
            hasValue.push_back(false);
        }
        if (!table.IsGap(row, columns.value))
        {
            hasValue[candidateOf.back()] = true;
        }
    }
    Entries entries;
    Places places(numbers.size(), UNUSED);
    std::vector<std::string> empty;
    for (size_t candidate : Choose(candidates, spec))
    {
        const std::string& name = candidates.names[candidate];
        if (!hasValue[candidate] && spec.columns.empty())
        {
            empty.push_back(Quote(name));
            continue;
        }
        places[candidate] = entries.sensors.size();
        entries.sensors.push_back({name, name, "sensor " + Quote(name)});
    }
    if (entries.sensors.empty())
    {
        Refuse(table.GetPath(), " holds no readings; check --valueColumn and --skipColumns");
    }
    if (!empty.empty())
    {
        warnings.push_back(
            Text(table.GetPath(), ": left out, for having no value at all: ", ListNames(empty)));
    }
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (places[candidateOf[row]] != UNUSED)
        {
            entries.rows.push_back(row);
            entries.sensorOf.push_back(places[candidateOf[row]]);
        }
    }
    return entries;
}

/// For times that cannot be sorted: 01/02/2024 may be in either month.
Places
FindSamplesInOrder(const Table& table, const Times& times, const Entries& entries)
{
    Places samples;
    std::map<std::string, size_t> numbers;
    Places latest(entries.sensors.size());
    for (size_t i = 0; i < entries.rows.size(); ++i)
    {
        samples.push_back(Number(numbers, times.GetText(entries.rows[i])));
        if (std::exchange(latest[entries.sensorOf[i]], samples.back()) > samples.back())
        {
            Refuse(table.Locate(entries.rows[i]),
                   " is out of order, and its time cannot be sorted; add its form, such as "
                   "--timeFormat='%d/%m/%Y %H:%M:%S'");
        }
    }
    return samples;
}

/// The sample to which each entry belongs, where a sample is the entries of one time.
/// @param sorted Gets the samples' times, if they can be sorted.
Places
FindSamples(const Table& table,
            const Times& times,
            const Entries& entries,
            std::vector<double>& sorted)
{
    std::vector<double> own;
    for (size_t row : entries.rows)
    {
        const std::optional<double> time = times.Get(row);
        if (!time)
        {
            return FindSamplesInOrder(table, times, entries);
        }
        own.push_back(*time);
    }
    sorted = own;
    std::sort(sorted.begin(), sorted.end());
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    Places samples;
    for (double time : own)
    {
        samples.push_back(std::lower_bound(sorted.begin(), sorted.end(), time) - sorted.begin());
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
ReadLongForm(const Table& table, const DataSpec& spec)
{
    Columns columns = Casting(table).Find(spec);
    std::vector<std::string> warnings;
    const Entries entries = ChooseEntries(table, columns, spec, warnings);
    const bool resamples = spec.resampleSeconds > 0;
    const auto stamp = std::find_if(columns.time.begin(), columns.time.end(), [&](size_t column) {
        return table.GetKind(column) == CellKind::STAMP;
    });
    if ((resamples || !spec.timeFormat.empty()) && stamp != columns.time.end())
    {
        columns.time = Times::FindPair(table, *stamp);
    }
    std::string note = Text("long form, with the time in ",
                            table.DescribeColumn(columns.time[0]),
                            " and the value in ",
                            table.DescribeColumn(columns.value));
    const Times times(table, columns.time, spec.timeFormat);
    Places sampleOf;
    std::vector<double> sampleTimes;
    if (resamples)
    {
        const Times::Steps steps = times.Resample(entries.rows, spec);
        sampleOf = steps.ofRows;
        sampleTimes = {steps.startSeconds};
        note += steps.note;
    }
    else
    {
        sampleOf = FindSamples(table, times, entries, sampleTimes);
    }
    const size_t available = *std::max_element(sampleOf.begin(), sampleOf.end()) + 1;
    if (!resamples && entries.sensors.size() > 1 && 4 * entries.rows.size() < 5 * available)
    {
        Refuse(table.GetPath(),
               ": its sensors hardly ever share a time; put them on one clock with a step such as "
               "--resample=30s, or give --timeColumn a column that numbers the samples");
    }

    Readings readings(table.GetPath(), entries.sensors, available, spec);
    for (size_t i = 0; i < entries.rows.size(); ++i)
    {
        readings.Add(entries.sensorOf[i], sampleOf[i], table, entries.rows[i], columns.value);
    }
    readings.warnings = warnings;
    readings.timeNote = note;
    readings.times = sampleTimes;
    readings.hasTime = true;
    readings.areColumns = false;
    return readings;
}

} // namespace ns3::dsvd
