// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-result-files.h"

#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-error.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

using Names = std::vector<std::string>;

const Names PURPOSES{"data", "retry", "ack", "setUp"};
const Names NODE_STATES{"ready", "running", "finished", "failed", "dead", "stopped"};
const Names RADIO_STATES{"transmit", "receive", "listen", "sleep"};

/// key, then prefix1 to prefixN.
Names
NumberedHeader(const std::string& key, const std::string& prefix, Index count)
{
    Names header{key};
    for (Index j = 1; j <= count; ++j)
    {
        header.push_back(Text(prefix, j));
    }
    return header;
}

void
WriteMatrix(const std::string& path,
            const std::string& key,
            const std::string& prefix,
            const Names& rowNames,
            const AnyMatrix& any)
{
    if (any.IsEmpty())
    {
        return;
    }
    CsvWriter file(path, NumberedHeader(key, prefix, any.GetColumns()));
    any.Visit([&](const auto& matrix) {
        for (Index i = 0; i < matrix.rows(); ++i)
        {
            file << rowNames[i];
            for (Index j = 0; j < matrix.cols(); ++j)
            {
                file << matrix(i, j);
            }
            file.EndRow();
        }
    });
    file.Close();
}

/// Reads a figure from something that may not have been measured.
template <class T, class Read>
auto
IfMeasured(const std::optional<T>& measured, Read read)
{
    return measured ? std::optional(read(*measured)) : std::nullopt;
}

/// What nodes.csv gives for each node, and the summary for all together.
template <class Add>
void
ForEachRadioTotal(Add add)
{
    add("framesSent", [](const RadioCounters& counters) { return counters.GetFrames(); });
    add("bytesSent", [](const RadioCounters& counters) { return counters.bytes; });
    add("airtimeSeconds",
        [](const RadioCounters& counters) { return counters.GetAirtimeSeconds(); });
}

template <class Add>
void
ForEachPurpose(Add add)
{
    for (size_t i = 0; i < PURPOSES.size(); ++i)
    {
        add(PURPOSES[i] + "Frames",
            [i](const RadioCounters& counters) { return counters.frames[i]; });
        add(PURPOSES[i] + "AirtimeSeconds", [i](const RadioCounters& counters) {
            return counters.GetAirtimeSeconds(static_cast<RadioCounters::Purpose>(i));
        });
    }
}

/// A script's own packets, where the MAC is the module's and carries them.
template <class Add>
void
ForEachOtherTotal(Add add)
{
    using Other = RadioCounters::Other;
    add("otherFrames", [](const Other& other) { return other.frames; });
    add("otherAirtimeSeconds",
        [](const Other& other) { return TimeStep(other.airtimeSteps).GetSeconds(); });
    add("otherPacketsDropped", [](const Other& other) { return other.dropped; });
}

void
WriteNodes(const std::string& path, const Result& result)
{
    CsvTable<NodeResult> table;
    const auto radio = [&](const std::string& heading, auto read) {
        table.Add(heading, [read](const NodeResult& node) { return IfMeasured(node.radio, read); });
    };
    const auto energy = [&](const std::string& heading, auto read) {
        table.Add(heading,
                  [read](const NodeResult& node) { return IfMeasured(node.energy, read); });
    };
    table.Add("node", &NodeResult::name);
    ForEachRadioTotal(radio);
    energy("energyJoules", [](const EnergyUse& use) { return use.GetJoules(); });
    table.Add("lifetimeSeconds", &NodeResult::lifetimeSeconds);
    table.Add("state",
              [](const NodeResult& node) { return NODE_STATES[static_cast<size_t>(node.state)]; });
    radio("framesReceived", [](const RadioCounters& counters) { return counters.framesReceived; });
    radio("framesDropped", [](const RadioCounters& counters) { return counters.framesDropped; });
    ForEachPurpose(radio);
    for (size_t i = 0; i < RADIO_STATES.size(); ++i)
    {
        energy(RADIO_STATES[i] + "Seconds", [i](const EnergyUse& use) { return use.seconds[i]; });
        energy(RADIO_STATES[i] + "Joules", [i](const EnergyUse& use) { return use.joules[i]; });
    }
    table.Add("framesLost", [](const NodeResult& node) {
        return node.radio ? node.radio->framesLost : std::nullopt;
    });
    table.Add("dutyCycle", &NodeResult::dutyCycle);
    table.Add("computeSeconds", [](const NodeResult& node) {
        return node.hasProcessor ? node.energy->computeSeconds : NAN;
    });
    table.Add("computeJoules", [](const NodeResult& node) {
        return node.hasProcessor ? node.energy->computeJoules : NAN;
    });
    table.Add("peakBytes", &NodeResult::peakBytes);
    table.Add("joinSeconds", &NodeResult::joinSeconds);
    table.Add("slotJoules", [](const NodeResult& node) {
        return node.hasProcessor ? node.energy->slotJoules : NAN;
    });
    table.Add("availability", &NodeResult::availability);
    ForEachOtherTotal([&](const std::string& heading, auto read) {
        table.Add(heading, [read](const NodeResult& node) {
            return IfMeasured(node.radio ? node.radio->other : std::nullopt, read);
        });
    });
    table.Write(path, result.nodes);
}

