// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-table-outline.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

namespace ns3::dsvd
{

namespace
{

/// A header is looked for this far down.
constexpr size_t MAX_PREAMBLE_ROWS = 100;

bool
IsTotal(std::string_view cell)
{
    return !LooksLikeFormula(cell) &&
           HasKey(cell, {"total", "totals", "grandtotal", "sum", "summe", "mean", "average"});
}

class Outliner
{
  public:
    Outliner(const Cells& cells, const std::string& path, const TableSpec& spec)
        : m_cells(cells),
          m_path(path),
          m_spec(spec),
          m_end(cells.GetRowCount())
    {
    }

    TableOutline Find()
    {
        if (m_end == 0)
        {
            Refuse(m_path, " is empty");
        }
        while (m_end > 2 && IsTotal(m_cells.Get(m_end - 1, 0)))
        {
            Skip(--m_end, "a total");
        }
        FindColumns();
        FindHeader();
        m_outline.rows = m_end - m_outline.firstRow;
        if (m_spec.skipsBadRows)
        {
            SkipBadRows();
        }
        for (size_t row = m_outline.firstRow; row < m_end && !m_spec.skipsBadRows; ++row)
        {
            if (!Fits(row))
            {
                RefuseWidth(row);
            }
        }
        if (m_outline.rows == 0)
        {
            Refuse(m_path, " has a header but no rows");
        }
        if (m_cells.GetHollowLine() > m_cells.GetLine(m_outline.firstRow))
        {
            m_outline.warnings.push_back(
                Text(m_path,
                     " line ",
                     m_cells.GetHollowLine(),
                     ": rows of empty cells were left out; write NaN in them if they are gaps"));
        }
        WarnOfCommentedRows();
        return std::move(m_outline);
    }

  private:
    std::string_view Get(size_t row, size_t column) const
    {
        return m_cells.Get(row, m_outline.firstColumn + column);
    }

    bool Fits(size_t row) const
    {
        return (m_spec.hasShortRows || m_cells.GetWidth(row) >= m_width) &&
               m_cells.GetFilledWidth(row) <= m_width;
    }

    /// A bad row is cut short, has no date where the others do, or repeats the header.
    void SkipBadRows()
    {
        std::optional<size_t> first;
        for (size_t row = m_outline.firstRow; row < m_end; ++row)
        {
            bool good = Fits(row);
            bool repeats = !m_outline.header.empty();
            for (size_t column = 0; good && column < m_outline.kinds.size(); ++column)
            {
                good = m_outline.kinds[column] != CellKind::STAMP ||
                       Classify(Get(row, column)) == CellKind::STAMP;
                repeats = repeats && Get(row, column) == m_outline.header[column];
            }
            if (good && !repeats)
            {
                m_outline.keptRows.push_back(row);
            }
            else
            {
                first = first.value_or(row);
            }
        }
        if (first)
        {
            WarnOfLines(m_cells.GetLine(*first),
                        m_outline.rows - m_outline.keptRows.size(),
                        "left out, for not being shaped like the other rows");
        }
        m_outline.rows = m_outline.keptRows.size();
    }

    /// A name such as #2 makes a comment of its row.
    void WarnOfCommentedRows()
    {
        std::vector<size_t> lines;
        for (const auto& [line, comment] : m_cells.SplitComments())
        {
            bool shaped = comment.GetWidth(0) >= m_width && comment.GetFilledWidth(0) <= m_width;
            bool numeric = false;
            bool anyValue = false;
            for (size_t column = 0; shaped && column < m_outline.kinds.size(); ++column)
            {
                const CellKind kind = m_outline.kinds[column];
                const CellKind own = Classify(comment.Get(0, m_outline.firstColumn + column));
                if (kind == CellKind::NUMBER || kind == CellKind::STAMP)
                {
                    // The sign may belong to a name among numbers.
                    shaped = own == kind || own == CellKind::GAP || column == 0;
                    numeric = true;
                    anyValue = anyValue || own == kind;
                }
            }
            const bool inside = line > m_cells.GetLine(0) && m_cells.GetSeparator() != ' ';
            if (shaped && (numeric ? anyValue : inside))
            {
                lines.push_back(line);
            }
        }
        if (!lines.empty())
        {
            WarnOfLines(lines[0],
                        lines.size(),
                        "left out for starting with #, though shaped like a row; put quotes around "
                        "a name that starts so");
        }
    }

    void WarnOfLines(size_t first, size_t count, const char* what)
    {
        m_outline.warnings.push_back(
            Text(m_path,
                 " line ",
                 first,
                 count > 1 ? Text(" and ", count - 1, " more were ") : " was ",
                 what));
    }

    void Skip(size_t row, const char* reason)
    {
        m_outline.warnings.push_back(
            Text(m_path, " line ", m_cells.GetLine(row), " was left out as ", reason));
    }

