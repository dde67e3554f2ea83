// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-table.h"
#include "ns3/dsvd-text-file.h"
#include "ns3/dsvd-times.h"
#include "ns3/lr-wpan-error-model.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <map>
#include <nlohmann/json.hpp>
#include <numeric>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// A column, if the file has it.
using Place = std::optional<size_t>;

/// The noise at a receiver for which the file gives none.
constexpr double NOISE_DBM = -100;

double
ReadDelivery(const Table& table, size_t row, size_t column)
{
    static const std::map<std::string, double> units{{"%", 100},
                                                     {"percent", 100},
                                                     {"pct", 100},
                                                     {"-", 1},
                                                     {"0-1", 1}};
    const double delivery = table.GetInUnit(row, column, units, "a share from 0 to 1");
    if (delivery < 0 || delivery > 1)
    {
        Refuse(table.Locate(row, column),
               " must be a share from 0 to 1, or a percentage with its sign");
    }
    return delivery;
}

Time
ReadDelay(const Table& table, size_t row, size_t column)
{
    static const std::map<std::string, double> units{{"s", 1},
                                                     {"sec", 1},
                                                     {"seconds", 1},
                                                     {"ms", 1e3},
                                                     {"us", 1e6},
                                                     {"µs", 1e6},
                                                     {"ns", 1e9},
                                                     {"min", 1.0 / 60}};
    const double seconds = table.GetInUnit(row, column, units, "seconds, or a time such as 5ms");
    if (seconds < 0 || seconds > 1e6)
    {
        Refuse(table.Locate(row, column), " must be a delay from 0 to 1e6 seconds");
    }
    return NanoSeconds(std::llround(seconds * 1e9));
}

double
ReadDecibels(const Table& table, size_t row, size_t column)
{
    static const std::map<std::string, double> units{{"dB", 1}, {"db", 1}, {"dBm", 1}, {"dbm", 1}};
    const double decibels = table.GetInUnit(row, column, units, "dBm");
    if (decibels < -1000 || decibels > 30)
    {
        Refuse(table.Locate(row, column), " must be a signal strength in dBm, such as -80");
    }
    return decibels;
}

/// The share of 802.15.4's longest frames that arrive. Under 1 % counts as no link.
double
GetDeliveryAt(double signalToNoiseDb)
{
    constexpr uint32_t FRAME_BITS = 127 * 8;
    const double delivery =
        CreateObject<LrWpanErrorModel>()->GetChunkSuccessRate(std::pow(10, signalToNoiseDb / 10),
                                                              FRAME_BITS);
    return delivery < 0.01 ? 0 : delivery;
}

struct LinkColumns
{
    Place from{}, to{}, delivery{}, delay{}, channel{}, rssi{}, frames{};
};

/// Whether a third column with no heading holds decibels, as in TOSSIM's shorter form.
bool
HoldsStrengths(const Table& table)
{
    bool negative = table.GetColumnCount() == 3;
    for (size_t row = 0; negative && row < table.GetRowCount(); ++row)
    {
        negative =
            table.GetText(row, 0) == table.GetText(row, 1) || table.GetQuantity(row, 2).first < -1;
    }
    return negative;
}

