// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_H
#define DSVD_TSCH_H

#include "ns3/dsvd-timeslot.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

class TschCells;

/// The settings that all nodes of a TSCH network share. The defaults are Contiki-NG's.
class Tsch : public Object
{
  public:
    static TypeId GetTypeId();

    /// The sequence of channels. Throws InputError.
    std::vector<uint8_t> GetHopping() const;

    /// One node's schedule. Throws InputError.
    Ptr<TschCells> MakeCells() const;

    uint32_t maxRetries{0};
    Time beaconPeriod;
    Time formingBeaconPeriod;
    Time keepAlive;
    Time learntKeepAlive;
    Time leaveAfter;
    Time joinTimeout;

  private:
    std::string m_cells;
    std::string m_hopping;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_H
