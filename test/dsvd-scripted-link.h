// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCRIPTED_LINK_H
#define DSVD_SCRIPTED_LINK_H

#include "ns3/dsvd-link.h"

#include <deque>

namespace ns3::dsvd
{

/// Keeps what it is given, and sends nothing.
class ScriptedLink : public Link
{
  public:
    struct Sent
    {
        NodeIndex peer;
        Frame frame;
        bool isRepeat;
    };

    // clang-format off
    void SetListener(Listener* to) override { listener = to; }
    void Send(NodeIndex peer, Frame frame) override { sent.push_back({peer, frame, false}); }
    void Repeat(NodeIndex peer, Frame frame) override { sent.push_back({peer, frame, true}); }
    bool IsSending() const override { return false; }
    LinkProfile GetProfile() const override { return {}; }
    size_t GetMtu() const override { return 116; }
    size_t GetValueBytes() const override { return 8; }
    void Quantize(Reals& /* values */) const override {}
    Time GetFrameTime() const override { return MilliSeconds(5); }
    Time GetCycleTime() const override { return MilliSeconds(15); }
    void RequestTurn() override {}
    std::optional<Time> GetStart() const override { return start; }
    void SetStart(const Time& time) override { start = time; }
    Time ProposeStart(uint16_t /* hops */) const override { return {}; }
    const Clock& GetClock() const override { return Clock::GetPerfect(); }

    // clang-format on

    Listener* listener{nullptr};
    std::deque<Sent> sent;
    std::optional<Time> start;
};

} // namespace ns3::dsvd

#endif // DSVD_SCRIPTED_LINK_H
