// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-arithmetic.h"

namespace ns3::dsvd
{

void
Narrow(double* values, size_t count)
{
    for (size_t i = 0; i < count; ++i)
    {
        values[i] = static_cast<float>(values[i]);
    }
}

} // namespace ns3::dsvd
