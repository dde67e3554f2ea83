// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_STEADY_STATE_H
#define DSVD_STEADY_STATE_H

#include "ns3/dsvd-latency-meter.h"
#include "ns3/dsvd-mishap.h"
#include "ns3/dsvd-power-meter.h"
#include "ns3/dsvd-roster.h"

#include <array>
#include <deque>
#include <map>
#include <optional>
#include <vector>

namespace ns3::dsvd
{

/**
 * Picks the window of a run from which its latency, duty cycles and lifetimes all come.
 *
 * A period lasts from the end of one result's last phase to the end of the next one's, so it holds
 * the wait for a sample or a block, and the work on it. A period is steady unless it holds the
 * set-up or a repair, works off the samples that queued meanwhile, or is a block that was cut
 * short. A repair lasts from a phase that stalls, because a node has left or come back, until the
 * next result. A tree that is rebuilt among the same nodes is part of the steady state, since poor
 * links make that happen again and again.
 */
class SteadyState
{
  public:
    /// What the set-up and the repairs cost, each of which is paid once.
    struct OneOffs
    {
        std::optional<double> setUpSeconds; ///< Empty if the protocol needs no set-up
        double setUpJoules{0};
        uint32_t repairs{0};
        double worstRepairSeconds{0};
        double repairJoules{0};
        bool straysRecur{
            false}; ///< Poor links keep causing them, so they are no one-offs after all
    };

    struct Figures
    {
        OneOffs oneOffs;
        std::vector<PowerMeter::Forecast> nodes;
        std::optional<double> latencySeconds;      ///< The window's mean
        std::optional<double> worstLatencySeconds; ///< After the set-up, with the repairs
        std::optional<double> busySeconds;         ///< The time that the network needs for a sample
    };

    /// It listens to the applications' traces, so it must not move.
    explicit SteadyState(const std::vector<SensorApplication*>& applications);

    // The monitor passes these on, but for what outsiders do.
    void OnPhaseBegin(const PhaseEvent& event);
    void OnPhaseEnd(const PhaseEvent& event);
    void OnMemberChange(const MemberChange& change);

    /// The phase ends with a change, whichever nodes have ended it with a total.
    void Void(uint64_t phase);

    /// A listener has got its rows.
    void OnAdmission();

    /// A phase that waits for a member in an outage is a repair, even if nobody is expelled.
    void Expect(const Fortunes& fortunes);

    Figures Measure(const LatencyMeter& latency) const;

  private:
    using Readings = std::vector<Spending>; ///< By node

    /// The windows, from the best to the last resort.
    enum Kind : uint8_t
    {
        RECENT,    ///< The steady periods since the last repair, whose tree still stands
        STEADY,    ///< All steady periods
        DISTURBED, ///< The others, less the time of the set-up and of phases that a loss undid
        KINDS,
    };

    struct Window
    {
        std::vector<PowerMeter> nodes;
        Index samples{0};
        Index pacedSamples{0}; ///< Those that `busySeconds` covers
        double busySeconds{0};
    };

    /// Samples in a row whose latency counts alike.
    struct Stretch
    {
        Index end;
        bool isSteady;
        double setUpSeconds;  ///< The part of their wait that went on the set-up
        double repairSeconds; ///< The same for repairs
    };

    struct OpenPhase
    {
        size_t ends{0};
        bool lostNodes{false};
    };

    /// The period whose phases ended last.
    struct Period
    {
        Index from{0};
        Index samples{0};  ///< Taken by its end
        double arrival{0}; ///< Of its last sample
        double began{0};
        Readings start;
        Readings workStart;
        Readings undone; ///< Spent on phases that a loss of nodes undid
        double undoneSeconds{0};
        std::optional<std::pair<double, double>> stall; ///< Its time, and all joules until then
        bool isRepair{false}; ///< If not, a stall is only the admission that ends an earlier repair
    };

    void OnReady(NodeIndex node);
    void OnParent(NodeIndex node, NodeIndex parent);
    void OnParked(NodeIndex node);
    void OnEnded(NodeIndex node);

    bool WasHeldUp() const;
    bool RepairsRecur() const;
    void ClosePhase(const PhaseEvent& event, bool lostNodes);
    void EndPeriod(bool isLast);
    void ReadAll(Readings& readings) const;
    Kind ChooseWindow() const;
    PowerMeter::Forecast Predict(NodeIndex node, Kind kind) const;
    void MeasureLatency(const LatencyMeter& latency, Kind kind, Figures& figures) const;

    std::vector<SensorApplication*> m_applications;
    size_t m_present; ///< Nodes that have neither died nor given up
    size_t m_finished{0};
    std::map<uint64_t, OpenPhase> m_open;
    uint64_t m_begunPhases{0};
    uint64_t m_closedPhases{0};

    // When the network took up the oldest open phase, and when it closed the one before
    double m_takenUp{0};
    Readings m_atTakeUp;
    double m_closed{0};
    Readings m_atClose;
    bool m_rebuilt{false}; ///< A node has had a new place in the tree since then

    Period m_period;
    bool m_isBehind{true}; ///< Samples may still queue from a one-off
    std::map<NodeIndex, Spending>
        m_atCutOff; ///< Of nodes that are outside, at the last close before
    std::multimap<double, NodeIndex> m_outageEnds; ///< In seconds
    std::map<NodeIndex, size_t> m_mishaps;         ///< How many were asked for, by node
    size_t m_allowedStrays{1};
    bool m_isChurned{false};
    std::set<NodeIndex> m_strayed;       ///< Nodes that are outside through no mishap of their own
    std::set<uint64_t> m_strayedReturns; ///< The phases in which such nodes came back
    Readings m_atSetUp;                  ///< When each node's set-up ended
    std::set<NodeIndex> m_stragglers;    ///< Those that were left waiting for the first phase
    std::optional<double> m_firstReady;
    std::optional<double> m_firstBegin; ///< Of a phase
    std::array<Window, KINDS> m_windows;
    std::vector<Stretch> m_stretches;
    std::deque<std::pair<double, double>> m_undone; ///< From when until when
    Index m_firstRecent{0};
    std::optional<Index> m_firstAfterSetUp;
    OneOffs m_oneOffs;
};

} // namespace ns3::dsvd

#endif // DSVD_STEADY_STATE_H