LinkColumns
FindLinkColumns(const Table& table)
{
    LinkColumns columns{
        table.FindColumn(FROM_KEYS),
        table.FindColumn(TO_KEYS),
        table.FindColumn({"delivery", "pdr", "prr", "deliveryratio", "deliverypercent"}),
        table.FindColumn({"delay", "latency", "delayseconds"}),
        table.FindColumn({"channel", "channels"}),
        table.FindColumn({"meanrssi", "rssi", "rssidbm", "gain", "gaindb"}),
        table.FindColumn({"txcount"})};
    const size_t count = table.GetColumnCount();
    if (count < 2 || (count > 4 && table.GetHeader().empty()) ||
        columns.from.has_value() != columns.to.has_value())
    {
        Refuse(table.GetPath(),
               " needs the columns from,to or from,to,delivery or from,to,delivery,delay");
    }
    if (table.GetHeader().empty())
    {
        columns = {0, 1};
        (HoldsStrengths(table) ? columns.rssi : columns.delivery) =
            count > 2 ? Place(2) : std::nullopt;
        columns.delay = count > 3 ? Place(3) : std::nullopt;
        return columns;
    }
    if (!columns.from && !columns.delivery && !(table.FindColumn({"a"}) && table.FindColumn({"b"})))
    {
        Refuse(table.GetPath(),
               ": the line that starts with ",
               Quote(table.GetHeader()[0]),
               " may be a header or a link; head the columns from,to");
    }
    columns.from = columns.from ? columns.from : table.FindColumn({"a"}).value_or(0);
    columns.to = columns.to ? columns.to : table.FindColumn({"b"}).value_or(1);
    for (size_t column = 0; column < count; ++column)
    {
        const auto uses = (column == columns.from) + (column == columns.to) +
                          (column == columns.delivery) + (column == columns.delay) +
                          (column == columns.channel) + (column == columns.rssi) +
                          (column == columns.frames);
        // Ignoring a column of losses or weights would make every link perfect.
        if (uses > 1 || (uses == 0 && !columns.delivery && !table.GetHeader()[column].empty() &&
                         table.GetKind(column) == CellKind::NUMBER))
        {
            Refuse(table.GetPath(),
                   ": the meaning of ",
                   table.DescribeColumn(column),
                   " is not known; use the headings from, to, delivery, rssi and delay, and remove "
                   "other "
                   "columns");
        }
    }
    return columns;
}

/// Numbers by value, before all other names.
bool
ComesBefore(const std::string& a, const std::string& b)
{
    const auto key = [](const std::string& name) {
        return std::pair(IsDigits(name) ? name.size() : SIZE_MAX, std::string_view(name));
    };
    return key(a) < key(b);
}

/// What one row says of a link. A k7 row may leave an end empty, for all of a node's neighbours.
struct Measurement
{
    size_t row;
    std::string from;
    std::string to;
    std::optional<double> delivery{};
    std::optional<double> rssiDbm{};
    std::optional<Time> delay{};
    double frames{1}; ///< Its weight among the link's rows
    bool onChannel{true};
};

struct Survey
{
    std::vector<Measurement> measurements;
    std::map<std::string, double> noiseDbm{};
    bool mayRepeat{false}; ///< It is a trace, with rows for several times
};

/// The channels of "11", "[11]" or "[11;12]". None means that the row holds for all.
std::set<double>
ReadChannels(const Table& table, size_t row, size_t column)
{
    const std::string cell = table.GetText(row, column);
    if (IsGapText(cell) || cell[0] != '[')
    {
        return IsGapText(cell) ? std::set<double>() : std::set{table.GetReal(row, column)};
    }
    std::vector<std::string> items;
    boost::split(items, cell, boost::is_any_of("[];, "));
    std::set<double> channels;
    for (const std::string& item : items)
    {
        if (IsDigits(item) && item.size() < 10)
        {
            channels.insert(std::stod(item));
        }
        else if (!item.empty())
        {
            Refuse(table.Locate(row, column), " must be a channel, or a list such as [11;12]");
        }
    }
    return channels;
}

/// Whether each row is on the channel.
std::vector<bool>
SelectChannel(const Table& table, Place column, int channel)
{
    std::vector<bool> selected(table.GetRowCount(), true);
    if (!column && channel >= 0)
    {
        Refuse("--channel applies to a k7 trace, and ", table.GetPath(), " has no channel column");
    }
    std::set<std::set<double>> lists;
    std::set<double> channels;
    for (size_t row = 0; column && row < table.GetRowCount(); ++row)
    {
        if (const std::set<double> own = ReadChannels(table, row, *column); !own.empty())
        {
            lists.insert(own);
            channels.insert(own.begin(), own.end());
            selected[row] = channel < 0 || own.count(channel) > 0;
        }
    }
    if (channel < 0 ? lists.size() > 1 : !channels.empty() && channels.count(channel) == 0)
    {
        Refuse(table.GetPath(),
               " has ",
               channels.size(),
               " channels, from ",
               *channels.begin(),
               " to ",
               *channels.rbegin(),
               channel < 0 ? "" : Text(", but not ", channel),
               "; choose one with --channel");
    }
    return selected;
}

