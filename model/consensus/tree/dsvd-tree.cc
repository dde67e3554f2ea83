// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tree.h"

#include "ns3/boolean.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Tree);

TypeId
Tree::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Tree")
            .SetParent<Consensus>()
            .SetGroupName("Dsvd")
            .AddConstructor<Tree>()
            .AddAttribute("Hellos",
                          "Beacons that each node sends to measure link quality",
                          UintegerValue(6),
                          MakeUintegerAccessor(&Tree::m_hellos),
                          MakeUintegerChecker<uint32_t>(1, 1000))
            .AddAttribute("MaxRebuilds",
                          "Trees in a row that may fail to finish a step before a node gives up",
                          UintegerValue(40),
                          MakeUintegerAccessor(&Tree::m_maxRebuilds),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute(
                "BroadcastTotal",
                "On a radio with no collisions, send the total to all children in one frame",
                BooleanValue(true),
                MakeBooleanAccessor(&Tree::m_broadcastTotal),
                MakeBooleanChecker());
    return tid;
}

Tree::Tree()
    : m_watchdog([this] { OnWatchdog(); })
{
}

bool
Tree::IsAgreed() const
{
    return true;
}

Consensus::Needs
Tree::GetNeeds() const
{
    Needs needs;
    needs.twoWayLinks = true;
    needs.exact = GetInstanceTypeId() == GetTypeId(); // What a derived class does is not known
    needs.operations.insert(Operation::COLLECT);
    return needs;
}

NodeIndex
Tree::GetParent() const
{
    return m_builder ? m_builder->GetParent() : NO_NODE;
}

void
Tree::DoStart()
{
    m_watchdog.UseClock(GetLink().GetClock());
    m_builder = std::make_unique<TreeBuilder>(
        GetLink(),
        GetRandom(),
        GetCommissioning().index,
        GetCommissioning().nodeCount,
        [this] { OnNewWave(); },
        [this] {
            ArmWatchdog();
            Progress();
        });
    GetLink().StayAwake(true);
    m_builder->Start(m_hellos);
}

void
Tree::DoFinish()
{
    if (m_committed)
    {
        m_watchdog.Remove();
    }
}

void
Tree::DoStop()
{
    m_watchdog.Remove();
    if (m_builder)
    {
        m_builder->Stop();
    }
}

void
Tree::BeginStep(const Step& step)
{
    m_step = &step;
    if (m_committed)
    {
        ArmWatchdog();
        Progress();
    }
}

/// Forgets the census or step that has just ended.
void
Tree::BeginStage()
{
    m_sent = false;
    m_silentPolls = 0;
    m_timeouts = 0;
    m_deferredVerdict = false;
    m_items.clear();
    m_watchdog.Clear();
    for (Child& child : m_children)
    {
        child.arrived = false;
        child.silentPolls = 0;
        child.items = 0;
    }
}

void
Tree::Progress()
{
    if (m_sent || !std::all_of(m_children.begin(), m_children.end(), [](const Child& child) {
            return child.arrived;
        }))
    {
        return;
    }
    if (m_committed && m_step)
    {
        AddUp();
    }
    else if (!m_committed && m_builder->IsClosed())
    {
        TakeCensus();
    }
}

void
Tree::AddUp()
{
    const bool collecting = m_step->operation == Operation::COLLECT;
    m_up = MakeFrame(FrameKind::UP);
    m_up.last = m_step->last;
    if (collecting)
    {
        m_items[GetCommissioning().index] = m_step->values;
        m_up.words.push_back(static_cast<uint16_t>(m_items.size()));
    }
    else
    {
        m_up.values = m_step->values;
    }
    // Children are in index order, so the bits do not depend on whose frame came first.
    for (const Child& child : m_children)
    {
        if (child.frame.values.size() != m_up.values.size() || child.frame.last != m_up.last)
        {
            Fail(Failure::OfLengths(child.index));
            return;
        }
        for (size_t i = 0; i < m_up.values.size(); ++i)
        {
            m_up.values[i] += child.frame.values[i];
        }
    }
    m_sent = true;
    if (!m_builder->IsRoot())
    {
        SendUp(&Link::Send);
        return;
    }
    Frame down = MakeFrame(FrameKind::DOWN);
    if (m_treeSize == GetMembers())
    {
        down.values = m_up.values;
        GetLink().Quantize(down.values);
    }
    else
    {
        down.changed = true;
        down.words.push_back(m_treeSize);
    }
    SendDown(down);
    Adopt(down);
}

