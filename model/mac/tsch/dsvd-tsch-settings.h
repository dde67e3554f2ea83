// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_SETTINGS_H
#define DSVD_TSCH_SETTINGS_H

#include "ns3/dsvd-timeslot.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

class TschCells;

/// The attributes of Tsch, which all nodes of a network must share.
struct TschSettings
{
    /// The sequence of channels. Throws InputError.
    std::vector<uint8_t> GetHopping() const;

    /// One node's schedule. Throws InputError.
    Ptr<TschCells> MakeCells() const;

    uint32_t maxRetries{0};
    uint32_t queueSize{0};
    double temperatureSwing{0};
    Time beaconPeriod;
    Time formingBeaconPeriod;
    Time keepAlive;
    Time learntKeepAlive;
    Time leaveAfter;
    Time joinTimeout;
    std::string cells;
    std::string hopping;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_SETTINGS_H
