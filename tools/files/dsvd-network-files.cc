// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-network-files.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-table.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// A column, if the file has it.
using Place = std::optional<size_t>;

void
PassWarnings(const Table& table, std::vector<std::string>* warnings)
{
    if (warnings)
    {
        warnings->insert(warnings->end(), table.GetWarnings().begin(), table.GetWarnings().end());
    }
}

void
CheckNodeCount(const Table& table, size_t count)
{
    if (count > MAX_NODES)
    {
        Refuse(table.GetPath(), " has ", count, " nodes, over the limit of ", MAX_NODES);
    }
}

/// A cell in the base unit. Its own unit counts first, then its heading's.
double
ReadInUnit(const Table& table,
           size_t row,
           size_t column,
           const std::map<std::string, double>& perBase,
           const char* what)
{
    auto [value, unit] = table.GetQuantity(row, column);
    if (unit.empty() && !table.GetHeader().empty())
    {
        const std::string& heading = table.GetHeader()[column];
        const bool bracketed = heading.find_first_of("([") != std::string::npos;
        unit = bracketed || perBase.count(GetUnit(heading)) > 0 ? GetUnit(heading) : "";
    }
    if (!unit.empty() && perBase.count(unit) == 0)
    {
        Refuse(table.Locate(row, column), " has the unit ", Quote(unit), "; write ", what);
    }
    return unit.empty() ? value : value / perBase.at(unit);
}

double
ReadDelivery(const Table& table, size_t row, size_t column)
{
    static const std::map<std::string, double> units{{"%", 100},
                                                     {"percent", 100},
                                                     {"pct", 100},
                                                     {"-", 1},
                                                     {"0-1", 1}};
    const double delivery = ReadInUnit(table, row, column, units, "a share from 0 to 1");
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
    const double seconds = ReadInUnit(table, row, column, units, "seconds, or a time such as 5ms");
    if (seconds < 0 || seconds > 1e6)
    {
        Refuse(table.Locate(row, column), " must be a delay from 0 to 1e6 seconds");
    }
    return NanoSeconds(std::llround(seconds * 1e9));
}

struct PositionColumns
{
    Place name, x, y, z;
};

PositionColumns
FindPositionColumns(const Table& table)
{
    const auto axis = [&](const std::string& letter) {
        return table.FindColumn({letter,
                                 "pos" + letter,
                                 letter + "pos",
                                 letter + "coord",
                                 letter + "metres",
                                 letter + "meters"});
    };
    PositionColumns columns{table.FindColumn(NAME_KEYS), axis("x"), axis("y"), axis("z")};
    const size_t count = table.GetColumnCount();
    if (columns.x && columns.y)
    {
        columns.z = columns.z ? columns.z : table.FindColumn({"height", "altitude", "elevation"});
        const bool firstIsFree = columns.x != 0 && columns.y != 0 && columns.z != 0;
        columns.name = !columns.name && firstIsFree ? 0 : columns.name;
        return columns;
    }
    if (table.FindColumn({"lat", "latitude", "lon", "lng", "longitude"}))
    {
        Refuse(table.GetPath(), " has latitudes and longitudes; project them to x and y in metres");
    }
    if (count == 2 && table.GetHeader().empty())
    {
        return {std::nullopt, 0, 1, std::nullopt};
    }
    if (count < 3 || count > 4 || columns.x || columns.y || columns.name.value_or(0) != 0)
    {
        Refuse(table.GetPath(),
               " has ",
               count,
               " columns and not both of the headings x and y; it needs node,x,y or node,x,y,z");
    }
    if (!table.GetHeader().empty() && Classify(table.GetHeader()[1]) == CellKind::NUMBER)
    {
        Refuse(table.GetPath(),
               ": the line that starts with ",
               Quote(table.GetHeader()[0]),
               " may be a header or a node; head the columns node,x,y");
    }
    for (size_t row = 0; row < table.GetRowCount() && table.GetHeader().empty(); ++row)
    {
        const std::string name = table.GetName(row, 0);
        if (Classify(name) == CellKind::NUMBER && !IsDigits(name))
        {
            Refuse(table.Locate(row, 0),
                   " may be a name or a coordinate; add the header node,x,y or x,y,z");
        }
    }
    return {0, 1, 2, count > 3 ? Place(3) : std::nullopt};
}

struct LinkColumns
{
    Place from, to, delivery, delay, channel;
};

