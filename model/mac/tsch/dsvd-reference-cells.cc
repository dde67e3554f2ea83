// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-cells.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <bitset>

namespace ns3::dsvd
{

namespace
{

/// Shared cells to a frame. With no carrier sense, most frames get through only if most cells are
/// empty.
constexpr int64_t CELLS_PER_FRAME = 4;

} // namespace

/// The minimal schedule of RFC 8180: one cell for everything, which all nodes share.
class MinimalCells : public TschCells
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = MakeTypeId<MinimalCells, TschCells>("MinimalCells");
        return tid;
    }

    Cell FindSend(const Waiting& waiting, int64_t from) const override
    {
        return FindListen(std::max(from, waiting.sharedFrom));
    }

    Cell FindListen(int64_t from) const override
    {
        return {Timeslot::Next(from, 0, LENGTH), 0, LENGTH};
    }

    int64_t GetFrameSlots() const override
    {
        return CELLS_PER_FRAME * LENGTH;
    }

    int64_t GetTurnSlots() const override
    {
        return LENGTH;
    }

    int64_t GetPeriod() const override
    {
        return LENGTH;
    }

  private:
    static constexpr int64_t LENGTH = 7;
};

NS_OBJECT_ENSURE_REGISTERED(MinimalCells);

/**
 * Orchestra (Duquennoy and others, SenSys 2015), as Contiki-NG sets it up. A node has a cell for
 * its beacons and one for unicasts to it, both placed by its index. All share a third for
 * broadcasts.
 */
class OrchestraCells : public TschCells
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = MakeTypeId<OrchestraCells, TschCells>("OrchestraCells");
        return tid;
    }

    Cell FindSend(const Waiting& waiting, int64_t from) const override
    {
        from = std::max(from, waiting.sharedFrom);
        if (waiting.frame.kind == FrameKind::BEACON)
        {
            return FindBeacon(situation.commissioning->index, from);
        }
        if (waiting.peer == NO_NODE)
        {
            return FindCommon(from);
        }
        Cell cell = FindUnicast(waiting.peer, from);
        cell.sharedEvery = GetBackOffStep(waiting.peer);
        return cell;
    }

    Cell FindListen(int64_t from) const override
    {
        const NodeIndex source = situation.timeSource;
        return (source == NO_NODE ? Cell() : FindBeacon(source, from))
            .Or(FindUnicast(situation.commissioning->index, from))
            .Or(FindCommon(from));
    }

    int64_t GetFrameSlots() const override
    {
        return CELLS_PER_FRAME * COMMON_LENGTH;
    }

    int64_t GetTurnSlots() const override
    {
        return COMMON_LENGTH;
    }

    int64_t GetPeriod() const override
    {
        return BEACON_LENGTH * COMMON_LENGTH * UNICAST_LENGTH;
    }

    WordsByNode Commit(NodeIndex /* parent */,
                       const Words& /* own */,
                       const WordsByNode& children) override
    {
        m_children.reset();
        for (const auto& [child, report] : children)
        {
            m_children.set(child % UNICAST_LENGTH);
        }
        return {};
    }

    void OnPacket(NodeIndex peer, bool /* pending */, int64_t /* slot */) override
    {
        m_children.set(peer % UNICAST_LENGTH);
    }

  private:
    static constexpr int64_t BEACON_LENGTH = 397;
    static constexpr int64_t COMMON_LENGTH = 31;
    static constexpr int64_t UNICAST_LENGTH = 17;

    static Cell FindBeacon(NodeIndex sender, int64_t from)
    {
        return {Timeslot::Next(from, sender, BEACON_LENGTH), 0};
    }

    static Cell FindCommon(int64_t from)
    {
        return {Timeslot::Next(from, 0, COMMON_LENGTH), 1, COMMON_LENGTH};
    }

    static Cell FindUnicast(NodeIndex receiver, int64_t from)
    {
        return {Timeslot::Next(from, receiver, UNICAST_LENGTH), 2U + receiver};
    }

    /// Contiki-NG counts every shared cell in which the node may send towards a back-off: the
    /// common one, and those of its parent and its children.
    int64_t GetBackOffStep(NodeIndex receiver) const
    {
        std::bitset<UNICAST_LENGTH> cells = m_children;
        cells.set(receiver % UNICAST_LENGTH);
        if (situation.timeSource != NO_NODE)
        {
            cells.set(situation.timeSource % UNICAST_LENGTH);
        }
        const double inASlot =
            static_cast<double>(cells.count()) / UNICAST_LENGTH + 1.0 / COMMON_LENGTH;
        return std::lround(1 / inASlot);
    }

    std::bitset<UNICAST_LENGTH> m_children; ///< The slots of their cells
};

NS_OBJECT_ENSURE_REGISTERED(OrchestraCells);

} // namespace ns3::dsvd
