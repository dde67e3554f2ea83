// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DATA_OPTIONS_H
#define DSVD_DATA_OPTIONS_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-options.h"

namespace ns3::dsvd
{

/// Declares --layout, --columns and the others that say how to read a data file.
void AddLayoutOptions(Options& options);

/// Throws InputError if one of those was given, for a run that has no --data.
void ForbidLayoutOptions(const Options& options);

/// What those options say of the file in the option `name`. For Y, those that end in Y come first.
DataSpec GetDataSpec(const Options& options, const std::string& name, Index samples);

/// The items of a list with commas. An item in double quotes may hold commas itself.
std::vector<std::string> GetList(const Options& options, const std::string& name);

/// Reads the file that an option names, and prints what it held. Throws InputError.
DataSet ReadDataOption(const Options& options, const std::string& name, Index samples);
DataSet ReadDataOption(const Options& options, const std::string& name, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_DATA_OPTIONS_H
