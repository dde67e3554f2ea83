// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CSV_TABLE_H
#define DSVD_CSV_TABLE_H

#include "ns3/dsvd-csv-writer.h"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A result file whose columns are each declared once: a heading, and how to read it from a Row.
template <class Row>
class CsvTable
{
  public:
    /// `read` is a function of a Row, or a pointer to its member. CsvWriter must take its value.
    template <class Read>
    CsvTable& Add(const std::string& heading, Read read)
    {
        m_header.push_back(heading);
        m_columns.emplace_back(
            [read](CsvWriter& file, const Row& row) { file << std::invoke(read, row); });
        return *this;
    }

    /// Writes the whole file.
    template <class Rows>
    void Write(const std::string& path, const Rows& rows)
    {
        Open(path);
        for (const Row& row : rows)
        {
            Append(row);
        }
        Close();
    }

    /// The same, where a Row is its own number.
    void WriteNumbered(const std::string& path, size_t count)
    {
        Open(path);
        for (size_t row = 0; row < count; ++row)
        {
            Append(row);
        }
        Close();
    }

    void Open(const std::string& path)
    {
        m_file.emplace(path, m_header);
    }

    bool IsOpen() const
    {
        return m_file.has_value();
    }

    void Append(const Row& row)
    {
        for (const auto& column : m_columns)
        {
            column(*m_file, row);
        }
        m_file->EndRow();
    }

    /// Throws std::runtime_error if anything could not be written. Does nothing unless it is open.
    void Close()
    {
        if (m_file)
        {
            m_file->Close();
            m_file.reset();
        }
    }

  private:
    std::vector<std::string> m_header;
    std::vector<std::function<void(CsvWriter&, const Row&)>> m_columns;
    std::optional<CsvWriter> m_file;
};

} // namespace ns3::dsvd

#endif // DSVD_CSV_TABLE_H
