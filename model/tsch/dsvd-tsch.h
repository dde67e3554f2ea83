// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_H
#define DSVD_TSCH_H

#include "ns3/nstime.h"
#include "ns3/object.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// The default timeslot of IEEE 802.15.4 at 2.4 GHz, in microseconds from the start of the slot.
struct Timeslot
{
    static constexpr int64_t LENGTH = 10000;
    static constexpr int64_t BYTE = 32;
    static constexpr int64_t PREAMBLE = 5 * BYTE; ///< With the start-of-frame delimiter
    static constexpr int64_t FRAME_START = 2120 - PREAMBLE;
    static constexpr int64_t LISTEN_START = 1020;
    static constexpr int64_t LISTEN = 2200;
    static constexpr int64_t GUARD = LISTEN / 2; ///< By which a frame may be early or late

    // From the end of the frame
    static constexpr int64_t ACK_START = 1000 - PREAMBLE;
    static constexpr int64_t ACK_LISTEN_START = 800;
    static constexpr int64_t ACK_LISTEN = 400;

    /// A slot that never comes.
    static constexpr int64_t NEVER = INT64_MAX / 2;

    /// The absolute slot number (ASN) at a time of the network's clock.
    static int64_t At(const Time& time)
    {
        return time.GetMicroSeconds() / LENGTH;
    }

    /// The first slot from `from` on that is `place` modulo `period`.
    static int64_t Next(int64_t from, int64_t place, int64_t period)
    {
        const int64_t wait = (place - from) % period;
        return from + (wait < 0 ? wait + period : wait);
    }

    static Time GetTime(int64_t slot, int64_t microseconds = 0)
    {
        return MicroSeconds(slot * LENGTH + microseconds);
    }
};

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
