// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCALED_VALUES_H
#define DSVD_SCALED_VALUES_H

#include "ns3/dsvd-operation.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * The values of a 16-bit frame. Each is rounded by itself and keeps a power of two of its own, so
 * no value depends on those that share its frame. Values of like size take about two bytes each,
 * since their powers are sent as short distances from the largest.
 *
 * The bits follow each other from each byte's lowest, and so do those of a field. The header has
 * the largest exponent field of IEEE 754's 64-bit format in 11 bits, a Rice parameter k in 4, the
 * length of a fraction in 5, and a bit each for whether any value is negative and any is zero. Then
 * each value has its exponent's distance d from the largest, as d >> k zeros, a one and the low k
 * bits of d; its sign, if any is negative; and the leading bits of its fraction. If any value is
 * zero, d = 0 stands for that, with no sign or fraction, and the other distances are one greater.
 */
struct ScaledValues
{
    static constexpr size_t HEADER_BYTES = 3;
    static constexpr size_t USUAL_VALUE_BYTES = 2;

    /// Whatever a frame's values are, they take no more than this on average.
    static constexpr size_t MOST_VALUE_BYTES = 4;

    /// Whole numbers up to this size are not rounded. A larger limit would break the bound above.
    static constexpr double MOST_EXACT = 1 << 19;

    /// Rounds to 15 significant bits. A value that has been rounded stays as it is.
    static double Round(double value);

    /// The length of what Encode() would give for these values.
    static size_t CountBytes(const double* values, size_t count);

    /// Rounds the values, and loses nothing beyond that.
    static std::vector<uint8_t> Encode(const Reals& values);

    /// Gives nothing for bytes that Encode() would not have written.
    static std::optional<Reals> Decode(const uint8_t* bytes, size_t size);
};

} // namespace ns3::dsvd

#endif // DSVD_SCALED_VALUES_H
