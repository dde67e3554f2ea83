// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-edge-cells.h"
#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-tsch-cells.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// The slots from one home cell to the next. Idle listening and a repair's start both follow from
/// it.
constexpr int64_t HOME_SLOTS = 800;

/// The same at a node of the tree that has waited for so long, since polls or a repair may be on
/// their way.
constexpr int64_t QUICK_HOME_SLOTS = 100;
constexpr int64_t LONG_WAIT_SLOTS = 1000;

/// Home cells are far apart, and few nodes want one at once.
constexpr uint32_t HOME_EXPONENT = 2;

/// A piece may wait for a few of them. Polls in that time would only crowd those cells.
constexpr int64_t SLACK_HOMES = 6;

// The slots in which each node has one of its own, while the tree is built
constexpr int64_t FEWEST_OWN_SLOTS = 8;
constexpr int64_t MOST_OWN_SLOTS = 61;

/// After so many tries a piece goes only in cells that a waiting peer is sure to listen in.
constexpr uint32_t QUICK_TRIES = 4;

/// The peer may have stopped listening, if only an ACK was lost, or not have begun. So one try in
/// so many goes home.
constexpr uint32_t HOME_EVERY = 7;

constexpr uint32_t FEW_CHANNELS = 3;

/// Cycles for which a node that has finished still listens to neighbours that have not.
constexpr int64_t LINGER_CYCLES = 6;

uint32_t
Scatter(uint64_t a, uint64_t b = 0)
{
    return static_cast<uint32_t>(KeyedRandom(a).For(b).GetUniform() * (1 << 20));
}

} // namespace

/**
 * Cells fitted to the protocol's traffic. A node listens only where it expects a frame:
 * - on the links of the tree, in its EdgeCells;
 * - in its neighbours' turns, while it gossips or exchanges;
 * - in every slot while the network forms or the tree is built, when each node sends in its own;
 * - and always in one slow home cell, which takes whatever else is sent to it.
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
        return Shuffle(waiting.peer == NO_NODE ? FindBroadcast(waiting.frame, from)
                                               : FindUnicast(waiting, from));
    }

    Cell FindListen(int64_t from) const override
    {
        const NodeIndex self = situation.commissioning->index;
        const int64_t worriedFrom =
            situation.stayAwake ? 0 : m_edges.GetWaitStart(situation.idleUntil) + LONG_WAIT_SLOTS;
        const Cell home =
            FindHome(self, from).Or(FindHome(self, std::max(from, worriedFrom), true));
        Cell open = FindOpen(from);
        if (!situation.forming && !situation.stayAwake && open.slot >= m_lingerUntil &&
            open.slot < situation.idleUntil)
        {
            open = FindOpen(situation.idleUntil);
        }
        return Shuffle(FindEdgeListen(from).Or(home).Or(open));
    }

    int64_t GetFrameSlots() const override
    {
        return std::max<int64_t>(GetOwnPeriod() / 4, 5);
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

    int64_t GetSlackSlots() const override
    {
        return SLACK_HOMES * HOME_SLOTS;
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
        Linger(waiting.frame, slot);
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
    }

    void OnReceived(const Frame& frame, int64_t slot) override
    {
        Linger(frame, slot);
        if (frame.IsOnEdge())
        {
            m_edges.OnReceived(frame, slot);
        }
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

    Cell FindEdgeListen(int64_t from) const
    {
        return m_edges.FindListen(from, situation.idleUntil);
    }

    /// Under gossip it lies in the spare slot of a cycle, where it disturbs no turn.
    Cell FindHome(NodeIndex node, int64_t from, bool quick = false) const
    {
        const int64_t cycle = situation.gossips ? GetCycleSlots() : 1;
        const int64_t period = quick && !situation.gossips
                                   ? QUICK_HOME_SLOTS
                                   : std::max<int64_t>(HOME_SLOTS / cycle, 1) * cycle;
        return {Timeslot::Next(from, Scatter(node, 1) * cycle - 1, period),
                Scatter(node, 2),
                period,
                HOME_EXPONENT};
    }

    int64_t GetOwnPeriod() const
    {
        return situation.gossips ? GetCycleSlots()
                                 : std::clamp<int64_t>(situation.commissioning->nodeCount,
                                                       FEWEST_OWN_SLOTS,
                                                       MOST_OWN_SLOTS);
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
        const int64_t period = GetOwnPeriod();
        const int64_t index = situation.commissioning->index;
        for (int64_t start = from - from % period;; start += period)
        {
            if (const int64_t slot = start + (index + Scatter(start, index / period)) % period;
                slot >= from)
            {
                return {slot};
            }
        }
    }

    /// Where neighbours' frames may come that follow no link of the tree.
    Cell FindOpen(int64_t from) const
    {
        if (!situation.gossips && (!situation.hasTree || situation.stayAwake))
        {
            return {from};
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
        Cell cell = FindOwn(from);
        while (FindEdgeListen(cell.slot).slot == cell.slot)
        {
            cell = FindOwn(cell.slot + 1);
        }
        return cell;
    }

    Cell FindUnicast(const Waiting& waiting, int64_t from) const
    {
        const Frame& frame = waiting.frame;
        const int64_t sharedFrom = std::max(from, waiting.sharedFrom);
        const Cell home = FindHome(waiting.peer, sharedFrom);
        if (waiting.tries % HOME_EVERY == HOME_EVERY - 1 && (situation.hasTree || waiting.IsOwn()))
        {
            return home;
        }
        const Cell quickHome = FindHome(waiting.peer, sharedFrom, true);
        if (waiting.IsOwn())
        {
            const std::vector<NodeIndex>& listeners = situation.commissioning->listeners;
            const bool heard = !situation.gossips ||
                               std::binary_search(listeners.begin(), listeners.end(), waiting.peer);
            return situation.forming && heard ? home.Or(FindOwn(from))
                                              : (IsSync(frame, SYNC_WAKE) ? quickHome : home);
        }
        if (!situation.hasTree || frame.IsSetUp())
        {
            return home.Or(FindOwn(from));
        }
        const auto findEdge = [&](int64_t slot) {
            return m_edges.FindSend(waiting.peer,
                                    slot,
                                    situation.idleUntil,
                                    waiting.tries >= QUICK_TRIES);
        };
        Cell edge = findEdge(from);
        // On few channels, two links that have collided may well do so again, unless one lets a
        // cell pass.
        while (waiting.tries > 0 && situation.channels < FEW_CHANNELS &&
               edge.slot != Timeslot::NEVER && Scatter(edge.slot, frame.sender) % 2 == 0)
        {
            edge = findEdge(edge.slot + 1);
        }
        return edge.slot != Timeslot::NEVER && frame.IsOnEdge() ? edge : edge.Or(quickHome);
    }

    EdgeCells m_edges;
    int64_t m_lingerUntil{0};
};

NS_OBJECT_ENSURE_REGISTERED(FittedCells);

} // namespace ns3::dsvd
