// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DATA_FILE_H
#define DSVD_DATA_FILE_H

#include "ns3/dsvd-gap-mask.h"
#include "ns3/dsvd-matrix.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// How to read a data file. A column is given by its heading, or by its number from 1.
struct DataSpec
{
    Index samples{0};               ///< How many to take from the start; 0 for all
    std::string layout{"auto"};     ///< Or "sampleRows", "sensorRows" or "long"
    std::string timeColumn{"auto"}; ///< Or "none", or a column

    /// The sensors, which may be ranges such as "2-9". In long form, their names.
    std::vector<std::string> columns{};

    /// With "none" among them, no other is suspected of being a counter or the like.
    std::vector<std::string> skipColumns{};

    std::string sensorColumn{}; ///< Either of these means long form
    std::string valueColumn{};

    /// Numbers and words that mean a gap. With "none" among them, no other value is suspected.
    std::vector<std::string> gapCodes{};

    double resampleSeconds{0}; ///< If positive, a sample is each sensor's mean over so long
    std::string timeFormat{};  ///< For strptime, if dates do not start with the year
    char decimalMark{0};       ///< 0 for the one that the cells show
    bool skipBadRows{false};

    /// When resampling, the time at which the first step starts, if no row is earlier.
    std::optional<double> startSeconds{};

    std::string variable{};           ///< The array to take from a .mat or .npz file
    std::vector<std::string> where{}; ///< Each is COLUMN=VALUE. A row needs one for each column.
    size_t firstRow{0};               ///< The line on which the readings start; 0 to find it
    std::string timeZone{};           ///< Of dates that have no offset, such as "Europe/Berlin"
    std::string timeOrder{"rising"};  ///< Or "any", or "restarts" for a clock that starts again
};

/// How the warning that counts a file's gaps ends.
constexpr const char* GAPS_ARE_HELD =
    "each holds its sensor's last value, or its first at the start";

/// A data file's content.
struct DataSet
{
    AnyMatrix values;               ///< A row for each sensor, a column for each sample
    std::vector<std::string> names; ///< Of the sensors; empty if the file has none
    std::vector<std::string> warnings;
    std::string description{}; ///< How many sensors and samples, and which column was the time
    GapMask gaps{};            ///< Which of the values were not read but held

    /// If resampled, the first step's start in seconds. Otherwise the samples' times in long form.
    std::vector<double> times{};
};

/// Reads a table, or an array from numpy or MATLAB. A gap takes its sensor's last value, or its
/// first at the start. Throws InputError.
DataSet ReadData(const std::string& path, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_DATA_FILE_H
