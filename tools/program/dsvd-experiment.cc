// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-experiment.h"

#include "ns3/dsvd-channel-options.h"
#include "ns3/dsvd-deployment-options.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-network-options.h"
#include "ns3/dsvd-provenance.h"
#include "ns3/dsvd-run-progress.h"
#include "ns3/dsvd-schedule.h"
#include "ns3/dsvd-soon-scheduler.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-survey.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <iostream>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace ns3::dsvd
{

namespace
{

const std::string APPLICATION = "ns3::dsvd::SensorApplication";

/// Up to here the stock spectrum channel is about as fast.
constexpr uint32_t NEARBY_ABOVE_NODES = 100;

/// The nodes' memory is in pieces that are too small for the scoring, which would take more.
void
ReturnFreeMemory()
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/// Frees the nodes' samples once the run is over, so that the results can take their place.
void
DropSamples(const Monitor& monitor)
{
    for (SensorApplication* application : monitor.GetApplications())
    {
        application->DropSamples();
    }
    ReturnFreeMemory();
}

void
ForbidWhatTheRadioLacks(const Options& options)
{
    const Radio::Traits radio = MakeRadio(options.GetText("radio"))->GetTraits();
    const std::string where = "to --radio=" + options.GetText("radio");
    if (!radio.sendsFrames)
    {
        options.Forbid(
            {"loss", "burst", "delay", "schedule", "precision", "sleep", "battery", "pcap"},
            where + ", which sends no frames; use --radio=graph");
    }
    const bool hops = !ReadHopping(options).empty();
    if (!radio.captures && !hops)
    {
        options.Forbid({"pcap"},
                       where + ", whose frames follow no standard; use --trace, or --radio=lrwpan");
    }
    if (radio.physical)
    {
        options.Forbid({"delay"},
                       where + ", where delay follows from the physics; use --radio=graph");
    }
    if (!radio.hasNearbyChannel)
    {
        options.Forbid({"spectrumChannel"}, where);
    }
    if (hops)
    {
        options.Forbid({"channel"}, "to --mac=tsch, which hops; give its channels with --hopping");
        options.Forbid({"spectrumChannel"},
                       "to --mac=tsch, which hands a frame only to radios that listen");
    }
    else
    {
        options.Forbid({"cells", "hopping"}, "without --mac=tsch");
    }
}

} // namespace

void
Experiment::AddOptions(Options& options)
{
    options.AddType("radio", "The radio", ListRadios);
    options.AddChoice("spectrumChannel",
                      "On lrwpan, ns-3's channel or a faster one for nearby radios, which auto "
                      "picks above 100 nodes",
                      {"auto", "stock", "nearby"});
    options.AddType("mac", "How nodes share the channel, on lrwpan and graph", [] {
        return ListTypes(Mac::GetTypeId());
    });
    options.AddAttribute("cells", "ns3::dsvd::Tsch", "Cells");
    options.AddAttribute("hopping", "ns3::dsvd::Tsch", "Hopping");
    options.AddText("consensus",
                    "How nodes sum: " + ListChoices(ListTypes(Consensus::GetTypeId())),
                    "tree");
    options.AddText("load",
                    "C++ file with your own algorithms, protocols, MACs, schedules or radios, to "
                    "compile and load");
    options.AddAttribute("rounds", "ns3::dsvd::PushSum", "Rounds");
    options.AddAttribute("tolerance", "ns3::dsvd::PushSum", "Tolerance");
    options.AddAttribute("agree", "ns3::dsvd::PushSum", "Agree");
    options.AddAttribute("schedule", APPLICATION, "Schedule");
    options.AddAttribute("precision", APPLICATION, "Precision");
    options.AddText("sink", "The node at the root of the tree, by name; by default the first");
    AddNetworkOptions(options);
    AddChannelOptions(options);
    options.AddReal("loss", "Added frame loss", 0, 0, 1);
    options.AddReal("burst",
                    "Mean length of a run of lost frames; 0 for independent loss",
                    0,
                    0,
                    1e6);
    options.AddTime("delay", "Link delay on the graph radio, such as 5ms");
    options.AddAttribute("sampleInterval", APPLICATION, "SampleInterval");
    options.AddAttribute("sleep", APPLICATION, "Sleep");
    options.AddAttribute("battery", "ns3::dsvd::RadioEnergyModel", "BatteryJoules");
    AddDeploymentOptions(options);
    RunRecord::AddOptions(options);
}

Experiment::Experiment(Options& options)
    : RunRecord(options),
      m_options(options),
      m_loss(options.GetReal("loss"), options.GetReal("burst"))
{
    options.ConfigureDefaults({"schedule",
                               "precision",
                               "sampleInterval",
                               "sleep",
                               "battery",
                               "arithmetic",
                               "cells",
                               "hopping"});
    ForbidWhatTheRadioLacks(options);
    SettleChannelOptions(options);
    m_helper.SetMote(ReadMote(options));
    MakeSchedule(options.GetText("schedule"));
    m_helper.SetMac(options.GetText("mac"));

    ObjectFactory consensus = DsvdHelper::MakeConsensusFactory(options.GetText("consensus"));
    if (consensus.Create<Consensus>()->GetAllNeeds().exact)
    {
        // So that one study can give them to the tree and to gossip
        for (const char* name : {"rounds", "tolerance"})
        {
            if (options.Withdraw(name))
            {
                m_warnings.push_back(Text("--", name, " had no effect, since the tree is exact"));
            }
        }
    }
    options.Configure(consensus, {"rounds", "tolerance", "agree"});
    RequireMemory({1}, options.GetText("radio")); // Before the first call of the BLAS
    m_helper.SetConsensus(consensus);
    m_helper.SetLoss(m_loss);
    if (options.IsGiven("clockDrift"))
    {
        m_helper.SetClockDrift(options.GetReal("clockDrift"));
    }
}

Topology
Experiment::MakeNetwork(size_t nodes, const std::vector<std::string>& names) const
{
    return MakeNetworkFromOptions(m_options, nodes, names);
}

void
Experiment::Expect(const Workload& workload)
{
    m_workload = workload;
    RequireMemory(workload, m_options.GetText("radio"));
}

DsvdHelper&
Experiment::GetHelper()
{
    return m_helper;
}

ApplicationContainer
Experiment::Install(const Topology& topology)
{
    NodeContainer nodes;
    nodes.Create(topology.GetNodeCount());
    ChannelSpec channel = ReadChannelSpec(m_options);
    channel.delay = m_options.GetTime("delay");
    channel.loss = m_loss;
    channel.capturePath = GetCapturePath();
    const std::string& kind = m_options.GetText("spectrumChannel");
    channel.nearbyOnly = kind == "nearby" || (kind == "auto" && nodes.GetN() > NEARBY_ABOVE_NODES);
    return m_helper.InstallRadio(nodes, *MakeRadio(m_options.GetText("radio")), channel);
}

Result
Experiment::Run(const Topology& topology,
                const std::function<void(const ApplicationContainer&)>& installed)
{
    Result result = Simulate(topology, installed);
    ReturnFreeMemory();
    return result;
}

Result
Experiment::Simulate(const Topology& topology,
                     const std::function<void(const ApplicationContainer&)>& installed)
{
    RequireMemory({static_cast<double>(topology.GetNodeCount())}, m_options.GetText("radio"));
    m_topology = topology;
    if (const Radio::Traits traits = MakeRadio(m_options.GetText("radio"))->GetTraits();
        traits.physical)
    {
        SurveyLinks(m_topology,
                    ReadChannelSpec(m_options),
                    traits); // As the helper does, for the record
    }
    m_helper.SetTopology(topology);
    Deploy(m_helper, m_options, topology);
    const ApplicationContainer applications = Install(topology);
    DsvdHelper::AssignStreams(applications, APPLICATION_STREAM);
    RequireDefaultsObeyed();
    const Ptr<Monitor> monitor = Monitor::Of(applications);

    const std::string& radio = m_options.GetText("radio");
    const std::string longRun = WarnOfLongRun(m_workload, radio, monitor->GetRounds());
    std::cerr << longRun;
    RunProgress progress(*monitor, radio, !longRun.empty());
    if (installed)
    {
        installed(applications);
    }

    Watch(applications, m_topology);
    Simulator::SetScheduler(ObjectFactory(SoonScheduler::GetTypeId().GetName()));
    Simulator::Run();
    DropSamples(*monitor);
    Result result = Gather(applications);
    for (const std::string& warning : topology.warnings)
    {
        result.Warn(Status::OK, warning);
    }
    if (topology.history &&
        result.cost.simulatedSeconds > topology.history->back().time.GetSeconds())
    {
        m_warnings.push_back(Text("the trace's last change is at ",
                                  topology.history->back().time.GetSeconds(),
                                  " s, and the run went on with its links as they were then"));
    }
    for (const std::string& warning : m_warnings)
    {
        result.Warn(Status::OK, warning);
    }
    Simulator::Destroy();
    return result;
}

std::string
Experiment::DescribeNetwork() const
{
    return Text(m_topology.GetNodeCount(),
                " nodes, ",
                m_options.GetText("consensus"),
                " over ",
                m_options.GetText("radio"),
                m_options.IsGiven("mac")
                    ? " with " + boost::replace_all_copy(m_options.GetText("mac"), "tsch", "TSCH")
                    : "");
}

int
Experiment::Finish(const Result& result)
{
    return Commit(result, m_topology);
}

int
RunProgram(const std::function<int()>& body)
{
    g_lowStreamOffset = 0;
    return RunScript(body);
}

} // namespace ns3::dsvd
