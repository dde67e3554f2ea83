// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CHANNEL_OPTIONS_H
#define DSVD_CHANNEL_OPTIONS_H

#include "ns3/dsvd-mote.h"
#include "ns3/dsvd-options.h"
#include "ns3/dsvd-physical-channel.h"

namespace ns3::dsvd
{

/// --environment, --mote, and the options that refine them.
void AddChannelOptions(Options& options);

/// Refuses those that the radio cannot model, and fills in those that a set or a mote implies.
void SettleChannelOptions(Options& options);

/// The path loss, the environment, the channel and the sensitivity that the settled options give.
ChannelSpec ReadChannelSpec(const Options& options);

/// Null without --mote.
Ptr<Mote> ReadMote(const Options& options);

/// The channels that --mac hops over, if it does. Throws InputError.
std::vector<uint8_t> ReadHopping(const Options& options);

} // namespace ns3::dsvd

#endif // DSVD_CHANNEL_OPTIONS_H