/// A row that does not say how many frames it sent counts like the mean of those that do.
void
WeighByFrames(Survey& survey, const Table& table, size_t column)
{
    double sum = 0;
    double count = 0;
    for (Measurement& each : survey.measurements)
    {
        each.frames = table.IsGap(each.row, column) ? NAN : table.GetReal(each.row, column);
        if (each.frames < 0 || each.frames > 1e15)
        {
            Refuse(table.Locate(each.row, column), " must be a number of frames");
        }
        sum += each.frames > 0 ? each.frames : 0;
        count += each.frames > 0 ? 1 : 0;
    }
    for (Measurement& each : survey.measurements)
    {
        each.frames = !std::isnan(each.frames) ? each.frames : count > 0 ? sum / count : 1;
    }
}

/// With no channel, those of all.
Survey
ReadLinkRows(const Table& table, std::optional<int> channel, bool isTrace)
{
    const LinkColumns columns = FindLinkColumns(table);
    const std::vector<bool> selected = channel ? SelectChannel(table, columns.channel, *channel)
                                               : std::vector<bool>(table.GetRowCount(), true);
    Survey survey;
    survey.mayRepeat = isTrace || columns.channel;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const auto name = [&](Place column) {
            return survey.mayRepeat && table.GetText(row, *column).empty()
                       ? ""
                       : table.GetName(row, *column);
        };
        Measurement& each = survey.measurements.emplace_back(
            Measurement{row, name(columns.from), name(columns.to)});
        each.onChannel = selected[row];
        if (!each.onChannel || (each.from == each.to && !each.from.empty()))
        {
            continue;
        }
        if (columns.delivery || !columns.rssi)
        {
            each.delivery = columns.delivery ? ReadDelivery(table, row, *columns.delivery) : 1;
        }
        // Beside a delivery, a strength that is no dBm, such as a register's value, is passed over.
        if (columns.rssi &&
            (!columns.delivery || boost::starts_with(table.GetText(row, *columns.rssi), "-") ||
             boost::starts_with(table.GetText(row, *columns.rssi), "−")) &&
            !(columns.delivery && table.IsGap(row, *columns.rssi)))
        {
            each.rssiDbm = ReadDecibels(table, row, *columns.rssi);
        }
        if (columns.delay && !table.IsGap(row, *columns.delay))
        {
            each.delay = ReadDelay(table, row, *columns.delay);
        }
    }
    if (columns.frames)
    {
        WeighByFrames(survey, table, *columns.frames);
    }
    return survey;
}

bool
HoldsGains(const Table& table)
{
    const auto isLine = [&](size_t row) {
        return HasKey(table.GetText(row, 0), {"gain", "noise"});
    };
    return table.GetColumnCount() == 4 && (isLine(0) || isLine(table.GetRowCount() - 1));
}

/// TOSSIM's lines are "gain FROM TO DB" and "noise NODE DBM DEVIATION".
Survey
ReadGains(const Table& table, int channel)
{
    SelectChannel(table, std::nullopt, channel);
    Survey survey;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (HasKey(table.GetText(row, 0), {"gain"}))
        {
            survey.measurements.push_back({row,
                                           table.GetName(row, 1),
                                           table.GetName(row, 2),
                                           std::nullopt,
                                           ReadDecibels(table, row, 3)});
        }
        else if (HasKey(table.GetText(row, 0), {"noise"}))
        {
            survey.noiseDbm[table.GetName(row, 1)] = ReadDecibels(table, row, 2);
        }
        else
        {
            Refuse(table.Locate(row, 0), " must be gain or noise, as in the other lines");
        }
    }
    return survey;
}

/// The mean of a link's measurements: delivery over the frames sent, strength over those received.
class Tally
{
  public:
    void Add(const Measurement& each, double noiseDbm)
    {
        const double delivery =
            each.delivery ? *each.delivery : GetDeliveryAt(*each.rssiDbm - noiseDbm);
        ++m_rows;
        m_sent += each.frames;
        m_delivery += m_sent > 0 ? (delivery - m_delivery) * (each.frames / m_sent) : 0;
        const double heard = each.frames * (each.delivery ? delivery : 1);
        if (each.rssiDbm && heard > 0)
        {
            m_heard += heard;
            m_rssiDbm += (*each.rssiDbm - m_rssiDbm) * (heard / m_heard);
        }
        m_delay = each.delay ? each.delay : m_delay;
    }

    size_t GetRows() const
    {
        return m_rows;
    }

    Topology::Link ToLink(NodeIndex from, NodeIndex to) const
    {
        return {from,
                to,
                std::clamp(m_delivery, 0.0, 1.0),
                m_delay,
                m_heard > 0 ? std::optional(m_rssiDbm) : std::nullopt};
    }

