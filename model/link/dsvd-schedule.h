// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCHEDULE_H
#define DSVD_SCHEDULE_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-port.h"
#include "ns3/object.h"
#include "ns3/random-variable-stream.h"

#include <functional>
#include <string>

namespace ns3::dsvd
{

/**
 * When, and on which channel, one node may send and must listen. A derived class gives only the
 * rule: GetCycleTime(), PlaceTurn() and, if it likes, PlanSend() and PlanListening(). This class
 * runs the timers, and switches and tunes the radio. All times are the node's own.
 *
 * Time is cut into cycles, in each of which every node has one turn for a broadcast.
 */
class Schedule : public Object
{
  public:
    /// What a rule needs. The helper checks and provides it before the run.
    struct Needs
    {
        bool slots{false};     ///< It reads the Commissioning's slot, slotCount or senderSlots
        bool maxDegree{false}; ///< It reads that of the Commissioning
        bool channels{false};  ///< It picks channels, so the radio must be able to tune
        /// The share of turns that a neighbour hears where frames collide, for planning gossip. In
        /// slots of their own, 802.15.4 frames are lost only at the edge of the range.
        double turnDelivery{0.98};
    };

    /// What a schedule knows of its node. All of it must outlive the schedule's use.
    struct Context
    {
        const Clock* clock{nullptr};
        const Commissioning* commissioning{nullptr};
        UniformRandomVariable* random{nullptr};
        bool sleep{false}; ///< The radio may be switched off
        Time firstSample;  ///< When samples arrive, which every node knows
        Time sampleInterval;
        Time lastSample;
        Time startUp{};     ///< Of the radio, from sleep
        double driftPpm{0}; ///< The most by which any clock runs fast or slow
        uint32_t block{1};  ///< The network is used after so many samples; with 0, after the last
    };

    /// When and where the frame at the head of the queue goes out.
    struct Sending
    {
        Time delay;
        uint8_t channel{0};
    };

    /// What the radio does while it has nothing to send.
    struct Listening
    {
        bool needed{true}; ///< If not, it sleeps where that is allowed
        Time until{Time::Max()};
        uint8_t channel{0};
    };

    static TypeId GetTypeId();
    Schedule();

    virtual Needs GetNeeds() const = 0;

    /// The same at all nodes.
    virtual Time GetCycleTime() const = 0;

    /// The next time at which every radio is sure to be on: now, unless radios sleep.
    virtual Time GetCommonWakeTime() const;

    // The link calls the rest.

    /// Takes charge of the radio. `turn` is called for each RequestTurn().
    void Start(const Context& context, Port& port, std::function<void()> turn);

    /// Drops the timers, and leaves the radio on or off.
    void Stop(bool awake);

    /// See Link for these three.
    void RequestTurn();
    void UseTurnsOnly();
    void StayAwake(bool awake);

    /// The node has nothing to do until then.
    void IdleUntil(const Time& time);

    /// A frame has failed so many tries, and is at the head of the queue. Gives the time to wait.
    Time Book(NodeIndex peer, uint32_t tries);

    /// That time has passed, and the frame goes to the radio.
    void OnTransmit();

    void OnQueueEmpty();
    void OnReceived();

    /// How far two clocks may be apart while their nodes hear each other. A turn has that to spare.
    Time GetGuard() const
    {
        return m_guard;
    }

    bool Sleeps() const
    {
        return m_context.sleep;
    }

    const Clock& GetClock() const
    {
        return *m_context.clock;
    }

  protected:
    /// How long after the start of its cycle the node's next turn comes.
    virtual Time PlaceTurn() = 0;

    /// By default a first try goes at once, and a later one after a random backoff.
    virtual Sending PlanSend(NodeIndex peer, uint32_t tries);

    /// By default the radio listens all the time. `until` must lie after `now`.
    virtual Listening PlanListening(const Time& now) const;

    const Commissioning& GetCommissioning() const;
    UniformRandomVariable& GetRandom() const;

    /// Time for the longest frame to cross one idle link, with the guards and the radio's start-up.
    Time GetFrameTime() const;

    /// Whether the protocol has declared that it sends only in turns.
    bool SendsOnlyInTurns() const;

  private:
    void UpdateRadio();
    Time GetDriftSinceHeard(const Time& time) const;

    Context m_context;
    Port* m_port{nullptr}; ///< Null unless it is running
    bool m_tunes{false};
    bool m_awake{true};
    bool m_queued{false};
    bool m_transmitting{false};
    bool m_stayAwake{false};
    bool m_turnsOnly{false};
    uint8_t m_sendChannel{0};
    int64_t m_lastTurnCycle{-1};
    Time m_frameTime;
    Time m_cycleTime;
    Time m_idleUntil;
    Time m_lastActivity;
    Time m_lastHeard;
    Time m_guard;

    std::function<void()> m_onTurn;
    Deadline m_turn;
    Deadline m_update;
};

/// When the next block of samples is whole: see Schedule::Context. After the last sample it is now.
Time FindNextUse(const Time& now,
                 const Time& first,
                 const Time& interval,
                 const Time& last,
                 uint32_t block);

/// A schedule by its TypeId name, or a short one such as "tdma". Throws InputError.
Ptr<Schedule> MakeSchedule(const std::string& type);

} // namespace ns3::dsvd

#endif // DSVD_SCHEDULE_H
