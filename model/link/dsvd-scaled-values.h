// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCALED_VALUES_H
#define DSVD_SCALED_VALUES_H

#include "ns3/dsvd-operation.h"

namespace ns3::dsvd
{

/**
 * A frame's values as 16-bit integers, each to be multiplied by a power of two. The last that is
 * not zero has an exponent of its own, since a vector often ends in a norm, whose unit is another.
 */
struct ScaledValues
{
    /// Rounds. Values that came from Expand() stay as they are.
    static ScaledValues Round(const Reals& values);

    /// All are NaN if one was not finite.
    Reals Expand() const;

    int16_t exponent{0};
    int16_t lastExponent{0};
    boost::container::small_vector<int16_t, 52> integers;
};

} // namespace ns3::dsvd

#endif // DSVD_SCALED_VALUES_H
