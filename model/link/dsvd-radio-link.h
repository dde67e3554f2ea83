// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADIO_LINK_H
#define DSVD_RADIO_LINK_H

#include "ns3/dsvd-commissioning.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-port-link.h"
#include "ns3/dsvd-schedule.h"
#include "ns3/random-variable-stream.h"

#pragma push_macro("I") // See dsvd-operation.h
#undef I
#include <boost/circular_buffer.hpp>
#pragma pop_macro("I")

#include <vector>

namespace ns3::dsvd
{

/// A Link over a Port: the queue and its retries. A Schedule says when the radio sends and sleeps.
class RadioLink : public PortLink, private Port::Listener
{
  public:
    /**
     * @param narrow Whether values travel in 32 bits.
     * @param maxTries Times that a unicast is handed to the port.
     */
    RadioLink(Port& port,
              Ptr<Schedule> schedule,
              const Schedule::Context& context,
              bool narrow,
              uint32_t maxTries);

    /// For the other constructor.
    struct Settings
    {
        bool narrow{false}; ///< 32-bit values
        bool jitter{false}; ///< A turn falls at a random time in the cycle, not in a slot
        bool sleep{false};
        uint32_t maxTries{1};
        Time firstSample; ///< When samples arrive, which every node knows
        Time sampleInterval;
        Time lastSample;
    };

    /// With a perfect clock, and one of the module's own schedules.
    RadioLink(Port& port,
              const Commissioning& commissioning,
              UniformRandomVariable& random,
              Settings settings);

    /**
     * Every frame shows the time, and this clock is set forward to any that is ahead of it. So all
     * nodes follow the fastest, with no root to lose. Call it before the protocol starts.
     */
    void KeepTime(Clock& clock, UniformRandomVariable& random);

    void Open(const TracedCallback<const FrameEvent&>* trace) override;
    void Close(bool awake) override;
    void IdleUntil(const Time& time) override;

    void SetListener(Link::Listener* listener) override;
    void Send(NodeIndex peer, Frame frame) override;
    void Repeat(NodeIndex peer, Frame frame) override;
    void Withdraw(bool (*isStale)(const Frame&)) override;
    bool IsSending() const override;
    bool Collides() const override;
    Time GetFrameTime() const override;
    Time GetCycleTime() const override;
    void RequestTurn() override;
    void UseTurnsOnly() override;
    void StayAwake(bool awake) override;
    Time GetCommonWakeTime() const override;
    Time GetGuard() const override;
    const Clock& GetClock() const override;

  private:
    struct Outgoing
    {
        NodeIndex peer{NO_NODE};
        bool isRepeat{false};
        Frame frame;
    };

    bool OnReceived(const Frame& frame) override;
    void OnTransmitted(bool delivered) override;
    void Enqueue(NodeIndex peer, Frame&& frame, bool isRepeat);
    void Book();
    void TransmitCurrent();

    Port& m_port;
    Ptr<Schedule> m_schedule;
    Link::Listener* m_listener{nullptr};
    const Clock& m_clock;
    NodeIndex m_self;
    uint32_t m_nodeCount;
    uint64_t m_nextId;
    bool m_open{false};
    bool m_sending{false};
    bool m_withdrawn{false}; ///< The current frame's try is its last
    uint32_t m_tries{0};
    uint32_t m_maxTries;
    Time m_frameTime;
    Time m_cycleTime;
    Outgoing m_current;
    boost::circular_buffer<Outgoing> m_queue;
    Deadline m_wait;

    Clock* m_keptClock{nullptr};
    UniformRandomVariable* m_random{nullptr};
    Time m_lastSent;
    Deadline m_beacon;
};

} // namespace ns3::dsvd

#endif // DSVD_RADIO_LINK_H
