// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scene-files.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-network-files.h"
#include "ns3/dsvd-owners.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

using Names = std::vector<std::string>;

struct Reading
{
    std::string a;
    std::string b;
    double distance; ///< NaN for a gap
    size_t row;
    double weight{NAN}; ///< NaN if the file has none
};

/// The column that says how far each range is to be trusted, if a file of pairs has one.
struct Trust
{
    explicit Trust(const Table& table)
        : weight(table.FindColumn({"weight", "weights"})),
          sigma(table.FindColumn({"sigma"}))
    {
        if (weight && sigma)
        {
            Refuse(table.GetPath(), " has both a weight and a standard deviation; remove one");
        }
    }

    /// In proportion to 1 / the variance. Zero leaves the reading out.
    double Read(const Table& table, size_t row) const
    {
        if (!weight && !sigma)
        {
            return NAN;
        }
        const double value = sigma ? ReadMetres(table, row, *sigma) : table.GetReal(row, *weight);
        const double read = sigma ? 1 / (value * value) : value;
        if (value < 0 || !std::isfinite(read))
        {
            Refuse(table.Locate(row, sigma ? *sigma : *weight),
                   sigma ? " must be a standard deviation above zero"
                         : " must be a weight that is not negative");
        }
        return read;
    }

    /// Whether the row has a weight of zero, so that its distance need not be a number.
    bool Rejects(const Table& table, size_t row) const
    {
        return weight && !table.IsGap(row, *weight) && table.GetReal(row, *weight) == 0;
    }

    std::optional<size_t> weight;
    std::optional<size_t> sigma;
};

