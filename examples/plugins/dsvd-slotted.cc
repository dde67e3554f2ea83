// SPDX-License-Identifier: GPL-2.0-only

// A MAC of your own: every frame waits for its node's slot, so that no two overlap.
//   ./dsvd svd --load=examples/plugins/dsvd-slotted.cc --mac=Slotted --nodes=12 --samples=10

#include "ns3/dsvd-mac.h"

#include <deque>

using namespace ns3;
using namespace ns3::dsvd;

class Slotted : public Mac
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("Slotted").SetParent<Mac>().AddConstructor<Slotted>();
        return tid;
    }

    Needs GetNeeds(const Settings& settings) const override
    {
        Needs needs = Mac::GetNeeds(settings);
        needs.turns.slots = false; // A node's slot is its index
        needs.knowledge = {"commonClock"};
        return needs;
    }

    LinkProfile GetProfile() const override
    {
        LinkProfile profile = Mac::GetProfile();
        profile.contention = false; // So the tree's nodes need not take turns themselves
        return profile;
    }

    bool IsSending() const override
    {
        return !m_queue.empty();
    }

    Time GetFrameTime() const override
    {
        return GetCycleTime(); // A frame may have to wait that long
    }

    Time GetCycleTime() const override
    {
        return m_node.port->GetFrameTime() * int64_t{m_node.commissioning->nodeCount};
    }

  private:
    struct Waiting
    {
        NodeIndex peer;
        Frame frame;
        bool isRepeat;
        uint32_t tries{0};
    };

    Time PlaceTurn() const override
    {
        return m_node.port->GetFrameTime() * int64_t{m_node.commissioning->index} + TimeStep(1);
    }

    void Queue(NodeIndex peer, Frame&& frame, bool isRepeat) override
    {
        m_queue.push_back({peer, std::move(frame), isRepeat});
        if (m_queue.size() == 1)
        {
            AwaitSlot();
        }
    }

    void AwaitSlot()
    {
        m_slot.UseClock(GetClock());
        m_slot.SetAt(m_slots.Take(Now(), GetCycleTime(), PlaceTurn()));
    }

    void OnSlot()
    {
        const Waiting& first = m_queue.front();
        m_node.port->Transmit(first.peer, first.frame, first.isRepeat || first.tries > 0);
    }

    void OnTransmitted(bool delivered) override
    {
        Waiting& first = m_queue.front();
        const bool failed = !delivered && first.peer != NO_NODE;
        if (failed && ++first.tries < m_settings.maxTries)
        {
            AwaitSlot();
            return;
        }
        if (failed)
        {
            m_protocol->OnUndelivered(first.peer, first.frame);
        }
        m_queue.pop_front();
        m_queue.empty() ? m_protocol->OnIdle() : AwaitSlot();
    }

    void DoClose(bool awake) override
    {
        m_slot.Remove();
        Mac::DoClose(awake);
    }

    std::deque<Waiting> m_queue;
    TurnCounter m_slots;
    Deadline m_slot{[this] { OnSlot(); }};
};

NS_OBJECT_ENSURE_REGISTERED(Slotted);
