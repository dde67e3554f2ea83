// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TABLE_H
#define DSVD_TABLE_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-table-outline.h"

#include <map>
#include <optional>

namespace ns3::dsvd
{

/**
 * A text file of rows and columns: the one reader behind every input file. It finds the encoding,
 * the separator, the decimal mark and the header by itself.
 */
class Table
{
  public:
    /// Throws InputError if the file cannot be read, is empty, or has rows of different lengths.
    explicit Table(const std::string& path);

    /// The same, for a file whose bytes have been read.
    Table(const std::string& path, std::string bytes, const TableSpec& spec = {});

    /// Empty if the file has none.
    const std::vector<std::string>& GetHeader() const
    {
        return m_outline.header;
    }

    /// The column of the first of these keys that a heading has; see ToKey(). A unit is ignored.
    std::optional<size_t> FindColumn(const std::vector<std::string>& keys) const;

    /// Makes the first row the header, for a reader that knows its numbers to be names.
    void PromoteFirstRow();

    /// Keeps the rows whose name in this column is one of these. Throws InputError if none has one.
    void KeepRows(size_t column, const std::vector<std::string>& names);

    /// Whether KeepRows() chose by this column.
    bool IsChosenBy(size_t column) const
    {
        return Has(m_chosenBy, column);
    }

    size_t GetRowCount() const
    {
        return m_outline.rows.size();
    }

    size_t GetColumnCount() const
    {
        return m_outline.kinds.size();
    }

    /// What most of the column's cells hold, gaps aside.
    CellKind GetKind(size_t column) const;

    std::string GetText(size_t row, size_t column) const
    {
        return std::string(View(row, column));
    }

    /// The name of a node or a sensor, with 12.0 as 12. Throws InputError if the cell is empty.
    std::string GetName(size_t row, size_t column) const;

    /// Whether the cell is empty, or says NaN, NA, null or the like.
    bool IsGap(size_t row, size_t column) const
    {
        return IsGapText(View(row, column));
    }

    /// Throws InputError, with the line, unless the cell is a finite number.
    Complex GetNumber(size_t row, size_t column) const
    {
        return Parse(View(row, column), row, column);
    }

    double GetReal(size_t row, size_t column) const;

    /// A number that may be followed by a unit, such as "5 ms" or "90%", and that unit.
    std::pair<double, std::string> GetQuantity(size_t row, size_t column) const;

    /**
     * A cell in the base unit. Its own unit counts first, then its heading's.
     *
     * @param perBase How many of each unit make the base unit.
     * @param what The form to ask for if the unit is none of those.
     */
    double GetInUnit(size_t row,
                     size_t column,
                     const std::map<std::string, double>& perBase,
                     const char* what) const;

    const std::string& GetPath() const
    {
        return m_outline.path;
    }

    /// Where the row starts in the file, from 1.
    size_t GetLine(size_t row) const
    {
        return m_cells.GetLine(m_outline.rows[row]);
    }

    /// "FILE line N", for messages.
    std::string Locate(size_t row) const;

    /// "FILE line N, column M: 'CELL'"
    std::string Locate(size_t row, size_t column) const;

    /// "column M", with its heading if it has one.
    std::string DescribeColumn(size_t column) const;

    /// Which lines were left out, and why.
    const std::vector<std::string>& GetWarnings() const
    {
        return m_outline.warnings;
    }

    /// Adds a warning on what became of these lines, if there are any.
    void Warn(const std::vector<size_t>& lines, const std::string& what)
    {
        m_outline.Warn(lines, what);
    }

    void Warn(const std::string& what)
    {
        m_outline.warnings.push_back(m_outline.path + ": " + what);
    }

  private:
    std::string_view View(size_t row, size_t column) const
    {
        return m_cells.Get(m_outline.rows[row], m_outline.firstColumn + column);
    }

    void FindDecimalMark();
    Complex Parse(std::string_view number, size_t row, size_t column) const;

    Cells m_cells;
    TableOutline m_outline;
    std::vector<size_t> m_chosenBy;
    bool m_isData;
    bool m_pointIsDecimal{false}; ///< Some cell can be read in no other way
    bool m_commaIsDecimal{false};
    bool m_mayGroup{false}; ///< A column has both 1.234 and 987, or both 1,234 and 987
};

} // namespace ns3::dsvd

#endif // DSVD_TABLE_H
