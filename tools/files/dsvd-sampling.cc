// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <map>

namespace ns3::dsvd
{

namespace
{

constexpr double HOUR = 3600;

/// 0 of none.
double
GetMedian(std::vector<double> values)
{
    const auto middle = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return values.empty() ? 0 : *middle;
}

std::string
AdviseWhere(const Table& table, size_t row, size_t column)
{
    const std::string heading = ListColumns(table).names[column];
    return "choose one, as in --where=" +
           (heading.empty() ? Text(column + 1) : ToArgument(heading)) + "=" +
           ToArgument(table.GetText(row, column));
}

class Sampler
{
  public:
    Sampler(Table& table, const Times& times, const DataSpec& spec)
        : m_table(table),
          m_times(times),
          m_spec(spec)
    {
    }

    Sampling Find(std::vector<Entry> entries, const std::vector<size_t>& values)
    {
        m_entries = std::move(entries);
        ReadTimes();
        FindPaces();
        if (Resamples() && m_times.MayBeDays() && m_step < 1)
        {
            Refuse(m_table.GetPath() + ": the times may be seconds or a spreadsheet's days; head "
                                       "their column 'time (s)' or 'time (d)'");
        }
        FollowClocks();
        if (Resamples() || (m_backward && m_spec.timeOrder != "any"))
        {
            LeaveOutStrays();
        }
        RequireOrder(values);
        return Resamples() ? CutIntoSteps() : NumberTimes();
    }

  private:
    bool Resamples() const
    {
        return m_spec.resampleSeconds > 0;
    }

    /// Times that cannot be sorted, such as 01/02/2024 or 23:59, are numbered as they appear.
    void ReadTimes()
    {
        const std::optional<Instant> first = m_times.Find(m_entries[0].row, false);
        m_areLabels = !Resamples() && (!first || first->lacksDate);
        std::map<std::string, double> labels;
        for (size_t i = 0; i < m_entries.size(); ++i)
        {
            const size_t row = m_entries[i].row;
            const Instant& time = m_entries[i].time =
                m_areLabels
                    ? Instant{labels.emplace(m_times.GetText(row), labels.size()).first->second}
                    : *m_times.Find(row, true);
            if (time.lacksDate && i > 0 &&
                std::abs(time.seconds - m_entries[i - 1].time.seconds) > 12 * HOUR)
            {
                Refuse(m_table.Locate(row),
                       ": the time has no date, and may have passed midnight; give --timeColumn a "
                       "column with dates, or leave out --resample");
            }
        }
    }

    /// Calls `visit` with each entry, its clock's last, and the one above it.
    template <class Visit>
    void VisitSteps(Visit visit)
    {
        std::map<size_t, const Entry*> last;
        for (size_t i = 0; i < m_entries.size(); ++i)
        {
            if (const Entry* before = std::exchange(last[m_entries[i].clock], &m_entries[i]))
            {
                visit(m_entries[i], *before, m_entries[i - 1]);
            }
        }
    }

    /// Turns a log that has its newest rows first around.
    void FindPaces()
    {
        ptrdiff_t rises = 0;
        VisitSteps([&](const Entry& entry, const Entry& last, const Entry&) {
            rises +=
                (entry.time.seconds > last.time.seconds) - (entry.time.seconds < last.time.seconds);
        });
        if (rises < 0)
        {
            std::reverse(m_entries.begin(), m_entries.end());
        }
        std::vector<double> steps;
        VisitSteps([&](const Entry& entry, const Entry& last, const Entry& above) {
            if (entry.time.seconds > last.time.seconds)
            {
                steps.push_back(entry.time.seconds - last.time.seconds);
                m_leads[entry.clock].push_back(entry.time.seconds - above.time.seconds);
            }
        });
        m_step = GetMedian(steps);
    }

    /// Moves the hour that comes twice and what follows a restart, and notes any other step back.
    void FollowClocks()
    {
        std::map<size_t, double> offsets;
        std::vector<size_t> restarts;
        VisitSteps([&](Entry& entry, const Entry& last, const Entry& above) {
            double& seconds = entry.time.seconds += offsets[entry.clock];
            if (seconds <
                    std::max(last.time.seconds, above.time.seconds - entry.time.repeatsAfter / 2) ||
                (seconds == last.time.seconds && m_step >= entry.time.repeatsAfter))
            {
                seconds += entry.time.repeatsAfter;
            }
            if (seconds < last.time.seconds && m_spec.timeOrder == "restarts" && !m_areLabels)
            {
                // While one sensor was off, the rows of the others may show how much time passed.
                const double next = std::max(last.time.seconds + m_step,
                                             above.time.seconds + GetMedian(m_leads[entry.clock]));
                offsets[entry.clock] += next - std::exchange(seconds, next);
                restarts.push_back(m_table.GetLine(entry.row));
            }
            if (seconds < last.time.seconds && !m_backward)
            {
                m_backward = {entry, last};
            }
        });
        m_table.Warn(restarts, "taken for a restart, after which time goes on at its usual pace");
    }

