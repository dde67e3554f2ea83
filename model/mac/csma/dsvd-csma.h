// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CSMA_H
#define DSVD_CSMA_H

#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-schedule.h"

#pragma push_macro("I") // See dsvd-operation.h
#undef I
#include <boost/circular_buffer.hpp>
#pragma pop_macro("I")

namespace ns3::dsvd
{

/**
 * The radio's own channel access, under one queue with retries. A Schedule says when the radio
 * sends and sleeps. If clocks drift, every frame shows the time, and a clock is set forward to any
 * that is ahead of it. So all nodes follow the fastest, with no root to lose.
 */
class Csma : public Mac
{
  public:
    static TypeId GetTypeId();
    Csma();

    Needs GetNeeds(const Settings& settings) const override;
    void Configure(const Settings& settings) override;
    void IdleUntil(const Time& time) override;
    bool Sleeps() const override;
    Ptr<Object> GetSchedule() const override;

    void Withdraw(bool (*isStale)(const Frame&)) override;
    bool IsSending() const override;
    Time GetFrameTime() const override;
    Time GetCycleTime() const override;
    void RequestTurn() override;
    void UseTurnsOnly() override;
    void StayAwake(bool awake) override;
    void Doze(bool dozing) override;
    WordsByNode AddEdges(NodeIndex parent, const Words& own, const WordsByNode& children) override;
    void RemoveEdges() override;
    Time GetCommonWakeTime() const override;
    Time FindWakeTime(const Time& from) const override;
    Time GetClockDoubt() const override;
    Time GetGuard() const override;

  private:
    struct Outgoing
    {
        NodeIndex peer{NO_NODE};
        bool isRepeat{false};
        Frame frame;
    };

    void DoBoot() override;
    void DoClose(bool awake) override;
    void Queue(NodeIndex peer, Frame&& frame, bool isRepeat) override;
    bool OnReceived(const Frame& frame) override;
    void OnTransmitted(bool delivered) override;
    bool KeepsTime() const;
    void Book();
    uint64_t CountSent() const;
    void TransmitCurrent();

    Ptr<Schedule> m_schedule;
    bool m_sending{false};
    bool m_withdrawn{false}; ///< The current frame's try is its last
    uint32_t m_tries{0};
    uint64_t m_sentBefore{0}; ///< Before the current frame
    Time m_frameTime;
    Time m_cycleTime;
    Outgoing m_current;
    boost::circular_buffer<Outgoing> m_queue;
    Deadline m_wait;
    Time m_lastSent;
    Deadline m_beacon;
    bool m_hasEdges{false};
    Time m_lastInTree;
};

} // namespace ns3::dsvd

#endif // DSVD_CSMA_H
