// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PACKET_PORT_H
#define DSVD_PACKET_PORT_H

#include "ns3/address.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-port.h"
#include "ns3/mobility-model.h"
#include "ns3/packet.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/socket.h"

#include <map>
#include <memory>
#include <optional>

namespace ns3::dsvd
{

class AirWatch;

/**
 * A Port whose frames travel as ns-3 Packets: straight on a device, or through a socket above it.
 * It learns each peer's address from its frames.
 */
class PacketPort : public Port
{
  public:
    /// Sends and receives through this bound socket. The device below is then only watched.
    void UseSocket(Ptr<Socket> socket, const Address& broadcast, size_t mtu);

    size_t GetMtu() const final;
    void Isolate(bool isolated) final;

    /// Where a physical radio stands, and how signals reach it.
    struct Antenna
    {
        const MobilityModel* place;
        Ptr<PropagationLossModel> loss;
        double edgeDbm; ///< At which 99 % of frames arrive
    };

    /// Empty unless the port reports all that its radio sends and hears.
    virtual std::optional<Antenna> GetAntenna() const;

    virtual bool IsAwake() const;

    /// The channel that it is on, or 0.
    uint8_t GetChannel() const;

    void ReportTo(std::shared_ptr<AirWatch> watch, NodeIndex index, uint8_t channel);

  protected:
    PacketPort();

    virtual size_t GetDeviceMtu() const = 0;

    /// Hands the packet to the device. Null means broadcast. Returns false if it was refused.
    virtual bool SendPacket(Ptr<Packet> packet, const Address* to) = 0;

    /// Shields the device from the air, or ends that. Returns false if it cannot.
    virtual bool Shield(bool /* shielded */)
    {
        return false;
    }

    /// The packet was accepted, by the device or by the socket.
    virtual void OnHandedDown(size_t bytes);

    /// A frame of this module has just arrived.
    virtual void OnArrival(NodeIndex sender);

    bool HasSocket() const;

    /// Whether this is a copy of the packet last handed down.
    bool IsOurs(const Packet& packet) const;

    /// Reports that packet's fate; later reports of it are ignored.
    void Confirm(bool delivered);

    /// A device has that packet, and is sure to report however long it takes.
    void AwaitConfirm();

    /// For layers that never report: the packet counts as delivered after this time.
    void ConfirmAfter(const Time& delay);

    /// Counts the frame, as this packet goes on the air.
    void OnAir(const Packet& packet, const Time& airtime);

    /// Counts an ACK for the frame that came last.
    void OnAckOnAir(NodeIndex peer, const Packet& packet, const Time& airtime);

    /// The radio has decoded a packet.
    void OnHeard(const Packet& packet);

    /// Decodes and delivers a payload, or counts it as dropped.
    void ReceivePayload(const Packet& payload, const Address& from);

    void DoClose() override;

  private:
    void DoTransmit() override;
    void ReadSocket(Ptr<Socket> socket);

    Ptr<Socket> m_socket;
    Address m_broadcast;
    size_t m_socketMtu{0};
    std::map<NodeIndex, Address> m_addresses;
    uint64_t m_uid{UINT64_MAX};
    bool m_awaitingConfirm{false};
    bool m_presumedDelivered{false};
    bool m_wasOnAir{false};
    bool m_isMute{false}; ///< It is isolated, and its device is not
    Deadline m_confirm;

    std::shared_ptr<AirWatch> m_watch;
    NodeIndex m_index{NO_NODE};
    uint64_t m_heardId{0};
    double m_heardRssi{NAN};
    int64_t m_heardStampedAt{0};
};

} // namespace ns3::dsvd

#endif // DSVD_PACKET_PORT_H
