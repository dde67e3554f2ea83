// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SENSOR_APPLICATION_H
#define DSVD_SENSOR_APPLICATION_H

#include "ns3/application.h"
#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-bare-transport.h"
#include "ns3/dsvd-compat.h"
#include "ns3/dsvd-consensus.h"
#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-mac.h"
#include "ns3/traced-callback.h"

#include <memory>
#include <optional>
#include <string>

namespace ns3::dsvd
{

class AlgorithmRunner;

/// One operation at one node, as it begins or ends.
struct PhaseEvent
{
    NodeIndex node;
    uint64_t phase; ///< From 0
    Index sample;   ///< Samples taken so far
    Operation operation;
    size_t scalars;          ///< Real or complex numbers offered
    const double* terms;     ///< At the beginning: the reals offered
    size_t reals;            ///< How many
    const Outcome* outcome;  ///< At the end
    bool isAdmission{false}; ///< The node was outside, and made no call: it ends the members' one
};

/// One node of the computation: its rows of the data, an algorithm, a protocol and a radio.
class SensorApplication : public Application
{
  public:
    enum class State : uint8_t
    {
        READY,
        RUNNING,
        FINISHED,
        FAILED,  ///< It gave up: see GetFailureCause()
        DEAD,    ///< Killed, out of battery, or off at the end
        STOPPED, ///< Its stop time came first, or the run could not go on with it
    };

    using FrameCallback = void (*)(const FrameEvent& event);
    using PhaseCallback = void (*)(const PhaseEvent& event);
    using RoundCallback = void (*)(NodeIndex node, uint32_t round, const Reals& estimate);
    using UpdateCallback = void (*)(NodeIndex node, Index samples, const Estimate& estimate);
    using NodeCallback = void (*)(NodeIndex node);
    using ParentCallback = void (*)(NodeIndex node, NodeIndex parent);
    using PastCallback = void (*)(NodeIndex node, const PastNote& note);

    static TypeId GetTypeId();
    SensorApplication();
    ~SensorApplication() override;

    // DsvdHelper calls these before the start.

    void SetRows(Rows rows);

    /// Frees the readings, once the run is over.
    void DropSamples();

    /// What happens when its battery runs out, in place of its death.
    void SetWhenFlat(std::function<void()> onFlat);

    /// The cache may be null.
    void SetAlgorithm(Ptr<Algorithm> algorithm, std::shared_ptr<SolveCache> cache);

    /// The consensus must have been commissioned, and the MAC must have made the port.
    void SetRadio(Ptr<Consensus> consensus, Ptr<Mac> mac, std::unique_ptr<Port> port);

    /// Null for a node whose radio wakes at once, and whose arithmetic is free.
    void SetMote(Ptr<Mote> mote);

    /// The node is wired to a computer, so it computes for free and has all the memory it needs.
    void MakeGateway();

    /// Its clock's rate will be drawn from within so many ppm.
    void SetClockDrift(double ppm);

    /// In place of a radio.
    void SetTransport(std::unique_ptr<BareTransport> transport, const Commissioning& commissioning);

    int64_t AssignStreams(int64_t stream) DSVD_OVERRIDES_ASSIGN_STREAMS;

    /// What the node tells its MAC.
    Mac::Settings GetMacSettings() const;

    /// The node dies now: its radio goes off for good.
    void Kill(const Failure& cause = {Failure::KILLED});

    /// Starts a running node's MAC, protocol and algorithm afresh, with empty memory.
    void Boot();

    /// The node draws nothing and senses nothing, until SwitchOn() boots it.
    void SwitchOff();
    void SwitchOn();

    /// Whether it neither hears nor is heard. It goes on working, and spending energy.
    void Isolate(bool isolated);

    /// Stops a node that is waiting for the others in vain. One that is off counts as dead.
    void Dismiss(const Failure& why);

    /// Ends all activity and the counting of energy. DsvdHelper calls it when every node is done.
    void Retire();

    State GetState() const
    {
        return m_state;
    }

    /// Whether it has started, and has been neither switched off nor ended.
    bool IsOn() const
    {
        return m_state == State::RUNNING && !m_isOff;
    }

    /// Whether it has finished, given up or been stopped, and has not died since.
    bool HasEndedAlive() const
    {
        return m_state > State::RUNNING && m_state != State::DEAD;
    }

    /// Why it is with no quorum; empty if it does not know itself to be.
    const std::optional<Failure>& GetParked() const
    {
        return m_parked;
    }

    /// Until when it has nothing to do but start, compute or await a sample, by the simulator's
    /// clock.
    Time GetIdleUntil() const;

    NodeIndex GetIndex() const
    {
        return m_index;
    }

    /// Whether its protocol gives every node the same bits.
    bool IsAgreed() const;

    const Rows& GetRows() const
    {
        return m_rows;
    }

    /// The result once the node has finished; until then, its newest estimate.
    const Estimate& GetEstimate() const
    {
        return m_estimate;
    }

    /// Why the node failed or died.
    const Failure& GetFailureCause() const
    {
        return m_failure;
    }

    /// The node's clock. It is perfect, unless it drifts or a script changes it.
    Clock& GetClock()
    {
        return m_clock;
    }

    /// Null on the ideal radio.
    Ptr<Mac> GetMac() const
    {
        return m_mac;
    }

    /// When it first joined: see Mac::GetJoinTime().
    std::optional<Time> GetJoinTime() const;

    Time GetSampleInterval() const
    {
        return m_sampleInterval;
    }

