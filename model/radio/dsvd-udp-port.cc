// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-udp-port.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-lr-wpan-port.h"
#include "ns3/dsvd-wifi-port.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/ipv4.h"
#include "ns3/ipv6.h"
#include "ns3/sixlowpan-net-device.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::dsvd
{

namespace
{

constexpr size_t IP_AND_UDP_BYTES = 48;
constexpr size_t MAX_DATAGRAM_BYTES = 1200;

/// Leaves room in one 802.15.4 frame for link-local headers, compressed.
constexpr size_t SIX_LOW_PAN_BYTES = 90;

/// Over a device that it cannot watch, so it has no airtime and no word of a datagram's fate.
class DatagramPort : public PacketPort
{
  public:
    Time GetFrameTime() const override
    {
        return MilliSeconds(10);
    }

    void SetAwake(bool /* awake */) override
    {
    }

  private:
    size_t GetDeviceMtu() const override
    {
        return 0;
    }

    bool SendPacket(Ptr<Packet> /* packet */, const Address* /* to */) override
    {
        return false;
    }

    void OnHandedDown(size_t bytes) override
    {
        CountTransmission(bytes, Time(0));
        ConfirmAfter(GetFrameTime() / 4);
    }
};

/// The device of the first interface after the loopback, or null.
template <class Ip>
Ptr<NetDevice>
FindInterface(const Ptr<Node>& node)
{
    const Ptr<Ip> ip = node->GetObject<Ip>();
    return ip && ip->GetNInterfaces() > 1 ? ip->GetNetDevice(1) : nullptr;
}

} // namespace

std::unique_ptr<Port>
MakeUdpPort(const Ptr<Node>& node, uint16_t udpPort, const DeviceWatcher& other)
{
    const Ptr<NetDevice> ipv4 = FindInterface<Ipv4>(node);
    const Ptr<NetDevice> device = ipv4 ? ipv4 : FindInterface<Ipv6>(node);
    if (!device)
    {
        Refuse("node ",
               node->GetId(),
               " has no IP address; assign addresses first, or install on devices");
    }
    const Ptr<Socket> socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    const auto address = [&](bool broadcast) -> Address {
        if (ipv4)
        {
            return InetSocketAddress(broadcast ? Ipv4Address::GetBroadcast()
                                               : Ipv4Address::GetAny(),
                                     udpPort);
        }
        return Inet6SocketAddress(broadcast ? Ipv6Address::GetAllNodesMulticast()
                                            : Ipv6Address::GetAny(),
                                  udpPort);
    };
    if (socket->Bind(address(false)) != 0)
    {
        Refuse("UDP port ", udpPort, " is taken on node ", node->GetId(), "; choose another");
    }
    socket->BindToNetDevice(device);
    socket->SetAllowBroadcast(true);

    const auto sixLowPan = DynamicCast<SixLowPanNetDevice>(device);
    const Ptr<NetDevice> below = sixLowPan ? sixLowPan->GetNetDevice() : device;
    std::unique_ptr<PacketPort> port = sixLowPan ? MakeLrWpanPort(below) : MakeWifiPort(below);
    port = port ? std::move(port) : other(below);
    const size_t mtu = sixLowPan && port
                           ? SIX_LOW_PAN_BYTES
                           : std::min(MAX_DATAGRAM_BYTES, device->GetMtu() - IP_AND_UDP_BYTES);
    if (!port)
    {
        port = std::make_unique<DatagramPort>();
    }
    port->UseSocket(socket, address(true), mtu);
    return port;
}

} // namespace ns3::dsvd
