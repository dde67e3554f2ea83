// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-run-record.h"

#include "ns3/dsvd-animation.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-frame-log.h"
#include "ns3/dsvd-provenance.h"
#include "ns3/dsvd-result-files.h"
#include "ns3/simulator.h"

#include <dlfcn.h>
#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

std::string
DescribeTime(double seconds)
{
    constexpr double DAY = 86400;
    return seconds < DAY
               ? Text(std::setprecision(5), seconds, " s")
               : Text(std::setprecision(seconds < 1e4 * DAY ? 4 : 6), seconds / DAY, " days");
}

void
PrintCost(const Cost& cost)
{
    std::cout << std::setprecision(4) << "cost     " << cost.sums << " sums in " << cost.phases
              << (cost.phases == 1 ? " phase" : " phases");
    if (cost.exchanged + cost.passed > 0)
    {
        std::cout << ", and " << cost.exchanged + cost.passed << " other numbers";
    }
    if (cost.radio)
    {
        std::cout << "; " << cost.radio->GetFrames() << " frames, "
                  << cost.radio->GetAirtimeSeconds() << " s on air, " << cost.simulatedSeconds
                  << " s simulated";
    }
    if (cost.radio && cost.latencySeconds)
    {
        std::cout << "\nlatency  " << *cost.latencySeconds << " s from a sample to its result, and "
                  << *cost.worstLatencySeconds << " s at worst"
                  << (cost.isBound ? "; lower bounds, since no frame collides" : "");
    }
    if (cost.oneOffs && cost.oneOffs->setUpSeconds)
    {
        std::cout << "\nset-up   " << *cost.oneOffs->setUpSeconds << " s"
                  << (cost.energyJoules
                          ? Text(std::setprecision(4), " and ", cost.oneOffs->setUpJoules, " J")
                          : "");
    }
    if (cost.oneOffs && cost.oneOffs->repairs > 0)
    {
        std::cout
            << "\nrepairs  " << cost.oneOffs->repairs << ", of up to "
            << cost.oneOffs->worstRepairSeconds << " s"
            << (cost.energyJoules
                    ? Text(std::setprecision(4), ", and ", cost.oneOffs->repairJoules, " J in all")
                    : "");
    }
    if (cost.availability.value_or(1) < 1)
    {
        // Rounded down, so that no loss shows as 100 %
        std::cout << "\nreadings " << std::floor(1e4 * *cost.availability) / 100
                  << " % entered a result";
    }
    if (cost.tenthGoneSeconds)
    {
        std::cout << "\ngone     a tenth of the nodes after "
                  << DescribeTime(*cost.tenthGoneSeconds)
                  << (cost.halfGoneSeconds
                          ? ", and half after " + DescribeTime(*cost.halfGoneSeconds)
                          : "");
    }
    if (cost.firstSampleSeconds && cost.dutyCycle)
    {
        std::cout << "\ntsch     joining took " << *cost.joinSeconds << " s, and samples began at "
                  << *cost.firstSampleSeconds << " s; radios are on " << 100 * *cost.dutyCycle
                  << " % of the steady state";
    }
    if (cost.energyJoules)
    {
        std::cout << "\nenergy   " << *cost.energyJoules << " J, of which the busiest node "
                  << *cost.busiestNodeJoules << " J";
    }
    if (cost.computeJoules)
    {
        std::cout << "; computing took " << *cost.computeJoules << " J, and up to "
                  << *cost.computeSeconds << " s a node";
    }
    if (cost.lifetimeSeconds)
    {
        std::cout << "; the first battery lasts " << DescribeTime(*cost.lifetimeSeconds)
                  << (cost.isBound ? ", an upper bound, since no frame collides" : "");
    }
    std::cout << '\n';
}

} // namespace

void
RunRecord::AddOptions(Options& options)
{
    options.AddReal("accuracy",
                    "Relative error beyond which a result is marked inaccurate; with 32-bit "
                    "arithmetic 1e-4, and with 16-bit frames 2e-3",
                    1e-6,
                    1e-16,
                    1);
    options.AddText("out", "Folder for the results; by default a new one under results/");
    options.AddFlag("overwrite", "Replace the results in that folder");
    options.AddFlag("trace", "Write frames.csv and tracking.csv");
    options.AddFlag("pcap", "Write every frame sent to capture.pcap");
    options.AddFlag("animate", "Write animation.xml, for NetAnim");
}