double
GetMedian(const std::vector<const Reading*>& readings, double Reading::*part)
{
    std::vector<double> values;
    values.reserve(readings.size());
    for (const Reading* reading : readings)
    {
        values.push_back(reading->*part);
    }
    std::sort(values.begin(), values.end());
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Whether the cells from this column on are a square with nothing but zeros and gaps on its
/// diagonal.
bool
IsSquare(const Table& table, size_t firstRow, size_t firstColumn)
{
    const size_t n = table.GetRowCount() - firstRow;
    bool square = n > 1 && n == table.GetColumnCount() - firstColumn;
    for (size_t i = 0; square && i < n; ++i)
    {
        const std::string cell = table.GetText(firstRow + i, firstColumn + i);
        square = IsGapText(cell) || ParseNumber(cell, '.') == Complex(0) ||
                 ParseNumber(cell, ',') == Complex(0);
    }
    return square;
}

/// A square table's readings, if it is one. It may have names above, to the left, or both.
std::optional<std::vector<Reading>>
ReadSquare(Table& table, const Names& known, Names& warnings)
{
    if (table.GetHeader().empty())
    {
        // Names that are numbers look like a row of data.
        bool namesRepeat = IsSquare(table, 1, 1);
        for (size_t i = 1; namesRepeat && i < table.GetRowCount(); ++i)
        {
            namesRepeat =
                IsDigits(table.GetText(0, i)) && table.GetText(0, i) == table.GetText(i, 0);
        }
        // Whole distances repeat in the same way, but under a zero.
        if ((namesRepeat && (table.IsGap(0, 0) || !IsSquare(table, 0, 0))) ||
            (table.GetColumnCount() > 3 && IsSquare(table, 1, 0)))
        {
            table.PromoteFirstRow();
        }
    }
    const size_t n = table.GetRowCount();
    const size_t first = IsSquare(table, 0, 0) ? 0 : 1;
    if (!IsSquare(table, 0, first) || (n == 2 && first == 1))
    {
        return std::nullopt;
    }
    const Names& header = table.GetHeader();
    const Names unnamed = known.size() == n ? known : NumberNames(n);
    Names names;
    for (size_t i = 0; i < n; ++i)
    {
        names.push_back(first == 1 ? table.GetName(i, 0)
                                   : (header.empty() ? unnamed[i] : header[i]));
    }
    if (IndexByName(names).size() < n)
    {
        Refuse(table.GetPath(), " names a node twice");
    }
    std::vector<Reading> readings;
    size_t zeros = 0;
    for (size_t i = 0; i < n; ++i)
    {
        if (first == 1 && !header.empty() && header[i + 1] != names[i] &&
            std::count(names.begin(), names.end(), header[i + 1]) > 0)
        {
            Refuse(table.Locate(i),
                   ": the rows and the columns name the nodes in different orders; use one");
        }
        for (size_t j = 0; j < n; ++j)
        {
            const double distance =
                table.IsGap(i, first + j) ? NAN : ReadMetres(table, i, first + j);
            zeros += i != j && distance == 0 ? 1 : 0;
            readings.push_back({names[i], names[j], distance == 0 ? NAN : distance, i});
        }
    }
    if (zeros > 0)
    {
        warnings.push_back(
            Text(table.GetPath(), ": ", zeros, " zeros off the diagonal were taken as gaps"));
    }
    return readings;
}

std::vector<Reading>
ReadPairs(const Table& table, Names& warnings)
{
    const auto find = [&](Names keys, const Names& more) {
        keys.insert(keys.end(), more.begin(), more.end());
        return table.FindColumn(keys);
    };
    auto a = find({"a", "nodea", "node1", "id1"}, FROM_KEYS);
    auto b = find({"b", "nodeb", "node2", "id2"}, TO_KEYS);
    auto distance = table.FindColumn({"distance", "range", "dist", "d"});
    const Trust trust(table);
    if (!a || !b || !distance)
    {
        const bool weighted = trust.weight == 3U || trust.sigma == 3U;
        if (table.GetColumnCount() != (weighted ? 4 : 3) || distance.value_or(2) != 2)
        {
            Refuse(table.GetPath(),
                   " has ",
                   table.GetRowCount(),
                   " rows of ",
                   table.GetColumnCount(),
                   " columns; it needs the columns a,b,distance, or to be a square table with "
                   "zeros on its diagonal");
        }
        std::tie(a, b, distance) = std::tuple(0, 1, 2);
    }
    std::vector<Reading> readings;
    size_t gaps = 0;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        // A ranging radio reports zero when no reply came.
        const bool gap = table.IsGap(row, *distance) ||
                         (!trust.Rejects(table, row) && ReadMetres(table, row, *distance) == 0);
        const double weight = gap ? NAN : trust.Read(table, row);
        gaps += gap || weight == 0 ? 1 : 0;
        const Reading& reading = readings.emplace_back(
            Reading{table.GetName(row, *a),
                    table.GetName(row, *b),
                    gap || weight == 0 ? NAN : ReadMetres(table, row, *distance),
                    row,
                    weight});
        if (reading.a == reading.b && std::abs(reading.distance) > 0)
        {
            Refuse(table.Locate(row), ": a range from node ", reading.a, " to itself; remove it");
        }
    }
    if (gaps > 0)
    {
        warnings.push_back(Text(table.GetPath(),
                                ": left out ",
                                gaps,
                                " readings with no distance or one of zero",
                                trust.weight ? ", or a weight of 0" : ""));
    }
    return readings;
}

} // namespace

