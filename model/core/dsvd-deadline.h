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
            m_event.PeekEventImpl()->Cancel(); // The simulator may be gone by now
        }
    }

    /// For a timer that is made before its node's clock is known.
    void UseClock(const Clock& clock)
    {
        m_clock = &clock;
    }

    void SetIn(const Time& delay)
    {
        SetAt(m_clock->Now() + delay);
    }

    void SetAt(const Time& time)
    {
        m_due = time.GetTimeStep();
        m_set = true;
        if (m_scheduled && static_cast<int64_t>(m_event.GetTs()) > m_clock->ToSimulated(m_due))
        {
            Simulator::Remove(m_event);
            m_scheduled = false;
        }
        if (!m_scheduled)
        {
            Schedule();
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
        if (std::exchange(m_scheduled, false))
        {
            Simulator::Remove(m_event);
        }
    }

    bool IsSet() const
    {
        return m_set;
    }

  private:
    void Schedule()
    {
        if (m_due > Clock::LAST_STEP && m_due != INT64_MAX)
        {
            Refuse("the run outlasts the simulator's clock of 292 years; shorten its delays");
        }
        const int64_t delay =
            std::max<int64_t>(0, m_clock->ToSimulated(m_due) - Simulator::Now().GetTimeStep());
        m_event = Simulator::Schedule(TimeStep(delay), &Deadline::Fire, this);
        m_scheduled = true;
    }

    void Fire()
    {
        m_scheduled = false;
        if (m_set && m_due > m_clock->Now().GetTimeStep())
        {
            Schedule();
        }
        else if (std::exchange(m_set, false))
        {
            m_expire();
        }
    }

    std::function<void()> m_expire;
    const Clock* m_clock{&Clock::GetPerfect()};
    EventId m_event;
    int64_t m_due{0};
    bool m_set{false};
    bool m_scheduled{false};
};

} // namespace ns3::dsvd

#endif // DSVD_DEADLINE_H
