// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-table.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-text-file.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// pandas and spreadsheets write whole numbers as 12.0 in a column that has a gap.
std::string
ToName(std::string_view cell)
{
    if (!cell.empty() && cell[0] == '\'' && LooksLikeFormula(cell))
    {
        return std::string(cell.substr(1)); // As CsvWriter guards it
    }
    const size_t mark = cell.find_first_of(".,");
    const bool whole = mark != NONE && IsDigits(cell.substr(0, mark)) && mark + 1 < cell.size() &&
                       cell.find_first_not_of('0', mark + 1) == NONE;
    cell = whole ? cell.substr(0, mark) : cell;
    // numpy's savetxt writes 12 as 1.200000000000000000e+01.
    const std::optional<Complex> number =
        cell.find("e+") != NONE || cell.find("E+") != NONE ? ParseNumber(cell, '.') : std::nullopt;
    return number && std::abs(*number) < 1e15 && *number == std::floor(number->real())
               ? std::to_string(std::llround(number->real()))
               : std::string(cell);
}

} // namespace

Table::Table(const std::string& path)

try : Table(path, ReadBytes(path))
{
}

catch (const std::bad_alloc&)
{
    RefuseForMemory(path);
}

Table::Table(const std::string& path, std::string bytes, const TableSpec& spec)
    : m_cells(DecodeText(std::move(bytes), path), path, spec.firstLine),
      m_outline(FindOutline(m_cells, path, spec)),
      m_isData(spec.isData),
      m_pointIsDecimal(spec.decimalMark == '.'),
      m_commaIsDecimal(spec.decimalMark == ',')
{
    std::vector<std::string>& header = m_outline.header;
    std::transform(header.begin(), header.end(), header.begin(), ToName);
    if (spec.decimalMark == 0)
    {
        FindDecimalMark();
    }
}

void
Table::FindDecimalMark()
{
    std::vector<bool> hasWhole(GetColumnCount());
    std::vector<bool> hasEither(GetColumnCount());
    for (size_t row = 0; row < GetRowCount(); ++row)
    {
        for (size_t column = 0; column < GetColumnCount(); ++column)
        {
            std::string_view cell = View(row, column);
            const auto [number, unit] = SplitUnit(cell);
            cell = !unit.empty() && GetKind(column) == CellKind::NUMBER ? number : cell;
            const bool comma = cell.find(',') != NONE;
            const bool point = cell.find('.') != NONE;
            if (!comma && !point)
            {
                hasWhole[column] = hasWhole[column] || (cell.size() <= 3 && IsDigits(cell));
            }
            else if ((comma && !m_commaIsDecimal) || (point && !m_pointIsDecimal))
            {
                const bool byPoint = ParseNumber(cell, '.').has_value();
                const bool byComma = ParseNumber(cell, ',').has_value();
                m_pointIsDecimal = m_pointIsDecimal || (byPoint && !byComma);
                m_commaIsDecimal = m_commaIsDecimal || (byComma && !byPoint);
                hasEither[column] = hasEither[column] || (byPoint && byComma);
            }
            m_mayGroup = m_mayGroup || (hasWhole[column] && hasEither[column]);
        }
    }
}

Complex
Table::Parse(std::string_view number, size_t row, size_t column) const
{
    const bool comma = number.find(',') != NONE;
    const bool semicolons = m_cells.separator == ';';
    std::optional<Complex> value = ParseNumber(number, '.');
    if (comma || m_commaIsDecimal || (semicolons && !m_pointIsDecimal))
    {
        const std::optional<Complex> byComma = ParseNumber(number, ',');
        if (value && byComma && *value != *byComma && std::isfinite(std::abs(*value)))
        {
            // Of 1,234 or 1.234 the other cells decide, or else semicolons mean decimal commas.
            const bool decided = m_pointIsDecimal != m_commaIsDecimal;
            if (!decided && (m_pointIsDecimal || !semicolons || (m_mayGroup && !comma)))
            {
                Refuse(Locate(row, column) + " may have decimals or thousands; ",
                       m_isData ? "add --decimalMark=point or --decimalMark=comma"
                                : "save it without thousands separators, or with four decimals");
            }
            value = (decided ? m_commaIsDecimal : comma) ? byComma : value;
        }
        value = value ? value : byComma;
    }
    if (!value || !std::isfinite(value->real()) || !std::isfinite(value->imag()))
    {
        Refuse(Locate(row, column),
               IsGap(row, column) ? " is a gap, where a number is needed"
                                  : " is not a finite number");
    }
    return *value;
}

