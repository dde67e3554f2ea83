// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RESULT_H
#define DSVD_RESULT_H

#include "ns3/application-container.h"
#include "ns3/dsvd-coding.h"
#include "ns3/dsvd-monitor.h"
#include "ns3/dsvd-weighting.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::dsvd
{

enum class Status
{
    OK,
    INACCURATE, ///< Finished, but not to be trusted
    INCOMPLETE,
};

/// "ok", "inaccurate" or "incomplete".
const char* GetName(Status status);

/// What one node ended with.
struct NodeResult
{
    std::string name;
    SensorApplication::State state{SensorApplication::State::READY};
    bool counted{false}; ///< Its rows are part of the result, even if it died at the very end
    std::vector<Index> sensors;
    Estimate estimate;

    SensorApplication::Counters counters;
    std::optional<RadioCounters> radio;
    std::optional<EnergyUse> energy;
    std::optional<double> lifetimeSeconds; ///< Until its battery ran out, or would in steady state
    Failure failure{};                     ///< Why it did not finish
    std::optional<double> dutyCycle{};     ///< The share of the steady state with its radio on
    std::optional<size_t> peakBytes{};     ///< Of the numbers that its algorithm kept
    bool hasProcessor{false};              ///< Whether its work took time and energy
    std::optional<double> joinSeconds{};   ///< Under TSCH
    bool isGateway{false};
    std::optional<double> availability{};

    bool wasParked{false}; ///< At the end it was looking for a quorum
    bool isLeftOut{false}; ///< It lives, but ended outside the network or with no rows in the basis

    bool IsAlive() const
    {
        return state != SensorApplication::State::DEAD;
    }

    /// Whether it holds a part of the result, final or not.
    bool Survived() const
    {
        return IsAlive() && !isLeftOut;
    }
};

/// A run's cost. What a radio does not measure is empty.
struct Cost
{
    uint64_t sums{0};
    uint64_t phases{0};
    size_t storagePerNode{0};
    double simulatedSeconds{0};
    std::optional<RadioCounters> radio; ///< Over all nodes
    std::optional<double> energyJoules;
    std::optional<double> busiestNodeJoules;
    std::optional<double> lifetimeSeconds; ///< Of the first battery to run out

    /// From a sample's arrival until the last node that gets a result has one that includes it. The
    /// mean is that of the steady state, and the worst also covers the repairs.
    std::optional<double> latencySeconds{};
    std::optional<double> worstLatencySeconds{};

    std::optional<double> dutyCycle{}; ///< The nodes' mean

    // Numbers that the algorithm offered beside its sums, over all nodes
    uint64_t exchanged{0}; ///< To the neighbours
    uint64_t passed{0};    ///< To the sink, the parent or a child

    std::optional<double> computeJoules{};  ///< Over all nodes
    std::optional<double> computeSeconds{}; ///< On the busiest

    // Under TSCH
    std::optional<double>
        joinSeconds{}; ///< Of the last node that joined before the first phase ended
    std::optional<double> firstSampleSeconds{};

    std::optional<SteadyState::OneOffs> oneOffs{};
    std::optional<size_t> peakBytes{}; ///< The most on any node but a gateway

    /// Of the readings that nodes took while they were on, the share that entered a result.
    std::optional<double> availability{};

    // When so many of the nodes were first dead or flat together
    std::optional<double> tenthGoneSeconds{};
    std::optional<double> halfGoneSeconds{};

    /// No frame collided, so a real network has at least this latency and at most this lifetime.
    bool isBound{false};
};

/**
 * The nodes' results, side by side. In each column of u, the first entry of the largest size is
 * real and positive, and v is turned to match.
 */
struct Result
{
    Status status{Status::OK};
    std::vector<std::string> warnings;

    RealVector sigma;           ///< The first surviving node's copy
    AnyMatrix u;                ///< The survivors' rows
    std::vector<Index> sensors; ///< Which row of the data each row of u is, ascending
    AnyMatrix v;                ///< A row for each sample; in scenario 2, for each of `sensors`

    std::vector<NodeResult> nodes;
    std::vector<PhaseRecord> phases;
    std::vector<std::string> priorKnowledge;
    Cost cost;
    std::optional<double> sumError; ///< The worst of any phase at any node
    bool agreed{true};              ///< Whether the protocol gives all nodes the same bits

    // What the algorithm was set to do, for the scoring
    Weighting weighting{};
    Coding coding{};
    std::optional<Index> rank{}; ///< 0 for all; empty if it has no such attribute
    std::string advice{};        ///< "; try ...", should the factors be off

    std::vector<ParentChange> tree{};
    std::map<uint64_t, size_t> passes{}; ///< See Monitor::GetPasses()

    std::vector<Moment> timeline{};

    // Of nodes that left or came back
    std::vector<MemberChange> members{};
    std::vector<RowChange> rowChanges{};
    std::vector<Hole> holes{};
    bool lacksOnlyOutsiders{false}; ///< The run is incomplete, but its members finished together

    /// Whether there is a final result to score.
    bool IsFinal() const
    {
        return status != Status::INCOMPLETE || lacksOnlyOutsiders;
    }

    /// Adds a warning, and lowers the status to `atBest` if it is better.
    void Warn(Status atBest, const std::string& warning);
};

/**
 * Collects the results of the applications that one Install() returned, also after an early
 * Simulator::Stop. Call it before Simulator::Destroy.
 *
 * @param accuracy Sums with a larger error make the result inaccurate.
 */
Result Gather(const ApplicationContainer& applications, double accuracy = 1e-6);

} // namespace ns3::dsvd

#endif // DSVD_RESULT_H
