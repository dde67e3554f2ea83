// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_AIR_WATCH_H
#define DSVD_AIR_WATCH_H

#include "ns3/dsvd-packet-port.h"

#include <deque>
#include <memory>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Finds the frames that a physical radio loses, which no node can see for itself. It follows each
 * frame to the nodes it is meant for, and has each that missed it count the loss with a reason. It
 * only keeps the record: no protocol hears of it.
 */
class AirWatch
{
  public:
    /// What is known of a frame that has just been received.
    struct Reception
    {
        uint64_t id{0};
        double rssi{NAN};
        int64_t stampedAt{0};
    };

    /**
     * Watches these ports, if all can show their radio. A broadcast is meant for its sender's
     * `listeners`.
     */
    static void Install(const std::vector<std::unique_ptr<Port>>& ports,
                        std::vector<std::vector<NodeIndex>> listeners);

    /// A packet goes on the air: a frame or, if that is null, the ACK of the frame with this id.
    void OnSent(NodeIndex sender,
                NodeIndex peer,
                const Packet& packet,
                const Time& airtime,
                const Frame* frame,
                uint64_t acknowledged);

    /// A node's radio has decoded a packet, which may be anybody's.
    Reception OnHeard(NodeIndex node, const Packet& packet);

    /// Reports the losses of a frame and its ACK now. Wi-Fi may repeat it before that is due.
    void SettleBeforeRepeat(uint64_t id);

  private:
    struct Station
    {
        PacketPort* port;
        PacketPort::Antenna antenna;
        std::vector<NodeIndex> listeners;
    };

    struct Arrival
    {
        NodeIndex node;
        bool slept;
        bool struck{false}; ///< By the added loss
        bool heard{false};
        double dbm{NAN};
    };

    struct Flight
    {
        uint64_t uid;
        NodeIndex sender;
        uint8_t channel;
        Time start;
        Time end;
        std::optional<Frame> frame;
        uint64_t acknowledged;
        size_t bytes;
        boost::container::small_vector<Arrival, 1> arrivals{};

        /// In dBm, at every radio that might decode it, whether or not it is meant for that one.
        std::vector<std::pair<const MobilityModel*, double>> strengths{};
    };

    void OnSignal(const MobilityModel* from, const MobilityModel* to, double dbm, bool lost);
    void Settle(Flight* flight);
    const char* Explain(const Flight& flight, const Arrival& arrival) const;

    std::vector<Station> m_stations;
    double m_offsetDb{0};         ///< See LinkLossModel::Describe()
    std::deque<Flight> m_flights; ///< On the air, or recent enough to have disturbed one that is
    Time m_longest;
};

} // namespace ns3::dsvd

#endif // DSVD_AIR_WATCH_H
