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

/// A header is looked for among this many rows.
constexpr size_t MAX_PREAMBLE_ROWS = 100;

bool
IsTotal(std::string_view cell)
{
    return !LooksLikeFormula(cell) &&
           HasKey(cell, {"total", "totals", "grandtotal", "sum", "summe", "mean", "average"});
}

bool
IsValue(CellKind kind)
{
    return kind == CellKind::NUMBER || kind == CellKind::STAMP;
}

class Outliner
{
  public:
    Outliner(const Cells& cells, const std::string& path, const TableSpec& spec)
        : m_cells(cells),
          m_spec(spec),
          m_end(cells.GetRowCount())
    {
        m_outline.path = path;
    }

    TableOutline Find()
    {
        while (m_begin < m_end && m_cells.GetLine(m_begin) < m_spec.firstLine)
        {
            ++m_begin;
        }
        if (m_begin == m_end)
        {
            Refuse(m_outline.path,
                   m_end == 0 ? " is empty" : " ends before --firstRow; lower that");
        }
        while (m_end > m_begin + 2 && IsTotal(m_cells.Get(m_end - 1, 0)))
        {
            m_outline.Warn({m_cells.GetLine(--m_end)}, "left out as a total");
        }
        FindColumns();
        FindKinds();
        m_spec.firstLine > 0 ? FindHeaderAbove() : FindStart();
        ListRows();
        if (m_outline.rows.empty())
        {
            Refuse(m_outline.path, " has a header but no rows");
        }
        WarnOfOmissions();
        return std::move(m_outline);
    }

  private:
    std::string_view Get(size_t row, size_t column) const
    {
        return m_cells.Get(row, m_outline.firstColumn + column);
    }

