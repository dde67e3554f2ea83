// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-endings.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <iomanip>
#include <map>

namespace ns3::dsvd
{

namespace
{

using State = SensorApplication::State;

void
WarnOfUnfinished(Result& result, const Monitor& monitor)
{
    if (!monitor.GetSupervisor().GetStall().empty())
    {
        result.Warn(Status::INCOMPLETE, monitor.GetSupervisor().GetStall());
    }
    std::map<std::pair<State, std::string>, std::vector<std::string>> byReason;
    for (const NodeResult& node : result.nodes)
    {
        if (node.state != State::FINISHED)
        {
            const bool running = node.state <= State::RUNNING;
            byReason[{node.state,
                      running ? "had not finished when the simulation stopped"
                              : node.failure.Describe(monitor.GetNames())}]
                .push_back(node.name);
        }
    }
    for (const auto& [why, names] : byReason)
    {
        const Status status = why.first == State::DEAD ? Status::OK : Status::INCOMPLETE;
        result.Warn(status, NameNodes(names) + (names.size() == 1 ? " " : ": each ") + why.second);
    }
}

/// The node that finished with the most members, or null. One that the others left comes last.
const NodeResult*
FindLeader(const Result& result, const Roster& roster)
{
    const NodeResult* leader = nullptr;
    std::pair<bool, uint32_t> best;
    for (size_t i = 0; i < result.nodes.size(); ++i)
    {
        const NodeResult& node = result.nodes[i];
        const std::pair own(roster.IsInStep(i) || !result.agreed, node.counters.members);
        if (node.state == State::FINISHED && (!leader || own > best))
        {
            leader = &node;
            best = own;
        }
    }
    return leader;
}

void
JudgeUnity(Result& result, const Monitor& monitor)
{
    const Roster& roster = monitor.GetRoster();
    const NodeResult* leader = FindLeader(result, roster);
    if (!leader)
    {
        result.Warn(Status::INCOMPLETE, "no node finished");
        std::for_each(result.nodes.begin(), result.nodes.end(), [](NodeResult& node) {
            node.counted = node.IsAlive();
        });
        return;
    }
    const bool knowsMembers = result.agreed && roster.IsInStep(leader - result.nodes.data());
    size_t alive = 0;
    std::vector<std::string> apart;
    bool membersFinished = true;
    for (size_t i = 0; i < result.nodes.size(); ++i)
    {
        NodeResult& node = result.nodes[i];
        // A member that rebooted after its last contribution has not been left, but holds nothing.
        const bool wasReset = knowsMembers && roster.IsMember(i) && !roster.IsInStep(i);
        const bool keptPace = node.counters.operations == leader->counters.operations &&
                              node.counters.members == leader->counters.members &&
                              (!knowsMembers || roster.IsMember(i));
        node.counted = (keptPace || wasReset) && !node.estimate.listens;
        alive += node.IsAlive() ? 1 : 0;
        node.isLeftOut = node.estimate.listens;
        if (node.IsAlive() && (node.state != State::FINISHED || !keptPace))
        {
            apart.push_back(node.name);
            node.isLeftOut = knowsMembers && (!roster.IsInStep(i) || node.wasParked);
            membersFinished &= node.isLeftOut;
        }
    }
    result.lacksOnlyOutsiders = membersFinished && !apart.empty();
    if (leader->counters.members < alive)
    {
        result.Warn(Status::INCOMPLETE,
                    Text("the network was cut, or too lossy: ",
                         leader->counters.members,
                         " of the ",
                         alive,
                         " live nodes finished together",
                         apart.empty() ? "" : ", and could not reach " + NameNodes(apart)));
    }
    else if (!apart.empty() && result.status != Status::INCOMPLETE)
    {
        result.Warn(Status::INCOMPLETE, NameNodes(apart) + " fell out of step with the others");
    }
    else if (leader->counters.members > alive && result.status == Status::OK && result.agreed &&
             std::any_of(result.nodes.begin(), result.nodes.end(), [](const NodeResult& node) {
                 return node.Survived() && HoldsResult(node.estimate);
             }))
    {
        result.Warn(Status::OK,
                    "a node died after its last contribution, so the result still covers its data");
    }
}

/// Makes the record of rows agree with the nodes that count at the end.
void
ReadPasts(Result& result, const Monitor& monitor)
{
    std::vector<RowChange>& changes = result.rowChanges = monitor.GetPastLog().GetRowChanges();
    for (size_t i = 0; i < result.nodes.size(); ++i)
    {
        const NodeResult& node = result.nodes[i];
        for (Index sensor : node.sensors)
        {
            const auto isOwn = [sensor](const RowChange& each) { return each.sensor == sensor; };
            const auto last = std::find_if(changes.rbegin(), changes.rend(), isOwn);
            if (!node.counted && last == changes.rend())
            {
                changes.insert(changes.begin(), {0, 0, sensor});
            }
            else if (node.counted && last != changes.rend() && !last->IsReturn() && !last->resumes)
            {
                changes.erase(std::next(last).base());
            }
        }
        if (node.counted && result.holes.empty())
        {
            result.holes = monitor.GetPastLog().GetHoles(i);
        }
    }
}

std::string
NameSamples(Index from, Index until)
{
    return until - from == 1 ? Text("sample ", from) : Text("samples ", from, " to ", until - 1);
}

/// What became of the readings of a node that came back.
std::string
DescribePast(const Result& result, const NodeResult& node)
{
    if (node.estimate.listens)
    {
        return "it came back too late to be given rows, so the result leaves its sensors out";
    }
    const auto isOwn = [&](const auto& each) {
        return !node.sensors.empty() && each.sensor == node.sensors.front();
    };
    const auto change = std::find_if(result.rowChanges.rbegin(), result.rowChanges.rend(), isOwn);
    if (change != result.rowChanges.rend() && change->IsReturn())
    {
        return "the result holds an estimate of its " + NameSamples(0, change->sample);
    }
    if (change != result.rowChanges.rend() && change->resumes)
    {
        return Text("its readings count again from sample ", change->sample);
    }
    constexpr size_t MOST_LISTED = 3;
    std::string holes;
    size_t count = 0;
    Index samples = 0;
    for (const Hole& hole : result.holes)
    {
        if (isOwn(hole))
        {
            samples += hole.errors.size();
            holes = ++count > MOST_LISTED
                        ? Text(samples, " samples, in ", count, " stretches")
                        : Text(holes,
                               count > 1 ? " and " : "its ",
                               NameSamples(hole.from, hole.from + hole.errors.size()));
        }
    }
    return count == 0 ? "the result has all its readings"
                      : "the result holds an estimate of " + holes;
}

void
WarnOfReturns(Result& result)
{
    constexpr size_t MOST_LISTED = 4;
    std::map<NodeIndex, Index> left;
    std::map<NodeIndex, std::vector<std::string>> absences;
    for (const MemberChange& change : result.members)
    {
        const NodeResult& node = result.nodes[change.node];
        if (!change.joined)
        {
            left[change.node] = change.sample;
        }
        else if (node.counted || node.estimate.listens)
        {
            absences[change.node].push_back(left[change.node] < change.sample
                                                ? "for " +
                                                      NameSamples(left[change.node], change.sample)
                                                : "between two results");
        }
    }
    std::vector<std::string> unlisted;
    for (const auto& [index, times] : absences)
    {
        const NodeResult& node = result.nodes[index];
        if (absences.size() > MOST_LISTED && !node.estimate.listens)
        {
            unlisted.push_back(node.name);
            continue;
        }
        result.Warn(Status::OK,
                    Text("node ",
                         node.name,
                         " was away ",
                         times.size() == 1 ? times.front() : Text(times.size(), " times"),
                         "; ",
                         DescribePast(result, node)));
    }
    if (!unlisted.empty())
    {
        const bool estimates =
            !result.holes.empty() || std::any_of(result.rowChanges.begin(),
                                                 result.rowChanges.end(),
                                                 std::mem_fn(&RowChange::IsReturn));
        result.Warn(Status::OK,
                    NameNodes(unlisted) + " left and came back, as members.csv shows" +
                        (estimates ? "; the result holds estimates of their past" : ""));
    }
}

void
WarnOfMissed(Result& result, const Monitor& monitor)
{
    for (const Mishap& mishap : monitor.GetSupervisor().ListMissed())
    {
        result.Warn(Status::OK,
                    Text("node ",
                         result.nodes[mishap.node].name,
                         mishap.kind == Mishap::DEATH ? " was to die at " : " was to leave at ",
                         mishap.from.GetSeconds(),
                         " s, but the run ended at ",
                         std::setprecision(4),
                         result.cost.simulatedSeconds,
                         " s; give ",
                         mishap.GetSetting(),
                         " an earlier time, or make the run longer"));
    }
}

} // namespace

void
JudgeEndings(Result& result, const Monitor& monitor)
{
    WarnOfUnfinished(result, monitor);
    JudgeUnity(result, monitor);
    ReadPasts(result, monitor);
    WarnOfReturns(result);
    WarnOfMissed(result, monitor);
}

} // namespace ns3::dsvd
