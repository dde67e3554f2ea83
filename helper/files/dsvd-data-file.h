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
};

/**
 * Reads a file with one row for each sample and one column for each sensor. Throws InputError.
 *
 * @param samples How many to take from the start; 0 for all.
 */
DataSet ReadData(const std::string& path, Index samples = 0);

} // namespace ns3::dsvd

#endif // DSVD_DATA_FILE_H
