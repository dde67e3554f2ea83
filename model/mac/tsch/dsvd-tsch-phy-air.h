// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_PHY_AIR_H
#define DSVD_TSCH_PHY_AIR_H

#include "ns3/dsvd-tsch-air.h"
#include "ns3/net-device-container.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * TSCH on the PHYs of these 802.15.4 devices, which it takes from their MACs and their channel.
 * What a script gives those MACs goes in TSCH's cells. The channel's loss models and any
 * WifiInterference still apply, each frame's channel to it. Throws InputError if a device is of
 * another kind.
 */
std::shared_ptr<TschAir> MakePhyAir(const NetDeviceContainer& devices);

} // namespace ns3::dsvd

#endif // DSVD_TSCH_PHY_AIR_H
