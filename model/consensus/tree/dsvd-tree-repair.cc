// SPDX-License-Identifier: GPL-2.0-only

// The part of Tree that runs when a tree is new or something is overdue.

#include "ns3/dsvd-tree.h"
#include "ns3/log.h"

#include <algorithm>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdTree");

namespace
{

/// Words of a REPORT and a COMMIT. The step, flags and values are those of the newest total.
enum CensusWord : size_t
{
    SIZE = 1,
    HEIGHT,
    MEMBERS, ///< Only if that step ended with nodes lost
};

/// The word of a POLL that says whether the sender's census is over.
constexpr size_t COMMITTED = 1;

constexpr uint8_t MAX_SILENT_POLLS = 6;
constexpr uint8_t MAX_BACKOFF = 3;      ///< Doublings of the timeout
constexpr uint16_t UNICAST_STEPS = 500; ///< After a child missed a broadcast
constexpr uint16_t REPAIR_EFFORT = 2;
constexpr uint16_t EFFORT_TO_EXCLUDE = 3; ///< Offers enough that a live neighbour hears one

/// Copies a step's result, which is the values or else the count of members, into a tree's frame.
void
CopyResult(const Frame& from, Frame& into, size_t fixedWords)
{
    into.changed = from.changed;
    into.values = from.values;
    into.words.resize(fixedWords);
    if (from.changed)
    {
        into.words.push_back(from.words.back());
    }
}

} // namespace

void
Tree::OnNewWave()
{
    m_committed = false;
    m_children.clear();
    BeginStage();
    GetLink().StayAwake(true);
    m_timeout = m_builder->GetSpacing() * 16;
    const uint16_t epoch = MakeFrame(FrameKind::POLL).round;
    if (std::exchange(m_epoch, epoch) != epoch && ++m_waves > m_maxRebuilds)
    {
        Fail(Failure{Failure::NO_TREE, {}, {}, m_maxRebuilds});
    }
}

bool
Tree::Admit(const Frame& frame)
{
    if (frame.kind != FrameKind::JOIN && frame.kind != FrameKind::REPORT &&
        frame.kind != FrameKind::POLL)
    {
        return false;
    }
    if (m_committed || m_sent)
    {
        GetLink().Send(frame.sender, MakeFrame(FrameKind::REFUSE));
        return true;
    }
    const auto after = std::find_if(m_children.begin(), m_children.end(), [&](const Child& child) {
        return child.index > frame.sender;
    });
    Child& child = *m_children.emplace(after);
    child.index = frame.sender;
    return frame.kind == FrameKind::JOIN || ReceiveFromChild(child, frame);
}

void
Tree::TakeCensus()
{
    Frame census = MakeFrame(FrameKind::REPORT);
    census.words.push_back(1);
    census.words.push_back(0);
    CopyResult(m_down, census, MEMBERS);
    for (const Child& child : m_children)
    {
        census.words[SIZE] += child.frame.words[SIZE];
        census.words[HEIGHT] =
            std::max<uint16_t>(census.words[HEIGHT], child.frame.words[HEIGHT] + 1);
        if (IsAhead(child.frame.step, census.step))
        {
            census.step = child.frame.step;
            CopyResult(child.frame, census, MEMBERS);
        }
    }
    m_sent = true;
    m_up = census;
    if (m_builder->IsRoot())
    {
        JudgeCensus(std::move(census));
    }
    else
    {
        SendUp(&Link::Send);
    }
}

void
Tree::JudgeCensus(Frame census)
{
    const uint16_t size = census.words[SIZE];
    const uint32_t members = census.changed ? census.words.back() : GetMembers();
    NS_LOG_INFO("root " << GetCommissioning().index << " counts " << size << " of " << members);
    if (size < members)
    {
        // A node is given up only when two thorough waves in a row have missed it.
        if (std::exchange(m_shortCensus, size) != size ||
            m_builder->GetEffort() < EFFORT_TO_EXCLUDE)
        {
            m_builder->Restart(std::max<uint16_t>(m_builder->GetEffort() + 1, REPAIR_EFFORT));
            return;
        }
        if (2U * size < members)
        {
            Fail(Failure{Failure::CUT_OFF, {}, {}, size, members});
            return;
        }
    }
    census.kind = FrameKind::COMMIT;
    Commit(census);
}

bool
Tree::Commit(const Frame& commit)
{
    if (m_committed || !m_sent || commit.words.size() < MEMBERS)
    {
        return false;
    }
    const bool behind = commit.step != m_completed;
    if (behind && (!m_step || commit.step != static_cast<uint16_t>(m_completed + 1)))
    {
        Fail(Failure{Failure::LEFT_BEHIND});
        return true;
    }
    m_committed = true;
    m_shortCensus = 0;
    m_treeSize = commit.words[SIZE];
    m_height = commit.words[HEIGHT];
    m_commitStep = commit.step;
    // Well above the time of a step with no loss, so that such a step needs no poll.
    m_timeout = GetLink().GetFrameTime() *
                static_cast<int64_t>(10 + 8 * m_height + 3 * m_builder->GetNeighbourCount());
    m_timeout = m_timeout * (GetLink().Collides() ? 2 : 1);
    for (const Child& child : m_children)
    {
        GetLink().Send(child.index, commit);
    }
    BeginStage();
    GetLink().StayAwake(false);
    ReportReady();
    if (behind)
    {
        Adopt(commit);
    }
    else if (m_step)
    {
        BeginStep(*m_step);
    }
    else
    {
        m_watchdog.Remove();
    }
    return true;
}