    [[noreturn]] void RefuseWidth(size_t row) const
    {
        const size_t width = m_cells.GetWidth(row);
        Refuse(m_path,
               " line ",
               m_cells.GetLine(row),
               " has ",
               width,
               width == 1 ? " cell" : " cells",
               " where most lines have ",
               m_width,
               "; give each line the same number, start a line of text with #, and put quotes "
               "around a cell that holds the separator",
               m_spec.isData ? "; or add --skipBadRows to leave such lines out" : "");
    }

    /// The width is the commonest one. Of two as common, the later: titles come first.
    void FindColumns()
    {
        std::map<size_t, size_t> counts;
        size_t most = 0;
        for (size_t row = 0; row < m_end; ++row)
        {
            const size_t count = ++counts[m_cells.GetWidth(row)];
            m_width = count >= most ? m_cells.GetWidth(row) : m_width;
            most = std::max(most, count);
        }
        m_width = m_spec.hasShortRows ? m_cells.GetWidth(0) : m_width;
        std::vector<size_t> rows;
        size_t filled = 1;
        size_t margin = m_width;
        for (size_t row = 0; row < m_end; ++row)
        {
            if (m_cells.GetFilledWidth(row) <= m_width &&
                (m_spec.hasShortRows || m_cells.GetWidth(row) + 1 >= m_width))
            {
                filled = std::max(filled, m_cells.GetFilledWidth(row));
                size_t first = 0;
                while (first < margin && m_cells.Get(row, first).empty())
                {
                    ++first;
                }
                margin = first;
                rows.push_back(row);
            }
        }
        m_width = filled;
        m_outline.firstColumn = margin;

        // The first row has no vote unless it is alone, since it may be a header.
        constexpr size_t SAMPLED_ROWS = 300;
        for (size_t column = 0; column + margin < m_width; ++column)
        {
            std::array<size_t, 4> votes{};
            for (size_t i = rows.size() > 1 ? 1 : 0, cast = 0;
                 i < rows.size() && cast < SAMPLED_ROWS;
                 ++i)
            {
                const CellKind kind = Classify(Get(rows[i], column));
                cast += kind == CellKind::GAP ? 0 : 1;
                votes[static_cast<size_t>(kind)] +=
                    kind == CellKind::GAP ? 0 : 1 + 2 * i / rows.size();
            }
            m_outline.kinds.push_back(static_cast<CellKind>(
                std::max_element(votes.begin(), votes.end()) - votes.begin()));
        }
    }

    size_t CountCells(size_t row, CellKind kind, bool overValues) const
    {
        size_t count = 0;
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            const CellKind below = m_outline.kinds[column];
            count += Classify(Get(row, column)) == kind &&
                     (!overValues || below == CellKind::NUMBER || below == CellKind::STAMP);
        }
        return count;
    }

    size_t CountDistinct(size_t row) const
    {
        std::set<std::string_view> distinct{""};
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            distinct.insert(Get(row, column));
        }
        return distinct.size() - 1;
    }

    /// Whether the row is as pandas writes numbered columns above an index: ",0,1,2".
    bool IsNumberedHeader(size_t row) const
    {
        const size_t columns = m_outline.kinds.size();
        if (row > 0 || m_end < 3 || columns < 3 || !Get(row, 0).empty() ||
            CountDistinct(row) + 1 < columns)
        {
            return false;
        }
        bool fractions = false;
        for (size_t column = 1; column < columns; ++column)
        {
            if (!IsDigits(Get(row, column)))
            {
                return false;
            }
            fractions = fractions || Get(1, column).find_first_of(".,") != std::string::npos;
        }
        return m_outline.kinds[0] != CellKind::NUMBER || (Get(1, 0) == "0" && Get(2, 0) == "1") ||
               (fractions && IsDigits(Get(1, 0)) && IsDigits(Get(2, 0)));
    }

    bool IsHeading(size_t row) const
    {
        const std::string_view first = Get(row, 0);
        const CellKind firstKind = m_outline.kinds[0];
        if (IsTimeHeading(first) || HasKey(first, NAME_KEYS) || IsNumberedHeader(row) ||
            (firstKind != CellKind::TEXT && MayBeTimeHeading(first)))
        {
            return true;
        }
        if (CountCells(row, CellKind::NUMBER, false) + CountCells(row, CellKind::STAMP, false) > 0)
        {
            // Sensors named by number, beside a heading for the dates.
            return row == 0 && firstKind == CellKind::STAMP && Classify(first) == CellKind::TEXT;
        }
        const auto areEnds = [&](size_t from, size_t to) {
            return HasKey(Get(row, from), FROM_KEYS) && HasKey(Get(row, to), TO_KEYS);
        };
        const size_t texts = CountCells(row, CellKind::TEXT, true);
        const bool allText =
            std::all_of(m_outline.kinds.begin(), m_outline.kinds.end(), [](CellKind kind) {
                return kind == CellKind::TEXT || kind == CellKind::GAP;
            });
        return texts > 0 || areEnds(0, 1) || areEnds(1, 0) ||
               (allText && m_end == 1 && m_width > 2);
    }

