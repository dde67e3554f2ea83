// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WIFI_RADIO_H
#define DSVD_WIFI_RADIO_H

#include "ns3/dsvd-physical-channel.h"
#include "ns3/dsvd-radio.h"
#include "ns3/net-device-container.h"

namespace ns3::dsvd
{

/// ns-3's default transmit power for Wi-Fi.
constexpr double WIFI_POWER_DBM = 16.0206;

/// ns-3's ad hoc 802.11a.
class WifiRadio : public Radio
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
    Ports Install(const NodeContainer& nodes,
                  const Topology& topology,
                  const ChannelSpec& spec) const override;
    std::unique_ptr<Port> MakePort(const Ptr<NetDevice>& device) const override;
};

/// Places the nodes and gives each an ad hoc 802.11a device at 6 Mbit/s, with the topology's range.
NetDeviceContainer InstallWifi(const NodeContainer& nodes,
                               const Topology& topology,
                               const ChannelSpec& spec = {});

} // namespace ns3::dsvd

#endif // DSVD_WIFI_RADIO_H
