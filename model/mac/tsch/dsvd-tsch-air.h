// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_AIR_H
#define DSVD_TSCH_AIR_H

#include "ns3/dsvd-port.h"
#include "ns3/dsvd-tsch-frame.h"
#include "ns3/pcap-file-wrapper.h"

#include <list>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/**
 * What carries TSCH's frames. As a frame begins, the air asks who listens on its channel, so a slot
 * in which nothing is sent costs no event. A derived class says how signals travel.
 */
class TschAir
{
  public:
    /// One node's radio.
    class Station
    {
      public:
        virtual ~Station() = default;

        /// Why it does not hear a frame that begins now, or null if it does.
        virtual const char* FindDropReason(const TschFrame& frame) const = 0;

        /// Whether it neither hears nor is heard.
        virtual bool IsCutOff() const = 0;

        /// It has locked on to a frame, and OnFrameEnd() will follow.
        virtual void OnFrameStart() = 0;

        /// `received` is false if the frame was corrupt, or for another node.
        virtual void OnFrameEnd(const TschFrame& frame, bool received, double rssi) = 0;

        /// For the record: a frame that was meant for it did not arrive.
        virtual void OnLoss(const FrameEvent& drop) = 0;
    };

    /// The microseconds from Send() to the frame's first bit: a PHY's turnaround.
    static constexpr int64_t LEAD = 193;

    explicit TschAir(size_t nodeCount);
    virtual ~TschAir() = default;

    size_t GetNodeCount() const;

    /// Writes every frame to a pcap file, until the last station has left.
    void Capture(const std::string& path);

    /// A station's broadcasts are meant for its `listeners`.
    void Attach(NodeIndex node, Station& station, std::vector<NodeIndex> listeners);

    void Detach(NodeIndex node);
    void Send(TschFrame frame);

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
        Time end;
        boost::container::small_vector<Arrival, 2> arrivals{};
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

    /// As Station's, and also for a node that is gone, or is receiving another frame.
    const char* FindDropReason(NodeIndex node, const TschFrame& frame) const;

    void Lock(Flight& flight, NodeIndex node);

    /// The frame that a node is receiving on this channel, or null.
    Flight* GetLock(NodeIndex node, uint8_t channel) const;

    /// Also those that are about to begin or reach nobody, whose end is 0.
    std::list<Flight> m_flights;

  private:
    struct Place
    {
        Station* station{nullptr};
        bool on{false};
        Flight* lock{nullptr};
        std::vector<NodeIndex> listeners{};
    };

    void Begin(Flight* flight);
    void End(Flight* flight);

    std::vector<Place> m_places;
    size_t m_attached{0};
    Ptr<PcapFileWrapper> m_capture;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_AIR_H
