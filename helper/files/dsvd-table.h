// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TABLE_H
#define DSVD_TABLE_H

#include "ns3/dsvd-matrix.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A text file of rows and columns: the one reader behind every input file.
class Table
{
  public:
    /// Throws InputError if the file cannot be read, is empty, or has rows of different lengths.
    explicit Table(const std::string& path);

    /// Empty if the file has none.
    const std::vector<std::string>& GetHeader() const;

    size_t GetRowCount() const;
    size_t GetColumnCount() const;
    const std::string& GetText(size_t row, size_t column) const;

    /// Throws InputError, with the line, unless the cell is a finite number.
    Complex GetNumber(size_t row, size_t column) const;
    double GetReal(size_t row, size_t column) const;

    /// "FILE line N", for messages.
    std::string Locate(size_t row) const;

  private:
    std::string m_path;
    std::vector<std::string> m_header;
    std::vector<std::vector<std::string>> m_rows;
    std::vector<size_t> m_lines;
};

} // namespace ns3::dsvd

#endif // DSVD_TABLE_H
