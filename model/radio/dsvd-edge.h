// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EDGE_H
#define DSVD_EDGE_H

namespace ns3::dsvd
{

/// The received power at which 99 % of 100-byte 802.15.4 frames arrive: 94.6 m on ns-3's channel.
constexpr double LR_WPAN_EDGE_DBM = -105.954;

/// The same for 20-byte frames, which is how a data sheet gives a radio's sensitivity.
constexpr double LR_WPAN_SENSITIVITY_DBM = -106.58;

/// The weakest signal whose preamble ns-3's Wi-Fi detects, which at 6 Mbit/s then also decodes.
constexpr double WIFI_EDGE_DBM = -81.99;

} // namespace ns3::dsvd

#endif // DSVD_EDGE_H
