// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_WIDE_FORM_H
#define DSVD_WIDE_FORM_H

#include "ns3/dsvd-readings.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

/**
 * Reads a column for each sensor, beside any columns of times. Throws InputError.
 *
 * @param timeColumn "auto", "none", a heading, or a column's number from 1.
 */
Readings ReadSampleRows(Table& table, size_t samples, const std::string& timeColumn);

/// Reads a row for each sensor, whose name may come first; `timeColumn` then means that column.
Readings ReadSensorRows(Table& table, size_t samples, const std::string& timeColumn);

/// Whether there are three values or more, and they rise in steps that are equal to 1 %.
bool RisesEvenly(const RealVector& values);

} // namespace ns3::dsvd

#endif // DSVD_WIDE_FORM_H
