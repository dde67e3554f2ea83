// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_EXPERIMENT_H
#define DSVD_EXPERIMENT_H

#include "ns3/dsvd-budget.h"
#include "ns3/dsvd-helper.h"
#include "ns3/dsvd-run-record.h"

#include <functional>

namespace ns3::dsvd
{

/**
 * What the programs share: the options for the network, the radio and the output, one simulation,
 * and the files and lines that report on it. A program adds its data, its algorithm and its scores.
 */
class Experiment : public RunRecord
{
  public:
    /// --radio, --consensus, --topology, --out and the like.
    static void AddOptions(Options& options);

    /// Takes the parsed options, and claims the result folder. Throws InputError.
    explicit Experiment(Options& options);

    /**
     * The network that the options describe.
     *
     * @param nodes How many the data needs, or 0 to leave that to --nodes or the files.
     * @param names The data's names for them, if it has any. Files are matched to these by name;
     *        node i of the topology is always the data's i.
     */
    Topology MakeNetwork(size_t nodes = 0, const std::vector<std::string>& names = {}) const;

    /// Refuses a run that will not fit in memory; Run() then says if it will take hours.
    void Expect(const Workload& workload);

    /// Has the protocol and the radio's settings; give it the algorithm and the data.
    DsvdHelper& GetHelper();

    /// Simulates. `installed` may connect to traces before the start.
    Result Run(const Topology& topology,
               const std::function<void(const ApplicationContainer&)>& installed = nullptr);

    /// "30 nodes, tree over lrwpan", for the program's first line.
    std::string DescribeNetwork() const;

    /// Commit(), with the network that was run.
    int Finish(const Result& result);

  private:
    Result Simulate(const Topology& topology,
                    const std::function<void(const ApplicationContainer&)>& installed);
    ApplicationContainer Install(const Topology& topology);

    Options& m_options;
    DsvdHelper m_helper;
    FrameLoss m_loss;
    Topology m_topology;
    Workload m_workload;
    std::vector<std::string> m_warnings;
};

/// RunScript(), for a program that has no random streams but the module's.
int RunProgram(const std::function<int()>& body);

} // namespace ns3::dsvd

#endif // DSVD_EXPERIMENT_H
