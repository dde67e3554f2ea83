// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TIMESLOT_H
#define DSVD_TIMESLOT_H

#include "ns3/nstime.h"

namespace ns3::dsvd
{

/**
 * The timing of a TSCH slot in microseconds, under the names of IEEE 802.15.4. The defaults are the
 * standard's at 2.4 GHz. Its offsets and delays end at a frame's start-of-frame delimiter.
 */
struct Timeslot
{
    static constexpr int64_t BYTE = 32;
    static constexpr int64_t PREAMBLE = 5 * BYTE; ///< With the start-of-frame delimiter

    /// A slot that never comes.
    static constexpr int64_t NEVER = INT64_MAX / 2;

    /// The first slot from `from` on that is `place` modulo `period`.
    static int64_t Next(int64_t from, int64_t place, int64_t period)
    {
        const int64_t wait = (place - from) % period;
        return from + (wait < 0 ? wait + period : wait);
    }

    /// The absolute slot number (ASN) at a time of the network's clock.
    int64_t At(const Time& time) const
    {
        return time.GetTimeStep() / (length * microsecond);
    }

    Time GetTime(int64_t slot, int64_t microseconds = 0) const
    {
        return ToTime(slot * length + microseconds);
    }

    // These two are ns-3's conversions, without its search for the unit.

    Time ToTime(int64_t microseconds) const
    {
        return TimeStep(microseconds * microsecond);
    }

    int64_t ToMicroseconds(const Time& time) const
    {
        return time.GetTimeStep() / microsecond;
    }

    /// A frame may be so much early or late.
    int64_t GetGuard() const
    {
        return rxWait / 2;
    }

    // These three count from the start of the slot.

    int64_t GetFrameStart() const
    {
        return txOffset - PREAMBLE;
    }

    int64_t GetListenStart() const
    {
        return txOffset - GetGuard();
    }

    /// A receiver then knows that no frame has come.
    int64_t GetListenEnd() const
    {
        return txOffset + GetGuard() + detectDelay;
    }

    // These two count from the end of the frame.

    int64_t GetAckStart() const
    {
        return txAckDelay - PREAMBLE;
    }

    int64_t GetAckListenStart() const
    {
        return txAckDelay - ackWait / 2;
    }

    int64_t length{10000};
    int64_t txOffset{2120};
    int64_t rxWait{2200};
    int64_t txAckDelay{1000};
    int64_t ackWait{400};
    int64_t detectDelay{0};   ///< Until the processor learns that a frame has begun
    bool radioStaysOn{false}; ///< It starts with the slot, and stays on until its last use in it

    int64_t microsecond{MicroSeconds(1).GetTimeStep()}; ///< In the simulator's steps
};

} // namespace ns3::dsvd

#endif // DSVD_TIMESLOT_H
