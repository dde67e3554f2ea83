// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DURATION_H
#define DSVD_DURATION_H

#include "ns3/dsvd-gap-mask.h"
#include "ns3/dsvd-matrix.h"
#include "ns3/nstime.h"

#include <optional>
#include <string>

namespace ns3::dsvd
{

/// The samples that fall within a duration. Throws InputError.
Index CountSamples(const Time& duration, const Time& interval);

/// So many columns: the first ones, or all of them again and again. An empty matrix stays empty.
AnyMatrix Repeat(const AnyMatrix& data, Index columns);
GapMask Repeat(const GapMask& gaps, Index columns);

/// A warning, if the data has fewer samples than are needed.
std::optional<std::string> WarnOfRepeat(Index had, Index needed);

} // namespace ns3::dsvd

#endif // DSVD_DURATION_H
