// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-edge-cells.h"
#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-packet-cells.h"
#include "ns3/dsvd-tsch-cells.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>
#include <boost/container/flat_set.hpp>

namespace ns3::dsvd
{

namespace
{

// A node takes frames that follow no edge in cells of its own. It always listens in its home cell,
// in its quick cell while a phase is late or it has no tree, and in its fast cell while a tree is
// built. Each of these is among the next. These are their periods, in slots.
constexpr int64_t HOME_SLOTS = 800;
constexpr int64_t QUICK_SLOTS = 40;
constexpr int64_t FAST_SLOTS = 4;

/// A phase is late so long after its sample. Its children's frames are overdue a little later.
constexpr int64_t LATE_SLOTS = 250;
constexpr int64_t SLACK_SLOTS = 300;

/// Home cells are far apart, and few nodes want one at once.
constexpr uint32_t HOME_EXPONENT = 2;

/// Two senders that meet in a quick cell part by letting one cell in so many pass.
constexpr uint32_t PASS_EVERY = 4;

/// The peer may not be building a tree yet, so one try in so many goes in its quick cell.
constexpr uint32_t QUICK_EVERY = 3;

// While a tree is built, each node has one slot in so many for its broadcasts.
constexpr int64_t FEWEST_OWN_SLOTS = 6;
constexpr int64_t MOST_OWN_SLOTS = 61;

// The slots that a neighbourhood needs for a frame, if no two nodes share a slot and if some do
constexpr int64_t FRAME_SLOTS = 2;
constexpr int64_t SHARED_FRAME_SLOTS = 4;

/// After so many tries a piece goes only in cells that a waiting peer is sure to listen in.
constexpr uint32_t QUICK_TRIES = 4;

/// A child may have gone to sleep, if only its ACK was lost. So one try in so many goes home.
constexpr uint32_t HOME_EVERY = 7;

/// One try of a packet in so many goes home, since the peer may not be listening in other cells.
constexpr uint32_t PACKET_HOME_EVERY = 4;

/// Of the back-off of packets that have met in a home cell.
constexpr uint32_t SPILL_EXPONENT = 3;

constexpr uint32_t FEW_CHANNELS = 3;

/// Cycles for which a node that has finished still listens to neighbours that have not.
constexpr int64_t LINGER_CYCLES = 6;

inline uint32_t
Scatter(uint64_t a, uint64_t b = 0)
{
    return KeyedRandom(a).For(b).GetBelow(1 << 20);
}

} // namespace

/**
 * Cells fitted to the protocol's traffic. A node listens only where it expects a frame:
 * - on the links of the tree, in its EdgeCells;
 * - in its neighbours' turns, while it gossips or exchanges;
 * - in every slot while the network forms or the tree is built, when each node broadcasts in its
 * own;
 * - for its time source's beacon, when it has not heard that node for a while;
 * - in the PacketCells of links that have lately brought other traffic;
 * - and in cells of its own, which take whatever else is sent to it.
 */
class FittedCells : public TschCells
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = MakeTypeId<FittedCells, TschCells>("FittedCells");
        return tid;
    }

    Cell FindSend(const Waiting& waiting, int64_t from) const override
    {
        if (waiting.peer == NO_NODE)
        {
            return Shuffle(FindBroadcast(waiting.frame, from));
        }
        return Shuffle(waiting.packet ? FindPacket(waiting, from) : FindUnicast(waiting, from));
    }

    Cell FindListen(int64_t from) const override
    {
        const NodeIndex self = situation.commissioning->index;
        const bool waits = situation.buildsTree && !situation.hasTree;
        Cell home = FindHome(self, from, HOME_SLOTS);
        if (const int64_t quickFrom =
                waits || situation.forming ? from : std::max(from, GetLateFrom());
            !situation.gossips && quickFrom <= home.slot)
        {
            home = FindHome(self, quickFrom, QUICK_SLOTS).Or(home);
        }
        Cell open = FindOpen(from);
        if (!situation.forming && !situation.stayAwake && open.slot >= m_lingerUntil &&
            open.slot < situation.idleUntil)
        {
            open = FindOpen(situation.idleUntil);
        }
        Cell first = m_edges.FindListen(from, GetWake()).Or(home);
        if (HasBeaconCells() && situation.timeSource != NO_NODE && situation.staleFrom < first.slot)
        {
            first = first.Or(FindBeacon(situation.timeSource, std::max(from, situation.staleFrom)));
        }
        if (from < m_spillUntil)
        {
            const Cell spill = FindSpill(self, from);
            first = spill.slot < m_spillUntil ? first.Or(spill) : first;
        }
        if (m_packets.HasReceived())
        {
            first = first.Or({m_packets.FindListen(GetGrid(), from), home.offset});
        }
        return Shuffle(first.Or(open));
    }

    int64_t GetFrameSlots() const override
    {
        if (situation.gossips)
        {
            return std::max(GetCycleSlots() / 4, SHARED_FRAME_SLOTS + 1);
        }
        return situation.commissioning->nodeCount > MOST_OWN_SLOTS ? SHARED_FRAME_SLOTS
                                                                   : FRAME_SLOTS;
    }

    int64_t GetTurnSlots() const override
    {
        return 1;
    }

    double GetTurnDelivery() const override
    {
        return TurnNeeds().turnDelivery;
    }

    bool SleepsBetweenSamples() const override
    {
        return true;
    }

    bool AimsBeacons() const override
    {
        return true;
    }

    int64_t GetSlackSlots() const override
    {
        return SLACK_SLOTS;
    }

    Words Report(const WordsByNode& children) const override
    {
        return EdgeCells::Report(children);
    }

    WordsByNode Commit(NodeIndex parent, const Words& own, const WordsByNode& children) override
    {
        return m_edges.Commit(parent, own, children, situation.channels);
    }

    void Drop() override
    {
        m_edges.Drop();
    }

    void OnSent(const Waiting& waiting, int64_t slot) override
    {
        if (!waiting.packet)
        {
            Linger(waiting.frame, slot);
        }
        if (waiting.frame.IsOnEdge())
        {
            m_edges.OnSent(waiting.peer, waiting.frame, slot);
        }
    }

    void OnAcknowledged(const Waiting& waiting, int64_t slot) override
    {
        if (waiting.frame.IsOnEdge())
        {
            m_edges.OnAcknowledged(waiting.peer, waiting.frame, slot);
        }
        else if (waiting.packet)
        {
            m_packets.OnAcknowledged(waiting.peer, waiting.pending, slot);
        }
    }

    void OnReceived(const Frame& frame, int64_t slot) override
    {
        Linger(frame, slot);
        if (frame.IsOnEdge())
        {
            m_edges.OnReceived(frame, slot);
        }
        else
        {
            m_heard.insert(frame.sender);
        }
    }

    void OnPacket(NodeIndex peer, bool pending, int64_t slot) override
    {
        m_heard.insert(peer);
        m_packets.OnReceived(peer, pending, slot);
        Spill(slot);
    }

    void OnGarbled(int64_t slot) override
    {
        Spill(slot);
    }

    std::vector<NodeIndex> ListAudience() const override
    {
        return {m_heard.begin(), m_heard.end()};
    }

    /// A trip comes down only after it has gone up, and the next goes up only after that.
    bool Answers(const Frame& received, const Frame& sent) const override
    {
        const bool sentDown = sent.Is(Traffic::DOWNWARD);
        return received.IsOnEdge() && sent.IsOnEdge() && sent.last &&
               received.round == sent.round && sentDown != received.Is(Traffic::DOWNWARD) &&
               received.step == static_cast<uint16_t>(sent.step + (sentDown ? 1 : 0));
    }

  private:
    /// All offsets move alike from slot to slot, so that no period keeps a cell on a few channels.
    static Cell Shuffle(Cell cell)
    {
        cell.offset += Scatter(cell.slot);
        return cell;
    }

    void Linger(const Frame& frame, int64_t slot)
    {
        if (frame.Is(Traffic::LOCAL))
        {
            m_lingerUntil = slot + LINGER_CYCLES * GetCycleSlots();
        }
    }

    /// The slot from which the node is at work.
    int64_t GetWake() const
    {
        return situation.stayAwake ? 0 : situation.idleUntil;
    }

    int64_t GetLateFrom() const
    {
        return GetWake() + LATE_SLOTS;
    }

    /// Under gossip there is only the slowest. It lies in the spare slot of a cycle, where it
    /// disturbs no turn.
    Cell FindHome(NodeIndex node, int64_t from, int64_t period) const
    {
        int64_t unit = FAST_SLOTS;
        if (situation.gossips)
        {
            unit = GetCycleSlots();
            period = std::max<int64_t>(HOME_SLOTS / unit, 1) * unit;
        }
        return {Timeslot::Next(from, Scatter(node, 1) * unit - 1, period),
                Scatter(node, 2),
                period == QUICK_SLOTS ? 0 : period,
                period == FAST_SLOTS ? Cell().maxExponent - 1 : HOME_EXPONENT};
    }

    /// The cells of other traffic lie where home cells may, and on their receiver's offset.
    PacketCells::Grid GetGrid() const
    {
        return {situation.commissioning->index, situation.gossips ? GetCycleSlots() : FAST_SLOTS};
    }

    /// Where packets that have met in a node's home cell try again.
    Cell FindSpill(NodeIndex node, int64_t from) const
    {
        const int64_t period = situation.gossips ? GetCycleSlots() : QUICK_SLOTS;
        const Cell home = FindHome(node, from, HOME_SLOTS);
        return {Timeslot::Next(from, home.slot, period), home.offset, period, SPILL_EXPONENT};
    }

    /// It goes on listening for the senders that back off from this cell, if it is theirs.
    void Spill(int64_t slot)
    {
        const NodeIndex self = situation.commissioning->index;
        const Cell spill = FindSpill(self, slot);
        if (slot == (slot < m_spillUntil ? spill : FindHome(self, slot, HOME_SLOTS)).slot)
        {
            m_spillUntil = slot + 1 + (spill.sharedEvery << SPILL_EXPONENT);
        }
    }

    Cell FindPacket(const Waiting& waiting, int64_t from) const
    {
        const uint32_t turn = waiting.tries % PACKET_HOME_EVERY;
        const auto find = [&](int64_t slot) {
            Cell shared = FindSpill(waiting.peer, std::max(slot, waiting.sharedFrom));
            const Cell own{m_packets.FindSend(GetGrid(), waiting.peer, slot), shared.offset};
            const bool hasOwn = own.slot != Timeslot::NEVER;
            if (turn == (hasOwn ? PACKET_HOME_EVERY - 1 : 0))
            {
                shared.slot = FindHome(waiting.peer, shared.slot, HOME_SLOTS).slot;
                return shared;
            }
            return hasOwn ? own : shared;
        };
        // It lets a cell pass in which a sum may come.
        const Cell cell = find(from);
        return m_edges.FindListen(cell.slot, GetWake()).slot == cell.slot ? find(cell.slot + 1)
                                                                          : cell;
    }

    Cell FindQuick(const Waiting& waiting, int64_t from) const
    {
        Cell cell = FindHome(waiting.peer, from, QUICK_SLOTS);
        while (waiting.tries > 0 && Scatter(cell.slot, waiting.frame.sender) % PASS_EVERY == 0)
        {
            cell = FindHome(waiting.peer, cell.slot + 1, QUICK_SLOTS);
        }
        return cell;
    }

    /// Once a tree's network has formed, a node's beacons come at times that its followers know.
    /// Hearing one now and then spares them keep-alives, which would crowd its home cell.
    bool HasBeaconCells() const
    {
        return situation.buildsTree && !situation.forming;
    }

    /// It is on one of the channels that nodes scan.
    Cell FindBeacon(NodeIndex node, int64_t from) const
    {
        const int64_t period = situation.beaconSlots / FAST_SLOTS * FAST_SLOTS;
        const int64_t place = Scatter(node, 3);
        const int64_t slot = Timeslot::Next(from, place - (IsFast(place) ? 1 : 0), period);
        const uint32_t channels = situation.channels;
        const uint32_t stride = GetScanStride(channels);
        const uint32_t wanted = Scatter(slot, 1 + node) % channels / stride * stride;
        return {slot, wanted + channels - static_cast<uint32_t>((slot + Scatter(slot)) % channels)};
    }

    static bool IsFast(int64_t slot)
    {
        return slot % FAST_SLOTS == FAST_SLOTS - 1;
    }

    /// Under gossip, two nodes that share a slot and yet disturb each other seldom share a channel.
    Cell FindTurn(NodeIndex node, uint32_t place, int64_t from) const
    {
        const int64_t slot = Timeslot::Next(from, place, GetCycleSlots());
        return {slot, situation.gossips ? Scatter(slot, 1 + node) : 0};
    }

    Cell FindTurn(int64_t from) const
    {
        return FindTurn(situation.commissioning->index, situation.commissioning->slot, from);
    }

    /// In a large network several nodes have the same slot, and other ones in each period.
    Cell FindOwn(int64_t from) const
    {
        if (situation.gossips)
        {
            return FindTurn(from);
        }
        // These slots are counted without the fast cells.
        const int64_t period = std::clamp<int64_t>(situation.commissioning->nodeCount,
                                                   FEWEST_OWN_SLOTS,
                                                   MOST_OWN_SLOTS);
        const int64_t index = situation.commissioning->index;
        const int64_t first = from - from / FAST_SLOTS;
        for (int64_t start = first - first % period;; start += period)
        {
            if (const int64_t place = start + (index + Scatter(start, index / period)) % period;
                place >= first)
            {
                return {place + place / (FAST_SLOTS - 1)};
            }
        }
    }

    /// Where neighbours' frames may come that follow no link of the tree.
    Cell FindOpen(int64_t from) const
    {
        if (!situation.gossips && (situation.stayAwake || !situation.buildsTree ||
                                   (!situation.hasTree && situation.forming)))
        {
            return IsFast(from) ? FindHome(situation.commissioning->index, from, FAST_SLOTS)
                                : Cell{from};
        }
        Cell first;
        if (situation.gossips || situation.takesTurns)
        {
            const Commissioning& known = *situation.commissioning;
            for (size_t i = 0; i < known.senderSlots.size(); ++i)
            {
                first = first.Or(FindTurn(known.senders[i], known.senderSlots[i], from));
            }
        }
        return first;
    }

    Cell FindBroadcast(const Frame& frame, int64_t from) const
    {
        if (frame.kind != FrameKind::BEACON)
        {
            return situation.takesTurns && !frame.IsSetUp() ? FindTurn(from) : FindOwn(from);
        }
        if (situation.gossips)
        {
            return {Timeslot::Next(from, -1, GetCycleSlots()),
                    Scatter(from, situation.commissioning->index)};
        }
        if (HasBeaconCells())
        {
            return FindBeacon(situation.commissioning->index, from);
        }
        const auto isScanned = [&](int64_t slot) {
            return (slot + Shuffle({slot}).offset) % situation.channels %
                       GetScanStride(situation.channels) ==
                   0;
        };
        while (IsFast(from) || !isScanned(from))
        {
            ++from;
        }
        return {from};
    }

    Cell FindUnicast(const Waiting& waiting, int64_t from) const
    {
        const Frame& frame = waiting.frame;
        const int64_t sharedFrom = std::max(from, waiting.sharedFrom);
        const Cell home = FindHome(waiting.peer, sharedFrom, HOME_SLOTS);
        if (situation.gossips)
        {
            const std::vector<NodeIndex>& listeners = situation.commissioning->listeners;
            const bool heard = std::binary_search(listeners.begin(), listeners.end(), waiting.peer);
            const bool goesHome = waiting.IsOwn() && (!situation.forming || !heard ||
                                                      waiting.tries % HOME_EVERY == HOME_EVERY - 1);
            return goesHome ? home : home.Or(FindOwn(from));
        }
        // A peer that this node has not met in a tree may be idle, and others may have become so.
        const bool mayBeIdle = GetTraffic(frame.kind) <= Traffic::PROBE;
        const bool meetsOthers = situation.forming && waiting.IsOwn();
        if (mayBeIdle ? !meetsOthers || waiting.tries % HOME_EVERY == HOME_EVERY - 1
                      : frame.Is(Traffic::DOWNWARD) && waiting.tries % HOME_EVERY == HOME_EVERY - 1)
        {
            return IsSync(frame, SYNC_NOTICE) && waiting.tries < QUICK_EVERY
                       ? FindQuick(waiting, from)
                       : home;
        }
        if (!situation.hasTree || frame.IsSetUp())
        {
            return waiting.tries % QUICK_EVERY == QUICK_EVERY - 1
                       ? FindQuick(waiting, from)
                       : FindHome(waiting.peer, sharedFrom, FAST_SLOTS);
        }
        const auto findEdge = [&](int64_t slot) {
            return m_edges.FindSend(waiting.peer, slot, GetWake(), waiting.tries >= QUICK_TRIES);
        };
        Cell edge = findEdge(from);
        // On few channels, two links that have collided may well do so again, unless one lets a
        // cell pass.
        while (waiting.tries > 0 && situation.channels < FEW_CHANNELS &&
               edge.slot != Timeslot::NEVER && Scatter(edge.slot, frame.sender) % 2 == 0)
        {
            edge = findEdge(edge.slot + 1);
        }
        if (edge.slot == Timeslot::NEVER)
        {
            return FindQuick(waiting, from);
        }
        return frame.IsOnEdge() && waiting.tries < QUICK_TRIES
                   ? edge
                   : edge.Or(FindQuick(waiting, std::max(from, GetLateFrom())));
    }

    EdgeCells m_edges;
    PacketCells m_packets;
    int64_t m_spillUntil{0};
    boost::container::flat_set<NodeIndex> m_heard;
    int64_t m_lingerUntil{0};
};

NS_OBJECT_ENSURE_REGISTERED(FittedCells);

} // namespace ns3::dsvd