void
ReadRanges(const std::string& path, const std::string& source, Scene& scene, Names& warnings)
{
    Table table(path);
    warnings.insert(warnings.end(), table.GetWarnings().begin(), table.GetWarnings().end());
    auto square = ReadSquare(table, scene.names, warnings);
    const std::vector<Reading> all = square ? std::move(*square) : ReadPairs(table, warnings);
    const Names known = scene.names;
    std::map<std::string, size_t> places = IndexByName(known);
    std::map<std::pair<Index, Index>, std::vector<const Reading*>> byPair;
    std::set<std::string> mentioned;
    for (const Reading& reading : all)
    {
        for (const std::string& name : {reading.a, reading.b})
        {
            mentioned.insert(name);
            if (places.emplace(name, places.size()).second)
            {
                scene.names.push_back(name);
            }
        }
        if (reading.a != reading.b && !std::isnan(reading.distance))
        {
            byPair[std::minmax(places[reading.a], places[reading.b])].push_back(&reading);
        }
    }
    if (!known.empty() && scene.names.size() > known.size())
    {
        const Names added(scene.names.begin() + static_cast<std::ptrdiff_t>(known.size()),
                          scene.names.end());
        if (mentioned.size() < scene.names.size())
        {
            Refuse(path,
                   " and ",
                   source,
                   " each have nodes that the other lacks: only the first has ",
                   ListNames(added),
                   ", and the second has ",
                   ListNames(known),
                   "; spell them alike");
        }
        warnings.push_back(Text(source,
                                " has no position for ",
                                ListNames(added),
                                ", so the errors are those of the other nodes"));
        scene.truth.conservativeResizeLike(
            RealMatrix::Constant(static_cast<Index>(places.size()), scene.truth.cols(), NAN));
    }
    scene.ForgetRanges();
    const bool weighted = !byPair.empty() && !std::isnan(byPair.begin()->second.front()->weight);
    scene.weights =
        weighted ? RealMatrix::Zero(scene.ranges.rows(), scene.ranges.cols()) : RealMatrix();
    scene.weightsAreAbsolute = weighted && Trust(table).sigma;
    for (const auto& [pair, readings] : byPair)
    {
        const auto [a, b] = pair;
        const double median = GetMedian(readings, &Reading::distance);
        if (median < 0)
        {
            const auto negative =
                std::find_if(readings.begin(), readings.end(), [](const Reading* each) {
                    return each->distance < 0;
                });
            Refuse(table.Locate((*negative)->row),
                   ": the range between nodes ",
                   scene.names[a],
                   " and ",
                   scene.names[b],
                   " is negative (median ",
                   median,
                   " of ",
                   readings.size(),
                   " readings); correct or remove it");
        }
        scene.SetRange(a, b, median);
        if (weighted)
        {
            scene.weights(a, b) = scene.weights(b, a) = GetMedian(readings, &Reading::weight);
        }
    }
}

void
ReadAnchors(const std::string& path, Scene& scene, Names& warnings)
{
    const Topology anchors = ReadPositions(path, &warnings);
    const Index dimensions = HasHeights(path) ? 3 : 2;
    const RealMatrix points = ToPoints(anchors.positions, dimensions);
    const std::map<std::string, size_t> places = IndexByName(scene.names);
    scene.anchors.setConstant(static_cast<Index>(places.size()), dimensions, NAN);
    for (Index i = 0; i < points.rows(); ++i)
    {
        const auto place = places.find(anchors.names[i]);
        if (place == places.end())
        {
            Refuse(path,
                   ": unknown node ",
                   anchors.names[i],
                   "; the nodes are ",
                   ListNames(scene.names));
        }
        scene.anchors.row(static_cast<Index>(place->second)) = points.row(i);
    }
}

std::vector<Obstacle>
ReadObstacles(const std::string& path, Names& warnings)
{
    const Table table(path);
    warnings.insert(warnings.end(), table.GetWarnings().begin(), table.GetWarnings().end());
    auto x = table.FindColumn({"x"});
    auto y = table.FindColumn({"y"});
    auto radius = table.FindColumn({"radius", "r"});
    if (!x || !y || !radius)
    {
        if (table.GetColumnCount() != 3 || x || y || radius)
        {
            Refuse(path, " needs the columns x,y,radius");
        }
        std::tie(x, y, radius) = std::tuple(0, 1, 2);
    }
    std::vector<Obstacle> obstacles;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        obstacles.push_back({ReadMetres(table, row, *x),
                             ReadMetres(table, row, *y),
                             ReadMetres(table, row, *radius)});
        if (obstacles.back().radius <= 0)
        {
            Refuse(table.Locate(row, *radius), " must be a radius above zero");
        }
    }
    return obstacles;
}

} // namespace ns3::dsvd
