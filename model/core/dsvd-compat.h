// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_COMPAT_H
#define DSVD_COMPAT_H

// Everything that differs between ns-3 releases. The build defines DSVD_NS3_MINOR: 37 for ns-3.37.

// Later releases keep their lr-wpan and energy classes in these namespaces, earlier ones in ns3.
namespace ns3::lrwpan
{
}

namespace ns3::energy
{
}

namespace ns3::dsvd
{

using namespace ns3::lrwpan;
using namespace ns3::energy;

} // namespace ns3::dsvd

/// Application::AssignStreams is virtual from ns-3.42.
#if defined(DSVD_NS3_MINOR) && DSVD_NS3_MINOR >= 42
#define DSVD_OVERRIDES_ASSIGN_STREAMS override
#else
#define DSVD_OVERRIDES_ASSIGN_STREAMS
#endif

/// A Wi-Fi frame in the MAC's traces.
#if defined(DSVD_NS3_MINOR) && DSVD_NS3_MINOR < 37
#define DSVD_WIFI_MPDU WifiMacQueueItem
#else
#define DSVD_WIFI_MPDU WifiMpdu
#endif

/// Whether LrWpanPhy traces a drop at the start of each frame that it does not lock on to.
#define DSVD_LR_WPAN_TRACES_OVERLAPS (DSVD_NS3_MINOR < 47)

/// What LrWpanMac::PdDataIndication() takes after the packet: the best link quality, and no RSSI.
#if defined(DSVD_NS3_MINOR) && DSVD_NS3_MINOR >= 47
#define DSVD_LR_WPAN_RECEPTION UINT8_MAX, INT8_MIN
#else
#define DSVD_LR_WPAN_RECEPTION UINT8_MAX
#endif

/// The type of the 802.15.4 PHY's states, for use after ns3/lr-wpan-phy.h.
#define DSVD_LR_WPAN_PHY_STATE decltype(IEEE_802_15_4_PHY_RX_ON)

#endif // DSVD_COMPAT_H
