// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-async-gossip.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3::dsvd
{

NS_LOG_COMPONENT_DEFINE("DsvdAsyncGossip");
NS_OBJECT_ENSURE_REGISTERED(AsyncGossip);

namespace
{

/// A call and its answer take two frames and two ACKs, and a cycle has room for one frame a node.
constexpr int64_t CYCLES_PER_CALL = 4;

/// Intervals in the shortest batch. A later one is half as long as all before it.
constexpr uint32_t FIRST_BATCH = 32;

/// No call is begun in a batch's last intervals, so that the open ones can end.
constexpr int64_t QUIET_INTERVALS = 2;

/// In place of an estimate, far from any other.
constexpr double UNSETTLED = INFINITY;

} // namespace

TypeId
AsyncGossip::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::AsyncGossip").SetParent<Consensus>().SetGroupName("Dsvd");
    return tid;
}

TypeId
AsyncGossip::WithCallAttributes(TypeId tid)
{
    return tid
        .AddAttribute("Interval",
                      "The mean time between a node's calls; 0 for four cycles of the schedule",
                      TimeValue(Time(0)),
                      MakeTimeAccessor(&AsyncGossip::m_interval),
                      MakeTimeChecker(Time(0)))
        .AddAttribute("Tolerance",
                      "How far apart the estimates may be when the nodes agree",
                      DoubleValue(1e-10),
                      MakeDoubleAccessor(&AsyncGossip::m_tolerance),
                      MakeDoubleChecker<double>(1e-15, 1))
        .AddAttribute("MaxIntervals",
                      "After so many intervals in one step, the nodes agree on what they have",
                      UintegerValue(100000),
                      MakeUintegerAccessor(&AsyncGossip::m_maxIntervals),
                      MakeUintegerChecker<uint32_t>(1, 100000000));
}

AsyncGossip::AsyncGossip()
    : m_timer([this] { OnTimer(); }),
      m_batchEnd([this] { EndBatch(); })
{
}

bool
AsyncGossip::IsAgreed() const
{
    return true;
}

Consensus::Needs
AsyncGossip::GetAllNeeds() const
{
    Needs needs = GetNeeds();
    needs.twoWayLinks = needs.neighbours = true;
    needs.operations = {Operation::SUM, Operation::EXCHANGE, Operation::TRY_EXCHANGE};
    return needs;
}

NodeIndex
AsyncGossip::PickNeighbour(const std::vector<NodeIndex>& neighbours)
{
    return neighbours[GetRandom().GetInteger(0, neighbours.size() - 1)];
}

void
AsyncGossip::DoStart()
{
    m_timer.UseClock(GetLink().GetClock());
    m_batchEnd.UseClock(GetLink().GetClock());
    m_interval = m_interval.IsZero() ? GetLink().GetCycleTime() * CYCLES_PER_CALL : m_interval;
    GossipBase::DoStart();
}

void
AsyncGossip::DoStop()
{
    m_timer.Remove();
    m_batchEnd.Remove();
    GossipBase::DoStop();
}

void
AsyncGossip::BeginStep(const Step& step)
{
    m_step = &step;
    GetLink().StayAwake(true);
    if (std::exchange(m_beginsPhase, step.last))
    {
        // An empty agreement brings the nodes together, and lets each hear its neighbours.
        Settle({}, false, INFINITY, [this](const Agreement::Decision&) { BeginCalls(); });
    }
    else
    {
        BeginCalls();
    }
}

void
AsyncGossip::BeginCalls()
{
    const auto hasLeft = [&](NodeIndex node) { return GetMembership().HasLeft(node); };
    m_neighbours.erase(std::remove_if(m_neighbours.begin(), m_neighbours.end(), hasLeft),
                       m_neighbours.end());
    Reset(m_step->values);
    m_active = true;
    m_intervals = m_changes = 0;
    m_scale = 0;
    NoteEstimate();
    BeginBatch();
}

void
AsyncGossip::BeginBatch()
{
    const uint32_t wanted = m_intervals > 0 ? m_intervals / 2 : m_needed;
    const uint32_t length = std::min(std::max(FIRST_BATCH, wanted), m_maxIntervals - m_intervals);
    m_intervals += length;
    NS_LOG_INFO("node " << GetCommissioning().index << " makes calls of "
                        << GetInstanceTypeId().GetName() << " for " << length
                        << " intervals, in step " << m_number);
    m_lastCall = GetLink().GetCycleTime() * m_startCycle + m_interval * int64_t{length};
    m_batchEnd.SetAt(m_lastCall + std::max(m_interval, GetLink().GetCycleTime()) * QUIET_INTERVALS);
    SetTimer();
}

void
AsyncGossip::SetTimer()
{
    // The calls are a Poisson process, but an open one is first given time for its answer.
    const Time patience = m_openCall ? GetLink().GetCycleTime() * CYCLES_PER_CALL : Time(0);
    m_timer.SetIn(patience +
                  Seconds(-m_interval.GetSeconds() * std::log1p(-GetRandom().GetValue())));
}

