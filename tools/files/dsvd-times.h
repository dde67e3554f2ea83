// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_TIMES_H
#define DSVD_TIMES_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-table.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A table's times, which one column holds, or several side by side.
class Times
{
  public:
    /// @param format For strptime; empty for numbers, and dates that start with the year.
    Times(const Table& table, std::vector<size_t> columns, std::string format);

    /// A date and a time of day that stand side by side, if the column is either; or else itself.
    static std::vector<size_t> FindPair(const Table& table, size_t column);

    /// The row's cells, joined by spaces. Throws InputError if one is a gap.
    std::string GetText(size_t row) const;

    /// A number that orders the rows; nothing if the text does not tell.
    std::optional<double> Get(size_t row) const;

    /// The times of these rows, in seconds. Throws InputError.
    std::vector<double> ReadSeconds(const std::vector<size_t>& rows) const;

    struct Steps
    {
        std::vector<size_t> ofRows;
        double startSeconds;
        std::string note; ///< How the times were read
    };

    /// The step that each of these rows falls in, counted from the earliest. Throws InputError.
    Steps Resample(const std::vector<size_t>& rows, const DataSpec& spec) const;

  private:
    bool AreNumbers() const;

    const Table& m_table;
    std::vector<size_t> m_columns;
    std::string m_format;
};

} // namespace ns3::dsvd

#endif // DSVD_TIMES_H