void
Tree::AnswerChild(Child& child, const Frame& poll)
{
    const bool childCommitted = poll.words.size() > COMMITTED && poll.words[COMMITTED] != 0;
    if (m_committed && !childCommitted)
    {
        // No step can end without this child, so the last result is still the census's.
        Frame commit = MakeFrame(FrameKind::COMMIT);
        commit.step = m_commitStep;
        commit.words.push_back(m_treeSize);
        commit.words.push_back(m_height);
        CopyResult(m_down, commit, MEMBERS);
        GetLink().Send(child.index, std::move(commit));
    }
    else if (m_committed && IsAhead(m_completed, poll.step))
    {
        Frame down = MakeFrame(FrameKind::DOWN);
        down.step = m_completed - 1;
        CopyResult(m_down, down, 1);
        GetLink().Repeat(child.index, std::move(down));
        m_unicastSteps = UNICAST_STEPS;
    }
    else if (child.arrived)
    {
        GetLink().Repeat(child.index, MakeFrame(FrameKind::WAIT));
    }
    else
    {
        Poll(child.index);
    }
}

void
Tree::AnswerParent(const Frame& poll)
{
    const bool parentCommitted = poll.words.size() > COMMITTED && poll.words[COMMITTED] != 0;
    if (parentCommitted && (!m_committed || IsAhead(poll.step, m_completed)))
    {
        Poll(GetParent());
    }
    else if (m_committed && (!parentCommitted || poll.step != m_completed))
    {
        return; // It crossed with the frame that ended its stage
    }
    else if (m_committed && IsFinished())
    {
        Fail(Failure{Failure::OUT_OF_STEP, {}, "it has finished, and a neighbour has not"});
    }
    else if (!m_sent)
    {
        GetLink().Repeat(GetParent(), MakeFrame(FrameKind::WAIT));
    }
    else if (!GetLink().IsSending())
    {
        SendUp(&Link::Repeat);
    }
}

void
Tree::Poll(NodeIndex peer)
{
    Frame poll = MakeFrame(FrameKind::POLL);
    poll.words.push_back(m_committed ? 1 : 0);
    GetLink().Repeat(peer, std::move(poll));
}

void
Tree::ArmWatchdog()
{
    if (m_timeouts == 0)
    {
        // Spread by index, so that the common case costs no random number.
        const int64_t share = 64 + GetCommissioning().index * 37 % 32;
        m_watchdog.SetIn(TimeStep(m_timeout.GetTimeStep() * share / 64));
        return;
    }
    const double factor =
        (1 << std::min<uint8_t>(m_timeouts - 1, MAX_BACKOFF)) * GetRandom().GetValue(0.5, 1.5);
    m_watchdog.SetIn(Seconds(m_timeout.GetSeconds() * factor));
}

void
Tree::OnWatchdog()
{
    m_timeouts = std::min<uint8_t>(m_timeouts + 1, MAX_BACKOFF + 1);
    ArmWatchdog();
    if (GetLink().IsSending())
    {
        return;
    }
    const auto pollOrSuspect = [&](NodeIndex peer, uint8_t& silentPolls) {
        if (silentPolls >= MAX_SILENT_POLLS)
        {
            Suspect(peer);
            return false;
        }
        ++silentPolls;
        Poll(peer);
        return true;
    };
    if (m_sent)
    {
        pollOrSuspect(GetParent(), m_silentPolls);
        return;
    }
    for (Child& child : m_children)
    {
        if (!child.arrived && !pollOrSuspect(child.index, child.silentPolls))
        {
            return;
        }
    }
}

void
Tree::Undelivered(NodeIndex peer, const Frame& frame)
{
    // A child that lacks a frame from above polls for it, and a dead one shows in the next step.
    const bool needed = frame.kind == FrameKind::JOIN || frame.kind == FrameKind::REPORT ||
                        frame.kind == FrameKind::POLL || frame.kind == FrameKind::UP;
    const bool overtaken = m_committed && (IsSetUp(frame.kind) || frame.step != m_completed);
    if (needed && !overtaken && m_builder->IsCurrent(frame))
    {
        Suspect(peer);
    }
}

void
Tree::Suspect(NodeIndex peer)
{
    // A peer that ended the step may be asleep, and so may those a new tree would need.
    if (!std::exchange(m_deferredVerdict, true))
    {
        m_verdictAfter = GetLink().GetCommonWakeTime();
    }
    if (GetLink().Now() < m_verdictAfter)
    {
        m_silentPolls = 0;
        m_watchdog.SetAt(m_verdictAfter + m_timeout);
        return;
    }
    NS_LOG_INFO("node " << GetCommissioning().index << " lost node " << peer);
    m_builder->Penalize(peer);
    m_builder->Restart(std::max(m_builder->GetEffort(), REPAIR_EFFORT));
}

} // namespace ns3::dsvd