void
AsyncGossip::OnTimer()
{
    if (!GetLink().IsSending() && m_openCall)
    {
        NS_LOG_DEBUG("node " << GetCommissioning().index << " calls " << m_callee << " again");
        GetLink().Repeat(m_callee, *m_openCall);
    }
    else if (!GetLink().IsSending() && !m_neighbours.empty() && GetLink().Now() < m_lastCall)
    {
        m_callee = PickNeighbour(m_neighbours);
        NS_LOG_LOGIC("node " << GetCommissioning().index << " calls " << m_callee);
        m_openCall = MakeFrame(FrameKind::CALL, ++m_serial, Call(m_callee));
        GetLink().Send(m_callee, *m_openCall);
    }
    SetTimer();
}

Frame
AsyncGossip::MakeFrame(FrameKind kind, uint16_t serial, Reals values) const
{
    Frame frame;
    frame.kind = kind;
    frame.step = m_number;
    frame.round = serial;
    frame.last = m_step->last;
    frame.words.push_back(m_step->values.size());
    frame.values = std::move(values);
    return frame;
}

bool
AsyncGossip::ReceiveFrom(size_t /* sender */, const Frame& frame)
{
    if (GetMembership().HasLeft(frame.sender))
    {
        return false;
    }
    const auto place = std::lower_bound(m_neighbours.begin(), m_neighbours.end(), frame.sender);
    if (place == m_neighbours.end() || *place != frame.sender)
    {
        m_neighbours.insert(place, frame.sender);
    }
    if (!m_active || frame.step != m_number || frame.words.empty() ||
        (frame.kind != FrameKind::CALL && frame.kind != FrameKind::ANSWER))
    {
        return false;
    }
    if (frame.words[0] != m_step->values.size() || frame.last != m_step->last)
    {
        Fail(Failure::OfLengths(frame.sender));
        return true;
    }
    return frame.kind == FrameKind::CALL ? OnCall(frame) : OnAnswer(frame);
}

bool
AsyncGossip::OnCall(const Frame& call)
{
    // A link keeps its frames in order, so a call is either the caller's last again, or a new one.
    const auto known = m_answers.find(call.sender);
    if (known != m_answers.end() && known->second.round == call.round)
    {
        if (!GetLink().IsSending()) // Or the answer may still be in the queue
        {
            GetLink().Repeat(call.sender, known->second);
        }
        return false;
    }
    Frame answer = MakeFrame(FrameKind::ANSWER, call.round, Answer(call.sender, call.values));
    m_answers[call.sender] = answer;
    GetLink().Send(call.sender, std::move(answer));
    NoteEstimate();
    return true;
}

bool
AsyncGossip::OnAnswer(const Frame& answer)
{
    if (!m_openCall || answer.sender != m_callee || answer.round != m_serial)
    {
        return false;
    }
    m_openCall.reset();
    TakeAnswer(answer.sender, answer.values);
    NoteEstimate();
    if (m_batchEnd.IsSet())
    {
        SetTimer();
    }
    return true;
}

void
AsyncGossip::NoteEstimate()
{
    const Reals estimate = GetEstimate();
    for (double value : estimate)
    {
        m_scale = std::max(m_scale, std::abs(value));
    }
    if (WantsRounds())
    {
        ReportRound(m_changes++, estimate);
    }
}

void
AsyncGossip::EndBatch()
{
    m_timer.Remove();
    const bool isLast = m_intervals == m_maxIntervals;
    const double rounding = GetLink().GetValueBytes() < sizeof(double) ? 1e-6 : 1e-14;
    const double tolerance = isLast ? INFINITY : std::max(m_tolerance, rounding) * m_scale;
    // Half of an open call may have been done, and then every estimate is off.
    const Reals estimate =
        m_openCall && !isLast ? Reals(m_step->values.size(), UNSETTLED) : GetEstimate();
    Settle(estimate, true, tolerance, [this](const Agreement::Decision& decision) {
        if (decision.again || (!decision.values.empty() && decision.values[0] == UNSETTLED &&
                               m_intervals < m_maxIntervals))
        {
            BeginBatch();
            return;
        }
        // A little less than this step took, so that one slow step does not slow all that follow
        m_needed = m_intervals - m_intervals / 32;
        EndCalls();
        CompleteStep(decision.values);
    });
}

/// Agree(), and then a change of membership if nodes were lost.
void
AsyncGossip::Settle(const Reals& estimate,
                    bool together,
                    double tolerance,
                    const Agreement::Done& agreed)
{
    Agree(estimate, together, tolerance, [this, agreed](const Agreement::Decision& decision) {
        m_startCycle = decision.cycle;
        if (decision.lost.empty())
        {
            agreed(decision);
            return;
        }
        m_beginsPhase = true;
        EndCalls();
        ChangeMembers(GetMembers() - decision.lost.size());
    });
}

void
AsyncGossip::EndCalls()
{
    ++m_number;
    m_active = false;
    m_openCall.reset();
    m_answers.clear();
    GetLink().StayAwake(false);
}

} // namespace ns3::dsvd