std::optional<size_t>
Table::FindColumn(const std::vector<std::string>& keys) const
{
    static const auto units = Words("m cm mm km ft s ms us ns");
    for (const std::string& key : keys)
    {
        const auto fits = [&](const std::string& heading) {
            const std::string unit = GetUnit(heading);
            return ToKey(heading) == key || (HasKey(unit, units) && ToKey(heading) == key + unit);
        };
        const auto end = GetHeader().end();
        const auto found = std::find_if(GetHeader().begin(), end, fits);
        if (found != end && std::any_of(found + 1, end, fits))
        {
            Refuse(GetPath() + " has two columns headed " + Quote(*found) + "; remove one",
                   m_isData ? ", or give --columns, --sensorColumn or --valueColumn a number" : "");
        }
        if (found != end)
        {
            return found - GetHeader().begin();
        }
    }
    return std::nullopt;
}

void
Table::PromoteFirstRow()
{
    m_outline.header.clear();
    for (size_t column = 0; column < GetColumnCount(); ++column)
    {
        m_outline.header.push_back(ToName(View(0, column)));
    }
    m_outline.rows.erase(m_outline.rows.begin());
}

void
Table::KeepRows(size_t column, const std::vector<std::string>& names)
{
    std::vector<uint32_t> kept;
    std::set<std::string> present;
    for (size_t row = 0; row < GetRowCount(); ++row)
    {
        const std::string& name = *present.insert(ToName(View(row, column))).first;
        kept.insert(kept.end(), Has(names, name) ? 1 : 0, m_outline.rows[row]);
    }
    for (const std::string& name : names)
    {
        if (present.count(name) == 0)
        {
            Refuse("--where: no row of " + GetPath() + " has " + Quote(name) + " in " +
                   DescribeColumn(column) + "; choose from " +
                   ListNames({present.begin(), present.end()}));
        }
    }
    m_outline.rows = std::move(kept);
    m_chosenBy.push_back(column);
}

CellKind
Table::GetKind(size_t column) const
{
    const CellKind kind = m_outline.kinds[column];
    return kind == CellKind::GAP ? Classify(View(0, column)) : kind; // The first row had no vote
}

std::string
Table::GetName(size_t row, size_t column) const
{
    if (View(row, column).empty())
    {
        Refuse(Locate(row), ", column ", column + 1, " is empty, where a name is needed");
    }
    return ToName(View(row, column));
}

double
Table::GetReal(size_t row, size_t column) const
{
    const Complex number = GetNumber(row, column);
    if (number.imag() != 0)
    {
        Refuse(Locate(row, column), " is not a real number");
    }
    return number.real();
}

std::pair<double, std::string>
Table::GetQuantity(size_t row, size_t column) const
{
    const auto [number, unit] = SplitUnit(View(row, column));
    return {Parse(number, row, column).real(), std::string(unit)};
}

double
Table::GetInUnit(size_t row,
                 size_t column,
                 const std::map<std::string, double>& perBase,
                 const char* what) const
{
    auto [value, unit] = GetQuantity(row, column);
    if (unit.empty() && !GetHeader().empty())
    {
        const std::string& heading = GetHeader()[column];
        const bool bracketed = heading.find_first_of("([") != NONE;
        unit = bracketed || perBase.count(GetUnit(heading)) > 0 ? GetUnit(heading) : "";
    }
    if (!unit.empty() && perBase.count(unit) == 0)
    {
        Refuse(Locate(row, column), " has the unit ", Quote(unit), "; write ", what);
    }
    return unit.empty() ? value : value / perBase.at(unit);
}

std::string
Table::Locate(size_t row) const
{
    return Text(GetPath(), " line ", GetLine(row));
}

std::string
Table::Locate(size_t row, size_t column) const
{
    const size_t number = m_outline.firstColumn + column + 1;
    return Text(Locate(row), ", column ", number, ": ", Quote(View(row, column)));
}

std::string
Table::DescribeColumn(size_t column) const
{
    const bool named = !GetHeader().empty() && !GetHeader()[column].empty();
    return Text("column ", column + 1, named ? " (" + Quote(GetHeader()[column]) + ")" : "");
}

} // namespace ns3::dsvd