    std::vector<double> SortTimes() const
    {
        std::vector<double> sorted(m_entries.size());
        const auto get = [](const Entry& entry) { return entry.time.seconds; };
        std::transform(m_entries.begin(), m_entries.end(), sorted.begin(), get);
        std::sort(sorted.begin(), sorted.end());
        return sorted;
    }

    /// Strays lie beyond a pause that is ten times as long as all the time that has readings.
    void LeaveOutStrays()
    {
        const double step = std::max(m_spec.resampleSeconds, m_step);
        const std::vector<double> sorted = SortTimes();
        double covered = step;
        for (size_t i = 1; i < sorted.size(); ++i)
        {
            covered += std::min(step, sorted[i] - sorted[i - 1]);
        }
        const auto isPause = [&](double a, double b) { return std::abs(b - a) > 10 * covered; };
        const auto middle = static_cast<ptrdiff_t>(sorted.size() / 2);
        const auto late = std::adjacent_find(sorted.begin() + middle, sorted.end(), isPause);
        const auto early = std::adjacent_find(sorted.rend() - middle - 1, sorted.rend(), isPause);
        const auto strays =
            std::stable_partition(m_entries.begin(), m_entries.end(), [&](const Entry& entry) {
                return (late == sorted.end() || entry.time.seconds <= *late) &&
                       (early == sorted.rend() || entry.time.seconds >= *early);
            });
        if (strays == m_entries.end())
        {
            return;
        }
        std::vector<size_t> lines(m_entries.end() - strays, m_table.GetLine(strays->row));
        const bool few = 10 * lines.size() <= sorted.size();
        if (!few || !m_spec.skipBadRows)
        {
            Refuse(m_table.Locate(strays->row) + ": the time " +
                       Quote(m_times.GetText(strays->row)),
                   " lies far from most others; ",
                   few ? "correct it, or add --skipBadRows to leave such rows out"
                       : "put each stretch of time in a file of its own",
                   m_backward && lines.size() > 1
                       ? "; if the clock was reset and ran on, add --timeOrder=restarts"
                       : "");
        }
        m_table.Warn(lines, "left out, as the time lies far from most others");
        m_entries.erase(strays, m_entries.end());
        m_backward.reset();
        FollowClocks();
    }

    /// Two entries of one clock and one time that give a sensor two values.
    std::optional<std::pair<Entry, Entry>> FindClash(const std::vector<size_t>& values) const
    {
        const auto key = [](const Entry& entry) {
            return std::pair(entry.clock, entry.time.seconds);
        };
        std::vector<Entry> sorted = m_entries;
        std::stable_sort(sorted.begin(), sorted.end(), [&](const Entry& a, const Entry& b) {
            return key(a) < key(b);
        });
        std::vector<const Entry*> latest(values.size());
        for (const Entry& entry : sorted)
        {
            for (size_t i = 0; i < values.size(); ++i)
            {
                const Entry* last = m_table.IsGap(entry.row, values[i])
                                        ? nullptr
                                        : std::exchange(latest[i], &entry);
                if (last && key(*last) == key(entry) &&
                    m_table.GetText(last->row, values[i]) != m_table.GetText(entry.row, values[i]))
                {
                    return std::pair(entry, *last);
                }
            }
        }
        return std::nullopt;
    }

