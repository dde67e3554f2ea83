// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm-runner.h"

#include "ns3/dsvd-recovery.h"

#include <utility>

namespace ns3::dsvd
{

AlgorithmRunner::AlgorithmRunner(SensorApplication& application)
    : Samples(application.m_rows),
      m_application(application),
      m_agreed(application.m_transport->IsAgreed()),
      m_traits(application.m_algorithm->GetTraits()),
      m_narrow(application.GetNumberBytes() == sizeof(float)),
      m_realsInSample((application.m_rows.x.GetRows() + application.m_rows.y.GetRows()) *
                      (IsComplex() ? 2 : 1)),
      m_booted(application.m_clock.Now()),
      m_work(application.m_clock, [this] { (this->*m_afterWork)(); }),
      m_nextSample(application.m_clock, [this] { Resume(); })
{
}

void
AlgorithmRunner::OnNetworkUp()
{
    if (m_application.m_state != SensorApplication::State::RUNNING)
    {
        return;
    }
    m_application.m_transport->Start(this);
    if (m_application.GetJoinTime() && !m_application.m_consensus->GetAllNeeds().buildsTree)
    {
        OnReady(); // Joining was all its set-up
    }
}

void
AlgorithmRunner::OnFirstSample(const Time& time)
{
    // A founder must give every sample, so it counts them from its own boot if that came later.
    m_networkStart = time;
    m_application.m_firstSample = m_hasBeenAdmitted ? time : std::max(time, m_booted);
    m_application.m_samplingStart = m_application.m_samplingStart.value_or(Clock::GetTrueTime());
    if (m_application.m_state != SensorApplication::State::RUNNING)
    {
        return;
    }
    if (!m_task)
    {
        Launch();
    }
    else if (m_nextSample.IsSet())
    {
        Sleep();
    }
}

void
AlgorithmRunner::Launch()
{
    g_processor = {{}, m_narrow};
    m_task.emplace(Run()).Start();
}

void
AlgorithmRunner::StartAgain()
{
    m_suspended = nullptr;
    m_task.reset();
    m_reached = CountReached();
    const bool needsAll = m_traits.onChange == Algorithm::Traits::STARTS_AGAIN;
    Rewind(needsAll ? 0 : std::max<Index>(m_reached - 1, 0));
    if (!needsAll && WasOutside())
    {
        Note({PastNote::RESUMED, {}, {}, 0, 0, std::max(GetTaken(), GetFirstSensed())});
    }
    if (needsAll && GetFirstSensed() > 0)
    {
        const auto empty = [](const AnyMatrix& rows) {
            return rows.Visit([](const auto& each) { return AnyMatrix(each.topRows(0)); });
        };
        const Rows& own = m_application.m_rows;
        Replace(
            m_noRows.emplace(Rows{empty(own.x), empty(own.y), {}, own.sensorCount, own.owners}));
    }
    Launch();
}

bool
AlgorithmRunner::RestartsExchanges() const
{
    return m_traits.onChange >= Algorithm::Traits::STARTS_AGAIN &&
           m_traits.operations.count(Operation::EXCHANGE) > 0;
}

Index
AlgorithmRunner::CountReached() const
{
    return std::max(m_reached, GetTaken());
}

void
AlgorithmRunner::OnAdmitted(const Outcome& change, const Position& position)
{
    if (m_application.m_state != SensorApplication::State::RUNNING)
    {
        return;
    }
    // A MAC that does not tell the network's time leaves the node to go by the members' samples.
    const Time& interval = m_application.m_sampleInterval;
    const Time latest = m_application.m_clock.Now() - interval * (position.samples - 1);
    const Time start = m_networkStart.value_or(latest);
    m_application.m_firstSample = start > latest + interval / 2 ? latest : start;

    // With no interval the readings are a stored file, which outlasts a reboot.
    Index firstSensed = 0;
    if (const int64_t missed = (m_booted - m_application.m_firstSample).GetTimeStep();
        missed > 0 && !interval.IsZero() && !m_hasBeenMember)
    {
        firstSensed = (missed - 1) / interval.GetTimeStep() + 1;
    }
    m_hasBeenAdmitted = true;

    if (!m_suspended) // It has not begun, or has ended on a step that the others undid
    {
        m_isHeld = true;
        Rejoin(0, 0);
        Launch();
        m_isHeld = false;
    }
    m_work.Clear();
    m_nextSample.Clear();
    if (m_application.m_mac && m_wakeTime > m_application.m_clock.Now())
    {
        m_wakeTime = m_application.m_clock.Now(); // Or the MAC would hold its frames until then
        m_application.m_mac->IdleUntil(m_wakeTime);
    }
    Rejoin(position.samples, firstSensed);
    m_reached = 0;
    m_application.m_counters.operations = position.phase + 1;
    m_application.m_counters.samples = position.samples;
    m_phase = {GetIndex(),
               position.phase,
               position.samples,
               m_phase.operation,
               0,
               nullptr,
               0,
               nullptr,
               true};
    m_admission = change;
    m_admission.membershipChanged = true;
    OnOutcome(m_admission);
}

Position
AlgorithmRunner::GetPosition() const
{
    return {m_application.m_counters.operations - (m_isCalling ? 1 : 0), CountReached()};
}

void
AlgorithmRunner::OnParked(const Failure& why)
{
    if (!std::exchange(m_application.m_parked, why))
    {
        m_application.m_parkedTrace(GetIndex());
    }
}

void
AlgorithmRunner::Resume()
{
    g_processor = {{}, m_narrow};
    std::exchange(m_suspended, nullptr).resume();
}

void
AlgorithmRunner::Charge()
{
    g_processor.narrow = false;
    const Mote* mote = m_application.m_isGateway ? nullptr : PeekPointer(m_application.m_mote);
    if (const Time duration = mote ? mote->GetDuration(g_processor.work, m_narrow) : Time(0);
        duration.IsStrictlyPositive())
    {
        Time& busyUntil = m_application.m_busyUntil;
        busyUntil = std::max(busyUntil, m_application.m_clock.Now()) + duration;
        m_application.GetEnergyModel()->Compute(duration, mote->GetProcessorCurrent());
    }
}

bool
AlgorithmRunner::WaitForProcessor(void (AlgorithmRunner::*then)())
{
    if (!m_application.m_mote || m_application.m_busyUntil <= m_application.m_clock.Now())
    {
        return false;
    }
    m_afterWork = then;
    m_work.SetAt(m_application.m_busyUntil);
    return true;
}

void
AlgorithmRunner::Stop()
{
    m_work.Remove();
    m_nextSample.Remove();
    m_suspended = nullptr;
}

Task<>
AlgorithmRunner::Run()
{
    try
    {
        Algorithm& algorithm = *m_application.m_algorithm;
        algorithm.LogV();
        m_window = algorithm.GetWeighting().window;
        if (RestartsExchanges())
        {
            co_await PrepareExchanges();
        }
        m_application.m_estimate = co_await algorithm.Run(*this, *this);
        m_application.m_estimate.listens |= m_noRows && !m_application.m_rows.sensors.empty();
        if (m_inPass)
        {
            throw std::logic_error("the algorithm ended in the middle of a pass");
        }
        co_await WaitForAbsent(m_traits.wait);
    }
    catch (const std::exception& error)
    {
        m_failure = {Failure::GAVE_UP, {}, error.what()};
    }
    m_application.m_counters.samples = GetTaken();
    Charge();
    if (!WaitForProcessor(&AlgorithmRunner::End))
    {
        End();
    }
}

Task<>
AlgorithmRunner::WaitForAbsent(Time wait)
{
    struct Pause : std::suspend_always
    {
        void await_suspend(std::coroutine_handle<> caller) const
        {
            runner->Charge();
            runner->m_suspended = caller;
            runner->m_afterWork = &AlgorithmRunner::Resume;
            runner->m_work.SetIn(length);
        }

        AlgorithmRunner* runner;
        Time length;
    };

    // A request to be admitted is heard only in a sum.
    const Pause pause{{}, this, Seconds(30)};
    for (; wait.IsStrictlyPositive() && GetMemberCount() < GetNodeCount(); wait -= pause.length)
    {
        co_await pause;
        co_await Sum(0.0);
    }
}

void
AlgorithmRunner::End()
{
    using State = SensorApplication::State;
    m_application.End(m_failure.cause == Failure::NONE ? State::FINISHED : State::FAILED,
                      m_failure);
}

void
AlgorithmRunner::Begin(Operation operation,
                       const double* values,
                       size_t reals,
                       size_t scalars,
                       std::coroutine_handle<> caller)
{
    SensorApplication::Counters& counters = m_application.m_counters;
    if (m_inPass ? static_cast<int>(operation) != static_cast<int>(m_call) + 1
                 : operation > Operation::FROM_CHILDREN)
    {
        throw std::logic_error("a pass is ReceiveFromChildren, SendToParent, ReceiveFromParent and "
                               "SendToChildren, in that order");
    }
    m_suspended = caller;
    if (m_isHeld)
    {
        return;
    }
    m_call = operation;
    counters.samples = CountReached();
    if (operation == Operation::SUM)
    {
        counters.sums += scalars;
        ++counters.sumPhases;
    }
    else if (operation == Operation::EXCHANGE || operation == Operation::TRY_EXCHANGE)
    {
        counters.exchanged += scalars;
    }
    else if (operation != Operation::TO_PARENT || m_outcome->sink != GetIndex())
    {
        counters.passed += scalars;
    }
    m_values = values;
    m_reals = reals;
    m_scalars = scalars;
    Charge();
    if (!WaitForProcessor(&AlgorithmRunner::BeginCall))
    {
        BeginCall();
    }
}

void
AlgorithmRunner::BeginCall()
{
    if (!std::exchange(m_inPass, GetWhole(m_call) == Operation::PASS))
    {
        m_phase = {GetIndex(),
                   m_application.m_counters.operations++,
                   CountReached(),
                   GetWhole(m_call),
                   m_scalars,
                   m_values,
                   m_reals,
                   nullptr};
        m_isCalling = true;
        m_application.m_phaseBeginTrace(m_phase);
    }
    m_application.m_transport->Begin(m_call, m_values, m_reals, IsCoded());
}

void
AlgorithmRunner::OnOutcome(const Outcome& outcome)
{
    m_outcome = m_phase.outcome = &outcome;
    m_application.m_counters.members = outcome.members;
    m_inPass &= m_call != Operation::TO_CHILDREN && !outcome.membershipChanged;
    m_hasBeenMember = true;
    if (outcome.membershipChanged)
    {
        m_hasChanged = true;
        m_members.clear();
    }
    if (!m_inPass)
    {
        m_isCalling = false;
        m_application.m_parked.reset();
        m_application.m_phaseEndTrace(m_phase);
    }
    if (m_suspended && outcome.membershipChanged &&
        m_traits.onChange >= Algorithm::Traits::STARTS_AGAIN)
    {
        StartAgain();
    }
    else if (m_suspended)
    {
        Resume();
    }
}

const Outcome&
AlgorithmRunner::GetOutcome() const
{
    static const Outcome none;
    return m_outcome ? *m_outcome : none;
}

void
AlgorithmRunner::OnFailed(const Failure& failure)
{
    Stop();
    // A node that has lost its neighbours in an exchange has no way back but as a newcomer.
    if (m_application.m_admits && m_application.m_mac && RestartsExchanges() &&
        (failure.cause == Failure::PEER_SILENT || failure.cause == Failure::LEFT_BEHIND))
    {
        m_application.m_watchdog.SetIn(Time(0));
        return;
    }
    m_application.End(SensorApplication::State::FAILED, failure);
}

bool
AlgorithmRunner::WantsRounds() const
{
    return !m_application.m_roundTrace.IsEmpty();
}

void
AlgorithmRunner::OnRound(uint32_t round, const Reals& estimate)
{
    m_application.m_roundTrace(GetIndex(), round, estimate);
}

void
AlgorithmRunner::OnReady()
{
    if (!std::exchange(m_ready, true))
    {
        m_application.m_readyTrace(GetIndex());
    }
}

void
AlgorithmRunner::OnParent(NodeIndex parent)
{
    m_application.m_parked.reset();
    m_application.m_parentTrace(GetIndex(), parent);
}

NodeIndex
AlgorithmRunner::GetGateway() const
{
    return m_application.m_gateway;
}

bool
AlgorithmRunner::IsAgreed() const
{
    return m_agreed;
}

NodeIndex
AlgorithmRunner::GetIndex() const
{
    return m_application.m_index;
}

uint32_t
AlgorithmRunner::GetNodeCount() const
{
    return m_application.m_nodeCount;
}

uint32_t
AlgorithmRunner::GetMemberCount() const
{
    return m_application.m_counters.members;
}

bool
AlgorithmRunner::HasChanged() const
{
    return m_hasChanged;
}

bool
AlgorithmRunner::Admits() const
{
    return m_application.m_admits && m_traits.onChange == Algorithm::Traits::GOES_ON;
}

bool
AlgorithmRunner::WasOutside() const
{
    return m_phase.isAdmission;
}

Task<std::vector<Index>>
AlgorithmRunner::ListMembers()
{
    if (m_members.empty())
    {
        const std::vector<Index> own{GetIndex()};
        m_members = co_await ListPresent(*this, own, GetNodeCount());
    }
    co_return m_members;
}

Task<>
AlgorithmRunner::PrepareExchanges()
{
    if (!m_hasChanged)
    {
        co_await Sum(0.0); // Which shows whether all nodes are there from the start
        co_return;
    }
    const std::vector<Index> members = co_await ListMembers();
    for (NodeIndex node = 0; m_application.m_consensus && node < GetNodeCount(); ++node)
    {
        if (!std::binary_search(members.begin(), members.end(), node))
        {
            m_application.m_consensus->Expel(node);
        }
    }
}

double
AlgorithmRunner::DrawUniform()
{
    return m_application.m_algorithmRandom->GetValue();
}

void
AlgorithmRunner::NoteStorage(size_t reals)
{
    size_t& peak = m_application.m_counters.peakStorage;
    peak = std::max(peak, reals + m_reserve + m_realsInSample * std::min(m_window, GetTaken()));
}

void
AlgorithmRunner::NoteReserve(size_t reals)
{
    m_reserve = reals;
}

void
AlgorithmRunner::WantRoot(NodeIndex node)
{
    if (!m_isHeld)
    {
        m_application.m_transport->WantRoot(node);
    }
}

SolveCache*
AlgorithmRunner::GetSolveCache()
{
    return m_agreed ? m_application.m_cache.get() : nullptr;
}

Time
AlgorithmRunner::GetArrival(Index sample) const
{
    return m_application.m_firstSample +
           TimeStep(m_application.m_sampleInterval.GetTimeStep() * sample);
}

bool
AlgorithmRunner::WaitFor(Index sample, std::coroutine_handle<> caller)
{
    if (!m_isHeld && (m_application.m_sampleInterval.IsZero() ||
                      GetArrival(sample) <= m_application.m_clock.Now()))
    {
        return false;
    }
    Charge();
    m_suspended = caller;
    if (!m_isHeld)
    {
        Sleep();
    }
    return true;
}

/// Until the next sample.
void
AlgorithmRunner::Sleep()
{
    m_wakeTime = GetArrival(GetTaken());
    m_nextSample.SetAt(m_wakeTime);
    if (!m_application.m_mac)
    {
        return;
    }
    // A node that counts from its own boot must still be awake when the others take their samples.
    Time until = m_wakeTime;
    if (const Time start = m_networkStart.value_or(until); start < m_application.m_firstSample)
    {
        const int64_t interval = m_application.m_sampleInterval.GetTimeStep();
        const int64_t passed = (m_application.m_clock.Now() - start).GetTimeStep() / interval;
        until = std::min(until, start + TimeStep(interval * (passed + 1)));
    }
    m_application.m_mac->IdleUntil(until);
}

Time
AlgorithmRunner::GetWakeTime() const
{
    return m_wakeTime;
}

void
AlgorithmRunner::Note(const PastNote& note)
{
    m_application.m_pastTrace(GetIndex(), note);
}

Estimate*
AlgorithmRunner::GetPublished()
{
    return &m_application.m_estimate;
}

void
AlgorithmRunner::OnPublished()
{
    Charge();
    m_application.m_estimate.listens |= m_noRows.has_value();
    m_application.m_updateTrace(GetIndex(), GetTaken(), m_application.m_estimate);
    g_processor = {{}, m_narrow};
}

} // namespace ns3::dsvd
