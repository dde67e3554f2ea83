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
    /// Finds the separator itself. Throws InputError if a quote is never closed.
    Cells(std::string_view text, const std::string& path);

    size_t GetRowCount() const;
    size_t GetWidth(size_t row) const;

    /// The width without empty cells at the end.
    size_t GetFilledWidth(size_t row) const;

    /// Without quotes or padding; empty past the row's end.
    std::string_view Get(size_t row, size_t column) const;

    /// Where the row starts in the file, from 1.
    size_t GetLine(size_t row) const;

    /// A space stands for any run of spaces and tabs.
    char GetSeparator() const;

    /// The cells of the last comment above the first row, where numpy writes a header.
    std::vector<std::string> GetCommentedHeader() const;

    /// The first thousand # comments: each one's line, and the one row that follows its sign.
    std::vector<std::pair<size_t, Cells>> SplitComments() const;

    /// The first line between two rows that holds only separators; 0 if there is none.
    size_t GetHollowLine() const;

  private:
    /// Stops after `maxRows`, and at a quote that is never closed.
    Cells(std::string_view text, char separator, size_t maxRows);

    static char FindSeparator(std::string_view text);
    void TakeRow(std::string_view& text, size_t& line);
    void TakeQuoted(std::string_view& text, size_t& line);

    char m_separator;
    std::string m_text;                    ///< All cells, end to end
    std::vector<uint32_t> m_cellStarts{0}; ///< Into m_text
    std::vector<uint32_t> m_rowStarts{0};  ///< Into m_cellStarts
    std::vector<uint32_t> m_lines;
    std::string m_comment;
    std::vector<std::pair<size_t, std::string>> m_comments;
    size_t m_hollowLine{0};
    size_t m_openQuoteLine{0};
};

} // namespace ns3::dsvd

#endif // DSVD_CELLS_H