void
WritePhases(const std::string& path, const Result& result)
{
    using Phase = const PhaseRecord&;
    CsvTable<PhaseRecord> table;
    table.Add("phase", [&](Phase phase) { return &phase - result.phases.data(); });
    table.Add("sample", [](Phase phase) {
        return phase.sample > 0 ? std::optional(phase.sample - 1) : std::nullopt;
    });
    table.Add("startSeconds", &PhaseRecord::startSeconds);
    table.Add("endSeconds", &PhaseRecord::endSeconds);
    table.Add("sums", &PhaseRecord::sums);
    table.Add("framesSent", [&](Phase phase) {
        return result.cost.radio ? std::optional(phase.framesSent) : std::nullopt;
    });
    table.Add("sumError", &PhaseRecord::sumError);
    table.Add("worstNode", [&](Phase phase) {
        return phase.worstNode == NO_NODE ? "" : result.nodes[phase.worstNode].name;
    });
    table.Add("operation", [](Phase phase) { return GetName(phase.operation); });
    table.Add("membershipChanged", [](Phase phase) { return phase.membershipChanged ? 1 : 0; });
    table.Write(path, result.phases);
}

void
WriteTree(const std::string& path, const Result& result)
{
    const auto name = [&](NodeIndex node) {
        return node == NO_NODE ? "" : result.nodes[node].name;
    };
    CsvTable<ParentChange> table;
    table.Add("seconds", &ParentChange::seconds);
    table.Add("node", [&](const ParentChange& change) { return name(change.node); });
    table.Add("parent", [&](const ParentChange& change) { return name(change.parent); });
    table.Write(path, result.tree);
}

void
WriteMembers(const std::string& path, const Result& result)
{
    using Change = const MemberChange&;
    CsvTable<MemberChange> table;
    table.Add("seconds", &MemberChange::seconds);
    table.Add("sample", &MemberChange::sample);
    table.Add("node", [&](Change change) { return result.nodes[change.node].name; });
    table.Add("event", [](Change change) { return change.joined ? "joined" : "left"; });
    table.Write(path, result.members);
}

void
WriteTimeline(const ResultFolder& folder, const Result& result)
{
    CsvTable<Moment> table;
    table.Add("seconds", &Moment::seconds);
    table.Add("sample", [](const Moment& moment) {
        return moment.samples > 0 ? std::optional(moment.samples - 1) : std::nullopt;
    });
    table.Add("alive", &Moment::alive);
    table.Add("members", &Moment::members);
    table.Add("ageSeconds", &Moment::ageSeconds);
    table.Add("joules", &Moment::joules);
    table.Add("subspaceError", &Moment::subspaceError);
    table.Write(folder.Stage("timeline.csv"), result.timeline);
    if (result.timeline.empty() || !result.timeline.back().batteries)
    {
        return;
    }
    CsvTable<Moment> batteries;
    batteries.Add("seconds", &Moment::seconds);
    const Names headings{"lowestJoules", "medianJoules", "highestJoules"};
    for (size_t i = 0; i < headings.size(); ++i)
    {
        batteries.Add(headings[i], [i](const Moment& moment) { return moment.batteries->at(i); });
    }
    batteries.Write(folder.Stage("batteries.csv"), result.timeline);
}

