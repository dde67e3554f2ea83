// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PAST_H
#define DSVD_PAST_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// What a node says of a past that the network lacks, so that the result can be scored against it.
struct PastNote
{
    enum Kind
    {
        KEPT,      ///< The node is back, and has missed nothing
        RESUMED,   ///< It is back, and its readings count from the sample `from` on
        LENT,      ///< Its next call ends an admission, which rests on its `rows` of U
        ESTIMATED, ///< Its last call ended one, and gave it these `rows` of U and these `means`
        FILLED,    ///< A sink took one of `rows` for what `sensor` read from the sample `from` on
    };

    Kind kind;
    ComplexMatrix rows{};
    Column<Complex> means{};
    size_t side{0}; ///< 0 for R or X, and 1 for Y
    Index sensor{0};
    Index from{0};
};

} // namespace ns3::dsvd

#endif // DSVD_PAST_H
