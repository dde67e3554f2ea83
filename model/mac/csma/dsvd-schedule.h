// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCHEDULE_H
#define DSVD_SCHEDULE_H

#include "ns3/dsvd-mac.h"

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
    using Needs = TurnNeeds;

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

    // The MAC calls the rest.

    /// Takes charge of the radio. `turn` is called for each RequestTurn(). The settings must last.
    void Start(const Mac::Settings& settings, const Mac::Context& node, std::function<void()> turn);

    /// Drops the timers, and leaves the radio on or off.
    void Stop(bool awake);

    /// See Link for these four.
    void RequestTurn();
    void UseTurnsOnly();
    void StayAwake(bool awake);
    void Doze(bool dozing);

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

    const Clock& GetClock() const
    {
        return *m_node.clock;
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

    const Mac::Settings* m_settings{nullptr};
    Mac::Context m_node;
    Time m_startUp;        ///< Of the radio, from sleep
    Port* m_port{nullptr}; ///< Null unless it is running
    bool m_tunes{false};
    bool m_awake{true};
    bool m_queued{false};
    bool m_transmitting{false};
    bool m_stayAwake{false};
    bool m_dozing{false};
    bool m_turnsOnly{false};
    uint8_t m_sendChannel{0};
    TurnCounter m_turns;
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

/// A schedule by its TypeId name, or a short one such as "tdma". Throws InputError.
Ptr<Schedule> MakeSchedule(const std::string& type);

} // namespace ns3::dsvd

#endif // DSVD_SCHEDULE_H