    /// Of the whole run.
    Index GetSampleCount() const
    {
        return m_sampleCount;
    }

    /// An interval for each of those.
    Time GetSamplingTime() const
    {
        return m_sampleInterval * m_sampleCount;
    }

    /// When a sample arrives, by the simulator's clock. It is known once the first has come, and
    /// follows from the node's clock as that runs now. So it is less exact for an old sample.
    Time GetArrival(Index sample) const;

    /// When the node first knew that the samples had begun, by the simulator's clock.
    std::optional<Time> GetSamplingStart() const
    {
        return m_samplingStart;
    }

    /// When the processor will have done the work so far, by the simulator's clock.
    Time GetBusyUntil() const;

    Ptr<Mote> GetMote() const
    {
        return m_mote;
    }

    bool IsGateway() const
    {
        return m_isGateway;
    }

    /// Bytes of each number that it keeps.
    size_t GetNumberBytes() const;

    /// Whether the radio is off while the node has nothing to do.
    bool Sleeps() const;

    /// From each boot until it went off, or Time::Max(), by the simulator's clock.
    const std::vector<std::pair<Time, Time>>& GetTimesOn() const
    {
        return m_timesOn;
    }

    /// When it left the state RUNNING, by the simulator's clock.
    Time GetEndTime() const
    {
        return m_endTime;
    }

    /// What the node has done, counted as it happened.
    struct Counters
    {
        uint64_t sums{0};
        uint64_t sumPhases{0};
        uint64_t operations{0}; ///< Exchanges and collections too
        Index samples{0};
        size_t peakStorage{0};
        uint32_t members{0};
        uint64_t exchanged{0}; ///< Numbers offered to the neighbours
        uint64_t passed{0};    ///< Numbers offered to the sink, the parent or a child
    };

    const Counters& GetCounters() const
    {
        return m_counters;
    }

    /// Null on the ideal radio.
    const Port* GetPort() const;

    /// Null on the ideal radio.
    Ptr<Consensus> GetConsensus() const
    {
        return m_consensus;
    }

    Ptr<Algorithm> GetAlgorithm() const
    {
        return m_algorithm;
    }

    /// Null on the ideal radio, and on a device that the module cannot watch.
    Ptr<RadioEnergyModel> GetEnergyModel() const;

  private:
    friend class AlgorithmRunner;

    void StartApplication() override;
    void StopApplication() override;
    void DoDispose() override;
    void End(State state, const Failure& failure);
    void Shut(bool radioOn);
    void Halt(bool radioOn);
    void Reset(bool radioOn);
    void NoteOff();
    void Commission(const Commissioning& commissioning);
    Ptr<Object> GetSchedule() const;
    Ptr<Object> GetTsch() const;

    Transport* m_transport{nullptr};
    std::unique_ptr<AlgorithmRunner> m_runner;
    Deadline m_watchdog{[this] { IsOn() ? Boot() : void(); }}; ///< The runner sets it, to reboot
    Counters m_counters;
    Clock m_clock;
    NodeIndex m_index{0};
    State m_state{State::READY};
    bool m_retired{false};
    bool m_isOff{false};
    bool m_admits{false};
    NodeIndex m_gateway{NO_NODE};
    uint32_t m_nodeCount{0};
    TracedCallback<const FrameEvent&> m_frameTrace;
    TracedCallback<const PhaseEvent&> m_phaseBeginTrace;
    TracedCallback<const PhaseEvent&> m_phaseEndTrace;
    TracedCallback<NodeIndex, uint32_t, const Reals&> m_roundTrace;
    TracedCallback<NodeIndex, Index, const Estimate&> m_updateTrace;
    TracedCallback<NodeIndex> m_finishedTrace;
    TracedCallback<NodeIndex> m_readyTrace;
    TracedCallback<NodeIndex, NodeIndex> m_parentTrace;
    TracedCallback<NodeIndex> m_endedTrace;
    TracedCallback<NodeIndex> m_parkedTrace;
    TracedCallback<NodeIndex> m_resetTrace;
    TracedCallback<NodeIndex, const PastNote&> m_pastTrace;
    Rows m_rows;
    Index m_sampleCount{0};
    std::function<void()> m_onFlat{[this] { Kill({Failure::BATTERY_EMPTY}); }};
    Estimate m_estimate;
    Ptr<Algorithm> m_algorithm;
    std::shared_ptr<SolveCache> m_cache;
    Ptr<Consensus> m_consensus;
    std::unique_ptr<Port> m_port;
    Ptr<Mac> m_mac;
    std::unique_ptr<BareTransport> m_idealTransport;
    Ptr<UniformRandomVariable> m_linkRandom;
    Ptr<UniformRandomVariable> m_algorithmRandom;
    Failure m_failure;
    std::optional<Failure> m_parked;
    Time m_firstSample;
    std::optional<Time> m_samplingStart;
    Time m_busyUntil;
    std::vector<std::pair<Time, Time>> m_timesOn;
    std::optional<Time> m_earlierJoin; ///< In a boot before this one
    Time m_endTime;

    Time m_sampleInterval;
    std::string m_scheduleName;
    std::string m_precision;
    std::string m_arithmetic;
    Ptr<Mote> m_mote;
    bool m_isGateway{false};
    double m_driftPpm{0};
    bool m_keepTime{true};
    bool m_sleep{false};
    uint32_t m_maxTries{0};
};

} // namespace ns3::dsvd

#endif // DSVD_SENSOR_APPLICATION_H