void
WritePositions(const std::string& path, const Topology& topology)
{
    const std::vector<Vector>& positions = topology.positions;
    CsvTable<size_t> table;
    table.Add("node", [&](size_t i) { return topology.names[i]; });
    table.Add("x", [&](size_t i) { return positions[i].x; });
    table.Add("y", [&](size_t i) { return positions[i].y; });
    if (std::any_of(positions.begin(), positions.end(), [](const Vector& at) { return at.z != 0; }))
    {
        table.Add("z", [&](size_t i) { return positions[i].z; });
    }
    table.WriteNumbered(path, positions.size());
}

void
WriteLinks(const std::string& path, const Topology& topology)
{
    using Link = const Topology::Link&;
    CsvTable<Topology::Link> table;
    table.Add("from", [&](Link link) { return topology.names[link.from]; });
    table.Add("to", [&](Link link) { return topology.names[link.to]; });
    table.Add("delivery", &Topology::Link::delivery);
    if (std::any_of(topology.links.begin(), topology.links.end(), [](Link link) {
            return link.delay.has_value();
        }))
    {
        table.Add("delay", [](Link link) { return link.delay ? link.delay->GetSeconds() : NAN; });
    }
    if (std::any_of(topology.links.begin(), topology.links.end(), [](Link link) {
            return link.rssiDbm.has_value();
        }))
    {
        table.Add("rssi", &Topology::Link::rssiDbm);
    }
    table.Write(path, topology.links);
}

} // namespace

void
WriteNetworkFiles(const ResultFolder& folder, const Result& result, const Topology& topology)
{
    WriteNodes(folder.Stage("nodes.csv"), result);
    WritePhases(folder.Stage("phases.csv"), result);
    WriteMembers(folder.Stage("members.csv"), result);
    WriteTimeline(folder, result);
    WriteLinks(folder.Stage("links.csv"), topology);
    if (!result.tree.empty())
    {
        WriteTree(folder.Stage("tree.csv"), result);
    }
    if (!topology.positions.empty())
    {
        WritePositions(folder.Stage("positions.csv"), topology);
    }
}

void
WriteFactorFiles(const ResultFolder& folder,
                 const Result& result,
                 const Names& sensorNames,
                 int scenario)
{
    Index width = 0;
    for (const NodeResult& node : result.nodes)
    {
        width = std::max(width, node.Survived() ? node.estimate.sigma.size() : 0);
    }
    CsvWriter sigma(folder.Stage("sigma.csv"), NumberedHeader("node", "sigma", width));
    for (const NodeResult& node : result.nodes)
    {
        if (node.Survived() && node.estimate.sigma.size() > 0)
        {
            sigma << node.name;
            std::for_each(node.estimate.sigma.begin(),
                          node.estimate.sigma.end(),
                          [&](double value) { sigma << value; });
            sigma.EndRow();
        }
    }
    sigma.Close();

    Names survivors;
    for (Index sensor : result.sensors)
    {
        survivors.push_back(sensorNames[sensor]);
    }
    WriteMatrix(folder.Stage("u.csv"), "sensor", "u", survivors, result.u);
    WriteMatrix(folder.Stage("v.csv"),
                scenario == 2 ? "sensor" : "sample",
                "v",
                scenario == 2 ? survivors : NumberNames(result.v.GetRows()),
                result.v);
}

void
WriteSeparateFactors(const ResultFolder& folder,
                     const Result& result,
                     const Names& sensorNames,
                     const std::vector<Index>& ofU,
                     const std::vector<Index>& ofV)
{
    const auto write = [&](const std::string& letter,
                           const AnyMatrix& factor,
                           const auto& sensors) {
        Names names;
        std::vector<Index> rows;
        for (Index sensor : sensors)
        {
            const auto at = std::lower_bound(result.sensors.begin(), result.sensors.end(), sensor);
            if (at != result.sensors.end() && *at == sensor && !factor.IsEmpty())
            {
                names.push_back(sensorNames[sensor]);
                rows.push_back(at - result.sensors.begin());
            }
        }
        WriteMatrix(
            folder.Stage(letter + ".csv"),
            "sensor",
            letter,
            names,
            factor.Visit([&](const auto& all) { return AnyMatrix(all(rows, Eigen::all)); }));
    };
    write("u", result.u, ofU);
    write("v", result.v, ofV);
}