LinkColumns
FindLinkColumns(const Table& table)
{
    LinkColumns columns{
        table.FindColumn(FROM_KEYS),
        table.FindColumn(TO_KEYS),
        table.FindColumn({"delivery", "pdr", "prr", "deliveryratio", "deliverypercent"}),
        table.FindColumn({"delay", "latency", "delayseconds"}),
        table.FindColumn({"channel"})};
    const size_t count = table.GetColumnCount();
    if (count < 2 || (count > 4 && table.GetHeader().empty()) ||
        columns.from.has_value() != columns.to.has_value())
    {
        Refuse(table.GetPath(),
               " needs the columns from,to or from,to,delivery or from,to,delivery,delay");
    }
    if (table.GetHeader().empty())
    {
        return {0,
                1,
                count > 2 ? Place(2) : std::nullopt,
                count > 3 ? Place(3) : std::nullopt,
                std::nullopt};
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
                          (column == columns.channel);
        // Ignoring a column of losses or weights would make every link perfect.
        if (uses > 1 || (uses == 0 && !columns.delivery && !table.GetHeader()[column].empty() &&
                         table.GetKind(column) == CellKind::NUMBER))
        {
            Refuse(table.GetPath(),
                   ": the meaning of ",
                   table.DescribeColumn(column),
                   " is not known; use the headings from, to, delivery and delay, and remove other "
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

/// Whether each row is on the channel. In a k7 trace, a row with no channel holds for all.
std::vector<bool>
SelectChannel(const Table& table, Place column, int channel)
{
    std::vector<bool> selected(table.GetRowCount(), true);
    if (!column && channel >= 0)
    {
        Refuse("--channel applies to a k7 trace, and ", table.GetPath(), " has no channel column");
    }
    std::set<double> channels;
    for (size_t row = 0; column && row < table.GetRowCount(); ++row)
    {
        if (!table.IsGap(row, *column))
        {
            channels.insert(table.GetReal(row, *column));
            selected[row] = channel < 0 || table.GetReal(row, *column) == channel;
        }
    }
    if (channel < 0 ? channels.size() > 1 : !channels.empty() && channels.count(channel) == 0)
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

} // namespace

double
ReadMetres(const Table& table, size_t row, size_t column)
{
    static const std::map<std::string, double> units{{"m", 1},
                                                     {"metres", 1},
                                                     {"meters", 1},
                                                     {"cm", 100},
                                                     {"mm", 1000},
                                                     {"km", 1e-3},
                                                     {"ft", 1 / 0.3048}};
    const double metres = ReadInUnit(table, row, column, units, "metres");
    if (std::abs(metres) > 1e9)
    {
        Refuse(table.Locate(row, column), " is over the limit of 1e9 metres");
    }
    return metres;
}

bool
HasHeights(const std::string& path)
{
    return FindPositionColumns(Table(path)).z.has_value();
}

Topology
ReadPositions(const std::string& path, std::vector<std::string>* warnings)
{
    const Table table(path);
    const PositionColumns columns = FindPositionColumns(table);
    CheckNodeCount(table, table.GetRowCount());
    Topology topology;
    std::set<std::string> seen;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        topology.names.push_back(columns.name ? table.GetName(row, *columns.name) : Text(row));
        if (!seen.insert(topology.names.back()).second)
        {
            Refuse(table.Locate(row), ": node ", Quote(topology.names.back()), " is listed twice");
        }
        const auto read = [&](Place column) {
            return column ? ReadMetres(table, row, *column) : 0;
        };
        topology.positions.push_back({read(columns.x), read(columns.y), read(columns.z)});
    }
    PassWarnings(table, warnings);
    return topology;
}

Topology
ReadLinks(const std::string& path, int channel, std::vector<std::string>* warnings)
{
    const Table table(path);
    const LinkColumns columns = FindLinkColumns(table);
    const std::vector<bool> selected = SelectChannel(table, columns.channel, channel);

    std::map<std::string, NodeIndex, decltype(&ComesBefore)> nodes(ComesBefore);
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        nodes[table.GetName(row, *columns.from)];
        nodes[table.GetName(row, *columns.to)];
    }
    CheckNodeCount(table, nodes.size());
    Topology topology;
    for (auto& [name, index] : nodes)
    {
        index = topology.names.size();
        topology.names.push_back(name);
    }

    // Each link with the sum of its deliveries, and how many rows that sum is over.
    std::map<std::pair<NodeIndex, NodeIndex>, std::pair<Topology::Link, size_t>> links;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        const NodeIndex from = nodes[table.GetName(row, *columns.from)];
        const NodeIndex to = nodes[table.GetName(row, *columns.to)];
        if (from == to)
        {
            Refuse(table.Locate(row),
                   " links node ",
                   Quote(topology.names[from]),
                   " to itself; remove the line");
        }
        if (!selected[row])
        {
            continue;
        }
        auto& [link, count] =
            links.try_emplace({from, to}, Topology::Link{from, to, 0}, 0).first->second;
        if (++count > 1 && !columns.channel)
        {
            Refuse(table.Locate(row),
                   ": the link from ",
                   Quote(topology.names[from]),
                   " to ",
                   Quote(topology.names[to]),
                   " is listed twice; keep one");
        }
        link.delivery += columns.delivery ? ReadDelivery(table, row, *columns.delivery) : 1;
        if (columns.delay && !table.IsGap(row, *columns.delay))
        {
            link.delay = ReadDelay(table, row, *columns.delay);
        }
    }
    for (const auto& [ends, sum] : links)
    {
        topology.links.push_back(sum.first);
        topology.links.back().delivery /= static_cast<double>(sum.second);
    }
    PassWarnings(table, warnings);
    return topology;
}

} // namespace ns3::dsvd
