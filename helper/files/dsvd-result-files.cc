// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-result-files.h"

#include "ns3/dsvd-csv-writer.h"
#include "ns3/dsvd-error.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

using Names = std::vector<std::string>;

const Names PURPOSES{"data", "retry", "ack", "setUp"};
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

void
WriteNodes(const std::string& path, const Result& result)
{
    Names header{"node",
                 "framesSent",
                 "bytesSent",
                 "airtimeSeconds",
                 "energyJoules",
                 "lifetimeSeconds",
                 "state",
                 "framesReceived",
                 "framesDropped"};
    for (const std::string& purpose : PURPOSES)
    {
        header.insert(header.end(), {purpose + "Frames", purpose + "AirtimeSeconds"});
    }
    for (const std::string& state : RADIO_STATES)
    {
        header.insert(header.end(), {state + "Seconds", state + "Joules"});
    }
    CsvWriter file(path, header);
    for (const NodeResult& node : result.nodes)
    {
        const auto radio = [&](auto read) { file << IfMeasured(node.radio, read); };
        const auto energy = [&](auto read) { file << IfMeasured(node.energy, read); };
        file << node.name;
        radio([](const RadioCounters& counters) { return counters.GetFrames(); });
        radio([](const RadioCounters& counters) { return counters.bytes; });
        radio([](const RadioCounters& counters) { return counters.GetAirtimeSeconds(); });
        energy([](const EnergyUse& use) { return use.GetJoules(); });
        file << node.lifetimeSeconds
             << std::array{"ready",
                           "running",
                           "finished",
                           "failed",
                           "dead",
                           "stopped"}[static_cast<size_t>(node.state)];
        radio([](const RadioCounters& counters) { return counters.framesReceived; });
        radio([](const RadioCounters& counters) { return counters.framesDropped; });
        for (size_t i = 0; i < PURPOSES.size(); ++i)
        {
            radio([&](const RadioCounters& counters) { return counters.frames[i]; });
            radio([&](const RadioCounters& counters) {
                return counters.GetAirtimeSeconds(static_cast<RadioCounters::Purpose>(i));
            });
        }
        for (size_t i = 0; i < RADIO_STATES.size(); ++i)
        {
            energy([&](const EnergyUse& use) { return use.seconds[i]; });
            energy([&](const EnergyUse& use) { return use.joules[i]; });
        }
        file.EndRow();
    }
    file.Close();
}

void
WritePhases(const std::string& path, const Result& result)
{
    CsvWriter file(path,
                   {"phase",
                    "sample",
                    "startSeconds",
                    "endSeconds",
                    "sums",
                    "framesSent",
                    "sumError",
                    "worstNode",
                    "operation",
                    "membershipChanged"});
    for (size_t i = 0; i < result.phases.size(); ++i)
    {
        const PhaseRecord& phase = result.phases[i];
        file.Row(i,
                 phase.sample > 0 ? std::optional(phase.sample - 1) : std::nullopt,
                 phase.startSeconds,
                 phase.endSeconds,
                 phase.sums,
                 result.cost.radio ? std::optional(phase.framesSent) : std::nullopt,
                 phase.sumError,
                 phase.worstNode == NO_NODE ? "" : result.nodes[phase.worstNode].name,
                 std::array{"sum", "exchange", "collect"}[static_cast<size_t>(phase.operation)],
                 phase.membershipChanged ? 1 : 0);
    }
    file.Close();
}

void
WritePositions(const std::string& path, const Topology& topology)
{
    const bool hasHeight = std::any_of(topology.positions.begin(),
                                       topology.positions.end(),
                                       [](const Vector& position) { return position.z != 0; });
    CsvWriter file(path, hasHeight ? Names{"node", "x", "y", "z"} : Names{"node", "x", "y"});
    for (size_t i = 0; i < topology.positions.size(); ++i)
    {
        file << topology.names[i] << topology.positions[i].x << topology.positions[i].y;
        if (hasHeight)
        {
            file << topology.positions[i].z;
        }
        file.EndRow();
    }
    file.Close();
}

void
WriteLinks(const std::string& path, const Topology& topology)
{
    const bool hasDelay =
        std::any_of(topology.links.begin(), topology.links.end(), [](const Topology::Link& link) {
            return link.delay.has_value();
        });
    CsvWriter file(path,
                   hasDelay ? Names{"from", "to", "delivery", "delay"}
                            : Names{"from", "to", "delivery"});
    for (const Topology::Link& link : topology.links)
    {
        file << topology.names[link.from] << topology.names[link.to] << link.delivery;
        if (link.delay)
        {
            file << link.delay->GetSeconds();
        }
        file.EndRow();
    }
    file.Close();
}

} // namespace

void
WriteNetworkFiles(const ResultFolder& folder, const Result& result, const Topology& topology)
{
    WriteNodes(folder.Stage("nodes.csv"), result);
    WritePhases(folder.Stage("phases.csv"), result);
    WriteLinks(folder.Stage("links.csv"), topology);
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
SummarizeCost(Summary& summary, const Cost& cost)
{
    const auto radio = [&](const std::string& key, auto read) {
        summary.Set("cost." + key, IfMeasured(cost.radio, read));
    };
    summary.Set("cost.sums", cost.sums);
    summary.Set("cost.phases", cost.phases);
    radio("framesSent", [](const RadioCounters& counters) { return counters.GetFrames(); });
    radio("bytesSent", [](const RadioCounters& counters) { return counters.bytes; });
    radio("airtimeSeconds",
          [](const RadioCounters& counters) { return counters.GetAirtimeSeconds(); });
    for (size_t i = 0; i < PURPOSES.size(); ++i)
    {
        radio(PURPOSES[i] + "Frames",
              [&](const RadioCounters& counters) { return counters.frames[i]; });
        radio(PURPOSES[i] + "AirtimeSeconds", [&](const RadioCounters& counters) {
            return counters.GetAirtimeSeconds(static_cast<RadioCounters::Purpose>(i));
        });
    }
    radio("framesDropped", [](const RadioCounters& counters) { return counters.framesDropped; });
    summary.Set("cost.energyJoules", cost.energyJoules);
    summary.Set("cost.busiestNodeJoules", cost.busiestNodeJoules);
    summary.Set("cost.lifetimeSeconds", cost.lifetimeSeconds);
    summary.Set("cost.simulatedSeconds", cost.simulatedSeconds);
    summary.Set("cost.storagePerNode",
                cost.storagePerNode > 0 ? std::optional(cost.storagePerNode) : std::nullopt);
}

} // namespace ns3::dsvd