void
WriteTable(const ResultFolder& folder, const Evaluation::Table& table)
{
    const std::string name = table.name + ".csv";
    const bool isWord = !table.name.empty() &&
                        std::all_of(table.name.begin(), table.name.end(), [](unsigned char letter) {
                            return std::isalnum(letter) != 0 || letter == '-' || letter == '_';
                        });
    if (!isWord || ResultFolder::IsReserved(name))
    {
        throw std::runtime_error(Text("an evaluation cannot name a table '",
                                      table.name,
                                      "'; use one word that no result file has"));
    }
    CsvWriter file(folder.Stage(name), table.header);
    for (const auto& row : table.rows)
    {
        for (const Evaluation::Table::Cell& cell : row)
        {
            std::visit([&](const auto& value) { file << value; }, cell);
        }
        file.EndRow();
    }
    file.Close();
}

void
SummarizeCost(Summary& summary, const Cost& cost)
{
    const auto radio = [&](const std::string& key, auto read) {
        summary.Set("cost." + key, IfMeasured(cost.radio, read));
    };
    summary.Set("cost.sums", cost.sums);
    summary.Set("cost.phases", cost.phases);
    ForEachRadioTotal(radio);
    ForEachPurpose(radio);
    radio("framesDropped", [](const RadioCounters& counters) { return counters.framesDropped; });
    summary.Set("cost.energyJoules", cost.energyJoules);
    summary.Set("cost.busiestNodeJoules", cost.busiestNodeJoules);
    summary.Set("cost.lifetimeSeconds", cost.lifetimeSeconds);
    summary.Set("cost.simulatedSeconds", cost.simulatedSeconds);
    summary.Set("cost.storagePerNode",
                cost.storagePerNode > 0 ? std::optional(cost.storagePerNode) : std::nullopt);
    summary.Set("cost.framesLost", cost.radio ? cost.radio->framesLost : std::nullopt);
    ForEachOtherTotal([&](const std::string& key, auto read) {
        summary.Set("cost." + key, IfMeasured(cost.radio ? cost.radio->other : std::nullopt, read));
    });
    summary.Set("cost.latencySeconds", cost.latencySeconds);
    summary.Set("cost.worstLatencySeconds", cost.worstLatencySeconds);
    summary.Set("cost.dutyCycle", cost.dutyCycle);
    summary.Set("cost.numbersExchanged", cost.exchanged);
    summary.Set("cost.numbersPassed", cost.passed);
    summary.Set("cost.computeJoules", cost.computeJoules);
    summary.Set("cost.computeSeconds", cost.computeSeconds);
    summary.Set("cost.joinSeconds", cost.joinSeconds);
    summary.Set("cost.firstSampleSeconds", cost.firstSampleSeconds);
    const SteadyState::OneOffs once = cost.oneOffs.value_or(SteadyState::OneOffs());
    const auto onlyIf = [](bool measured, auto value) {
        return measured ? std::optional(value) : std::nullopt;
    };
    summary.Set("cost.setUpSeconds", once.setUpSeconds);
    summary.Set("cost.setUpJoules",
                onlyIf(once.setUpSeconds && cost.energyJoules, once.setUpJoules));
    summary.Set("cost.repairs", onlyIf(cost.oneOffs.has_value(), once.repairs));
    summary.Set("cost.worstRepairSeconds", onlyIf(once.repairs > 0, once.worstRepairSeconds));
    summary.Set("cost.repairJoules", onlyIf(cost.energyJoules.has_value(), once.repairJoules));
    summary.Set("cost.peakBytes", cost.peakBytes);
    summary.Set("cost.isBound", cost.isBound);
    summary.Set("cost.availability", cost.availability);
    summary.Set("cost.tenthGoneSeconds", cost.tenthGoneSeconds);
    summary.Set("cost.halfGoneSeconds", cost.halfGoneSeconds);
}

} // namespace ns3::dsvd
