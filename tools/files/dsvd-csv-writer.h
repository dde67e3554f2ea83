// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CSV_WRITER_H
#define DSVD_CSV_WRITER_H

#include "ns3/dsvd-matrix.h"

#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// The shortest text that reads back as this number.
std::string FormatNumber(double value);

/// Writes a result file: a header, then rows. Numbers round-trip, and NaN is an empty cell.
class CsvWriter
{
  public:
    CsvWriter(const std::string& path, const std::vector<std::string>& header);

    /// Text that a spreadsheet would run as a formula gets an apostrophe, which Table takes off.
    CsvWriter& operator<<(const std::string& text);
    CsvWriter& operator<<(const char* text);
    CsvWriter& operator<<(double value);
    CsvWriter& operator<<(Complex value);

    template <class Integer, class = std::enable_if_t<std::is_integral_v<Integer>>>
    CsvWriter& operator<<(Integer value)
    {
        return Put(std::to_string(value));
    }

    template <class T>
    CsvWriter& operator<<(const std::optional<T>& value)
    {
        return value ? *this << *value : Put("");
    }

    /// Ends the row, filling it with empty cells.
    void EndRow();

    /// Writes one whole row.
    template <class... Cells>
    void Row(const Cells&... cells)
    {
        (*this << ... << cells);
        EndRow();
    }

    /// Throws std::runtime_error if anything could not be written.
    void Close();

  private:
    CsvWriter& Put(const std::string& cell);

    std::string m_path;
    std::ofstream m_file;
    size_t m_columns;
    size_t m_filled{0};
};

} // namespace ns3::dsvd

#endif // DSVD_CSV_WRITER_H
