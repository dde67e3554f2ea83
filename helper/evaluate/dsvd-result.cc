// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-result.h"

#include "ns3/dsvd-advice.h"
#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-availability.h"
#include "ns3/dsvd-endings.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-topology.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace ns3::dsvd
{

namespace
{

using State = SensorApplication::State;

NodeResult
ReadNode(const SensorApplication& application,
         const Monitor& monitor,
         const PowerMeter::Forecast& forecast)
{
    const NodeIndex index = application.GetIndex();
    NodeResult node;
    node.name = monitor.GetNames()[index];
    node.wasParked = application.GetParked().has_value();
    node.state = application.GetState();
    node.sensors = application.GetRows().sensors;
    node.estimate = application.GetEstimate();
    node.counters = application.GetCounters();
    node.failure = application.GetFailureCause();
    node.isGateway = application.IsGateway();
    node.hasProcessor = application.GetMote() != nullptr;
    if (const std::optional<Time> joined = application.GetJoinTime())
    {
        node.joinSeconds = joined->GetSeconds();
    }
    if (node.counters.peakStorage > 0)
    {
        node.peakBytes = node.counters.peakStorage * application.GetNumberBytes();
    }
    const Port* port = application.GetPort();
    if (!port)
    {
        return node;
    }
    node.radio = port->GetCounters();
    if (const Ptr<RadioEnergyModel> model = port->GetEnergyModel())
    {
        node.energy = model->GetUse();
    }
    node.dutyCycle = forecast.dutyCycle;
    node.lifetimeSeconds = forecast.lifetimeSeconds;
    return node;
}

Cost
AddUpCost(const std::vector<NodeResult>& nodes)
{
    Cost cost;
    double dutyCycles = 0;
    size_t radios = 0;
    for (const NodeResult& node : nodes)
    {
        cost.sums = std::max(cost.sums, node.counters.sums);
        cost.exchanged += node.counters.exchanged;
        cost.passed += node.counters.passed;
        cost.phases = std::max(cost.phases, node.counters.sumPhases);
        cost.storagePerNode = std::max(cost.storagePerNode, node.counters.peakStorage);
        if (!node.isGateway)
        {
            cost.peakBytes = std::max(cost.peakBytes, node.peakBytes);
        }
        if (node.radio)
        {
            RadioCounters& all = cost.radio ? *cost.radio : cost.radio.emplace();
            for (size_t purpose = 0; purpose < RadioCounters::PURPOSES; ++purpose)
            {
                all.frames[purpose] += node.radio->frames[purpose];
                all.airtimeSteps[purpose] += node.radio->airtimeSteps[purpose];
            }
            all.bytes += node.radio->bytes;
            all.framesReceived += node.radio->framesReceived;
            all.framesDropped += node.radio->framesDropped;
            if (const auto& other = node.radio->other)
            {
                all.other = all.other.value_or(RadioCounters::Other());
                all.other->frames += other->frames;
                all.other->airtimeSteps += other->airtimeSteps;
                all.other->dropped += other->dropped;
            }
            if (node.radio->framesLost)
            {
                all.framesLost = all.framesLost.value_or(0) + *node.radio->framesLost;
            }
        }
        if (node.energy)
        {
            cost.energyJoules = cost.energyJoules.value_or(0) + node.energy->GetJoules();
            cost.busiestNodeJoules =
                std::max(cost.busiestNodeJoules.value_or(0), node.energy->GetJoules());
        }
        if (node.hasProcessor)
        {
            cost.computeJoules = cost.computeJoules.value_or(0) + node.energy->computeJoules;
            cost.computeSeconds =
                std::max(cost.computeSeconds.value_or(0), node.energy->computeSeconds);
        }
        if (node.dutyCycle && node.IsAlive())
        {
            dutyCycles += *node.dutyCycle;
            cost.dutyCycle = dutyCycles / static_cast<double>(++radios);
        }
        if (node.lifetimeSeconds)
        {
            cost.lifetimeSeconds =
                std::min(cost.lifetimeSeconds.value_or(INFINITY), *node.lifetimeSeconds);
        }
    }
    return cost;
}

/// No node has made all the calls, if each was away at some time or made one in vain as an
/// outsider.
void
CountSumsByPhase(Result& result)
{
    result.cost.sums = result.cost.phases = 0;
    for (const PhaseRecord& phase : result.phases)
    {
        result.cost.sums += phase.sums;
        result.cost.phases += phase.operation == Operation::SUM ? 1 : 0;
    }
}

/// A mote that runs out of memory would have stopped, so such a run has no lifetime.
void
JudgeMemory(Result& result, const Monitor& monitor)
{
    const Ptr<Mote> mote = monitor.GetApplications().front()->GetMote();
    std::vector<std::string> names;
    size_t most = 0;
    for (const NodeResult& node : result.nodes)
    {
        if (mote && !node.isGateway && node.peakBytes > mote->GetRamBytes())
        {
            names.push_back(node.name);
            most = std::max(most, *node.peakBytes);
        }
    }
    if (!names.empty())
    {
        const bool wide = monitor.GetApplications().front()->GetNumberBytes() > sizeof(float);
        result.cost.lifetimeSeconds.reset();
        for (NodeResult& node : result.nodes)
        {
            node.lifetimeSeconds.reset();
        }
        const NodeIndex sink =
            monitor.GetApplications().front()->GetConsensus()->GetCommissioning().sink;
        const Algorithm& algorithm = *monitor.GetApplications().front()->GetAlgorithm();
        const bool hasRank =
            !ReadAttribute(algorithm, "Rank").empty() || !ReadAttribute(algorithm, "Svd").empty();
        const bool sinkAlone = names == std::vector{result.nodes[sink].name};
        result.Warn(Status::INACCURATE,
                    Text("the algorithm does not fit the mote's ",
                         mote->GetRamBytes(),
                         " bytes of RAM: it keeps up to ",
                         most,
                         " on ",
                         NameNodes(names),
                         Spell(sinkAlone ? "; try {gateway}, " : "; try "),
                         hasRank ? Spell("a lower {rank}, ") : "",
                         Spell("fewer {samples} at a time"),
                         wide ? Spell(", {arithmetic}=32") : "",
                         " or another mote"));
    }
}

/// Says so if some battery may well run out a tenth sooner or later than the first is said to.
void
JudgeLifetime(Result& result, const SteadyState::Figures& steady)
{
    constexpr double TOLERATED = 0.1;
    double earliest = INFINITY;
    double latest = INFINITY;
    for (const PowerMeter::Forecast& node : steady.nodes)
    {
        earliest = std::min(earliest, node.lifetimeSeconds.value_or(INFINITY) / (1 + node.doubt));
        latest = std::min(latest, node.lifetimeSeconds.value_or(INFINITY) * (1 + node.doubt));
    }
    if (const std::optional<double> first = result.cost.lifetimeSeconds;
        first && std::max(*first / earliest, latest / *first) > 1 + TOLERATED)
    {
        result.Warn(Status::OK,
                    Spell("the run is too short to tell the lifetime within 10 %; use more "
                          "{samples}"));
    }
}

/// Says so if samples come faster than the network can work them off.
void
JudgePace(Result& result, const SensorApplication& node, double busySeconds)
{
    constexpr double MARGIN = 1.1; // For a slower sample now and then
    const double interval = node.GetSampleInterval().GetSeconds();
    if (interval > 0 && node.GetCounters().samples > 1 && busySeconds > 0.97 * interval)
    {
        const double unit = std::pow(10, std::floor(std::log10(MARGIN * busySeconds)) - 1);
        result.Warn(Status::OK,
                    Text("the network cannot keep up with a sample every ",
                         std::setprecision(4),
                         interval,
                         Spell(" s, so the latency grows with the run; the shortest "
                               "{sampleInterval} that it can is about "),
                         std::ceil(MARGIN * busySeconds / unit) * unit,
                         " s"));
    }
}

/// The last join of the set-up. A node that came after the first result is no part of that.
std::optional<double>
FindLastJoin(const Result& result)
{
    std::optional<double> last;
    for (const NodeResult& node : result.nodes)
    {
        if (result.phases.empty() || node.joinSeconds <= result.phases.front().endSeconds)
        {
            last = std::max(last, node.joinSeconds);
        }
    }
    return last;
}

/// The figures that hold for the network as a whole.
void
ReadSteadyState(Result& result, const Monitor& monitor, const SteadyState::Figures& steady)
{
    Cost& cost = result.cost;
    cost.joinSeconds = FindLastJoin(result);
    const auto& all = monitor.GetApplications();
    if (const Port* port = all.front()->GetPort())
    {
        cost.oneOffs = steady.oneOffs;
        cost.isBound = !port->Collides();
        if (steady.oneOffs.straysRecur)
        {
            result.Warn(
                Status::OK,
                "nodes kept losing the network and finding it again, so the duty cycles and "
                "lifetimes include the repairs");
        }
    }
    if (result.IsFinal() && steady.latencySeconds)
    {
        cost.latencySeconds = steady.latencySeconds;
        cost.worstLatencySeconds = steady.worstLatencySeconds;
    }
    const auto finished = std::find_if(all.begin(), all.end(), [](const SensorApplication* each) {
        return each->GetState() == State::FINISHED;
    });
    if (finished != all.end())
    {
        if ((*finished)->GetJoinTime())
        {
            Time first = Time::Max();
            for (const SensorApplication* each : all)
            {
                first = std::min(first, each->GetSamplingStart().value_or(first));
            }
            cost.firstSampleSeconds = first.GetSeconds();
        }
        JudgePace(result, **finished, steady.busySeconds.value_or(0));
    }
    JudgeLifetime(result, steady);
}

/// How the deployment went.
void
ReadTimeline(Result& result, const Monitor& monitor)
{
    result.timeline = monitor.GetTimeline().List(Seconds(result.cost.simulatedSeconds));
    const auto findWhenGone = [&](double share) {
        const std::optional<Time> time = monitor.GetSupervisor().FindWhenGone(share);
        return time ? std::optional(time->GetSeconds()) : std::nullopt;
    };
    result.cost.tenthGoneSeconds = findWhenGone(0.1);
    result.cost.halfGoneSeconds = findWhenGone(0.5);
    // Of the scenarios, only the radar's trials come as a stream.
    if (const Algorithm& algorithm = *monitor.GetApplications().front()->GetAlgorithm();
        !IsScenario(algorithm.GetInstanceTypeId()) ||
        algorithm.GetTraits().onChange == Algorithm::Traits::REPEATS_SAMPLE)
    {
        CountReadings(result, monitor);
    }
    for (const std::string& warning : monitor.GetPlan().warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (const auto& radio = result.cost.radio; radio && radio->other && radio->other->dropped > 0)
    {
        result.Warn(Status::OK,
                    Text("the MAC dropped ",
                         radio->other->dropped,
                         " of the script's own packets, as the trace MacTxDrop reported: its queue "
                         "was full, the peer did not answer, or the application was not running"));
    }
}

void
ReadSettings(Result& result, const Monitor& monitor)
{
    const SensorApplication& application = *monitor.GetApplications().front();
    const Algorithm& algorithm = *application.GetAlgorithm();
    result.agreed = application.IsAgreed();
    result.weighting = algorithm.GetWeighting();
    result.coding = algorithm.GetCoding();
    if (const std::string rank = ReadAttribute(algorithm, "Rank"); !rank.empty())
    {
        result.rank = std::atol(rank.c_str());
    }
    result.advice = SuggestBetterFactors(monitor);
    const bool exchanged =
        std::any_of(result.phases.begin(), result.phases.end(), [](const PhaseRecord& phase) {
            return phase.operation == Operation::EXCHANGE ||
                   phase.operation == Operation::TRY_EXCHANGE;
        });
    std::set<std::string> known = monitor.GetPlan().priorKnowledge;
    if (exchanged)
    {
        known.merge(std::set(monitor.GetPlan().forExchanges));
    }
    result.priorKnowledge.assign(known.begin(), known.end());
}

/// Only on the graph radio can a node's frames overlap, and so take longer than the run did.
void
WarnOfOverlaps(Result& result)
{
    std::vector<std::string> names;
    for (const NodeResult& node : result.nodes)
    {
        const EnergyUse use = node.energy.value_or(EnergyUse());
        if (use.seconds[EnergyUse::TRANSMIT] + use.seconds[EnergyUse::RECEIVE] >
            1.01 * result.cost.simulatedSeconds)
        {
            names.push_back(node.name);
        }
    }
    if (!names.empty())
    {
        result.Warn(Status::OK,
                    "the frames of " + NameNodes(names) +
                        Spell(" overlap and outlast the run, so a real radio would need more time; "
                              "take delays and lifetimes from {radio}=lrwpan"));
    }
}

void
JudgeSums(Result& result, const Monitor& monitor, double accuracy)
{
    for (const PhaseRecord& phase : result.phases)
    {
        if (!std::isnan(phase.sumError))
        {
            result.sumError = std::max(result.sumError.value_or(0), phase.sumError);
        }
    }
    if (!result.IsFinal())
    {
        return;
    }
    if (result.sumError.value_or(0) > accuracy)
    {
        result.Warn(Status::INACCURATE,
                    Text("sums were up to ",
                         std::setprecision(2),
                         *result.sumError,
                         " off",
                         SuggestBetterSums(monitor)));
    }
    if (monitor.SawDisagreement())
    {
        result.Warn(Status::INACCURATE,
                    "nodes ended a phase differently despite agreement; the links are too lossy");
    }
}

/// Stacks one matrix of each survivor by sensor, as wide as the narrowest.
template <class S>
Matrix<S>
StackRows(const Result& result, AnyMatrix Estimate::*part)
{
    Index width = -1;
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived() && !node.sensors.empty())
        {
            const AnyMatrix& rows = node.estimate.*part;
            const bool fits = rows.GetRows() == static_cast<Index>(node.sensors.size()) &&
                              rows.IsComplex() == IS_COMPLEX<S>;
            width = std::min(width < 0 ? rows.GetColumns() : width, fits ? rows.GetColumns() : 0);
        }
    }
    Matrix<S> all(result.sensors.size(), std::max<Index>(width, 0));
    for (const NodeResult& node : result.nodes)
    {
        for (size_t i = 0; node.Survived() && width > 0 && i < node.sensors.size(); ++i)
        {
            const auto at =
                std::lower_bound(result.sensors.begin(), result.sensors.end(), node.sensors[i]);
            all.row(at - result.sensors.begin()) =
                (node.estimate.*part).template As<S>().row(static_cast<Index>(i)).head(width);
        }
    }
    return all;
}

template <class S>
void
AssembleFactors(Result& result, const Estimate& first, const AnyMatrix* wholeV)
{
    Matrix<S> u = first.wholeU.IsEmpty()
                      ? StackRows<S>(result, &Estimate::u)
                      : Matrix<S>(first.wholeU.As<S>()(result.sensors, Eigen::all));
    Matrix<S> v = wholeV ? wholeV->As<S>() : StackRows<S>(result, &Estimate::vRows);
    for (Index j = 0; j < u.cols() && u.rows() > 0; ++j)
    {
        // Entries of almost one size count as equal, so that rounding does not pick the sign.
        const double largest = u.col(j).cwiseAbs().maxCoeff();
        Index pivot = 0;
        while (std::abs(u(pivot, j)) < (1 - 1e-6) * largest)
        {
            ++pivot;
        }
        const S turn =
            largest > 0 ? Eigen::numext::conj(u(pivot, j)) / std::abs(u(pivot, j)) : S(1);
        u.col(j) *= turn;
        u(pivot, j) = std::real(u(pivot, j));
        if (j < v.cols())
        {
            v.col(j) *= turn;
        }
    }
    result.u = AnyMatrix(std::move(u));
    result.v = AnyMatrix(std::move(v));
}

void
Assemble(Result& result)
{
    const NodeResult* first = nullptr;
    std::shared_ptr<const AnyMatrix> v; // Which may be at the sink alone
    bool isComplex = false;
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived())
        {
            const bool better =
                !first || (first->estimate.sigma.size() == 0 && node.estimate.sigma.size() > 0) ||
                (!first->counted && node.counted);
            first = better ? &node : first;
            v = better || (!v && node.counted) ? node.estimate.v : v;
            isComplex |= node.estimate.u.IsComplex() || node.estimate.wholeU.IsComplex();
            result.sensors.insert(result.sensors.end(), node.sensors.begin(), node.sensors.end());
            for (const std::string& warning : node.estimate.warnings)
            {
                result.Warn(Status::INACCURATE, warning);
            }
        }
    }
    std::sort(result.sensors.begin(), result.sensors.end());
    if (first)
    {
        result.sigma = first->estimate.sigma;
        isComplex ? AssembleFactors<Complex>(result, first->estimate, v.get())
                  : AssembleFactors<double>(result, first->estimate, v.get());
    }
}

} // namespace

