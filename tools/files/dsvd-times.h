// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_TIMES_H
#define DSVD_TIMES_H

#include "ns3/dsvd-table.h"

namespace date
{
class time_zone;
}

namespace ns3::dsvd
{

/// What a row's time says.
struct Instant
{
    double seconds;
    double repeatsAfter{0}; ///< In the hour that comes twice, the seconds until its second pass
    bool isLocal{false};    ///< It is a date in no known zone, so summer time may have moved it
    bool lacksDate{false};
    bool isNumber{false}; ///< It may count from a logger's start
};

/// A table's times, which one column holds, or two: a date and a time of day.
class Times
{
  public:
    /**
     * Throws InputError if the zone is not known.
     *
     * @param columns Those that may be the time. A date, then a heading with "time", comes first.
     * @param format For strptime; empty for numbers, and dates that start with the year.
     * @param zone Such as "Europe/Berlin"; empty to take local times as they stand.
     */
    Times(const Table& table,
          const std::vector<size_t>& columns,
          std::string format,
          const std::string& zone = "");

    const std::vector<size_t>& GetColumns() const
    {
        return m_columns;
    }

    /// Which columns they are, and with `withUnit` the unit that numbers are taken to have.
    std::string Describe(bool withUnit) const;

    /// The row's cells, joined by a space. Throws InputError if one is a gap.
    std::string GetText(size_t row) const;

    /// Nothing if the text does not tell. Throws InputError if it does not fit the format or zone.
    std::optional<Instant> Find(size_t row) const;

    /// The same, but it throws InputError where the text does not tell.
    Instant Get(size_t row) const;

  private:
    Instant Place(double local, const std::string& abbreviation, size_t row) const;

    const Table& m_table;
    std::vector<size_t> m_columns;
    std::string m_format;
    const date::time_zone* m_zone{nullptr};
    std::pair<std::string, double> m_unit; ///< Its name and its seconds; empty unless numbers
};

} // namespace ns3::dsvd

#endif // DSVD_TIMES_H
