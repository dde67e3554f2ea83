// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MONITOR_H
#define DSVD_MONITOR_H

#include "ns3/application-container.h"
#include "ns3/dsvd-latency-meter.h"
#include "ns3/dsvd-past-log.h"
#include "ns3/dsvd-planner.h"
#include "ns3/dsvd-sensor-application.h"
#include "ns3/dsvd-steady-state.h"
#include "ns3/dsvd-supervisor.h"
#include "ns3/dsvd-timeline.h"
#include "ns3/object.h"

#include <deque>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

/// One operation, over all nodes.
struct PhaseRecord
{
    Operation operation{Operation::SUM};
    bool membershipChanged{false};
    NodeIndex worstNode{NO_NODE};
    Index sample{0}; ///< Samples taken when it began
    double startSeconds{0};
    double endSeconds{0};
    uint64_t sums{0};
    uint64_t framesSent{0}; ///< By all nodes since the phase before it ended
    /// The worst node's distance from the true sum, over the added norms of the terms. NaN if none.
    double sumError{std::numeric_limits<double>::quiet_NaN()};
};

/// A node takes a new parent. A root's is NO_NODE.
struct ParentChange
{
    double seconds;
    NodeIndex node;
    NodeIndex parent;
};

/**
 * Watches all the applications of one run through their traces, and tells them nothing about the
 * data. It checks each sum against the true one, and retires the nodes once all have ended.
 */
class Monitor : public Object
{
  public:
    using FinishedCallback = void (*)();
    using PhaseCallback = void (*)(const PhaseRecord& phase);

    static TypeId GetTypeId();

    /// The monitor of applications that DsvdHelper installed.
    static Ptr<Monitor> Of(const ApplicationContainer& applications);

    /// Starts to watch, and attaches itself to the first application.
    void Watch(const ApplicationContainer& applications,
               std::vector<std::string> names,
               const Plan& plan);

    /// Makes these happen, unless the run is over by then. Links may change until `lastLinkChange`.
    void Expect(const Fortunes& fortunes, const Time& lastLinkChange);

    const Supervisor& GetSupervisor() const
    {
        return *m_supervisor;
    }

    const Roster& GetRoster() const
    {
        return *m_roster;
    }

    const Timeline& GetTimeline() const
    {
        return *m_timeline;
    }

    const PastLog& GetPastLog() const
    {
        return *m_pastLog;
    }

    const std::vector<SensorApplication*>& GetApplications() const
    {
        return m_applications;
    }

    const std::vector<std::string>& GetNames() const
    {
        return m_names;
    }

    const std::vector<PhaseRecord>& GetPhases() const
    {
        return m_phases;
    }

    const std::vector<ParentChange>& GetParentChanges() const
    {
        return m_parentChanges;
    }

    /// For each phase that was a pass, how many of those changes came before its end.
    const std::map<uint64_t, size_t>& GetPasses() const
    {
        return m_passes;
    }

    const Plan& GetPlan() const
    {
        return m_plan;
    }

    /// Latency, duty cycles and lifetimes, as far as the run has got.
    SteadyState::Figures MeasureSteadyState() const;

    /// The gossip rounds that were planned for each sum; 0 under the tree.
    uint32_t GetRounds() const
    {
        return m_rounds;
    }

    /// Nodes that have neither finished, failed, died nor been stopped.
    size_t GetRunningCount() const
    {
        return m_running;
    }

    /// Whether two nodes ended one phase differently, though their protocol claims agreement.
    bool SawDisagreement() const
    {
        return m_disagreement || m_roster->SawSplit();
    }

    /// Over all nodes, so far.
    uint64_t CountFrames() const;
    double CountJoules() const;

  private:
    /// What is kept of a phase until every node has ended it.
    struct OpenPhase
    {
        RealVector truth;
        double norms{0};
        size_t offers{0};
        size_t ends{0};
        Reals firstTotal;
        std::vector<std::pair<NodeIndex, Reals>> early; ///< Totals that came before the last offer
    };

    void OnPhaseBegin(const PhaseEvent& event);
    void OnPhaseEnd(const PhaseEvent& event);
    void OnEnded(NodeIndex node);
    void OnReset(NodeIndex node);
    void OnParked(NodeIndex node);
    void OnPast(NodeIndex node, const PastNote& note);
    void OnMemberChange(const MemberChange& change);
    void OnParent(NodeIndex node, NodeIndex parent);
    void Judge(PhaseRecord& record, const OpenPhase& open, NodeIndex node, const Reals& total);
    void Void(uint64_t phase);
    void CloseFinishedPhases();
    void Conclude();

    std::vector<SensorApplication*> m_applications;
    std::vector<std::string> m_names;
    Plan m_plan; ///< Without its nodes
    std::optional<LatencyMeter> m_latency;
    std::optional<SteadyState> m_steadyState;
    std::optional<Roster> m_roster;
    std::optional<PastLog> m_pastLog;
    std::optional<Supervisor> m_supervisor;
    std::optional<Timeline> m_timeline;
    Time m_patience;
    std::vector<ParentChange> m_parentChanges;
    std::map<NodeIndex, NodeIndex> m_parents;
    std::map<uint64_t, size_t> m_passes;
    std::vector<PhaseRecord> m_phases;
    std::deque<OpenPhase> m_open;   ///< The last phases of m_phases
    std::vector<bool> m_hasOffered; ///< By node, to the first phase
    uint32_t m_rounds{0};
    size_t m_running{0};
    uint64_t m_framesAssigned{0};
    bool m_agreed{true};
    bool m_disagreement{false};
    TracedCallback<> m_finishedTrace;
    TracedCallback<const PhaseRecord&> m_phaseTrace;
};

} // namespace ns3::dsvd

#endif // DSVD_MONITOR_H
