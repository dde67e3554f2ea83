// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-packet-cells.h"

#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-timeslot.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// The count halves in so many slots.
constexpr int64_t HALF_LIFE_SLOTS = 12000;

/// A count of 2 earns one slot in so many, and each doubling twice as many, up to so many times.
/// That makes four to eight slots for each packet of a steady load.
constexpr int64_t SPARSEST_SLOTS = 1024;
constexpr int64_t MOST_DOUBLINGS = 6;

/// After a packet that told of another, a link has so many slots at its densest.
constexpr int64_t BURST_CELLS = 4;

/// One place in the window of 2^bits places with this number. It is also the place of the half
/// that it lies in, and two links seldom meet twice running.
int64_t
PickPlace(const KeyedRandom& link, int64_t window, int bits)
{
    for (; bits > 0; --bits)
    {
        window = 2 * window + link.For(bits).For(window).GetBelow(2);
    }
    return window;
}

} // namespace

void
PacketCells::Load::Add(bool pending, int64_t slot)
{
    const double count = std::exp2(static_cast<double>(oneAt - slot) / HALF_LIFE_SLOTS);
    oneAt = slot + std::llround(HALF_LIFE_SLOTS * std::log2(count + 1));
    pendingAt = pending ? slot : pendingAt;
}

int64_t
PacketCells::Load::FindSlot(NodeIndex sender, NodeIndex receiver, int64_t unit, int64_t from) const
{
    const KeyedRandom link = KeyedRandom(sender).For(receiver);
    for (int64_t doublings = MOST_DOUBLINGS; doublings >= 0; --doublings)
    {
        const int bits = std::ilogb(std::max<int64_t>((SPARSEST_SLOTS >> doublings) / unit, 1));
        int64_t until = oneAt - (doublings + 1) * HALF_LIFE_SLOTS;
        if (doublings == MOST_DOUBLINGS)
        {
            until = std::max(until, pendingAt + 1 + BURST_CELLS * (unit << bits));
        }
        int64_t slot = from - 1;
        for (int64_t window = from / unit >> bits; slot < from && from < until; ++window)
        {
            slot = (PickPlace(link, window, bits) + 1) * unit - 1;
        }
        if (from <= slot && slot < until)
        {
            return slot;
        }
    }
    return Timeslot::NEVER;
}

void
PacketCells::OnAcknowledged(NodeIndex peer, bool pending, int64_t slot)
{
    m_out[peer].Add(pending, slot);
}

void
PacketCells::OnReceived(NodeIndex peer, bool pending, int64_t slot)
{
    m_in[peer].Add(pending, slot);
}

int64_t
PacketCells::FindSend(const Grid& grid, NodeIndex peer, int64_t from) const
{
    const auto found = m_out.find(peer);
    return found == m_out.end() ? Timeslot::NEVER
                                : found->second.FindSlot(grid.self, peer, grid.unit, from);
}

int64_t
PacketCells::FindListen(const Grid& grid, int64_t from) const
{
    int64_t first = Timeslot::NEVER;
    for (const auto& [peer, load] : m_in)
    {
        first = std::min(first, load.FindSlot(peer, grid.self, grid.unit, from));
    }
    return first;
}

} // namespace ns3::dsvd