    std::vector<std::string> GetRow(size_t row) const
    {
        std::vector<std::string> cells;
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            cells.emplace_back(Get(row, column));
        }
        return cells;
    }

    /// A reading such as "19.5 °C" is a number, but a heading such as "10 cm" is not.
    CellKind GetKind(size_t row, size_t column) const
    {
        const CellKind kind = Classify(Get(row, column));
        const auto [number, unit] = SplitUnit(Get(row, column));
        const bool hasUnit = m_spec.isData && kind == CellKind::TEXT && unit == m_units[column];
        return hasUnit && Classify(number) == CellKind::NUMBER ? CellKind::NUMBER : kind;
    }

    bool Fits(size_t row) const
    {
        return (m_spec.hasShortRows || m_cells.GetWidth(row) >= m_width) &&
               m_cells.GetFilledWidth(row) <= m_width;
    }

    /// The width is the commonest one. Of two as common, the later: titles come first.
    void FindColumns()
    {
        std::map<size_t, size_t> counts;
        size_t most = 0;
        for (size_t row = m_begin; row < m_end; ++row)
        {
            const size_t count = ++counts[m_cells.GetWidth(row)];
            m_width = count >= most ? m_cells.GetWidth(row) : m_width;
            most = std::max(most, count);
        }
        m_width = m_spec.hasShortRows ? m_cells.GetWidth(0) : m_width;
        size_t filled = 1;
        size_t& margin = m_outline.firstColumn = m_width;
        for (size_t row = m_begin; row < m_end; ++row)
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
            }
        }
        m_width = filled;
    }

    /// The last rows vote, since headings stand at the top. The first votes only if it is alone.
    void FindKinds()
    {
        constexpr size_t SAMPLED_ROWS = 300;
        const size_t top = std::min<size_t>(std::max<size_t>(m_begin, 1), m_end - 1);
        for (size_t column = 0; column + m_outline.firstColumn < m_width; ++column)
        {
            m_units.emplace_back();
            std::array<size_t, 4> votes{};
            size_t cast = 0;
            for (size_t row = m_end; row-- > top && cast < SAMPLED_ROWS;)
            {
                if (Fits(row) && !IsGapText(Get(row, column)))
                {
                    m_units[column] =
                        cast++ == 0 ? SplitUnit(Get(row, column)).second : m_units[column];
                    votes[static_cast<size_t>(GetKind(row, column))] += 1 + 2 * row / m_end;
                }
            }
            m_outline.kinds.push_back(static_cast<CellKind>(
                std::max_element(votes.begin(), votes.end()) - votes.begin()));
        }
    }

    struct Contents
    {
        size_t values{0};
        size_t labels{0}; ///< Words in the columns of values
        size_t wholes{0};
        size_t fractions{0};
        size_t distinct{0};
    };

    Contents Count(size_t row) const
    {
        Contents contents;
        std::set<std::string_view> distinct{""};
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            const CellKind kind = GetKind(row, column);
            const std::string_view cell = Get(row, column);
            contents.values += IsValue(kind) ? 1 : 0;
            contents.labels += kind == CellKind::TEXT && IsValue(m_outline.kinds[column]) ? 1 : 0;
            contents.wholes += IsDigits(cell) ? 1 : 0;
            contents.fractions += cell.find_first_of(".,") != std::string::npos ? 1 : 0;
            contents.distinct += distinct.insert(cell).second ? 1 : 0;
        }
        return contents;
    }

    /// Whether the row has this many whole numbers that all differ, and nothing else.
    bool MayNumberColumns(size_t row, size_t count) const
    {
        return count > 1 && Count(row).distinct == count && Count(row).wholes == count;
    }

    bool IsHeading(size_t row) const
    {
        const std::vector<CellKind>& kinds = m_outline.kinds;
        const std::string_view first = Get(row, 0);
        if (IsTimeHeading(first) || HasKey(first, NAME_KEYS) ||
            (kinds[0] != CellKind::TEXT && MayBeTimeHeading(first)))
        {
            return true;
        }
        // pandas writes numbered columns above an index as ",0,1,2".
        if (row == 0 && m_end > 2 && first.empty() && MayNumberColumns(0, kinds.size() - 1))
        {
            return kinds[0] != CellKind::NUMBER || (Get(1, 0) == "0" && Get(2, 0) == "1") ||
                   (Count(1).fractions > 0 && IsDigits(Get(1, 0)) && IsDigits(Get(2, 0)));
        }
        const Contents contents = Count(row);
        if (contents.values > 0)
        {
            // Sensors may be named by number, beside a heading for the dates.
            return row == 0 && kinds[0] == CellKind::STAMP && Classify(first) == CellKind::TEXT;
        }
        const auto areEnds = [&](size_t from, size_t to) {
            return HasKey(Get(row, from), FROM_KEYS) && HasKey(Get(row, to), TO_KEYS);
        };
        return contents.labels > 0 || areEnds(0, 1) || areEnds(1, 0) || (m_end == 1 && m_width > 2);
    }

    /// Of several rows of text, the header has the most different cells: units and groups repeat.
    std::optional<size_t> FindHeader(size_t from, size_t to, size_t spareCells) const
    {
        std::optional<size_t> header;
        size_t most = 0;
        for (size_t row = from; row < to; ++row)
        {
            const size_t filled = m_cells.GetFilledWidth(row);
            if ((!m_spec.hasShortRows && m_cells.GetWidth(row) < m_width) ||
                filled > m_width + spareCells)
            {
                continue;
            }
            if (IsHeading(row))
            {
                const size_t rank = 2 * Count(row).distinct + (IsTimeHeading(Get(row, 0)) ? 1 : 0);
                header = rank > most ? row : header;
                most = std::max(most, rank);
            }
            else if (m_spec.firstLine > 0)
            {
                most = 0; // The block of headings that is nearest to the readings counts
            }
            else if (filled == m_width || filled > 2)
            {
                break;
            }
        }
        return header;
    }

    /// A header may have one heading more than the rows have cells, as LabVIEW's has for comments.
    void FindHeaderAbove()
    {
        const size_t last = m_begin - 1;
        const auto header = FindHeader(m_begin - std::min(m_begin, MAX_PREAMBLE_ROWS), m_begin, 1);
        const bool numbered = m_begin > 0 && MayNumberColumns(last, m_outline.kinds.size()) &&
                              (last == 0 || !Fits(last - 1));
        m_outline.header =
            header || numbered ? GetRow(header.value_or(last)) : FindCommentedHeader();
    }

    void FindStart()
    {
        const size_t end = std::min(m_end, MAX_PREAMBLE_ROWS);
        const std::optional<size_t> header = FindHeader(0, end, 0);
        if (header && m_outline.kinds.size() > 2 &&
            m_cells.GetFilledWidth(*header) == m_outline.firstColumn + 1)
        {
            m_begin = *header + 1; // A spreadsheet pads a title to the table's width
            m_outline.Warn({m_cells.GetLine(*header)}, "left out as a title");
        }
        else if (header)
        {
            TakeHeader(*header);
        }
        else
        {
            SkipTitles();
            m_outline.header = FindCommentedHeader();
        }
        const size_t columns =
            std::count_if(m_outline.kinds.begin(), m_outline.kinds.end(), IsValue);
        for (size_t row = end - 1; m_spec.isData && row > m_begin; --row)
        {
            const Contents contents = Count(row);
            if (contents.values == 0 && contents.distinct > 1 && row + 1 < m_end &&
                contents.labels > std::max<size_t>(1, columns / 2) &&
                GetRow(row) != m_outline.header)
            {
                RefuseDoubtfulHeader(row);
            }
        }
        if (m_spec.isData && m_outline.header.empty() && m_begin + 1 < m_end &&
            MayNumberColumns(m_begin, m_outline.kinds.size()))
        {
            TakeNumberedHeader();
        }
    }

    [[noreturn]] void RefuseDoubtfulHeader(size_t row) const
    {
        Refuse(Text(m_outline.path, " line ", m_cells.GetLine(row), " may be a header; add "),
               Text("--firstRow=", m_cells.GetLine(row + 1), " if the readings start below it, "),
               Text("or --firstRow=", m_cells.GetLine(m_begin), " if not"));
    }

    /// pandas heads unnamed columns 0,1,2,..., and people number sensors; nothing marks that row.
    void TakeNumberedHeader()
    {
        const size_t columns = m_outline.kinds.size();
        bool counts = true;
        for (size_t column = 0; column < columns; ++column)
        {
            counts = counts && Get(m_begin, column) == Text(column + (Get(m_begin, 0) == "1"));
        }
        const size_t fractions = Count(m_begin + 1).fractions;
        if (counts && 2 * fractions > columns)
        {
            const size_t line = m_cells.GetLine(m_begin);
            m_outline.Warn({line},
                           Text("taken for a header; if it holds readings, add --firstRow=", line));
            m_outline.header = GetRow(m_begin++);
        }
        else if ((counts && columns > 2) || fractions == columns)
        {
            RefuseDoubtfulHeader(m_begin);
        }
    }

    /// Units are text above numbers, or dashes for none. They share no name with the rows below.
    bool IsUnits(size_t row) const
    {
        bool dashes = true;
        bool sharesAName = false;
        for (size_t column = 0; column < m_outline.kinds.size(); ++column)
        {
            const std::string_view cell = Get(row, column);
            dashes = dashes && (cell.empty() || cell == "-");
            const bool isName = m_outline.kinds[column] == CellKind::TEXT && !IsGapText(cell);
            for (size_t below = row + 1; isName && !sharesAName && below < m_end; ++below)
            {
                sharesAName = Get(below, column) == cell;
            }
        }
        return dashes || (Count(row).labels > 0 && Count(row).values == 0 && !sharesAName &&
                          !HasKey(m_outline.header[0], FROM_KEYS));
    }

    void TakeHeader(size_t header)
    {
        const size_t end = std::min(header + 3, m_end - 1); // Up to two rows of units may follow
        if (header > 0)
        {
            m_outline.Warn({m_cells.GetLine(header)},
                           "taken for the header, and all above left out");
        }
        m_outline.header = GetRow(header);
        for (m_begin = header + 1; m_begin < end && Fits(m_begin) && IsUnits(m_begin); ++m_begin)
        {
            m_outline.Warn({m_cells.GetLine(m_begin)}, "left out as a further row of headings");
        }
    }

    /// A line of several cells is more likely a header that does not fit than a title.
    void SkipTitles()
    {
        const bool words = m_cells.separator == ' ';
        for (size_t& row = m_begin; row < std::min(m_end, MAX_PREAMBLE_ROWS) && !Fits(row); ++row)
        {
            const bool isTitle = Classify(m_cells.Get(row, 0)) == CellKind::TEXT &&
                                 (words ? m_outline.kinds[0] != CellKind::TEXT ||
                                              Classify(m_cells.Get(row, 1)) != CellKind::NUMBER
                                        : m_cells.GetFilledWidth(row) == 1);
            if (!isTitle && m_cells.Get(row, 0).substr(0, 1) != "%")
            {
                return;
            }
            m_outline.Warn({m_cells.GetLine(row)}, "left out as a title or a comment");
        }
    }

    /// A comment is more likely prose, unless it starts with a word that heads columns.
    std::vector<std::string> FindCommentedHeader() const
    {
        const std::vector<std::string>& header = m_cells.commentedHeader;
        const auto isWord = [](const std::string& cell) {
            return Classify(cell) == CellKind::TEXT && cell.find(' ') == std::string::npos;
        };
        const bool heads =
            header.size() == m_outline.kinds.size() &&
            (IsTimeHeading(header[0]) || HasKey(header[0], NAME_KEYS) ||
             HasKey(header[0], {"t", "x"}) ||
             (m_cells.separator != ' ' && std::all_of(header.begin(), header.end(), isWord)));
        return heads ? header : std::vector<std::string>();
    }

    /// A bad row is cut short, has no date where the others do, or repeats the header.
    void ListRows()
    {
        std::vector<size_t> bad;
        for (size_t row = m_begin; row < m_end; ++row)
        {
            bool good = Fits(row);
            if (!good && !m_spec.skipsBadRows)
            {
                RefuseWidth(row);
            }
            for (size_t i = 0; m_spec.skipsBadRows && i < m_outline.kinds.size(); ++i)
            {
                good = good && (m_outline.kinds[i] != CellKind::STAMP ||
                                Classify(Get(row, i)) == CellKind::STAMP);
            }
            good && !(m_spec.skipsBadRows && GetRow(row) == m_outline.header)
                ? m_outline.rows.push_back(row)
                : bad.push_back(m_cells.GetLine(row));
        }
        m_outline.Warn(bad, "left out, for not being shaped like the other rows");
    }

    [[noreturn]] void RefuseWidth(size_t row) const
    {
        const size_t width = m_cells.GetWidth(row);
        Refuse(Text(m_outline.path, " line ", m_cells.GetLine(row), " has ", width),
               Text(width == 1 ? " cell" : " cells", " where most lines have ", m_width),
               "; give each line the same number, start a line of text with #, and put quotes "
               "around a cell that holds the separator",
               m_spec.isData ? "; or add --firstRow=LINE if the readings start below it, or "
                               "--skipBadRows if it is a broken row among them"
                             : "");
    }

    /// A row of gaps looks blank, and a name such as #2 makes a comment of its row.
    void WarnOfOmissions()
    {
        std::vector<size_t> lines(m_cells.hollowLine > m_cells.GetLine(m_begin),
                                  m_cells.hollowLine);
        m_outline.Warn(std::exchange(lines, {}),
                       "left out, like all rows of empty cells; write NaN if they are gaps");
        for (const auto& [line, width] : m_cells.commentedRows)
        {
            const bool fits = width == m_cells.GetWidth(m_end - 1) && line >= m_spec.firstLine;
            lines.insert(lines.end(), fits ? 1 : 0, line);
        }
        m_outline.Warn(lines,
                       "left out for starting with #; put quotes around a name that starts so");
    }

    const Cells& m_cells;
    TableSpec m_spec;
    size_t m_begin{0};                     ///< The table's first row
    size_t m_end;                          ///< One past its last
    size_t m_width{0};                     ///< One past its last column
    std::vector<std::string_view> m_units; ///< What follows the number in each column's last cell
    TableOutline m_outline;
};

} // namespace

void
TableOutline::Warn(const std::vector<size_t>& lines, const std::string& what)
{
    if (const size_t count = lines.size(); count > 0)
    {
        const std::string others = count > 1 ? Text(" and ", count - 1, " more were ") : " was ";
        warnings.push_back(Text(path, " line ", lines[0], others, what));
    }
}

TableOutline
FindOutline(const Cells& cells, const std::string& path, const TableSpec& spec)
{
    return Outliner(cells, path, spec).Find();
}

} // namespace ns3::dsvd
