// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PACKET_CELLS_H
#define DSVD_PACKET_CELLS_H

#include "ns3/dsvd-operation.h"

#include <boost/container/flat_map.hpp>
#include <cstdint>

namespace ns3::dsvd
{

/**
 * The slots of one node's links for other traffic, which follow each link's load with no frames to
 * negotiate them.
 *
 * Both ends count the link's packets and forget them by degrees. The higher that count, the more
 * slots the link has, and each such set of slots holds all sparser ones. The receiver has counted
 * every packet that the sender knows to have arrived, so it listens wherever the sender may send.
 */
class PacketCells
{
  public:
    /// What both ends of a link know alike. A link's slot is the last of `unit` slots.
    struct Grid
    {
        NodeIndex self;
        int64_t unit;
    };

    /// `pending` if the packet told of another.
    void OnAcknowledged(NodeIndex peer, bool pending, int64_t slot);

    void OnReceived(NodeIndex peer, bool pending, int64_t slot);

    // These give Timeslot::NEVER if the load is too light for slots of its own.
    int64_t FindSend(const Grid& grid, NodeIndex peer, int64_t from) const;
    int64_t FindListen(const Grid& grid, int64_t from) const;

    bool HasReceived() const
    {
        return !m_in.empty();
    }

  private:
    struct Load
    {
        void Add(bool pending, int64_t slot);
        int64_t FindSlot(NodeIndex sender, NodeIndex receiver, int64_t unit, int64_t from) const;

        int64_t oneAt{INT64_MIN / 2};     ///< The slot at which the count has fallen to 1
        int64_t pendingAt{INT64_MIN / 2}; ///< Of the last packet that told of another
    };

    boost::container::flat_map<NodeIndex, Load> m_out;
    boost::container::flat_map<NodeIndex, Load> m_in;
};

} // namespace ns3::dsvd

#endif // DSVD_PACKET_CELLS_H
