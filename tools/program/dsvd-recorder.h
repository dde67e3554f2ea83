// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RECORDER_H
#define DSVD_RECORDER_H

#include "ns3/command-line.h"
#include "ns3/dsvd-run-record.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * Gives a script what the programs have: a result folder that reports and sweeps can read, scores
 * against LAPACK, and the options --out, --overwrite, --trace, --pcap, --animate and --accuracy.
 *
 * @code
 * dsvd::Recorder recorder(commandLine, argc, argv); // In place of commandLine.Parse(argc, argv)
 * recorder.Watch(helper.Install(devices));
 * Simulator::Run();
 * return recorder.Finish();
 * @endcode
 *
 * Bad input throws InputError, which RunScript() turns into a message and exit status 2.
 */
class Recorder
{
  public:
    /// Parses the script's options and its own, and claims the result folder.
    Recorder(CommandLine& commandLine, int argc, char** argv);

    ~Recorder();

    /**
     * Follows the applications of one Install(). The record's positions are those of the nodes'
     * mobility models now, and its links those over which a frame arrives.
     */
    void Watch(const ApplicationContainer& applications);

    /// The same, with this topology in the record.
    void Watch(const ApplicationContainer& applications, const Topology& topology);

    /// For ChannelSpec::capturePath, on a radio with no 802.15.4 or Wi-Fi devices to capture from.
    std::string GetCapturePath() const;

    /// Keys of your own, such as "battery.leftJoules", become columns of a sweep.
    Summary& GetSummary();

    /// Write files of your own to its Stage(name).
    const ResultFolder& GetFolder() const;

    /// The scored result, after Simulator::Run(). Warn() on it adds a verdict of your own.
    Result& GetResult();

    /// Writes the folder, before Simulator::Destroy(). Returns 0, or 3 if the run is incomplete.
    int Finish();

  private:
    struct State;

    std::unique_ptr<State> m_state;
};

} // namespace ns3::dsvd

#endif // DSVD_RECORDER_H
