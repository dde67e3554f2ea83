// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_LR_WPAN_BRIDGE_H
#define DSVD_LR_WPAN_BRIDGE_H

#include "ns3/dsvd-tsch-air.h"
#include "ns3/net-device-container.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * Carries over TSCH what a script gives the MAC of one of these 802.15.4 devices, whose PHY the air
 * has taken. The MAC's callbacks and traces go on working. It becomes the node's client; the air
 * and the container must outlive it.
 */
std::unique_ptr<TschAir::Client> MakeLrWpanBridge(TschAir& air,
                                                  const NetDeviceContainer& devices,
                                                  NodeIndex node);

} // namespace ns3::dsvd

#endif // DSVD_LR_WPAN_BRIDGE_H
