// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DATA_OPTIONS_H
#define DSVD_DATA_OPTIONS_H

#include "ns3/dsvd-data-file.h"
#include "ns3/dsvd-options.h"

namespace ns3::dsvd
{

/// Declares --layout and --timeColumn, which say how to read a data file.
void AddLayoutOptions(Options& options);

/// Reads the file that an option names, and prints what it held. Throws InputError.
DataSet ReadDataOption(const Options& options, const std::string& name, Index samples);

} // namespace ns3::dsvd

#endif // DSVD_DATA_OPTIONS_H
