// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_SUSPECTS_H
#define DSVD_SUSPECTS_H

#include "ns3/dsvd-readings.h"

namespace ns3::dsvd
{

/// Whether there are three values or more, and they rise in steps that are equal to 1 %.
bool RisesEvenly(const RealVector& values);

/**
 * Looks for sensors that are really a clock, a counter or an identifier, and for values that are
 * really a gap code. Throws InputError where there is little doubt, and otherwise adds a warning.
 */
void JudgeSensors(Readings& readings, const std::string& path, const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_SUSPECTS_H
