// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-deployment-options.h"

#include "ns3/dsvd-duration.h"
#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>

namespace ns3::dsvd
{

namespace
{

/// One time, or two with a dash between them; none if the text is neither.
std::vector<Time>
ParseTimes(const std::string& text)
{
    if (const std::optional<Time> time = ParseTime(text))
    {
        return {*time};
    }
    // An exponent may have a dash too.
    for (size_t dash = text.find('-'); dash != std::string::npos; dash = text.find('-', dash + 1))
    {
        const std::optional<Time> from = ParseTime(text.substr(0, dash));
        const std::optional<Time> until = ParseTime(text.substr(dash + 1));
        if (from && until)
        {
            return {*from, *until};
        }
    }
    return {};
}

NodeIndex
FindNode(const Topology& topology, const std::string& name, const std::string& option)
{
    const auto node =
        std::find(topology.names.begin(), topology.names.end(), boost::trim_copy(name));
    if (node == topology.names.end())
    {
        Refuse("--",
               option,
               ": there is no node '",
               name,
               "'; the nodes are ",
               ListNames(topology.names));
    }
    return node - topology.names.begin();
}

void
ScheduleMishaps(DsvdHelper& helper, const Options& options, const Topology& topology)
{
    for (const std::string option : {"fail", "outage", "reboot"})
    {
        std::vector<std::string> items;
        if (options.IsGiven(option))
        {
            boost::split(items, options.GetText(option), boost::is_any_of(","));
        }
        for (const std::string& item : items)
        {
            const size_t at = item.rfind('@');
            const std::vector<Time> times =
                at == std::string::npos ? std::vector<Time>() : ParseTimes(item.substr(at + 1));
            if (times.size() != (option == "fail" ? 1 : 2))
            {
                Refuse("--",
                       option,
                       ": '",
                       item,
                       "' must be ",
                       option == "fail" ? "NODE@TIME, such as 7@2.5s"
                                        : "NODE@START-END, such as 7@1h-2h");
            }
            const NodeIndex node = FindNode(topology, item.substr(0, at), option);
            option == "fail"     ? helper.Fail(node, times[0])
            : option == "outage" ? helper.AddOutage(node, times[0], times[1])
                                 : helper.AddReboot(node, times[0], times[1]);
        }
    }
}

} // namespace

void
AddDeploymentOptions(Options& options)
{
    options.AddTime("duration",
                    "Take samples for so long, such as 30d; a data file that is too short repeats");
    options.AddText("fail", "Nodes that die, by name, such as 7@2.5s,9@1min");
    options.AddText(
        "outage",
        "Nodes that neither hear nor are heard for a time, such as 7@1h-2h,9@5min-6min");
    options.AddText(
        "reboot",
        "Nodes that are off for a time, and then start with empty memory; 7@0s-2h comes late");
    options.AddReal("churn", "Reboots by chance, for each node and day", NAN, 0, 1440);
    options.AddTime("downtime", "Their mean length", "1h");
    options.AddTime(
        "replace",
        "A node whose battery is flat gets a new one so long after, such as 3d; 0s for never");
}

void
ForbidLongDeployment(const Options& options)
{
    options.Forbid({"duration", "churn", "downtime", "replace"},
                   "to " + options.GetProgram() +
                       ", which does its work once; --fail and --reboot take a node away from it");
}

Index
ReadDuration(const Options& options, const std::string& rival)
{
    if (!options.IsGiven("duration"))
    {
        return 0;
    }
    options.Forbid({rival}, "together with --duration, since each fixes the other; give one");
    return CountSamples(options.GetTime("duration"), options.GetTime("sampleInterval"));
}

void
Deploy(DsvdHelper& helper, const Options& options, const Topology& topology)
{
    ScheduleMishaps(helper, options, topology);
    if (options.IsGiven("churn"))
    {
        helper.SetChurn(options.GetReal("churn"), options.GetTime("downtime"));
    }
    else
    {
        options.Forbid({"downtime"}, "without --churn");
    }
    if (options.IsGiven("replace"))
    {
        helper.SetReplacement(options.GetTime("replace"));
    }
    std::vector<std::string> mains;
    if (options.IsGiven("mains"))
    {
        boost::split(mains, options.GetText("mains"), boost::is_any_of(","));
    }
    std::vector<NodeIndex> onMains;
    onMains.reserve(mains.size());
    for (const std::string& name : mains)
    {
        onMains.push_back(FindNode(topology, name, "mains"));
    }
    helper.SetMains(onMains);
    if (options.GetFlag("gateway"))
    {
        helper.UseGateway();
    }
    if (options.IsGiven("sink"))
    {
        helper.SetSink(FindNode(topology, options.GetText("sink"), "sink"));
    }
}

} // namespace ns3::dsvd