RunRecord::RunRecord(const Options& options)
    : m_options(options),
      m_folder(options.GetText("out"), options.GetProgram(), options.GetFlag("overwrite"))
{
    // In the order in which the file shows them. Commit() and the program fill them in.
    m_summary.Set("format", 1);
    m_summary.Set("version", DSVD_VERSION);
    m_summary.Set("ns3Version", DSVD_NS3_VERSION);
    m_summary.Set("blas", DescribeBlas());
    m_summary.Set("program", options.GetProgram());
    for (const char* key : {"status",
                            "warnings",
                            "error.sum",
                            "error.sigma",
                            "error.subspace",
                            "error.orthogonality",
                            "error.reconstruction",
                            "error.againstComplete",
                            "error.rms",
                            "error.worst",
                            "error.edm",
                            "error.position",
                            "error.rmse"})
    {
        m_summary.SetNull(key);
    }
    SummarizeCost(m_summary, Cost());
}

RunRecord::~RunRecord() = default;

Summary&
RunRecord::GetSummary()
{
    return m_summary;
}

const ResultFolder&
RunRecord::GetFolder() const
{
    return m_folder;
}

std::string
RunRecord::GetCapturePath() const
{
    return m_options.GetFlag("pcap") ? m_folder.Stage("capture.pcap") : "";
}

void
RunRecord::Watch(const ApplicationContainer& applications, const Topology& topology)
{
    const Ptr<Monitor> monitor = Monitor::Of(applications);
    if (m_options.GetFlag("trace") && monitor->GetApplications().front()->GetPort())
    {
        m_frames = std::make_unique<FrameLog>(m_folder.Stage("frames.csv"), *monitor);
    }
    if (m_options.GetFlag("animate"))
    {
        m_animation =
            std::make_unique<Animation>(m_folder.Stage("animation.xml"), *monitor, topology);
    }
    m_rounds = monitor->GetRounds();
    m_simulationStart = WallClock::now();
}

Result
RunRecord::Gather(const ApplicationContainer& applications)
{
    m_summary.Set("simulationWallSeconds",
                  std::chrono::duration<double>(WallClock::now() - m_simulationStart).count());
    if (m_frames)
    {
        m_frames->Close();
    }
    if (m_animation)
    {
        m_animation->Close();
    }
    m_summary.Set("network.nodes", applications.GetN()); // Here, for its place in the file
    return dsvd::Gather(applications, m_options.GetReal("accuracy"));
}

int
RunRecord::Commit(const Result& result, const Topology& topology)
{
    m_summary.Set("network.meanDegree",
                  static_cast<double>(topology.links.size()) /
                      static_cast<double>(topology.GetNodeCount()));
    m_summary.Set("network.range",
                  topology.range > 0 ? std::optional(topology.range) : std::nullopt);
    m_summary.Set("network.rounds", m_rounds > 0 ? std::optional(m_rounds) : std::nullopt);
    WriteNetworkFiles(m_folder, result, topology);
    m_summary.Set("status", GetName(result.status));
    m_summary.Set("warnings", result.warnings);
    m_summary.Set("error.sum", result.sumError);
    SummarizeCost(m_summary, result.cost);
    m_summary.Set("priorKnowledge", result.priorKnowledge);
    m_options.Summarize(m_summary);
    m_summary.Set("wallSeconds", std::chrono::duration<double>(WallClock::now() - m_start).count());
    m_summary.Write(m_folder.Stage("summary.json"));
    m_folder.Commit();

    PrintCost(result.cost);
    std::cout << "status   " << GetName(result.status) << "; results in " << m_folder.GetPath()
              << std::endl;
    for (const std::string& warning : result.warnings)
    {
        std::cerr << "warning: " << warning << '\n';
    }
    return result.status == Status::INCOMPLETE ? 3 : 0;
}

int
RunScript(const std::function<int()>& body)
{
    // BLAS threads would fight a sweep for the cores, and make the last bits depend on the machine.
    if (void* setThreads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    {
        reinterpret_cast<void (*)(int)>(setThreads)(1);
    }
    int status = 1;
    try
    {
        return body();
    }
    catch (const InputError& error)
    {
        std::cerr << "error: " << error.what() << '\n';
        status = 2;
    }
    catch (const std::bad_alloc&)
    {
        std::cerr << "error: out of memory; lower --rank, --samples or --nodes\n";
        status = 2;
    }
    catch (const std::exception& error)
    {
        std::cerr << "error: " << error.what() << '\n';
    }
    Simulator::Destroy();
    return status;
}

} // namespace ns3::dsvd
