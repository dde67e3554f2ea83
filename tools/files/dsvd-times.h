// SPDX-License-Identifier: GPL-2.0-only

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

    /// Throws InputError if the text does not fit the format or the zone. If it does not tell the
    /// time, that is an error only if the time is `needed`.
    std::optional<Instant> Find(size_t row, bool needed) const;

    /// Whether they are numbers with no unit that may be seconds or a spreadsheet's days.
    bool MayBeDays() const
    {
        return m_unit.second > 0 && m_unit.first.empty();
    }

  private:
    Instant Place(double local, const std::string& abbreviation, size_t row) const;

    const Table& m_table;
    std::vector<size_t> m_columns;
    std::string m_format;
    const date::time_zone* m_zone{nullptr};
    std::pair<std::string, double> m_unit; ///< Of numbers: its name, unless in doubt, and seconds
};

} // namespace ns3::dsvd

#endif // DSVD_TIMES_H
