// SPDX-License-Identifier: GPL-2.0-only

// The steps of ReadData(): choosing, reading each form of table, and checking. They throw
// InputError.

#ifndef DSVD_FORMS_H
#define DSVD_FORMS_H

#include "ns3/dsvd-readings.h"
#include "ns3/dsvd-times.h"

namespace ns3::dsvd
{

/// What options choose from: a file's columns, or its sensors if those are no columns.
struct Candidates
{
    std::string path;
    std::vector<std::string> names; ///< One for each, which may be empty
    const char* noun{"column"};
    bool numbered{true}; ///< Whether a number from 1 also picks one
};

Candidates ListColumns(const Table& table);

/// The one column that an option's value names. Digits are a column's number.
size_t FindNamedColumn(const Table& table, const char* option, const std::string& value);

/// Keeps the rows that DataSpec::where asks for.
void ChooseRows(Table& table, const std::vector<std::string>& where);

/// Those of DataSpec::columns in its order, or else all but its skipColumns.
std::vector<size_t> Choose(const Candidates& candidates, const DataSpec& spec);

/// If they are `named`, two of one name are refused, unless the spec lists them.
std::vector<Readings::Sensor> DescribeSensors(const Candidates& candidates,
                                              const std::vector<size_t>& chosen,
                                              bool named,
                                              const DataSpec& spec);

/// Reads a column for each sensor, beside any columns of times.
Readings ReadSampleRows(Table& table, const DataSpec& spec);

/// Reads a row for each sensor, whose name may come first; `timeColumn` then means that column.
Readings ReadSensorRows(Table& table, const DataSpec& spec);

/// Whether the table is `time,sensor,value`. One that may be either that or wide is refused.
bool IsLongForm(const Table& table);

/// Reads a row for each reading.
Readings ReadLongForm(Table& table, const DataSpec& spec);

/// A row of a log.
struct Entry
{
    size_t row;
    size_t clock; ///< In long form, each sensor may have its own
    size_t sample{0};
    Instant time{};
};

/// A log's rows in the file's order, and the samples that their times put them in.
struct Sampling
{
    std::vector<Entry> entries;
    size_t count{0};
    std::vector<double> times{}; ///< See DataSet
};

/// A sample is the rows of one time, or of one step when resampling. A clock that runs backwards,
/// stands still or strays is refused, unless the spec says what to make of that.
Sampling FindSamples(Table& table,
                     const Times& times,
                     std::vector<Entry> entries,
                     const std::vector<size_t>& valueColumns,
                     const DataSpec& spec);

/// Refuses a column among these that says what was measured, and changes for one clock.
void RequireOneQuantity(const Table& table,
                        const std::vector<Entry>& entries,
                        const std::vector<size_t>& columns);

/// Whether there are three values or more, and they rise in steps that are equal to 1 %.
bool RisesEvenly(const RealVector& values);

/// Refuses what looks like a clock, a counter, an identifier or a gap code, unless the spec says.
void JudgeSensors(const Readings& readings, const std::string& path, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_FORMS_H