    /// It offers a mean only where that cannot join two passes of a clock.
    void RequireOrder(const std::vector<size_t>& values) const
    {
        const auto clash = FindClash(values);
        // Dates can be sorted, as long as they are not averaged.
        const bool sorts =
            m_spec.timeOrder == "any" || !(Resamples() || m_entries[0].time.isNumber);
        const bool backward = m_backward && (clash || m_areLabels || !sorts);
        if (!backward && (!clash || (Resamples() && m_spec.timeOrder == "any")))
        {
            return;
        }
        const auto& [entry, last] = backward ? *m_backward : *clash;
        std::string advice;
        for (size_t i = 0; clash && advice.empty() && i < m_table.GetColumnCount(); ++i)
        {
            if (m_table.GetKind(i) == CellKind::TEXT &&
                m_table.GetText(clash->first.row, i) != m_table.GetText(clash->second.row, i))
            {
                advice =
                    "; if the quantities differ, " + AdviseWhere(m_table, clash->second.row, i);
            }
        }
        if (entry.time.isLocal &&
            (backward ? last.time.seconds - entry.time.seconds < HOUR : m_step == HOUR))
        {
            advice += "; if summer time ends here, name the zone, as in --timeZone=Europe/Berlin";
        }
        if (m_areLabels)
        {
            advice += "; to sort the times, add their form, as in --timeFormat='%d/%m/%Y %H:%M:%S'";
        }
        else if (backward)
        {
            advice += "; if the clock starts again, add --timeOrder=restarts";
            advice += clash ? "" : "; if the rows are only out of order, add --timeOrder=any";
        }
        if (!backward)
        {
            advice += Text("; if the times are too coarse, add ",
                           Resamples() ? "" : "--resample=STEP ",
                           "--timeOrder=any to take the mean, or choose another --timeColumn");
        }
        const char* fault = backward ? ": the time runs backwards from" : " repeats the time of";
        Refuse(m_table.Locate(entry.row), fault, " line ", m_table.GetLine(last.row), advice);
    }

    Sampling NumberTimes()
    {
        std::vector<double> sorted = SortTimes();
        sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
        for (Entry& entry : m_entries)
        {
            entry.sample =
                std::lower_bound(sorted.begin(), sorted.end(), entry.time.seconds) - sorted.begin();
        }
        return {std::move(m_entries), sorted.size(), m_areLabels ? std::vector<double>() : sorted};
    }

    Sampling CutIntoSteps()
    {
        constexpr double MORE_THAN_FIT = 1e15;
        const std::vector<double> sorted = SortTimes();
        const double start = std::min(sorted.front(), m_spec.startSeconds.value_or(INFINITY));
        // A time on a step's edge may have been rounded to just before it.
        const double slack = 4 * DBL_EPSILON * std::max(std::abs(start), std::abs(sorted.back()));
        const auto getStep = [&](double seconds) {
            const double step = (seconds - start + slack) / m_spec.resampleSeconds;
            return static_cast<size_t>(std::min(MORE_THAN_FIT, step));
        };
        for (Entry& entry : m_entries)
        {
            entry.sample = getStep(entry.time.seconds);
        }
        return {std::move(m_entries), getStep(sorted.back()) + 1, {start}};
    }

    Table& m_table;
    const Times& m_times;
    const DataSpec& m_spec;
    std::vector<Entry> m_entries;
    bool m_areLabels{false};
    double m_step{0};                              ///< The usual time between two rows of a clock
    std::map<size_t, std::vector<double>> m_leads; ///< Of each clock's rows over those above
    std::optional<std::pair<Entry, Entry>> m_backward; ///< The first step back, and whence
};

} // namespace

Sampling
FindSamples(Table& table,
            const Times& times,
            std::vector<Entry> entries,
            const std::vector<size_t>& valueColumns,
            const DataSpec& spec)
{
    return Sampler(table, times, spec).Find(std::move(entries), valueColumns);
}

void
RequireOneQuantity(const Table& table,
                   const std::vector<Entry>& entries,
                   const std::vector<size_t>& columns)
{
    static const auto keys =
        Words("field measurement quantity parameter variable metric unit units");
    for (size_t column : columns)
    {
        const bool tells = !table.GetHeader().empty() && HasKey(table.GetHeader()[column], keys) &&
                           !table.IsChosenBy(column) && table.GetKind(column) == CellKind::TEXT;
        std::map<size_t, std::string> firsts;
        for (size_t i = 0; tells && i < entries.size(); ++i)
        {
            const size_t row = entries[i].row;
            const std::string cell = table.GetText(row, column);
            if (!IsGapText(cell) && firsts.emplace(entries[i].clock, cell).first->second != cell)
            {
                Refuse(table.Locate(row, column) + " is a second quantity of one sensor, after ",
                       Quote(firsts[entries[i].clock]) + "; " + AdviseWhere(table, row, column));
            }
        }
    }
}

} // namespace ns3::dsvd
