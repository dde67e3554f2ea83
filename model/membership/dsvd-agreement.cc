// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-agreement.h"

#include "ns3/log.h"

#include <algorithm>
#include <bitset>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdAgreement");

namespace
{

/// A vote's words. Part of the set of holders follows them, starting at word FIRST_WORD of the set.
enum VoteWord : size_t
{
    ORIGIN,
    FIRST_WORD, ///< NO_NODE if the frame has only the proposal
    HOLDERS,
};

/// A decision's words: the cycle of the next step, then any lost nodes.
constexpr size_t LOST = 1;

/// Each ballot outlasts one leader's death, and so many in one step mean loss, not deaths.
constexpr uint16_t MAX_BALLOTS = 8;

// The patience of a leader, in cycles: its set of holders may grow late by a flood out and a flood
// back, and each may be slowed once over. Proposal and set take turns if they do not fit one frame.
constexpr int64_t SPARE_CYCLES = 10;
constexpr int64_t FLOODS = 4;
constexpr int64_t TURNS_PER_CHUNK = 2;

/// After reliable rounds a neighbour may still be repeating, so nodes wait this many times longer.
constexpr int64_t OUT_OF_STEP_FACTOR = 25;

/// A follower outwaits the leader's own patience and the flood of its decision.
constexpr int64_t FOLLOWER_FACTOR = 3;

/// A decision names the cycle of the next step by a signed 16-bit distance.
constexpr int64_t MAX_FLOOD_ROUNDS = 30000;

bool
HasNode(const std::vector<uint16_t>& set, size_t node)
{
    return (set[node / 16] >> node % 16 & 1) != 0;
}

void
Flip(std::vector<uint16_t>& set, size_t node)
{
    set[node / 16] ^= 1 << node % 16;
}

size_t
Count(const std::vector<uint16_t>& set)
{
    size_t count = 0;
    for (uint16_t word : set)
    {
        count += std::bitset<16>(word).count();
    }
    return count;
}

} // namespace

Agreement::Agreement(Link& link,
                     const Commissioning& commissioning,
                     Membership& membership,
                     Failed failed)
    : m_link(link),
      m_commissioning(commissioning),
      m_membership(membership),
      m_failed(std::move(failed)),
      m_end(link.GetClock(), [this] { Conclude(); })
{
}

void
Agreement::Begin(const Reals& estimate, bool together, double tolerance, Done done)
{
    const uint32_t nodeCount = m_commissioning.nodeCount;
    m_members.assign((nodeCount + 15) / 16, UINT16_MAX);
    m_members.back() >>= 16 * m_members.size() - nodeCount;
    for (NodeIndex node : m_membership.GetView().left)
    {
        Flip(m_members, node);
    }
    m_done = std::move(done);
    m_tolerance = tolerance;
    m_together = together;
    m_own = estimate;
    m_link.Quantize(m_own);
    m_ballot.number = 0;
    m_decided = false;
    Propose();
}

void
Agreement::Propose()
{
    m_ballot.root = m_commissioning.index;
    m_proposal = m_own;
    m_holders.assign(m_members.size(), 0);
    Flip(m_holders, m_ballot.root);
    m_lastProgress = m_firstCycle = m_link.GetCycle();
    m_votesSent = 0;
    m_dissent = false;
}

void
Agreement::Stop()
{
    m_end.Remove();
}

bool
Agreement::WantsTurn() const
{
    return m_done || m_owesDecision;
}

bool
Agreement::OnFrame(const Frame& frame)
{
    if (m_done && !m_decided && frame.step == m_number)
    {
        return frame.kind == FrameKind::VOTE ? OnVote(frame) : OnDecision(frame);
    }
    if (frame.kind == FrameKind::VOTE && m_decision && !m_decided && frame.step == m_decision->step)
    {
        m_owesDecision = true;
        return true;
    }
    return false;
}

bool
Agreement::OnVote(const Frame& vote)
{
    if (vote.words.size() < HOLDERS)
    {
        return false;
    }
    // `last` marks a vote that carries the proposal.
    const Epoch ballot{vote.round, vote.words[ORIGIN]};
    if (vote.last && ballot.Beats(m_ballot))
    {
        Propose();
        m_ballot.number = ballot.number;
        if (ballot.Beats(m_ballot))
        {
            m_ballot = ballot;
            m_proposal = vote.values;
            for (size_t i = 0; i < std::min(m_own.size(), m_proposal.size()); ++i)
            {
                m_dissent |= std::abs(m_own[i] - m_proposal[i]) > m_tolerance;
            }
        }
    }
    if (!(ballot == m_ballot))
    {
        return false;
    }
    m_dissent |= vote.changed;
    for (size_t i = HOLDERS, at = vote.words[FIRST_WORD];
         i < vote.words.size() && at < m_holders.size();
         ++i, ++at)
    {
        const uint16_t merged = (m_holders[at] | vote.words[i]) & m_members[at];
        if (std::exchange(m_holders[at], merged) != merged)
        {
            m_lastProgress = m_link.GetCycle();
        }
    }
    return true;
}

bool
Agreement::OnDecision(const Frame& frame)
{
    if (frame.words.empty() ||
        std::any_of(frame.words.begin() + LOST, frame.words.end(), [&](uint16_t node) {
            return node >= m_commissioning.nodeCount;
        }))
    {
        return false;
    }
    Decide(frame);
    return true;
}

