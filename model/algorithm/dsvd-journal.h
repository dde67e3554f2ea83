// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_JOURNAL_H
#define DSVD_JOURNAL_H

#include "ns3/dsvd-matrix.h"

#include <vector>

namespace ns3::dsvd
{

/// What a node made of single readings, in the order of the samples. Those count from 0.
struct Journal
{
    struct Fill
    {
        Index sample;
        Index sensor; ///< A row of the whole matrix
        Complex value;

        /// The value, where S is the data's type.
        template <class S>
        S As() const
        {
            if constexpr (IS_COMPLEX<S>)
            {
                return value;
            }
            else
            {
                return value.real();
            }
        }
    };

    struct Alarm
    {
        Index sample;
        Index sensor;
        Complex residual;
        double threshold; ///< Which the residual's size passed
    };

    std::vector<Fill> fills; ///< The gaps that it estimated
    std::vector<Alarm> alarms;
    size_t judged{0}; ///< Readings that could have raised an alarm
};

} // namespace ns3::dsvd

#endif // DSVD_JOURNAL_H