void
Tree::SendUp(void (Link::*send)(NodeIndex, Frame))
{
    for (const auto& [origin, values] : m_items)
    {
        Frame item = MakeFrame(FrameKind::ITEM);
        item.words.push_back(origin);
        item.values = values;
        (GetLink().*send)(GetParent(), std::move(item));
    }
    (GetLink().*send)(GetParent(), m_up);
}

void
Tree::SendDown(const Frame& down)
{
    // Nobody confirms a broadcast, so it would often collide unnoticed, and a child that missed it
    // might find its parent asleep.
    if (m_broadcastTotal && m_children.size() > 1 && m_unicastSteps == 0 && !GetLink().Collides() &&
        GetLink().GetCommonWakeTime() == GetLink().Now())
    {
        GetLink().Send(NO_NODE, down);
        return;
    }
    m_unicastSteps -= m_unicastSteps > 0 ? 1 : 0;
    for (const Child& child : m_children)
    {
        GetLink().Send(child.index, down);
    }
}

/// Ends the step under way as the frame says. If nodes were lost, its last word counts the rest.
void
Tree::Adopt(const Frame& down)
{
    m_down = down;
    ++m_completed;
    m_waves = 0;
    std::map<NodeIndex, Reals> items;
    if (!m_items.empty() && m_builder->IsRoot())
    {
        items.swap(m_items);
    }
    const Operation operation = std::exchange(m_step, nullptr)->operation;
    BeginStage();
    if (m_down.changed)
    {
        ChangeMembers(m_down.words.back());
    }
    else if (operation == Operation::COLLECT)
    {
        CompleteCollectStep(items);
    }
    else
    {
        CompleteStep(m_down.values);
    }
}

bool
Tree::Receive(const Frame& frame)
{
    if (frame.kind == FrameKind::HELLO || frame.kind == FrameKind::OFFER)
    {
        return m_builder->Receive(frame);
    }
    if (!m_builder->IsCurrent(frame))
    {
        if (frame.kind == FrameKind::POLL && !m_builder->IsNewer(frame))
        {
            m_builder->Invite(frame.sender);
        }
        return false;
    }
    if (frame.sender == GetParent())
    {
        return ReceiveFromParent(frame);
    }
    if (frame.kind == FrameKind::DOWN)
    {
        return false; // Another parent's broadcast
    }
    if (Child* child = FindChild(frame.sender))
    {
        return ReceiveFromChild(*child, frame);
    }
    return Admit(frame);
}

bool
Tree::ReceiveFromParent(const Frame& frame)
{
    m_silentPolls = 0;
    switch (frame.kind)
    {
    case FrameKind::DOWN:
        if (!m_committed || !m_sent || frame.step != m_completed)
        {
            return false;
        }
        SendDown(frame);
        Adopt(frame);
        return true;
    case FrameKind::COMMIT:
        return Commit(frame);
    case FrameKind::POLL:
        AnswerParent(frame);
        return true;
    case FrameKind::REFUSE:
        m_builder->Restart(m_builder->GetEffort() + 1);
        return true;
    default:
        return frame.kind == FrameKind::WAIT;
    }
}

bool
Tree::ReceiveFromChild(Child& child, const Frame& frame)
{
    child.silentPolls = 0;
    const bool forThisStep = m_committed && frame.step == m_completed && !child.arrived;
    switch (frame.kind)
    {
    case FrameKind::ITEM:
        if (!forThisStep || frame.words.size() < 2 ||
            !m_items.emplace(frame.words[1], frame.values).second)
        {
            return false;
        }
        ++child.items;
        return true;
    case FrameKind::UP:
        if (!forThisStep)
        {
            return false;
        }
        if (IsFinished())
        {
            Fail(Failure{Failure::OUT_OF_STEP, {}, "it has finished, and a neighbour has not"});
            return true;
        }
        if (frame.words.size() > 1 && frame.words[1] != child.items)
        {
            Poll(child.index); // An item was lost
            return true;
        }
        break;
    case FrameKind::REPORT:
        if (m_committed || child.arrived || frame.words.size() < 3)
        {
            return false;
        }
        break;
    case FrameKind::POLL:
        AnswerChild(child, frame);
        return true;
    default:
        return frame.kind == FrameKind::WAIT;
    }
    child.frame = frame;
    child.arrived = true;
    Progress();
    return true;
}

Tree::Child*
Tree::FindChild(NodeIndex index)
{
    const auto found = std::find_if(m_children.begin(), m_children.end(), [&](const Child& child) {
        return child.index == index;
    });
    return found == m_children.end() ? nullptr : &*found;
}

Frame
Tree::MakeFrame(FrameKind kind) const
{
    Frame frame = m_builder->MakeFrame(kind);
    frame.step = m_completed;
    return frame;
}

} // namespace ns3::dsvd
