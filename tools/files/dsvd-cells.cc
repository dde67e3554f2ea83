// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-cells.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

namespace ns3::dsvd
{

namespace
{

std::string_view
Trim(std::string_view text)
{
    for (size_t before = NONE; before != text.size();)
    {
        before = text.size();
        for (std::string_view space : {" ", "\t", "\u00a0", "\u200b", "\ufeff"})
        {
            text.remove_prefix(boost::starts_with(text, space) ? space.size() : 0);
            text.remove_suffix(boost::ends_with(text, space) ? space.size() : 0);
        }
    }
    return text;
}

/// Also a Markdown fence, Excel's sep= line, and the JSON above a k7 trace.
bool
IsComment(std::string_view line)
{
    const auto starts = [&](const char* start) { return boost::starts_with(line, start); };
    const bool isCell = starts("#N/A") || starts("#NV") ||
                        IsErrorText(line.substr(0, line.find_first_of(",;| \t")));
    return (starts("#") && !isCell) || starts("% ") || starts("```") || starts("{\"") ||
           (starts("sep=") && line.size() <= 5);
}

} // namespace

Cells::Cells(std::string_view text, const std::string& path, size_t firstLine)
    : Cells(text, FindSeparator(text, firstLine), SIZE_MAX)
{
    if (m_openQuoteLine > 0)
    {
        Refuse(path, " line ", m_openQuoteLine, " opens a quote that is never closed");
    }
}

Cells::Cells(std::string_view text, char separator, size_t maxRows)
    : separator(separator)
{
    m_text.reserve(maxRows == SIZE_MAX ? text.size() : 0);
    size_t hollow = 0;
    for (size_t line = 1; !text.empty() && GetRowCount() < maxRows; ++line)
    {
        const std::string_view whole = text.substr(0, text.find('\n'));
        if (Trim(whole).empty() || IsComment(Trim(whole)))
        {
            if (maxRows == SIZE_MAX && boost::starts_with(Trim(whole), "#"))
            {
                NoteComment(Trim(whole).substr(1), line);
            }
            text.remove_prefix(std::min(whole.size() + 1, text.size()));
            continue;
        }
        const size_t firstLine = line;
        const size_t sizeBefore = m_text.size();
        TakeRow(text, line);
        if (m_text.size() == sizeBefore)
        {
            m_cellStarts.resize(m_rowStarts.back() + 1);
            hollow = hollow == 0 && GetRowCount() > 1 ? firstLine : hollow;
            continue;
        }
        hollowLine = hollow;
        m_rowStarts.push_back(m_cellStarts.size() - 1);
        m_lines.push_back(firstLine);
    }
}

void
Cells::NoteComment(std::string_view comment, size_t line)
{
    const Cells row(comment, separator, 1);
    std::vector<std::string> cells;
    size_t values = 0;
    for (size_t column = 0; row.GetRowCount() > 0 && column < row.GetFilledWidth(0); ++column)
    {
        // In "#,a,b" the sign heads a column of row numbers.
        cells.emplace_back(column == 0 && row.Get(0, 0).empty() ? "#" : row.Get(0, column));
        values += Classify(cells.back()) == CellKind::TEXT ? 0 : 1;
    }
    if (cells.size() > 1 && (2 * values >= cells.size() || (!m_lines.empty() && separator != ' ')))
    {
        commentedRows.emplace_back(line, row.GetWidth(0));
    }
    if (m_lines.empty())
    {
        commentedHeader = std::move(cells);
    }
}

void
Cells::TakeQuoted(std::string_view& text, size_t& line)
{
    const size_t opened = line;
    for (bool first = true; boost::starts_with(text, "\""); first = false)
    {
        const size_t close = text.find('"', 1);
        if (close == NONE)
        {
            m_openQuoteLine = opened;
            text = {};
            return;
        }
        m_text.append(first ? "" : "\"").append(text.substr(1, close - 1));
        line += std::count(text.begin(), text.begin() + close, '\n');
        text.remove_prefix(close + 1);
    }
}

void
Cells::TakeRow(std::string_view& text, size_t& line)
{
    const bool spaced = separator == ' ';
    const auto skip = [&](auto isSkipped) {
        const size_t size = std::find_if_not(text.begin(), text.end(), isSkipped) - text.begin();
        const std::string_view skipped = text.substr(0, size);
        text.remove_prefix(size);
        return skipped;
    };
    for (bool more = true; more;)
    {
        skip([&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); });
        if (spaced && (text.empty() || text[0] == '\n' || boost::starts_with(text, "# ")))
        {
            skip([](char c) { return c != '\n'; });
            text.remove_prefix(text.empty() ? 0 : 1);
            return;
        }
        const size_t start = m_text.size();
        TakeQuoted(text, line);
        const std::string_view plain =
            skip([&](char c) { return c != separator && c != '\n' && !(spaced && c == '\t'); });
        size_t comment = plain.find(" # "); // One may follow a number, as in "1.5  # checked"
        comment = comment != NONE && Classify(Trim(plain.substr(0, comment))) == CellKind::NUMBER
                      ? comment
                      : NONE;
        if (comment != NONE)
        {
            skip([](char c) { return c != '\n'; });
        }
        if (m_text.size() > start)
        {
            m_text.replace(start, NONE, std::string(Trim(std::string_view(m_text).substr(start))));
        }
        m_text += Trim(plain.substr(0, comment));
        m_cellStarts.push_back(m_text.size());
        more = !text.empty() && text[0] != '\n';
        text.remove_prefix(text.empty() ? 0 : 1);
    }
}

