// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-network-files.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-table.h"

#include <GeographicLib/TransverseMercator.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <iomanip>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// A column, if the file has it.
using Place = std::optional<size_t>;

struct PositionColumns
{
    Place name, x, y, z;
    bool inDegrees{false}; ///< x is the longitude, and y the latitude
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
    const Place latitude = table.FindColumn({"latitude", "lat", "latitudedeg", "latdeg"});
    const Place longitude =
        table.FindColumn({"longitude", "lon", "lng", "long", "longitudedeg", "londeg"});
    if (!(columns.x && columns.y) && latitude && longitude)
    {
        columns = {columns.name, longitude, latitude, columns.z, true};
    }
    if (columns.x && columns.y)
    {
        columns.z =
            columns.z ? columns.z : table.FindColumn({"height", "altitude", "elevation", "alt"});
        const bool firstIsFree = columns.x != 0 && columns.y != 0 && columns.z != 0;
        columns.name = !columns.name && firstIsFree ? 0 : columns.name;
        return columns;
    }
    if (latitude || longitude)
    {
        Refuse(table.GetPath(), " needs both of the headings latitude and longitude, or x and y");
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

/// Decimal degrees, which may end in their sign and a letter of `sides`, such as "NS".
double
ReadDegrees(const Table& table, size_t row, size_t column, const std::string& sides, double limit)
{
    auto [degrees, unit] = table.GetQuantity(row, column);
    boost::erase_first(unit, "°");
    boost::trim(unit);
    const size_t side = unit.empty() ? 0 : unit.size() == 1 && degrees >= 0 ? sides.find(unit) : 2;
    if (side > 1 || std::abs(degrees) > limit)
    {
        Refuse(table.Locate(row, column), " must be decimal degrees from -", limit, " to ", limit);
    }
    return side == 1 ? -degrees : degrees;
}

/// Turns longitudes and latitudes into metres, in the first node's zone.
void
ProjectPositions(Topology& topology, const std::string& path)
{
    constexpr double MOST_DISTORTION = 0.05;
    constexpr double FALSE_EASTING = 5e5;
    using GeographicLib::UTMUPS;
    const int zone =
        UTMUPS::StandardZone(topology.positions[0].y, topology.positions[0].x, UTMUPS::UTM);
    const bool north = topology.positions[0].y >= 0;
    double distortion = 0;
    for (Vector& at : topology.positions)
    {
        // UTMUPS::Forward() would refuse a node that lies far outside the zone.
        double convergence = 0;
        double scale = 0;
        GeographicLib::TransverseMercator::UTM()
            .Forward(6 * zone - 183, at.y, at.x, at.x, at.y, convergence, scale);
        at.x += FALSE_EASTING;
        at.y += north ? 0 : UTMUPS::UTMShift();
        distortion = std::max(std::abs(scale - 1), distortion);
    }
    if (!(distortion <= MOST_DISTORTION))
    {
        Refuse(path, " spans too much of the globe for a flat map; give x,y,z in metres");
    }
    topology.warnings.push_back(Text(path,
                                     ": degrees were projected to metres in UTM zone ",
                                     zone,
                                     north ? "N" : "S",
                                     ", which changes distances by up to ",
                                     std::setprecision(2),
                                     100 * distortion,
                                     " %"));
}

/// Whether, as metres, the nodes would all stand within a small step, and far from the origin.
bool
LookLikeDegrees(const std::vector<Vector>& positions)
{
    double extent = 0;
    for (const Vector& at : positions)
    {
        if (std::min(std::abs(at.x), std::abs(at.y)) > 90 ||
            std::max(std::abs(at.x), std::abs(at.y)) > 180)
        {
            return false;
        }
        extent = std::max(extent, std::hypot(at.x - positions[0].x, at.y - positions[0].y));
    }
    return extent > 0 && extent < 0.1 * std::hypot(positions[0].x, positions[0].y) && extent < 3;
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
    const double metres = table.GetInUnit(row, column, units, "metres");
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
    if (table.GetRowCount() > MAX_NODES)
    {
        Refuse(path, " has ", table.GetRowCount(), " nodes, over the limit of ", MAX_NODES);
    }
    Topology topology;
    topology.warnings = table.GetWarnings();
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
        topology.positions.push_back(
            columns.inDegrees ? Vector(ReadDegrees(table, row, *columns.x, "EW", 360),
                                       ReadDegrees(table, row, *columns.y, "NS", 90),
                                       read(columns.z))
                              : Vector{read(columns.x), read(columns.y), read(columns.z)});
    }
    if (columns.inDegrees)
    {
        ProjectPositions(topology, path);
    }
    else if (LookLikeDegrees(topology.positions) &&
             (table.GetHeader().empty() || GetUnit(table.GetHeader()[*columns.x]).empty()))
    {
        topology.warnings.push_back(path +
                                    " was read as metres, but looks like degrees; head its columns "
                                    "node,latitude,longitude if it is, or node,x (m),y (m) if not");
    }
    if (warnings)
    {
        warnings->insert(warnings->end(), topology.warnings.begin(), topology.warnings.end());
    }
    return topology;
}

} // namespace ns3::dsvd