  private:
    size_t m_rows{0};
    double m_sent{0};
    double m_heard{0};
    double m_delivery{0};
    double m_rssiDbm{0};
    std::optional<Time> m_delay;
};

/// The node_count in the line of JSON that starts a k7 trace; 0 if it has none.
size_t
ReadNodeCount(std::string_view text)
{
    const auto header = nlohmann::json::parse(text.substr(0, text.find('\n')), nullptr, false);
    const auto count = header.find("node_count");
    return count != header.end() && count->is_number_unsigned() ? count->get<size_t>() : 0;
}

/// Those that rows name and, if they are numbered from 0, the rest of those that a trace declares.
void
NameSurveyed(const Survey& survey, size_t declared, const std::string& path, Topology& topology)
{
    std::set<std::string, decltype(&ComesBefore)> names(ComesBefore);
    for (const Measurement& each : survey.measurements)
    {
        names.insert({each.from, each.to});
    }
    for (const auto& [name, noise] : survey.noiseDbm)
    {
        names.insert(name);
    }
    names.erase("");
    if (std::max(names.size(), declared) > MAX_NODES)
    {
        Refuse(path,
               " has ",
               std::max(names.size(), declared),
               " nodes, over the limit of ",
               MAX_NODES);
    }
    topology.names.assign(names.begin(), names.end());
    if (declared > 0 && declared != names.size())
    {
        topology.warnings.push_back(
            Text(path, " has a node_count of ", declared, ", but its rows name ", names.size()));
        const std::vector<std::string> all = NumberNames(declared);
        if (std::includes(all.begin(), all.end(), names.begin(), names.end(), ComesBefore))
        {
            topology.names = all;
        }
    }
}

Topology
JoinMeasurements(const Survey& survey, const Table& table, Topology topology)
{
    const std::vector<std::string>& names = topology.names;
    const auto find = [&](const std::string& name) {
        return static_cast<NodeIndex>(
            std::lower_bound(names.begin(), names.end(), name, ComesBefore) - names.begin());
    };
    const auto noiseAt = [&](const std::string& name) {
        return survey.noiseDbm.count(name) > 0 ? survey.noiseDbm.at(name) : NOISE_DBM;
    };
    std::map<std::pair<NodeIndex, NodeIndex>, Tally> links;
    std::map<std::pair<std::string, std::string>, Tally> overNeighbours;
    std::vector<size_t> loops;
    std::vector<size_t> open;
    for (const Measurement& each : survey.measurements)
    {
        const bool isOpen = each.from.empty() || each.to.empty();
        if (!isOpen && each.from == each.to)
        {
            loops.push_back(each.row);
            continue;
        }
        Tally& tally =
            isOpen ? overNeighbours[{each.from, each.to}] : links[{find(each.from), find(each.to)}];
        if (!each.onChannel)
        {
            continue;
        }
        tally.Add(each, noiseAt(each.to));
        if (isOpen)
        {
            open.push_back(each.row);
        }
        if (tally.GetRows() > 1 && !survey.mayRepeat)
        {
            Refuse(table.Locate(each.row),
                   ": the link from ",
                   Quote(each.from),
                   " to ",
                   Quote(each.to),
                   " is listed twice; keep one");
        }
    }
    for (const auto& [ends, own] : links)
    {
        const std::string& from = names[ends.first];
        const std::string& to = names[ends.second];
        const Tally* tally = &own;
        using Ends = std::pair<std::string, std::string>;
        for (const Ends& wider : {Ends(from, ""), Ends("", to), Ends()})
        {
            tally = tally->GetRows() > 0 ? tally : &overNeighbours[wider];
        }
        if (tally->GetRows() > 0)
        {
            topology.links.push_back(tally->ToLink(ends.first, ends.second));
        }
    }
    const auto warn = [&](const std::vector<size_t>& rows, const char* what) {
        if (!rows.empty())
        {
            topology.warnings.push_back(
                Text(table.Locate(rows[0]),
                     rows.size() > 1 ? Text(" and ", rows.size() - 1, " more") : "",
                     what));
        }
    };
    warn(loops, ": a link from a node to itself was left out");
    warn(open,
         ": a row with an empty end is a mean over neighbours, so it counts only for a link that "
         "has no row of its own on this channel, but has one on another");
    return topology;
}

