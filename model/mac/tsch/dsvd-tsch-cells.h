// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_CELLS_H
#define DSVD_TSCH_CELLS_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-link.h"
#include "ns3/dsvd-tsch-settings.h"
#include "ns3/object.h"

#include <map>
#include <memory>

namespace ns3::dsvd
{

struct TschPacket;

/// What a TSCH node's SYNC frames are for. It is their `round`.
enum TschSync : uint16_t
{
    SYNC_JOINED, ///< To the time source: these nodes have joined. With `last`, it asks for a
                 ///< notice.
    SYNC_NOTICE, ///< From the time source
    SYNC_FLOOD,  ///< The notice of a new epoch, to some neighbours
};

/// What a beacon says of its sender's network. It is its `round`.
enum BeaconMark : uint16_t
{
    BEACON_SETTLED,
    BEACON_FORMING,
    BEACON_ADRIFT,
};

inline BeaconMark
ReadMark(const Frame& beacon)
{
    return static_cast<BeaconMark>(beacon.round);
}

/// A node scans on every so-manieth place of the hopping sequence, which leaves it four.
inline uint32_t
GetScanStride(size_t channels)
{
    return (channels + 3) / 4;
}

inline bool
IsSync(const Frame& frame, TschSync why)
{
    return frame.kind == FrameKind::SYNC && frame.round == why;
}

/**
 * A TSCH schedule, as one node sees it: the cells in which it may send, and those in which it
 * listens. The answers must follow from what the object has been told, and not from the time at
 * which it is asked. The MAC asks about past slots too, to count the idle ones.
 */
class TschCells : public Object
{
  public:
    using Words = Link::Words;
    using WordsByNode = Link::WordsByNode;

    /// A slot and a channel offset.
    struct Cell
    {
        /// The earlier of the two, or this one if they share a slot.
        Cell Or(const Cell& other) const
        {
            return other.slot < slot ? other : *this;
        }

        int64_t slot{Timeslot::NEVER};
        uint32_t offset{0};
        int64_t sharedEvery{0};  ///< If others may send in it too: the slots in a step of back-off
        uint32_t maxExponent{5}; ///< Of the back-off, in a shared cell
    };

    /// A frame in the queue.
    struct Waiting
    {
        /// Whether it is the MAC's own, and not the protocol's.
        bool IsOwn() const
        {
            return frame.Is(Traffic::UPKEEP);
        }

        NodeIndex peer{NO_NODE};
        Frame frame{};
        bool isRepeat{false};
        uint32_t tries{0};
        int64_t sharedFrom{0}; ///< Until this slot it backs off from shared cells
        int64_t firstSlot{0};
        uint8_t sequence{0};

        /// If it is other traffic. Its `frame` is then an empty one of the kind USER.
        std::shared_ptr<const TschPacket> packet{};
        bool pending{false}; ///< Its last try told the peer of another packet
    };

    /// What the node knows of itself. The MAC keeps it up to date.
    struct Situation
    {
        const Commissioning* commissioning{nullptr};
        uint32_t channels{1};   ///< In the hopping sequence
        bool gossips{false};    ///< The protocol talks only to the neighbours that it was given
        bool takesTurns{false}; ///< It has asked for a turn
        bool buildsTree{false}; ///< It will call Link::AddEdges()
        bool forming{true};     ///< The network has yet to take its first sample
        bool hasTree{false};    ///< From Commit() until Drop()
        bool stayAwake{false};  ///< The protocol needs to hear its neighbours' broadcasts
        int64_t idleUntil{0};   ///< The slot of the next sample, or of one that has come
        NodeIndex timeSource{NO_NODE};
        int64_t staleFrom{0};   ///< From this slot on, it would like to hear that node again
        int64_t beaconSlots{1}; ///< The longest period of a node's beacons
    };

    static TypeId GetTypeId();

    /// The first cell from that slot on in which this frame may go.
    virtual Cell FindSend(const Waiting& waiting, int64_t from) const = 0;

    /// The first from that slot on in which the node listens, unless it sends.
    virtual Cell FindListen(int64_t from) const = 0;

    /// The slots to allow for one frame where a whole neighbourhood sends. It paces the protocols.
    virtual int64_t GetFrameSlots() const = 0;

    /// The slots from one cell for broadcasts to the next. Each is one node's turn.
    virtual int64_t GetTurnSlots() const = 0;

    /// The slots after which the cells repeat, if they keep their channel offsets. The hopping
    /// sequence is made to share no factor with that, or a cell would stay on a few channels.
    virtual int64_t GetPeriod() const
    {
        return 1;
    }

    /// See TurnNeeds::turnDelivery.
    virtual double GetTurnDelivery() const;

    /// Whether a node that waits for a sample may miss its neighbours' frames.
    virtual bool SleepsBetweenSamples() const
    {
        return false;
    }

    /// Whether beacons go only on the channels that nodes scan, so that nodes join sooner.
    virtual bool AimsBeacons() const
    {
        return false;
    }

    // A schedule that follows the traffic overrides the rest.

    /// See Link::DescribeSubtree(), AddEdges() and RemoveEdges() for these three. At the root,
    /// `own` is its report.
    virtual Words Report(const WordsByNode& /* children */) const
    {
        return {};
    }

    virtual WordsByNode Commit(NodeIndex /* parent */,
                               const Words& /* own */,
                               const WordsByNode& /* children */)
    {
        return {};
    }

    virtual void Drop()
    {
    }

    /// See LinkProfile::slack.
    virtual int64_t GetSlackSlots() const
    {
        return 0;
    }

    virtual void OnSent(const Waiting& /* waiting */, int64_t /* slot */)
    {
    }

    virtual void OnAcknowledged(const Waiting& /* waiting */, int64_t /* slot */)
    {
    }

    virtual void OnReceived(const Frame& /* frame */, int64_t /* slot */)
    {
    }

    /// A packet of other traffic has come, and `pending` if the peer has another.
    virtual void OnPacket(NodeIndex /* peer */, bool /* pending */, int64_t /* slot */)
    {
    }

    /// A frame began in a cell in which it listened, and was corrupt or for another node.
    virtual void OnGarbled(int64_t /* slot */)
    {
    }

    /// If the neighbours share no cell now: those that must each get a copy of a broadcast packet.
    virtual std::vector<NodeIndex> ListAudience() const
    {
        return {};
    }

    /// Whether a frame from a peer shows that it has the one which was sent to it.
    virtual bool Answers(const Frame& /* received */, const Frame& /* sent */) const
    {
        return false;
    }

    /// FindListen(), whose last answer serves again until ForgetListen().
    const Cell& RecallListen(int64_t from) const
    {
        if (from < m_listenFrom || from > m_listen.slot)
        {
            m_listenFrom = from;
            m_listen = FindListen(from);
        }
        return m_listen;
    }

    /// The MAC calls it whenever it tells the object anything.
    void ForgetListen()
    {
        m_listenFrom = Timeslot::NEVER;
    }

    /// The slots of a cycle: a turn for each colour of node, and one to spare.
    int64_t GetCycleSlots() const;

    /// The slots in which news crosses so many hops, with room to spare.
    int64_t GetNewsSlots(uint16_t hops) const;

    Situation situation;

  private:
    mutable int64_t m_listenFrom{Timeslot::NEVER};
    mutable Cell m_listen;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_CELLS_H
