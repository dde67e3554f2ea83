// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_LONG_FORM_H
#define DSVD_LONG_FORM_H

#include "ns3/dsvd-readings.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

/// Whether the table is `time,sensor,value`. Throws InputError if it may be either that or wide.
bool IsLongForm(const Table& table);

/// Reads a row for each reading. Samples are sorted by time. Throws InputError.
Readings ReadLongForm(const Table& table, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_LONG_FORM_H