size_t
Agreement::GetChunkWords() const
{
    return std::min<size_t>((m_link.GetMtu() - Frame::HEADER_BYTES) / 2, UINT8_MAX) - HOLDERS;
}

/// Cycles with no news after which a flood there and back must have failed.
int64_t
Agreement::GetPatience() const
{
    const auto chunks = static_cast<int64_t>((m_members.size() - 1) / GetChunkWords() + 1);
    return (SPARE_CYCLES + FLOODS * m_commissioning.floodRounds) * TURNS_PER_CHUNK * chunks *
           (m_together ? 1 : OUT_OF_STEP_FACTOR);
}

void
Agreement::Judge()
{
    const int64_t quiet = m_link.GetCycle() - m_lastProgress;
    if (m_ballot.root != m_commissioning.index)
    {
        if (quiet > FOLLOWER_FACTOR * GetPatience())
        {
            NS_LOG_WARN("node " << m_commissioning.index << " has no decision from node "
                                << m_ballot.root << ", and starts a new ballot");
            Propose();
            if (++m_ballot.number > MAX_BALLOTS)
            {
                m_failed({Failure::NO_AGREEMENT});
            }
        }
        return;
    }
    if (m_holders != m_members && quiet <= GetPatience())
    {
        return;
    }
    Frame decision;
    decision.kind = FrameKind::DECISION;
    decision.step = m_number;
    // Without some nodes a flood may take longer than was planned, but not longer than the vote
    // did.
    const int64_t measured = m_together && Count(m_holders) < m_commissioning.nodeCount
                                 ? std::min(m_lastProgress - m_firstCycle, MAX_FLOOD_ROUNDS)
                                 : 0;
    decision.words.push_back(static_cast<uint16_t>(
        m_link.GetCycle() + 1 + std::max<int64_t>(m_commissioning.floodRounds, measured)));
    decision.last = m_dissent;
    for (size_t node = 0; node < m_commissioning.nodeCount; ++node)
    {
        if (HasNode(m_members, node) && !HasNode(m_holders, node))
        {
            decision.words.push_back(static_cast<uint16_t>(node));
        }
    }
    decision.changed = decision.words.size() > LOST;
    NodeIndex lowest = 0;
    while (!HasNode(m_members, lowest))
    {
        ++lowest;
    }
    if (!Membership::IsQuorum(Count(m_holders), Count(m_members), HasNode(m_holders, lowest)) ||
        decision.words.size() > GetChunkWords())
    {
        m_failed({Failure::CUT_OFF, {}, {}, Count(m_holders), Count(m_members)});
        return;
    }
    if (!decision.changed)
    {
        decision.values = m_proposal;
    }
    Decide(std::move(decision));
}

void
Agreement::Decide(Frame decision)
{
    const int64_t now = m_link.GetCycle();
    m_endCycle = now + static_cast<int16_t>(decision.words[0] - now);
    m_decision = std::move(decision);
    m_decided = true;
    m_end.SetAt(m_link.GetCycleTime() * m_endCycle);
}

void
Agreement::Conclude()
{
    Decision decision{m_decision->values,
                      {m_decision->words.begin() + LOST, m_decision->words.end()},
                      m_endCycle,
                      m_decision->last};
    NS_LOG_INFO("node " << m_commissioning.index << " agrees: " << decision.lost.size()
                        << " nodes are lost, and the estimates "
                        << (decision.again ? "are too far apart" : "will do"));
    for (NodeIndex node : decision.lost)
    {
        if (node == m_commissioning.index)
        {
            m_failed({Failure::LEFT_BEHIND});
            return;
        }
        m_membership.Expel(node);
    }
    ++m_number;
    m_decided = false;
    std::exchange(m_done, nullptr)(decision);
}

Frame
Agreement::MakeVote()
{
    Frame vote;
    vote.kind = FrameKind::VOTE;
    vote.step = m_number;
    vote.round = m_ballot.number;
    vote.changed = m_dissent;
    vote.words = {m_ballot.root, NO_NODE};
    // If the proposal and the set do not fit one frame, they take turns, the set a chunk at a time.
    const size_t bytes = Frame::HEADER_BYTES + 2 * (HOLDERS + m_holders.size()) +
                         m_link.GetValueBytes() * m_proposal.size();
    const bool bothFit = bytes <= m_link.GetMtu() && m_holders.size() <= GetChunkWords();
    const uint32_t sent = m_votesSent++;
    if (bothFit || sent % 2 == 0)
    {
        vote.last = true;
        vote.values = m_proposal;
    }
    if (bothFit || sent % 2 == 1)
    {
        const size_t chunks = (m_holders.size() - 1) / GetChunkWords() + 1;
        const size_t offset = sent / 2 % chunks * GetChunkWords();
        const size_t count = std::min(GetChunkWords(), m_holders.size() - offset);
        vote.words[FIRST_WORD] = static_cast<uint16_t>(offset);
        vote.words.insert(vote.words.end(),
                          m_holders.data() + offset,
                          m_holders.data() + offset + count);
    }
    return vote;
}

bool
Agreement::OnTurn()
{
    if (std::exchange(m_owesDecision, false))
    {
        m_link.Repeat(NO_NODE, *m_decision);
        return true;
    }
    if (!m_done)
    {
        return false;
    }
    if (!m_decided)
    {
        Judge();
    }
    m_link.Send(NO_NODE, m_decided ? *m_decision : MakeVote());
    return true;
}

} // namespace ns3::dsvd
