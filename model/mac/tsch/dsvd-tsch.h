// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_H
#define DSVD_TSCH_H

#include "ns3/dsvd-mac.h"
#include "ns3/dsvd-tsch-member.h"

namespace ns3::dsvd
{

/**
 * Time-slotted channel hopping, with the defaults of Contiki-NG. A TschPort runs the slots, its
 * TschCells say which ones, and a TschMember joins the network and keeps the time.
 */
class Tsch : public Mac, public TschSettings, private TschPort::Owner, private TschMember::Listener
{
  public:
    static TypeId GetTypeId();
    Tsch();

    Needs GetNeeds(const Settings& settings) const override;
    Ports MakePorts(const Medium& medium) const override;
    void Start() override;
    void IdleUntil(const Time& time) override;
    bool Sleeps() const override;
    std::optional<Time> GetJoinTime() const override;

    void Withdraw(bool (*isStale)(const Frame&)) override;
    bool IsSending() const override;
    bool IsSendingTo(NodeIndex peer) const override;
    LinkProfile GetProfile() const override;
    Words DescribeSubtree(const WordsByNode& children) override;
    WordsByNode AddEdges(NodeIndex parent, const Words& own, const WordsByNode& children) override;
    void RemoveEdges() override;
    Time GetCycleTime() const override;
    void RequestTurn() override;
    void UseTurnsOnly() override;
    void StayAwake(bool awake) override;
    void Doze(bool dozing) override;
    Time GetCommonWakeTime() const override;
    Time ProposeStart(uint16_t hops) const override;
    Time GetGuard() const override;

  private:
    using Waiting = TschCells::Waiting;

    void DoBoot() override;
    void DoClose(bool awake) override;
    void DoSetStart(const Time& time) override;
    void Queue(NodeIndex peer, Frame&& frame, bool isRepeat) override;
    void OnTransmitted(bool delivered) override;
    Time PlaceTurn() const override;

    void OnBeacon(const Frame& beacon, const Time& ahead) override;
    void OnHeard(NodeIndex peer, const Time& ahead) override;
    bool OnData(const Frame& frame) override;
    void OnDone(const Waiting& waiting, bool delivered) override;

    void OnStart(const Time& time) override;
    void OnJoined(NodeIndex source) override;
    void OnFailed(const Failure& failure) override;

    void FollowTemperature();

    TschPort* m_port{nullptr};
    std::optional<TschMember> m_member;
    bool m_isUp{false};
    LinkProfile m_profile;
    Deadline m_firstSample;
    Deadline m_temperature;
    double m_thermalPpm{0}; ///< What that has added to the clock's rate
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_H
