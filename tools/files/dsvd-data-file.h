// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DATA_FILE_H
#define DSVD_DATA_FILE_H

#include "ns3/dsvd-matrix.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A data file's content.
struct DataSet
{
    AnyMatrix values;               ///< A row for each sensor, a column for each sample
    std::vector<std::string> names; ///< Of the sensors; empty if the file has none
    std::vector<std::string> warnings;
    std::string description{}; ///< How many sensors and samples, and which column was the time
};

/**
 * Reads a table or a numpy array of readings. A gap takes its sensor's last value. Throws
 * InputError.
 *
 * @param samples How many to take from the start; 0 for all.
 * @param layout "sampleRows", "sensorRows", "long", or "auto" to tell the first from the last.
 * @param timeColumn "auto", "none", a heading, or a column's number from 1.
 */
DataSet ReadData(const std::string& path,
                 Index samples = 0,
                 const std::string& layout = "auto",
                 const std::string& timeColumn = "auto");

} // namespace ns3::dsvd

#endif // DSVD_DATA_FILE_H
