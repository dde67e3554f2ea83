// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EPOCH_H
#define DSVD_EPOCH_H

#include "ns3/dsvd-operation.h"

namespace ns3::dsvd
{

/// Whether a 16-bit counter is ahead of another, allowing for wrapping.
inline bool
IsAhead(uint16_t a, uint16_t b)
{
    return static_cast<int16_t>(a - b) > 0;
}

/// One node's bid to be the root of a tree. Any node may start a new one, and all follow the best.
struct Epoch
{
    /// The highest number wins the election, and among equal numbers the lowest root. An epoch with
    /// no root stands for none, and loses to any.
    bool Beats(const Epoch& other) const
    {
        return root == NO_NODE || other.root == NO_NODE || number == other.number
                   ? root < other.root
                   : IsAhead(number, other.number);
    }

    bool operator==(const Epoch& other) const
    {
        return number == other.number && root == other.root;
    }

    uint16_t number{0};
    NodeIndex root{NO_NODE};
};

} // namespace ns3::dsvd

#endif // DSVD_EPOCH_H
