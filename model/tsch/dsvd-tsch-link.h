// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_LINK_H
#define DSVD_TSCH_LINK_H

#include "ns3/dsvd-port-link.h"
#include "ns3/dsvd-schedule.h"
#include "ns3/dsvd-tsch-member.h"

namespace ns3::dsvd
{

/// A Link over TSCH. It carries nothing for the protocol until the network has formed.
class TschLink : public PortLink, private TschMac::Owner, private TreeFitter
{
  public:
    /// The pointers must outlive the link's use.
    struct Settings
    {
        Clock* clock{nullptr};
        const Commissioning* commissioning{nullptr};
        UniformRandomVariable* random{nullptr};
        Ptr<Mote> mote{};
        bool narrow{false};
        bool keepsTime{true};
        bool gossips{false};    ///< See TschCells::Situation
        bool buildsTree{false}; ///< The protocol uses the TreeFitter
        uint32_t maxTries{12};  ///< See the attribute of SensorApplication

        // The samples, whose first the network decides on
        Time sampleInterval{};
        int64_t samples{1};
        uint32_t block{1};
    };

    TschLink(TschMac& mac, const Settings& settings, TschMember::Callbacks callbacks);

    /// By the simulator's clock.
    std::optional<Time> GetJoinTime() const;

    void Open(const TracedCallback<const FrameEvent&>* trace) override;
    void Close(bool awake) override;
    void IdleUntil(const Time& time) override;

    void SetListener(Link::Listener* listener) override;
    void Send(NodeIndex peer, Frame frame) override;
    void Repeat(NodeIndex peer, Frame frame) override;
    void Withdraw(bool (*isStale)(const Frame&)) override;
    bool IsSending() const override;
    bool IsSendingTo(NodeIndex peer) const override;
    TreeFitter* GetFitter() override;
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
    using Waiting = TschCells::Waiting;

    void OnBeacon(NodeIndex sender, const Time& ahead) override;
    void OnHeard(NodeIndex peer, const Time& ahead) override;
    bool OnData(const Frame& frame) override;
    void OnDone(const Waiting& waiting, bool delivered) override;

    Words Report(const WordsByNode& children) override;
    WordsByNode Commit(NodeIndex parent, const Words& own, const WordsByNode& children) override;
    void Drop() override;
    Time GetSlack() const override;

    TschMember::Callbacks Intercept(TschMember::Callbacks callbacks);
    void Rouse();
    void StopRousing(NodeIndex peer);
    void UpdateWakefulness();

    TschMac& m_mac;
    Settings m_settings;
    TschMember m_member;
    Link::Listener* m_listener{nullptr};
    std::optional<Time> m_firstSample;
    bool m_open{false};
    bool m_stayAwake{false};
    std::optional<uint16_t> m_treeTerm; ///< Of the last tree that stood
    bool m_standing{false};
    bool m_roused{false}; ///< It has told its neighbours that this tree is being replaced
    Deadline m_calm;
    int64_t m_lastTurnCycle{-1};
    Deadline m_turn;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_LINK_H
