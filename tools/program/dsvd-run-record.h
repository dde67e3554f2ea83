// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RUN_RECORD_H
#define DSVD_RUN_RECORD_H

#include "ns3/dsvd-options.h"
#include "ns3/dsvd-result-folder.h"
#include "ns3/dsvd-result.h"
#include "ns3/dsvd-summary.h"
#include "ns3/dsvd-topology.h"

#include <chrono>
#include <functional>
#include <memory>

namespace ns3::dsvd
{

class Animation;
class FrameLog;

/**
 * What every run leaves behind, whoever built its network: the result folder, the summary, the
 * traces and the closing lines. Experiment is this for the programs, and Recorder for a script.
 */
class RunRecord
{
  public:
    /// --accuracy, --out, --overwrite, --trace, --pcap and --animate.
    static void AddOptions(Options& options);

    /// Claims the result folder. The options must outlive this object. Throws InputError.
    explicit RunRecord(const Options& options);

    ~RunRecord();

    Summary& GetSummary();
    const ResultFolder& GetFolder() const;

    /// For ChannelSpec::capturePath: empty without --pcap.
    std::string GetCapturePath() const;

    /// Opens the traces that the options ask for. Call it just before Simulator::Run().
    void Watch(const ApplicationContainer& applications, const Topology& topology);

    /// Closes them, and gathers the result.
    Result Gather(const ApplicationContainer& applications);

    /// Writes the common files, commits the folder, and prints cost and warnings. Returns the exit
    /// status.
    int Commit(const Result& result, const Topology& topology);

  private:
    using WallClock = std::chrono::steady_clock;

    const Options& m_options;
    WallClock::time_point m_start{WallClock::now()};
    WallClock::time_point m_simulationStart;
    uint32_t m_rounds{0};
    Summary m_summary;
    ResultFolder m_folder;
    std::unique_ptr<FrameLog> m_frames;
    std::unique_ptr<Animation> m_animation;
};

/// Runs a script's body, and turns its exceptions into a message and an exit status.
int RunScript(const std::function<int()>& body);

} // namespace ns3::dsvd

#endif // DSVD_RUN_RECORD_H