/// Half the usual time from a link's row to its next. Rows further apart are of two sweeps.
double
FindHalfPeriod(const std::vector<LinkChange>& rows)
{
    std::map<std::pair<NodeIndex, NodeIndex>, Time> last;
    std::vector<double> gaps;
    for (const LinkChange& row : rows)
    {
        if (const auto [at, isNew] = last.try_emplace({row.from, row.to}, row.time);
            row.time > at->second)
        {
            gaps.push_back((row.time - std::exchange(at->second, row.time)).GetSeconds());
        }
    }
    std::sort(gaps.begin(), gaps.end());
    return gaps.empty() ? INFINITY : gaps[gaps.size() / 2] / 2;
}

/// Each row's seconds from the trace's start.
std::vector<double>
ReadRowTimes(const Survey& survey, const Table& table)
{
    const Place column = table.FindColumn({"datetime", "time", "timestamp", "seconds"});
    if (!column || !survey.mayRepeat)
    {
        Refuse("--replay needs a k7 trace with the column datetime, and ",
               table.GetPath(),
               " is none");
    }
    const Times times(table, {*column}, "");
    std::vector<double> seconds(table.GetRowCount());
    for (size_t row = 0; row < seconds.size(); ++row)
    {
        seconds[row] = times.Find(row, true)->seconds;
    }
    const double start = *std::min_element(seconds.begin(), seconds.end());
    for (size_t row = 0; row < seconds.size(); ++row)
    {
        seconds[row] -= start;
        if (seconds[row] > 1e9)
        {
            Refuse(table.Locate(row, *column), " is over 30 years after the trace's start");
        }
    }
    return seconds;
}

/// The rows that name both ends on the channel, by time.
std::vector<LinkChange>
ListTimedRows(const Survey& survey,
              const std::vector<double>& seconds,
              const std::vector<std::string>& names)
{
    const auto find = [&](const std::string& name) {
        return static_cast<NodeIndex>(
            std::lower_bound(names.begin(), names.end(), name, ComesBefore) - names.begin());
    };
    std::vector<LinkChange> rows;
    for (const Measurement& each : survey.measurements)
    {
        if (each.onChannel && !each.from.empty() && !each.to.empty() && each.from != each.to)
        {
            const double delivery =
                each.delivery ? *each.delivery : GetDeliveryAt(*each.rssiDbm - NOISE_DBM);
            rows.push_back({Seconds(seconds[each.row]),
                            find(each.from),
                            find(each.to),
                            delivery,
                            delivery > 0 || !each.delivery ? each.rssiDbm.value_or(NAN) : NAN});
        }
    }
    std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
    return rows;
}

/**
 * Where each sweep begins among one sender's rows. A sweep lasts at most half a period, and
 * measures a link at one time only. So a link that comes again shows that the next sweep has begun,
 * at the longest pause since its last row.
 */
std::vector<size_t>
FindSweeps(const std::vector<LinkChange>& rows, double halfPeriod)
{
    const auto getPause = [&](size_t row) { return rows[row].time - rows[row - 1].time; };
    std::vector<size_t> starts;
    std::map<NodeIndex, size_t> lastRows;
    for (size_t row = 0; row < rows.size(); ++row)
    {
        const size_t last =
            std::exchange(lastRows.try_emplace(rows[row].to, row).first->second, row);
        if (row == 0 || (rows[row].time - rows[starts.back()].time).GetSeconds() > halfPeriod)
        {
            starts.push_back(row);
        }
        else if (last >= starts.back() && rows[last].time < rows[row].time)
        {
            size_t start = row;
            for (size_t other = row - 1; other > last; --other)
            {
                start = getPause(other) > getPause(start) ? other : start;
            }
            starts.push_back(start);
        }
    }
    return starts;
}