char
Cells::FindSeparator(std::string_view text, size_t firstLine)
{
    for (size_t line = 1; line < firstLine && text.find('\n') != NONE; ++line)
    {
        text.remove_prefix(text.find('\n') + 1);
    }
    // Whether it splits most rows that hold a digit (a title may hold none) into such cells.
    const auto splits = [&](char separator, auto isCell) {
        constexpr size_t SAMPLED_ROWS = 200;
        const Cells cells(text, separator, SAMPLED_ROWS);
        ptrdiff_t votes = 0;
        for (size_t row = 0; row < cells.GetRowCount(); ++row)
        {
            bool good = cells.GetWidth(row) > 1;
            bool digits = false;
            for (size_t column = 0; column < cells.GetWidth(row); ++column)
            {
                good = good && isCell(cells.Get(row, column), column);
                digits = digits || cells.Get(row, column).find_first_of("0123456789") != NONE;
            }
            const bool last = row + 1 == cells.GetRowCount();
            votes += (good ? 1 : -1) * ((digits ? 4 : 1) + (last ? 2 : 0));
        }
        return votes > 0;
    };
    const auto unpunctuated = [](std::string_view cell) {
        return cell.empty() || (cell.back() != ',' && cell.back() != ';');
    };
    for (char separator : {'\t', ';', '|'})
    {
        if (splits(separator, [&](std::string_view cell, size_t) {
                // Tabs that only pad a table of spaces or commas leave several numbers in a cell.
                const size_t space = cell.find(' ');
                return unpunctuated(cell) && std::count(cell.begin(), cell.end(), ',') < 3 &&
                       (space == NONE || Classify(cell) != CellKind::TEXT ||
                        Classify(cell.substr(0, space)) != CellKind::NUMBER ||
                        Classify(cell.substr(cell.rfind(' ') + 1)) != CellKind::NUMBER);
            }))
        {
            return separator;
        }
    }
    // Where commas would do as well, they must all be decimal marks, and only a name may be text.
    const bool commas = splits(',', [](std::string_view, size_t) { return true; });
    const bool spaced = splits(' ', [&](std::string_view cell, size_t column) {
        return unpunctuated(cell) && (cell.find(',') == NONE || ParseNumber(cell, ',')) &&
               (!commas || column == 0 || Classify(cell) != CellKind::TEXT);
    });
    return spaced ? ' ' : ',';
}

size_t
Cells::GetFilledWidth(size_t row) const
{
    size_t width = GetWidth(row);
    while (width > 0 && Get(row, width - 1).empty())
    {
        --width;
    }
    return width;
}

std::string_view
Cells::Get(size_t row, size_t column) const
{
    if (column >= GetWidth(row))
    {
        return "";
    }
    const size_t cell = m_rowStarts[row] + column;
    return {m_text.data() + m_cellStarts[cell], m_cellStarts[cell + 1] - m_cellStarts[cell]};
}

} // namespace ns3::dsvd