const char*
GetName(Status status)
{
    return std::array{"ok", "inaccurate", "incomplete"}[static_cast<size_t>(status)];
}

void
Result::Warn(Status atBest, const std::string& warning)
{
    status = std::max(status, atBest);
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end())
    {
        warnings.push_back(warning);
    }
}

Result
Gather(const ApplicationContainer& applications, double accuracy)
{
    const Ptr<Monitor> monitor = Monitor::Of(applications);
    Result result;
    const SteadyState::Figures steady = monitor->MeasureSteadyState();
    Time end;
    for (const SensorApplication* application : monitor->GetApplications())
    {
        result.nodes.push_back(
            ReadNode(*application, *monitor, steady.nodes[application->GetIndex()]));
        end = std::max(end, application->GetEndTime());
    }
    result.cost = AddUpCost(result.nodes);
    result.cost.simulatedSeconds =
        (monitor->GetRunningCount() > 0 ? Simulator::Now() : end).GetSeconds();
    result.phases = monitor->GetPhases();
    result.tree = monitor->GetParentChanges();
    result.passes = monitor->GetPasses();
    result.members = monitor->GetRoster().ListChanges();
    if (!result.members.empty())
    {
        CountSumsByPhase(result);
    }
    uint64_t unassigned = monitor->CountFrames();
    for (const PhaseRecord& phase : result.phases)
    {
        unassigned -= phase.framesSent;
    }
    if (!result.phases.empty())
    {
        result.phases.back().framesSent += unassigned;
    }
    ReadSettings(result, *monitor);
    JudgeEndings(result, *monitor);
    JudgeSums(result, *monitor, accuracy);
    WarnOfOverlaps(result);
    JudgeMemory(result, *monitor);
    ReadSteadyState(result, *monitor, steady);
    ReadTimeline(result, *monitor);
    Assemble(result);
    return result;
}

} // namespace ns3::dsvd
