// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DEADLINE_H
#define DSVD_DEADLINE_H

#include "ns3/dsvd-clock.h"
#include "ns3/dsvd-error.h"
#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/simulator.h"

#include <functional>
#include <utility>

namespace ns3::dsvd
{

/**
 * A timer that is cheap to put off again and again: it keeps one event, and moves it when it fires.
 * Its times are those of a Clock, which is perfect unless it is given another.
 */
class Deadline
{
  public:
    explicit Deadline(std::function<void()> expire)
        : m_expire(std::move(expire))
    {
    }

    /// The clock must outlive the timer's use.
    Deadline(const Clock& clock, std::function<void()> expire)
        : m_expire(std::move(expire)),
          m_clock(&clock)
    {
    }

    Deadline(const Deadline&) = delete;
    Deadline& operator=(const Deadline&) = delete;

    ~Deadline()
    {
        if (m_scheduled)
        {
            m_call->Cancel(); // The simulator may be gone by now
        }
    }

    /// For a timer that is made before its node's clock is known.
    void UseClock(const Clock& clock)
    {
        m_clock = &clock;
    }

    void SetIn(const Time& delay)
    {
        const int64_t now = Simulator::Now().GetTimeStep();
        if (Set(m_clock->ToLocal(now) + delay.GetTimeStep()))
        {
            Schedule(now);
        }
    }

    void SetAt(const Time& time)
    {
        if (Set(time.GetTimeStep()))
        {
            Schedule(Simulator::Now().GetTimeStep());
        }
    }

    /// It will not expire, though its event may stay in the simulator's queue.
    void Clear()
    {
        m_set = false;
    }

    /// Clears it and takes its event out of the queue, so that the simulation can end.
    void Remove()
    {
        m_set = false;
        if (m_scheduled)
        {
            Unschedule();
        }
    }

    bool IsSet() const
    {
        return m_set;
    }

  private:
    /// Returns whether it needs a new event.
    bool Set(int64_t due)
    {
        m_due = due;
        m_set = true;
        if (m_scheduled && m_firesAt > m_clock->ToSimulated(m_due))
        {
            Unschedule();
        }
        return !m_scheduled;
    }

    void Schedule(int64_t now)
    {
        if (m_due > Clock::LAST_STEP && m_due != INT64_MAX)
        {
            Refuse("the run outlasts the simulator's clock of 292 years; shorten its delays");
        }
        m_firesAt = std::max(now, m_clock->ToSimulated(m_due));
        if (!m_call)
        {
            m_call = Ptr<EventImpl>(MakeEvent(&Deadline::Fire, this), false);
        }
        m_event = Simulator::Schedule(TimeStep(m_firesAt - now), std::as_const(m_call));
        m_scheduled = true;
    }

    void Unschedule()
    {
        Simulator::Remove(m_event);
        m_call = nullptr; // That has cancelled it for good
        m_scheduled = false;
    }

    void Fire()
    {
        m_scheduled = false;
        if (m_set && m_due > m_clock->ToLocal(m_firesAt))
        {
            Schedule(m_firesAt);
        }
        else if (std::exchange(m_set, false))
        {
            m_expire();
        }
    }

    std::function<void()> m_expire;
    const Clock* m_clock{&Clock::GetPerfect()};
    Ptr<EventImpl> m_call; ///< Serves one event after another
    EventId m_event;
    int64_t m_firesAt{0}; ///< In the simulator's steps
    int64_t m_due{0};
    bool m_set{false};
    bool m_scheduled{false};
};

} // namespace ns3::dsvd

#endif // DSVD_DEADLINE_H
