// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_AIR_H
#define DSVD_TSCH_AIR_H

#include "ns3/dsvd-port.h"
#include "ns3/dsvd-tsch-frame.h"
#include "ns3/event-impl.h"
#include "ns3/pcap-file-wrapper.h"

#include <list>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// A pcap file for the records of EncodeForCapture().
Ptr<PcapFileWrapper> CreateCapture(const std::string& path);

/**
 * What carries TSCH's frames. As a frame begins, the air asks who listens on its channel, so a slot
 * in which nothing is sent costs no event. A node that sleeps says for how long, and is not asked
 * again until then. A derived class says how signals travel.
 */
class TschAir
{
  public:
    /// Whether a node hears a frame that begins now.
    struct Hearing
    {
        const char* loss{nullptr}; ///< Why not, or null if it does
        int64_t deafUntil{0}; ///< Before this step of the simulator it hears none, short of Rouse()
    };

    /// One node's radio.
    class Station
    {
      public:
        virtual ~Station() = default;

        virtual Hearing Hear(const TschFrame& frame, const Time& trueTime) const = 0;

        /// Whether it neither hears nor is heard.
        virtual bool IsCutOff() const = 0;

        /// It has locked on to a frame, and OnFrameEnd() will follow.
        virtual void OnFrameStart(const Time& trueTime) = 0;

        /// `received` is false if the frame was corrupt, or for another node.
        virtual void OnFrameEnd(const TschFrame& frame, bool received, double rssi) = 0;

        /// For the record: a frame that was meant for it did not arrive.
        virtual void OnLoss(const FrameEvent& drop) = 0;

        /// Queues a packet for a peer, or for all. Returns false if it is dropped instead, as one
        /// with no peer is.
        virtual bool Carry(std::optional<NodeIndex> peer,
                           const std::shared_ptr<const TschPacket>& packet) = 0;
    };

    /// What sends and takes a node's packets of other traffic.
    class Client
    {
      public:
        virtual ~Client() = default;

        virtual uint16_t GetShortAddress() const = 0;

        /// A frame with a packet has come, perhaps again because its ACK was lost.
        virtual void OnPacket(const TschFrame& frame, bool isRepeat) = 0;

        /// A packet that was queued has gone, or has been given up.
        virtual void OnPacketDone(const TschPacket& packet, bool delivered) = 0;

        /// The node sends or has received a frame of any kind.
        virtual void OnFrame(const TschFrame& /* frame */, bool /* isSent */)
        {
        }

        /// It has got in step with a network, or has left it.
        virtual void OnLink(bool /* isUp */)
        {
        }
    };

    /// The microseconds from Send() to the frame's first bit: a PHY's turnaround.
    static constexpr int64_t LEAD = 193;

    explicit TschAir(size_t nodeCount);
    virtual ~TschAir() = default;

    size_t GetNodeCount() const;

    /// Writes every frame to a pcap file, until the last station has left.
    void Capture(const std::string& path);

    /// The station that takes a node's packets, whether it is on or not. Both setters take null.
    void SetCarrier(NodeIndex node, Station* station);

    void SetClient(NodeIndex node, Client* client);

    Client* GetClient(NodeIndex node) const
    {
        return m_places[node].client;
    }

    /// Its client's, or else its index plus one.
    uint16_t GetShortAddress(NodeIndex node) const;

    /// A client sends a packet. Returns false if it is dropped at once, of which it hears no more.
    bool SendPacket(NodeIndex from, const std::shared_ptr<const TschPacket>& packet);

    /// A station's broadcasts are meant for its `listeners`.
    void Attach(NodeIndex node, Station& station, std::vector<NodeIndex> listeners);

    void Detach(NodeIndex node);
    void Send(const TschFrame& frame);

    /// A station may listen sooner than it said.
    void Rouse(NodeIndex node)
    {
        m_deafUntil[node] = 0;
    }

  protected:
    /// What becomes of a frame at one node.
    struct Arrival
    {
        NodeIndex node;
        bool meant{false};
        const char* loss{"noLink"};
        double dbm{NAN};
    };

    struct Flight
    {
        /// Adds one if there is none yet.
        Arrival& GetArrival(NodeIndex node);

        bool IsMeantFor(NodeIndex node) const;

        /// Whether that node's MAC would take it.
        bool IsAddressedTo(NodeIndex node) const;

        TschFrame frame;
        Time start{};
        Time end{};
        bool isDue{false}; ///< An event of it has yet to come
        boost::container::small_vector<Arrival, 2> arrivals{};
        Ptr<EventImpl> onBegin{};
        Ptr<EventImpl> onEnd{};
    };

    /// The frame will begin after LEAD.
    virtual void Prepare(const TschFrame& frame);

    /// It begins now.
    virtual void Emit(const TschFrame& frame);

    /// Follows, unless its sender is cut off. Calls Lock() for those that hear it, and says why
    /// others do not.
    virtual void Radiate(Flight& flight) = 0;

    /// It has ended at a node that locked on to it and is addressed. May set the loss.
    virtual void Judge(const Flight& flight, Arrival& arrival);

    /// Whether a node can be passed over: it sleeps, and the frame is not meant for it.
    bool IsDeafTo(const Flight& flight, NodeIndex node) const
    {
        return flight.start.GetTimeStep() < m_deafUntil[node];
    }

    /// The first node from that one on that must be asked, or the number of nodes.
    size_t FindAwake(const Flight& flight, size_t from) const;

    /// Why a node does not hear a frame that begins now, or null if it does.
    const char* FindDropReason(NodeIndex node, const Flight& flight);

    void Lock(Flight& flight, NodeIndex node);

    /// The frame that a node is receiving on this channel, or null.
    Flight* GetLock(NodeIndex node, uint8_t channel) const;

    /// Oldest first. Also those that are over, and those that are about to begin or reach nobody,
    /// whose end is 0.
    std::list<Flight> m_flights;

  private:
    struct Place
    {
        Station* station{nullptr};
        bool on{false};
        Flight* lock{nullptr};
        std::vector<NodeIndex> listeners{};
        Station* carrier{nullptr};
        Client* client{nullptr};
    };

    void Begin(Flight* flight);
    void End(Flight* flight);

    std::vector<Place> m_places;
    std::vector<int64_t> m_deafUntil;
    Time m_lastStart;
    Time m_lead{MicroSeconds(LEAD)};
    Time m_judging{MicroSeconds(1)}; ///< A PHY has judged a frame so long after its end
    size_t m_attached{0};
    Ptr<PcapFileWrapper> m_capture;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_AIR_H
