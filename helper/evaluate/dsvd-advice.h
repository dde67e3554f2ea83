// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ADVICE_H
#define DSVD_ADVICE_H

#include "ns3/dsvd-monitor.h"

#include <string>

namespace ns3::dsvd
{

// What a user could change. Each reads the run's own objects, and never names what is in use.

/// For sums that are too far off: ": try ...", or "" if nothing is left to try.
std::string SuggestBetterSums(const Monitor& monitor);

/// For factors that are too far off: "; try ...", or "".
std::string SuggestBetterFactors(const Monitor& monitor);

} // namespace ns3::dsvd

#endif // DSVD_ADVICE_H
