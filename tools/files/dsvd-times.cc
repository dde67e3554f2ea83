// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-times.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <ctime>
#include <map>

namespace ns3::dsvd
{

namespace
{

constexpr double HALF_A_DAY = 43200;

/// The format may stop short of a fraction of a second.
std::optional<double>
ParseByFormat(const std::string& text, const char* format)
{
    std::tm time{};
    time.tm_year = 72; // A leap year, for a format that has none
    time.tm_mday = 1;
    const char* rest = strptime(text.c_str(), format, &time);
    if (!rest || (*rest != 0 && !((*rest == '.' || *rest == ',') && IsDigits(rest + 1))))
    {
        return std::nullopt;
    }
    const double fraction = *rest == 0 ? 0 : std::strtod(Text("0.", rest + 1).c_str(), nullptr);
    const auto offset = static_cast<double>(time.tm_gmtoff);
    return static_cast<double>(timegm(&time)) - offset + fraction;
}

/// The unit of times that are numbers: their heading's, or the one that makes them Unix times.
std::pair<std::string, double>
FindUnit(const std::string& heading, double earliest)
{
    static const std::map<std::string, double> seconds{
        {"ns", 1e-9},           {"us", 1e-6},     {"µs", 1e-6},
        {"micros", 1e-6},       {"ms", 1e-3},     {"millis", 1e-3},
        {"milliseconds", 1e-3}, {"timems", 1e-3}, {"timestampms", 1e-3},
        {"tms", 1e-3},          {"s", 1},         {"min", 60},
        {"minute", 60},         {"minutes", 60},  {"h", 3600},
        {"hour", 3600},         {"hours", 3600},  {"d", 86400},
        {"day", 86400},         {"days", 86400}};
    for (const std::string& word : {GetUnit(heading), ToKey(heading)})
    {
        if (const auto found = seconds.find(word); found != seconds.end())
        {
            return *found;
        }
    }
    return *seconds.find(earliest > 1e17   ? "ns"
                         : earliest > 1e14 ? "us"
                         : earliest > 1e11 ? "ms"
                                           : "s");
}

} // namespace

Times::Times(const Table& table, std::vector<size_t> columns, std::string format)
    : m_table(table),
      m_columns(std::move(columns)),
      m_format(std::move(format))
{
}

std::vector<size_t>
Times::FindPair(const Table& table, size_t column)
{
    // A date has no colon, and a time of day no slash or dash.
    const auto lacks = [&](size_t each, const char* marks) {
        return table.GetKind(each) == CellKind::STAMP &&
               table.GetText(0, each).find_first_of(marks) == std::string::npos;
    };
    for (size_t date = column > 0 ? column - 1 : 0;
         date <= column && date + 1 < table.GetColumnCount();
         ++date)
    {
        if (lacks(date, ":") && lacks(date + 1, "/-"))
        {
            return {date, date + 1};
        }
    }
    return {column};
}

std::string
Times::GetText(size_t row) const
{
    std::string text;
    for (size_t column : m_columns)
    {
        if (m_table.IsGap(row, column))
        {
            Refuse(m_table.Locate(row, column),
                   " is a gap, where a time is needed; choose another --timeColumn",
                   m_table.GetKind(column) == CellKind::STAMP ? ", or add --skipBadRows" : "");
        }
        text += (text.empty() ? "" : " ") + m_table.GetText(row, column);
    }
    return text;
}

bool
Times::AreNumbers() const
{
    return m_format.empty() && m_columns.size() == 1 &&
           m_table.GetKind(m_columns[0]) == CellKind::NUMBER;
}

std::optional<double>
Times::Get(size_t row) const
{
    const std::string text = GetText(row);
    if (m_format.empty())
    {
        return AreNumbers() ? m_table.GetReal(row, m_columns[0]) : ParseStamp(text);
    }
    const std::optional<double> time = ParseByFormat(text, m_format.c_str());
    if (!time)
    {
        Refuse(m_table.Locate(row), ": ", Quote(text), " does not fit --timeFormat=", m_format);
    }
    return time;
}

std::vector<double>
Times::ReadSeconds(const std::vector<size_t>& rows) const
{
    std::vector<double> times;
    for (size_t row : rows)
    {
        std::optional<double> time = Get(row);
        const bool dated =
            time && (m_format.empty() || m_format.find_first_of("deDFjsxc") != std::string::npos);
        for (const char* format : {"%H:%M:%S", "%H:%M"})
        {
            time = time ? time : ParseByFormat(GetText(row), format);
        }
        if (!time)
        {
            Refuse(m_table.Locate(row),
                   ": --resample cannot tell when ",
                   Quote(GetText(row)),
                   " is; add its form, such as --timeFormat='%d/%m/%Y %H:%M:%S', or choose another "
                   "--timeColumn");
        }
        if (!dated && !times.empty() && std::abs(*time - times.back()) > HALF_A_DAY)
        {
            Refuse(m_table.Locate(row),
                   ": the time has no date, and may have passed midnight; give --timeColumn a "
                   "column with dates, or leave out --resample");
        }
        times.push_back(*time);
    }
    return times;
}

Times::Steps
Times::Resample(const std::vector<size_t>& rows, const DataSpec& spec) const
{
    const std::vector<double> times = ReadSeconds(rows);
    const auto [earliest, latest] = std::minmax_element(times.begin(), times.end());
    std::string note = Text("; means over steps of ", spec.resampleSeconds, " s");
    double secondsPerUnit = 1;
    if (AreNumbers())
    {
        const auto [unit, seconds] =
            FindUnit(m_table.GetHeader().empty() ? "" : m_table.GetHeader()[m_columns[0]],
                     *earliest);
        secondsPerUnit = seconds;
        note += ", with the times in " + unit;
    }
    const double start = std::min(*earliest, spec.startSeconds.value_or(INFINITY) / secondsPerUnit);
    const double step = spec.resampleSeconds / secondsPerUnit;
    // A time on a step's edge may have been rounded to just before it.
    const double slack = 4 * DBL_EPSILON * std::max(std::abs(start), std::abs(*latest));
    constexpr double MORE_THAN_FIT = 1e15;
    Steps steps{{}, start * secondsPerUnit, note};
    for (double time : times)
    {
        steps.ofRows.push_back(
            static_cast<size_t>(std::min(MORE_THAN_FIT, (time - start + slack) / step)));
    }
    return steps;
}

} // namespace ns3::dsvd
