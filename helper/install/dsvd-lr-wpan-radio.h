// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LR_WPAN_RADIO_H
#define DSVD_LR_WPAN_RADIO_H

#include "ns3/dsvd-physical-channel.h"
#include "ns3/dsvd-radio.h"
#include "ns3/net-device-container.h"

namespace ns3::dsvd
{

/// ns-3's IEEE 802.15.4, under CSMA/CA or TSCH.
class LrwpanRadio : public Radio
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
    Ports Install(const NodeContainer& nodes,
                  const Topology& topology,
                  const ChannelSpec& spec) const override;
    std::shared_ptr<TschAir> InstallForTsch(const NodeContainer& nodes,
                                            const Topology& topology,
                                            const ChannelSpec& spec) const override;
    std::unique_ptr<Port> MakePort(const Ptr<NetDevice>& device) const override;
};

/// Places the nodes and gives each an 802.15.4 device, on a channel with the topology's range.
NetDeviceContainer InstallLrWpan(const NodeContainer& nodes,
                                 const Topology& topology,
                                 const ChannelSpec& spec = {});

/// Fills in positions, links and range from the devices' channel, taking 0 dBm as their power.
void SurveyLrWpan(const NetDeviceContainer& devices, Topology& topology);

} // namespace ns3::dsvd

#endif // DSVD_LR_WPAN_RADIO_H