LinkHistory
MakeHistory(const std::vector<LinkChange>& rows, size_t nodeCount)
{
    std::vector<std::vector<LinkChange>> bySender(nodeCount);
    std::vector<std::set<NodeIndex>> listeners(nodeCount);
    for (const LinkChange& row : rows)
    {
        bySender[row.from].push_back(row);
        listeners[row.from].insert(row.to);
    }
    const double halfPeriod = FindHalfPeriod(rows);
    LinkHistory history;
    for (const std::vector<LinkChange>& own : bySender)
    {
        const std::vector<size_t> starts = FindSweeps(own, halfPeriod);
        Time holdsFrom;
        for (size_t row = 0; row < own.size(); ++row)
        {
            if (std::binary_search(starts.begin(), starts.end(), row))
            {
                holdsFrom = row == 0 ? Time(0) : own[row].time;
                for (NodeIndex to : listeners[own[row].from])
                {
                    history.push_back({holdsFrom, own[row].from, to, 0, NAN});
                }
            }
            history.emplace_back(own[row]).time = holdsFrom;
        }
    }
    std::stable_sort(history.begin(), history.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
    return history;
}

/// The links of the rows that are on the channel, among the nodes of `named`.
Topology
Join(const Survey& survey,
     const Table& table,
     const Topology& named,
     const std::vector<double>& seconds)
{
    Topology topology = JoinMeasurements(survey, table, named);
    if (topology.links.empty())
    {
        Refuse(table.GetPath(), " has no link between two named nodes");
    }
    if (!seconds.empty())
    {
        const std::vector<LinkChange> rows = ListTimedRows(survey, seconds, topology.names);
        if (rows.empty())
        {
            Refuse(table.GetPath(),
                   " has no row to replay that names both ends of a link on this channel");
        }
        topology.history =
            std::make_shared<const LinkHistory>(MakeHistory(rows, topology.GetNodeCount()));
    }
    return topology;
}

/// Join() for each channel, and their means.
Topology
JoinChannels(Survey survey,
             const Table& table,
             Topology topology,
             const std::vector<double>& seconds,
             const std::vector<uint8_t>& hopping)
{
    const size_t column = *FindLinkColumns(table).channel;
    std::vector<std::set<double>> lists;
    lists.reserve(table.GetRowCount());
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        lists.push_back(ReadChannels(table, row, column));
    }
    const Topology named = topology;
    std::vector<std::vector<Topology::Link>> links;
    for (uint8_t channel : hopping)
    {
        bool measured = false;
        for (Measurement& each : survey.measurements)
        {
            each.onChannel = lists[each.row].empty() || lists[each.row].count(channel) > 0;
            measured |= each.onChannel;
        }
        if (!measured)
        {
            Refuse(table.GetPath(),
                   " has no row for channel ",
                   int{channel},
                   "; list those that it has in --hopping");
        }
        const auto own = std::make_shared<const Topology>(Join(survey, table, named, seconds));
        topology.channels[channel] = own;
        links.push_back(own->links);
        topology.warnings =
            own->warnings.size() > topology.warnings.size() ? own->warnings : topology.warnings;
        if (own->history &&
            (!topology.history || own->history->back().time > topology.history->back().time))
        {
            topology.history = own->history;
        }
    }
    topology.links = AverageLinks(links);
    return topology;
}

Topology
Read(const std::string& path,
     int channel,
     bool withHistory,
     const std::vector<uint8_t>& hopping = {})
try
{
    std::string text = DecodeText(ReadBytes(path), path);
    TableSpec spec;
    const bool isTrace = spec.hasShortRows = boost::starts_with(text, "{\"");
    const size_t declared = isTrace ? ReadNodeCount(text) : 0;
    const Table table(path, std::move(text), spec);
    const bool hops = !hopping.empty() && !HoldsGains(table) && FindLinkColumns(table).channel;
    Survey survey =
        HoldsGains(table)
            ? ReadGains(table, channel)
            : ReadLinkRows(table, hops ? std::nullopt : std::optional(channel), isTrace);
    Topology named;
    named.warnings = table.GetWarnings();
    NameSurveyed(survey, declared, path, named);
    const std::vector<double> seconds =
        withHistory ? ReadRowTimes(survey, table) : std::vector<double>();
    return hops ? JoinChannels(std::move(survey), table, named, seconds, hopping)
                : Join(survey, table, named, seconds);
}

catch (const std::bad_alloc&)
{
    RefuseForMemory(path);
}

} // namespace

Topology
ReadLinks(const std::string& path, int channel)
{
    return Read(path, channel, false);
}

Topology
ReadTrace(const std::string& path, int channel)
{
    return Read(path, channel, true);
}

Topology
ReadHoppingLinks(const std::string& path, const std::vector<uint8_t>& hopping, bool replay)
{
    return Read(path, -1, replay, hopping);
}

} // namespace ns3::dsvd
