// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CELLS_H
#define DSVD_CELLS_H

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ns3::dsvd
{

/// A text cut into rows of cells, which may differ in length. Blank rows are left out.
class Cells
{
  public:
    /// Finds the separator, from `firstLine` on. Throws InputError if a quote is never closed.
    Cells(std::string_view text, const std::string& path, size_t firstLine);

    size_t GetRowCount() const
    {
        return m_lines.size();
    }

    size_t GetWidth(size_t row) const
    {
        return m_rowStarts[row + 1] - m_rowStarts[row];
    }

    /// The width without empty cells at the end.
    size_t GetFilledWidth(size_t row) const;

    /// Without quotes or padding; empty past the row's end.
    std::string_view Get(size_t row, size_t column) const;

    /// Where the row starts in the file, from 1.
    size_t GetLine(size_t row) const
    {
        return m_lines[row];
    }

    char separator; ///< A space stands for any run of spaces and tabs

    /// The cells of the last comment above the first row, where numpy writes a header.
    std::vector<std::string> commentedHeader;

    /// The line and the width of each comment that would be a row but for its #.
    std::vector<std::pair<size_t, size_t>> commentedRows;

    size_t hollowLine{0}; ///< The first between two rows that holds only separators

  private:
    /// Stops after `maxRows`, and at a quote that is never closed.
    Cells(std::string_view text, char separator, size_t maxRows);

    static char FindSeparator(std::string_view text, size_t firstLine);
    void NoteComment(std::string_view comment, size_t line);
    void TakeRow(std::string_view& text, size_t& line);
    void TakeQuoted(std::string_view& text, size_t& line);

    std::string m_text;                    ///< All cells, end to end
    std::vector<uint32_t> m_cellStarts{0}; ///< Into m_text
    std::vector<uint32_t> m_rowStarts{0};  ///< Into m_cellStarts
    std::vector<uint32_t> m_lines;
    size_t m_openQuoteLine{0};
};

} // namespace ns3::dsvd

#endif // DSVD_CELLS_H
