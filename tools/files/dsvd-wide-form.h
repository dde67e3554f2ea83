// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_WIDE_FORM_H
#define DSVD_WIDE_FORM_H

#include "ns3/dsvd-readings.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

/// Reads a column for each sensor, beside any columns of times. Throws InputError.
Readings ReadSampleRows(Table& table, const DataSpec& spec);

/// Reads a row for each sensor, whose name may come first; `timeColumn` then means that column.
Readings ReadSensorRows(Table& table, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_WIDE_FORM_H