    /// Of several rows of text, the header has the most different cells: units and groups repeat.
    void FindHeader()
    {
        std::optional<size_t> header;
        size_t most = 0;
        for (size_t row = 0; row < std::min(m_end, MAX_PREAMBLE_ROWS); ++row)
        {
            if (!Fits(row))
            {
                continue;
            }
            if (IsHeading(row))
            {
                const size_t distinct = CountDistinct(row);
                header = distinct > most ? row : header;
                most = std::max(most, distinct);
            }
            else if (m_cells.GetFilledWidth(row) == m_width || m_cells.GetFilledWidth(row) > 2)
            {
                break;
            }
        }
        if (header && most == 1 && m_outline.kinds.size() > 2 &&
            m_cells.GetFilledWidth(*header) == m_outline.firstColumn + 1)
        {
            m_outline.firstRow = *header + 1; // A title that a spreadsheet padded
            Skip(*header, "a title");
        }
        else if (header)
        {
            TakeHeader(*header);
        }
        else
        {
            SkipTitles();
            TakeCommentedHeader();
        }
    }

    /// Whether a cell of the row is a name that a row below it has too.
    bool SharesAName(size_t row) const
    {
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            const bool isName =
                m_outline.kinds[column] == CellKind::TEXT && !IsGapText(Get(row, column));
            for (size_t below = row + 1; isName && below < m_end; ++below)
            {
                if (Get(below, column) == Get(row, column))
                {
                    return true;
                }
            }
        }
        return false;
    }

    /// Units are text above numbers, or dashes for none.
    bool IsUnits(size_t row) const
    {
        bool dashes = true;
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            dashes = dashes && (Get(row, column).empty() || Get(row, column) == "-");
        }
        return dashes || (CountCells(row, CellKind::TEXT, true) > 0 &&
                          !HasKey(m_outline.header[0], FROM_KEYS) && !SharesAName(row) &&
                          CountCells(row, CellKind::NUMBER, false) +
                                  CountCells(row, CellKind::STAMP, false) ==
                              0);
    }

    void TakeHeader(size_t header)
    {
        if (header > 0)
        {
            m_outline.warnings.push_back(
                Text(m_path,
                     " line ",
                     m_cells.GetLine(header),
                     " was taken for the header, and the lines above it were left out"));
        }
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            m_outline.header.emplace_back(Get(header, column));
        }
        size_t& row = m_outline.firstRow = header + 1;
        if (row + 1 < m_end && Fits(row) && IsUnits(row))
        {
            Skip(row++, "a second row of headings");
        }
    }

    /// A line of several cells is more likely a header that does not fit than a title.
    void SkipTitles()
    {
        for (size_t& row = m_outline.firstRow; row < m_end && !Fits(row); ++row)
        {
            if (m_cells.Get(row, 0).substr(0, 1) == "%")
            {
                Skip(row, "a comment");
                continue;
            }
            const bool words = m_cells.GetSeparator() == ' ';
            if (row >= MAX_PREAMBLE_ROWS || Classify(m_cells.Get(row, 0)) != CellKind::TEXT ||
                (!words && m_cells.GetFilledWidth(row) > 1) ||
                (words && m_outline.kinds[0] == CellKind::TEXT &&
                 Classify(m_cells.Get(row, 1)) == CellKind::NUMBER))
            {
                if (m_spec.skipsBadRows)
                {
                    return;
                }
                RefuseWidth(row);
            }
            Skip(row, "a title");
        }
    }

    /// A comment is more likely prose, unless it starts with a word that heads columns.
    void TakeCommentedHeader()
    {
        std::vector<std::string> header = m_cells.GetCommentedHeader();
        const auto isWord = [](const std::string& cell) {
            return Classify(cell) == CellKind::TEXT && cell.find(' ') == std::string::npos;
        };
        if (header.size() == m_outline.kinds.size() &&
            (IsTimeHeading(header[0]) || HasKey(header[0], NAME_KEYS) ||
             HasKey(header[0], {"t", "x"}) ||
             (m_cells.GetSeparator() != ' ' && std::all_of(header.begin(), header.end(), isWord))))
        {
            m_outline.header = std::move(header);
        }
    }

    const Cells& m_cells;
    const std::string& m_path;
    TableSpec m_spec;
    size_t m_end;      ///< One past the table's last row
    size_t m_width{0}; ///< One past its last column
    TableOutline m_outline;
};

} // namespace

TableOutline
FindOutline(const Cells& cells, const std::string& path, const TableSpec& spec)
{
    return Outliner(cells, path, spec).Find();
}

} // namespace ns3::dsvd
