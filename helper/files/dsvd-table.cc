// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-table.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <cmath>
#include <cstring>
#include <fstream>

namespace ns3::dsvd
{

namespace
{

/// 1.5, 2j, 1+2j, (1+2j) or 1+2i.
std::optional<Complex>
ParseNumber(std::string text)
{
    boost::trim_if(text, boost::is_any_of("()"));
    char* end = nullptr;
    const double first = std::strtod(text.c_str(), &end);
    const auto isUnit = [&] { return std::strcmp(end, "j") == 0 || std::strcmp(end, "i") == 0; };
    if (end == text.c_str())
    {
        return std::nullopt;
    }
    if (*end == 0 || isUnit())
    {
        return *end == 0 ? Complex(first, 0) : Complex(0, first);
    }
    if (*end != '+' && *end != '-')
    {
        return std::nullopt;
    }
    const double second = std::strtod(end, &end);
    return isUnit() ? std::optional(Complex(first, second)) : std::nullopt;
}

} // namespace

Table::Table(const std::string& path)
    : m_path(path)
{
    std::ifstream file(path);
    if (!file)
    {
        Refuse("cannot read ", path, ": ", std::strerror(errno));
    }
    std::string line;
    for (size_t number = 1; std::getline(file, line); ++number)
    {
        boost::trim(line);
        if (line.empty() || line[0] == '#')
        {
            continue;
        }
        const bool commas = line.find(',') != std::string::npos;
        std::vector<std::string> cells;
        boost::split(cells,
                     line,
                     boost::is_any_of(commas ? "," : " \t"),
                     commas ? boost::token_compress_off : boost::token_compress_on);
        std::for_each(cells.begin(), cells.end(), [](std::string& cell) { boost::trim(cell); });
        if (m_rows.empty() && m_header.empty() &&
            std::none_of(cells.begin(), cells.end(), ParseNumber))
        {
            m_header = std::move(cells);
            continue;
        }
        m_rows.push_back(std::move(cells));
        m_lines.push_back(number);
        if (m_rows.back().size() != GetColumnCount())
        {
            Refuse(Locate(m_rows.size() - 1),
                   " has ",
                   m_rows.back().size(),
                   " cells where the first line has ",
                   GetColumnCount());
        }
    }
    if (m_rows.empty())
    {
        Refuse(path, " has no rows of numbers");
    }
}

const std::vector<std::string>&
Table::GetHeader() const
{
    return m_header;
}

size_t
Table::GetRowCount() const
{
    return m_rows.size();
}

size_t
Table::GetColumnCount() const
{
    return m_header.empty() ? m_rows.front().size() : m_header.size();
}

const std::string&
Table::GetText(size_t row, size_t column) const
{
    return m_rows[row][column];
}

Complex
Table::GetNumber(size_t row, size_t column) const
{
    const std::optional<Complex> number = ParseNumber(GetText(row, column));
    if (!number || !std::isfinite(std::abs(*number)))
    {
        Refuse(Locate(row),
               ", column ",
               column + 1,
               ": '",
               GetText(row, column),
               "' is not a finite number");
    }
    return *number;
}

double
Table::GetReal(size_t row, size_t column) const
{
    const Complex number = GetNumber(row, column);
    if (number.imag() != 0)
    {
        Refuse(Locate(row),
               ", column ",
               column + 1,
               ": '",
               GetText(row, column),
               "' is not a real number");
    }
    return number.real();
}

std::string
Table::Locate(size_t row) const
{
    return Text(m_path, " line ", m_lines[row]);
}

} // namespace ns3::dsvd
