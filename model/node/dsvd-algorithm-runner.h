// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ALGORITHM_RUNNER_H
#define DSVD_ALGORITHM_RUNNER_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-sensor-application.h"

namespace ns3::dsvd
{

/// Runs one node's coroutine: it is the Network and the Samples that the algorithm sees.
class AlgorithmRunner final : public Transport::Listener,
                              public Mac::Host,
                              private Network,
                              private Samples
{
  public:
    explicit AlgorithmRunner(SensorApplication& application);

    void OnNetworkUp() override;
    void OnFirstSample(const Time& time) override;

    /// The coroutine will not be resumed again.
    void Stop();

    /// When the sample comes that it waits for, or waited for last, by the node's clock.
    Time GetWakeTime() const;

  private:
    Task<> Run();

    /// Whether the algorithm starts again after a change, and exchanges with the neighbours.
    bool RestartsExchanges() const;

    /// Exchanges know nothing of members, so this settles which neighbours they leave out.
    Task<> PrepareExchanges();

    /// Keeps the members in touch for so long, or until they are all the nodes.
    Task<> WaitForAbsent(Time wait);

    /// Runs the coroutine on this node's processor, until it suspends.
    void Resume();

    /// Charges the work since then, and leaves the processor to code that is not the node's.
    void Charge();

    /// Whether that work still takes time. If so, `then` is called when it is done.
    bool WaitForProcessor(void (AlgorithmRunner::*then)());

    /// Runs the coroutine until it first suspends.
    void Launch();

    /// Drops the coroutine after a change of members, and launches another.
    void StartAgain();

    /// The samples that it has taken, now or before it started again.
    Index CountReached() const;

    Time GetArrival(Index sample) const;
    void Sleep();
    void BeginCall();
    void End();

    void OnOutcome(const Outcome& outcome) override;
    void OnAdmitted(const Outcome& change, const Position& position) override;
    Position GetPosition() const override;
    void OnParked(const Failure& why) override;
    void OnFailed(const Failure& failure) override;
    bool WantsRounds() const override;
    void OnRound(uint32_t round, const Reals& estimate) override;
    void OnReady() override;
    void OnParent(NodeIndex parent) override;

    NodeIndex GetGateway() const override;
    bool IsAgreed() const override;
    NodeIndex GetIndex() const override;
    uint32_t GetNodeCount() const override;
    uint32_t GetMemberCount() const override;
    bool HasChanged() const override;
    bool Admits() const override;
    bool WasOutside() const override;
    Task<std::vector<Index>> ListMembers() override;
    double DrawUniform() override;
    void NoteStorage(size_t reals) override;
    void NoteReserve(size_t reals) override;
    void WantRoot(NodeIndex node) override;
    void Begin(Operation operation,
               const double* values,
               size_t reals,
               size_t scalars,
               std::coroutine_handle<> caller) override;
    const Outcome& GetOutcome() const override;
    SolveCache* GetSolveCache() override;

    bool WaitFor(Index sample, std::coroutine_handle<> caller) override;
    Estimate* GetPublished() override;
    void OnPublished() override;
    void Note(const PastNote& note) override;

    SensorApplication& m_application;
    bool m_agreed;
    Algorithm::Traits m_traits;
    bool m_hasChanged{false};
    std::vector<Index> m_members; ///< Empty unless they have been listed since the last change
    Index m_reached{0};
    std::optional<Rows> m_noRows; ///< What a node has that starts again, and lacks some samples
    bool m_ready{false};
    bool m_narrow;
    size_t m_realsInSample;
    Index m_window{0}; ///< So many samples are kept, to be taken out again
    size_t m_reserve{0};
    Time m_booted;
    std::optional<Time> m_networkStart; ///< When the MAC says that the first sample came
    Time m_wakeTime;
    bool m_hasBeenMember{false};
    bool m_hasBeenAdmitted{false};
    bool m_isHeld{false}; ///< Whatever the coroutine awaits now is about to be voided
    bool m_isCalling{false};
    Outcome m_admission;
    std::coroutine_handle<> m_suspended;
    const Outcome* m_outcome{nullptr};
    PhaseEvent m_phase{};
    Operation m_call{Operation::SUM}; ///< The last one
    bool m_inPass{false};
    const double* m_values{nullptr}; ///< Of that call
    size_t m_reals{0};
    size_t m_scalars{0};
    Failure m_failure;
    void (AlgorithmRunner::*m_afterWork)(){nullptr};
    Deadline m_work;
    Deadline m_nextSample;
    std::optional<Task<>> m_task;
};

} // namespace ns3::dsvd

#endif // DSVD_ALGORITHM_RUNNER_H
