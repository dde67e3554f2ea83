// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-times.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"

// The date library is built to read the system's tzdata, and its header must be told so.
#define USE_OS_TZDB 1

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <climits>
#include <cstring>
#include <ctime>
#include <date/tz.h>
#include <map>

namespace ns3::dsvd
{

namespace
{

/// A date or a time of day as it is written.
struct Stamp
{
    double seconds;             ///< Since 1970, as if it were in UTC
    std::optional<long> offset; ///< From UTC
    std::string abbreviation;   ///< Of its zone, such as "CEST"
};

/// A fraction of a second and a zone may follow the format, or stand where it has %Z.
std::optional<Stamp>
ParseStamp(const std::string& text, const std::string& format)
{
    std::tm time{};
    time.tm_year = 72; // A leap year, for a format that has none
    time.tm_mday = 1;
    time.tm_gmtoff = LONG_MAX;
    const size_t split = std::min(format.find("%Z"), format.size());
    const std::string head = boost::trim_right_copy(format.substr(0, split));
    const char* rest = strptime(text.c_str(), head.c_str(), &time);
    if (!rest)
    {
        return std::nullopt;
    }
    Stamp stamp{};
    if ((*rest == '.' || *rest == ',') && !boost::ends_with(head, "%M"))
    {
        const size_t digits = std::strspn(++rest, "0123456789");
        stamp.seconds = std::strtod(("0." + std::string(rest, digits)).c_str(), nullptr);
        rest += digits;
    }
    for (int part = 0; part < 2; ++part) // Both "GMT+0200" and "+0200 CEST" occur
    {
        const char* word = rest + std::strspn(rest, " ");
        if (const size_t letters = std::strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"); letters > 2)
        {
            stamp.abbreviation.assign(word, letters);
            rest = word + letters;
        }
        else if (const char* end = strptime(word, "%z", &time))
        {
            rest = end;
        }
    }
    rest = strptime(rest, format.c_str() + std::min(split + 2, format.size()), &time);
    if (time.tm_gmtoff != LONG_MAX || stamp.abbreviation == "UTC" || stamp.abbreviation == "GMT")
    {
        stamp.offset = time.tm_gmtoff == LONG_MAX ? 0 : time.tm_gmtoff;
    }
    stamp.seconds += static_cast<double>(timegm(&time));
    return rest && *rest == 0 ? std::optional(stamp) : std::nullopt;
}

/// The unit of times that are numbers: their heading's, or the one that makes them Unix times.
std::pair<std::string, double>
FindUnit(const std::string& heading, double latest)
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
    const char* unit = latest > 1e17 ? "ns" : latest > 1e14 ? "us" : latest > 1e11 ? "ms" : "s";
    const bool mayBeDays = latest > 36526 && latest < 73050; // A spreadsheet's, from 2000 to 2099
    return {mayBeDays ? "" : unit, seconds.at(unit)};
}

/// The likeliest of the candidates, and its other half if it is only a date or a time of day.
std::vector<size_t>
FindClock(const Table& table, const std::vector<size_t>& candidates)
{
    const std::vector<std::string> headings = ListColumns(table).names;
    const auto rank = [&](size_t column) {
        return std::pair(table.GetKind(column) == CellKind::STAMP,
                         boost::contains(ToKey(headings[column]), "time"));
    };
    const size_t best = *std::max_element(candidates.begin(),
                                          candidates.end(),
                                          [&](size_t a, size_t b) { return rank(a) < rank(b); });
    // A date has no colon, and a time of day no slash or dash.
    const auto lacks = [&](size_t column, const char* marks) {
        return table.GetKind(column) == CellKind::STAMP &&
               table.GetText(0, column).find_first_of(marks) == std::string::npos;
    };
    for (size_t distance = 1; distance < headings.size(); ++distance)
    {
        for (size_t other : {best + distance, best - distance})
        {
            const auto [low, high] = std::minmax(best, other);
            for (const auto& [day, hour] : {std::pair(low, high), std::pair(high, low)})
            {
                if (other < headings.size() && lacks(day, ":") && lacks(hour, "/-"))
                {
                    return {day, hour};
                }
            }
        }
    }
    return {best};
}

} // namespace

Times::Times(const Table& table,
             const std::vector<size_t>& columns,
             std::string format,
             const std::string& zone)
    : m_table(table),
      m_columns(FindClock(table, columns)),
      m_format(std::move(format))
{
    if (const size_t column = m_columns[0];
        m_format.empty() && table.GetKind(column) == CellKind::NUMBER)
    {
        double latest = 0;
        for (size_t row = 0; row < table.GetRowCount(); ++row)
        {
            const std::string cell = table.GetText(row, column);
            latest = std::max(
                latest,
                ParseNumber(cell, '.').value_or(ParseNumber(cell, ',').value_or(0)).real());
        }
        m_unit = FindUnit(ListColumns(table).names[column], latest);
    }
    try
    {
        m_zone = zone.empty() ? nullptr : date::locate_zone(zone);
    }
    catch (const std::runtime_error&)
    {
        Refuse("--timeZone=", zone, " is not in tzdata; give one such as Europe/Berlin");
    }
}

std::string
Times::Describe(bool withUnit) const
{
    return m_table.DescribeColumn(m_columns[0]) +
           (m_columns.size() > 1 ? " and " + m_table.DescribeColumn(m_columns[1]) : "") +
           (withUnit && !m_unit.first.empty() ? ", in " + m_unit.first : "");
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

Instant
Times::Place(double local, const std::string& abbreviation, size_t row) const
{
    if (!m_zone && !abbreviation.empty())
    {
        Refuse(m_table.Locate(row) + " has a time in " + abbreviation,
               "; name its zone, as in --timeZone=Europe/Berlin");
    }
    if (!m_zone)
    {
        return {local, 0, true};
    }
    const date::local_info info = m_zone->get_info(
        date::local_seconds(std::chrono::seconds(std::llround(std::floor(local)))));
    const bool twice = info.result == date::local_info::ambiguous;
    const date::sys_info& own =
        twice && abbreviation == info.second.abbrev ? info.second : info.first;
    if (info.result == date::local_info::nonexistent ||
        (!abbreviation.empty() && abbreviation != own.abbrev))
    {
        Refuse(m_table.Locate(row),
               Text(": no clock in ", m_zone->name(), " showed ", Quote(GetText(row))),
               "; correct --timeZone, or leave it out if the logger keeps no summer time");
    }
    const auto shift = own.offset - (twice && abbreviation.empty() ? info.second : own).offset;
    return {local - static_cast<double>(own.offset.count()), static_cast<double>(shift.count())};
}

std::optional<Instant>
Times::Find(size_t row, bool needed) const
{
    std::string text = GetText(row);
    if (m_unit.second > 0)
    {
        return Instant{m_table.GetReal(row, m_columns[0]) * m_unit.second, 0, false, false, true};
    }
    std::vector<std::string> formats{m_format};
    if (m_format.empty() && text.size() > 4 && IsDigits(text.substr(0, 4)))
    {
        formats = {"%F %T", "%FT%T", "%F %H:%M", "%FT%H:%M", "%F"};
        std::replace(text.begin(), text.end(), '/', '-');
    }
    else if (m_format.empty())
    {
        formats = {"%T", "%H:%M"};
    }
    for (const std::string& format : formats)
    {
        if (const std::optional<Stamp> stamp = ParseStamp(text, format))
        {
            const bool lacksDate = format.find_first_of("deDFjsxcYym") == std::string::npos;
            const double utc = stamp->seconds - static_cast<double>(stamp->offset.value_or(0));
            return stamp->offset || lacksDate ? Instant{utc, 0, false, lacksDate}
                                              : Place(stamp->seconds, stamp->abbreviation, row);
        }
    }
    if (needed || !m_format.empty())
    {
        Refuse(m_table.Locate(row) + ": cannot tell when " + Quote(GetText(row)) +
               " is; give its form, as in --timeFormat='%d/%m/%Y %H:%M:%S', or choose another "
               "--timeColumn");
    }
    return std::nullopt;
}

} // namespace ns3::dsvd
