// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SYNTHETIC_H
#define DSVD_SYNTHETIC_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// Data with random singular vectors and the singular values 10, 10/4, 10/9, ...
struct SyntheticSpec
{
    Index sensors{30};
    Index samples{100};
    bool isComplex{false};
};

/// A row for each sensor. The same RngRun gives the same matrix.
AnyMatrix MakeSyntheticData(const SyntheticSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_SYNTHETIC_H
