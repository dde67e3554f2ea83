// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_PORT_H
#define DSVD_TSCH_PORT_H

#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-slot-meter.h"
#include "ns3/dsvd-tsch-air.h"
#include "ns3/dsvd-tsch-cells.h"

#include <algorithm>
#include <boost/container/flat_map.hpp>
#include <list>
#include <memory>
#include <optional>

namespace ns3::dsvd
{

/**
 * One node's TSCH slots: hopping, ACKs with time correction, retries and back-off. Frames to
 * different peers do not wait for each other. Its slots are those of the node's clock, which a
 * TschMember keeps in step with the network. It also carries the packets of the node's
 * TschAir::Client, of which its owner sees nothing.
 */
class TschPort : public Port, private Port::Listener, private TschAir::Station
{
  public:
    using Waiting = TschCells::Waiting;

    class Owner
    {
      public:
        virtual ~Owner() = default;

        /// While scanning: a beacon, from a clock that is out of step and so far ahead.
        virtual void OnBeacon(const Frame& beacon, const Time& ahead) = 0;

        /// Any frame or ACK, once joined.
        virtual void OnHeard(NodeIndex peer, const Time& ahead) = 0;

        /// Returns false if the frame was of no use.
        virtual bool OnData(const Frame& frame) = 0;

        /// A frame has gone, or has been given up. One that was withdrawn has gone, with no tries.
        virtual void OnDone(const Waiting& waiting, bool delivered) = 0;
    };

    TschPort(std::shared_ptr<TschAir> air, NodeIndex self);
    ~TschPort() override;

    const TschCells& GetCells() const;

    const Timeslot& GetTimeslot() const;

    /// Forgets any earlier boot, and starts to scan. All that it is given must outlive its use.
    void Start(Owner& owner,
               const TschSettings& tsch,
               const Mac::Settings& settings,
               const Mac::Context& context);

    /// Listens all the time, for a beacon. Queued frames wait.
    void Scan();

    /// The network's time is so far ahead of the clock, which is set to it. Ends any scan.
    void Join(const Time& ahead = {});

    /// Once joined: listens for beacons whenever it has no cell to use, or ends that.
    void AlsoScan(bool scans);

    bool IsScanning() const;

    /// Whatever changes the cells or the clock goes through here, so that past slots count as they
    /// were.
    template <class Function>
    void Change(const Function& change)
    {
        CatchUp();
        change(*m_cells);
        OnCellsChanged();
        Plan();
    }

    /// The frame must have been labelled.
    void Queue(NodeIndex peer, Frame&& frame, bool isRepeat, int64_t sharedFrom = 0);

    /// A frame of the MAC's own, which waits until that slot before it uses a shared cell.
    void QueueOwn(NodeIndex peer, Frame&& frame, int64_t sharedFrom = 0);

    /// Drops frames with no report. Neither this nor Holds() looks at packets.
    template <class Predicate>
    void Withdraw(const Predicate& predicate)
    {
        const auto picks = [&](const Waiting& each) { return !each.packet && predicate(each); };
        const size_t before = m_queue.size();
        m_queue.remove_if(picks);
        if (m_attempt && picks(m_sending.front()))
        {
            m_attempt->withdrawn = true;
        }
        if (m_queue.size() < before)
        {
            Plan();
        }
    }

    template <class Predicate>
    bool Holds(const Predicate& predicate) const
    {
        const auto picks = [&](const Waiting& each) { return !each.packet && predicate(each); };
        return (m_attempt && picks(m_sending.front())) ||
               std::any_of(m_queue.begin(), m_queue.end(), picks);
    }

    void SetAwake(bool awake) override;
    size_t GetMtu() const override;
    Time GetFrameTime() const override;
    bool Collides() const override;

  private:
    /// To send the frame of this slot.
    struct Attempt
    {
        TschCells::Cell cell;
        Time airtime{};
        Time ackTime{}; ///< For which it has been receiving, while it waits for the ACK
        bool withdrawn{false};
    };

    /// A peer has a line for each of these, which go in this order if they want the same slot.
    enum Line
    {
        PROTOCOL,
        OWN,
        PACKETS,
    };

    struct Peer
    {
        uint8_t nextSequence{0};
        uint8_t nextPacket{0}; ///< Or 256 frames between two packets would make one a repeat
        std::array<int, 3> heard{-1, -1, -1}; ///< The last sequence number of each of its lines

        // The back-off, which lasts until a frame gets through
        uint32_t backOffs{0};
        int64_t sharedFrom{0};
        int64_t sharedEvery{0}; ///< Of the cells that it is for
    };

    static Line GetLine(const Frame& frame, bool isPacket);

    void DoClose() override;
    void DoTransmit() override;
    bool OnReceived(const Frame& frame) override;
    void OnTransmitted(bool delivered) override;
    TschAir::Hearing Hear(const TschFrame& frame, const Time& trueTime) const override;
    bool IsCutOff() const override;
    void OnFrameStart(const Time& trueTime) override;
    void OnFrameEnd(const TschFrame& frame, bool received, double rssi) override;
    void OnLoss(const FrameEvent& drop) override;
    bool Carry(std::optional<NodeIndex> peer,
               const std::shared_ptr<const TschPacket>& packet) override;

    uint8_t GetChannel(const TschCells::Cell& cell) const;
    bool IsScannedFor(const TschFrame& frame, int64_t slot) const;
    void OnCellsChanged();
    void CatchUp();
    void UseSlot(int64_t slot);
    void SetJoined(bool joined);
    TschCells::Cell FindSend(Waiting& waiting, int64_t from);
    void Plan();
    void BackOff(Waiting& waiting, const TschCells::Cell& cell, bool delivered);
    void EndPacket(const std::shared_ptr<const TschPacket>& packet, bool delivered);
    void CountOtherFrame(const Time& airtime);
    void Send();
    void Take(const TschFrame& frame, double rssi);
    void TakeAsAck(const Frame& frame, int64_t slot);
    void SendAck();
    bool HasTriedEnough(const Waiting& waiting, int64_t slot) const;

    std::shared_ptr<TschAir> m_air;
    Owner* m_owner{nullptr};
    uint32_t m_triesPerRound{1};
    uint32_t m_rounds{1}; ///< Times that a frame may use up its retries, if they come quickly
    uint32_t m_queueSize{0};
    uint32_t m_packets{0}; ///< That it holds. The copies of a broadcast count as one.
    Ptr<TschCells> m_cells;
    std::vector<uint8_t> m_hopping;
    Mac::Context m_context;
    Timeslot m_timeslot;
    NodeIndex m_self;
    std::optional<SlotMeter> m_meter;
    bool m_joined{false};
    bool m_scanning{false};
    boost::container::flat_map<NodeIndex, Peer> m_peers;
    std::list<Waiting> m_queue;
    std::list<Waiting> m_sending; ///< The frame of the attempt

    std::list<Waiting>::iterator m_next; ///< The frame that the timer is set for
    TschCells::Cell m_nextCell;
    int64_t m_free{0}; ///< The first slot that is not used yet
    std::optional<Attempt> m_attempt;
    Time m_frameEnd; ///< Of that frame
    Time m_lockedAt; ///< When the frame that it receives began
    bool m_isDuplicate{false};
    TschFrame m_ack;
    Time m_ackAirtime{TschFrame::GetAirtime(TschFrame::ACK_BYTES)};
    Deadline m_send;
    Deadline m_ackWait;
    Deadline m_ackSend;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_PORT_H
