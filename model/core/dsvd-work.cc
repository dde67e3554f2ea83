// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-work.h"

namespace ns3::dsvd
{

Processor g_processor;

} // namespace ns3::dsvd
