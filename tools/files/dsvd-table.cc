// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-table.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-text-file.h"

#include <algorithm>
#include <boost/algorithm/string/trim.hpp>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

constexpr size_t NONE = std::string_view::npos;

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
    if (whole)
    {
        return std::string(cell.substr(0, mark));
    }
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
    : m_path(path),
      m_cells(DecodeText(std::move(bytes), path), path),
      m_outline(FindOutline(m_cells, path, spec)),
      m_isData(spec.isData),
      m_pointIsDecimal(spec.decimalMark == '.'),
      m_commaIsDecimal(spec.decimalMark == ',')
{
    std::transform(m_outline.header.begin(),
                   m_outline.header.end(),
                   m_outline.header.begin(),
                   ToName);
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
            const std::string_view cell = View(row, column);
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
    const char separator = m_cells.GetSeparator();
    std::optional<Complex> value = ParseNumber(number, '.');
    if (comma || m_commaIsDecimal || (separator == ';' && !m_pointIsDecimal))
    {
        const std::optional<Complex> byComma = ParseNumber(number, ',');
        if (value && byComma && *value != *byComma && std::isfinite(std::abs(*value)))
        {
            // 1,234 or 1.234. The other cells decide; failing that, semicolons go with decimal
            // commas.
            const bool decided = m_pointIsDecimal != m_commaIsDecimal;
            if (!decided && (m_pointIsDecimal || separator != ';' || (m_mayGroup && !comma)))
            {
                Refuse(Locate(row, column),
                       " is ambiguous, as its ",
                       comma ? "comma" : "point",
                       " may mark decimals or thousands; ",
                       m_isData
                           ? "add --decimalMark=point or --decimalMark=comma"
                           : "save the file without thousands separators, or with four decimals");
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

const std::vector<std::string>&
Table::GetHeader() const
{
    return m_outline.header;
}

std::optional<size_t>
Table::FindColumn(const std::vector<std::string>& keys) const
{
    static const std::vector<std::string> units{"m", "cm", "mm", "km", "ft", "s", "ms", "us", "ns"};
    for (const std::string& key : keys)
    {
        std::optional<size_t> found;
        for (size_t column = 0; column < GetHeader().size(); ++column)
        {
            const std::string& heading = GetHeader()[column];
            const std::string unit = GetUnit(heading);
            if (ToKey(heading) == key || (HasKey(unit, units) && ToKey(heading) == key + unit))
            {
                if (found)
                {
                    Refuse(m_path,
                           " has two columns headed ",
                           Quote(heading),
                           "; remove one",
                           m_isData ? ", or choose by number with --columns, --sensorColumn and "
                                      "--valueColumn"
                                    : "");
                }
                found = column;
            }
        }
        if (found)
        {
            return found;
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
    ++m_outline.firstRow;
    if (!m_outline.keptRows.empty())
    {
        m_outline.keptRows.erase(m_outline.keptRows.begin());
    }
    --m_outline.rows;
}

size_t
Table::GetRowCount() const
{
    return m_outline.rows;
}

size_t
Table::GetColumnCount() const
{
    return m_outline.kinds.size();
}

CellKind
Table::GetKind(size_t column) const
{
    const CellKind kind = m_outline.kinds[column];
    return kind == CellKind::GAP ? Classify(View(0, column)) : kind; // The first row had no vote
}

size_t
Table::ToCellRow(size_t row) const
{
    return m_outline.keptRows.empty() ? m_outline.firstRow + row : m_outline.keptRows[row];
}

std::string_view
Table::View(size_t row, size_t column) const
{
    return m_cells.Get(ToCellRow(row), m_outline.firstColumn + column);
}

std::string
Table::GetText(size_t row, size_t column) const
{
    return std::string(View(row, column));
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

bool
Table::IsGap(size_t row, size_t column) const
{
    return IsGapText(View(row, column));
}

Complex
Table::GetNumber(size_t row, size_t column) const
{
    return Parse(View(row, column), row, column);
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
    const std::string_view cell = View(row, column);
    const size_t end = cell.find_last_of("0123456789.") + 1;
    const Complex number = Parse(cell.substr(0, end), row, column);
    return {number.real(), boost::trim_copy(std::string(cell.substr(end)))};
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

const std::string&
Table::GetPath() const
{
    return m_path;
}

std::string
Table::Locate(size_t row) const
{
    return Text(m_path, " line ", m_cells.GetLine(ToCellRow(row)));
}

std::string
Table::Locate(size_t row, size_t column) const
{
    return Text(Locate(row),
                ", column ",
                m_outline.firstColumn + column + 1,
                ": ",
                Quote(View(row, column)));
}

std::string
Table::DescribeColumn(size_t column) const
{
    const bool named = !GetHeader().empty() && !GetHeader()[column].empty();
    return Text("column ", column + 1, named ? " (" + Quote(GetHeader()[column]) + ")" : "");
}

const std::vector<std::string>&
Table::GetWarnings() const
{
    return m_outline.warnings;
}

} // namespace ns3::dsvd
