// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CLOCK_H
#define DSVD_CLOCK_H

#include "ns3/nstime.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::dsvd
{

/// To the nearest, without the call into a library that std::llround is.
inline int64_t
RoundSteps(double steps)
{
    return static_cast<int64_t>(steps + std::copysign(0.5, steps));
}

/// A share of a time, without the slow arithmetic in 128 bits of ns-3's product.
inline Time
ScaleTime(const Time& time, double factor)
{
    return TimeStep(RoundSteps(time.GetDouble() * factor));
}

/**
 * A node's local time. Everything above the port keeps time by its node's Clock, never by the
 * simulator's. A new Clock is perfect.
 */
class Clock
{
  public:
    /// Times beyond this step are refused, since a timer from there might overflow.
    static constexpr int64_t LAST_STEP = INT64_MAX / 100 * 99;

    /// Of a mote's crystal, by which it times a frame.
    static constexpr double TICKS_PER_SECOND = 32768;

    /// A clock that always shows the simulator's time, for what belongs to no node.
    static const Clock& GetPerfect()
    {
        static const Clock perfect;
        return perfect;
    }

    /// The simulator's time, for the record of a run. No node may act on it.
    static Time GetTrueTime()
    {
        return Simulator::Now();
    }

    Time Now() const
    {
        return At(Simulator::Now());
    }

    Time At(const Time& trueTime) const
    {
        return TimeStep(ToLocal(trueTime.GetTimeStep()));
    }

    /// From now on the clock gains so many microseconds a second, or loses them if negative.
    void SetDrift(double ppm)
    {
        const int64_t now = Simulator::Now().GetTimeStep();
        m_offset = ToLocal(now) - now;
        m_since = now;
        m_drift = ppm * 1e-6;
        m_gainedShare = m_drift / (1 + m_drift);
    }

    /// From now on it gains so many ppm more than it did, as when software makes up for a crystal.
    void AdjustRate(double ppm)
    {
        SetDrift(m_drift * 1e6 + ppm);
        m_adjustment += ppm;
    }

    /// Undoes all of that, as a reboot does.
    void ForgetAdjustments()
    {
        if (m_adjustment != 0)
        {
            AdjustRate(-m_adjustment);
        }
    }

    /// Sets the clock forward, or back if the time is negative.
    void Shift(const Time& time)
    {
        m_offset += time.GetTimeStep();
    }

    /// What the clock shows at a time of the simulator. Both are in steps.
    int64_t ToLocal(int64_t simulated) const
    {
        return simulated + m_offset +
               RoundSteps(m_drift * static_cast<double>(simulated - m_since));
    }

    /// A time of the simulator by which the clock has just reached a local time.
    int64_t ToSimulated(int64_t local) const
    {
        if (m_drift == 0)
        {
            return local - m_offset;
        }
        const auto elapsed = static_cast<double>(local - m_offset - m_since);
        const int64_t near = local - m_offset - RoundSteps(elapsed * m_gainedShare);
        return ToLocal(near) < local ? near + 1 : near;
    }

  private:
    int64_t m_offset{0}; ///< Local less simulated time, at m_since
    int64_t m_since{0};
    double m_drift{0};
    double m_gainedShare{0}; ///< Of the local time that passes
    double m_adjustment{0};  ///< In ppm
};

} // namespace ns3::dsvd

#endif // DSVD_CLOCK_H
