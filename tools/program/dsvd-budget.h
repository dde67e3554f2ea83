// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BUDGET_H
#define DSVD_BUDGET_H

#include <cstdint>
#include <string>

namespace ns3::dsvd
{

/// What a program expects of a run, to check before it starts. Rough figures will do.
struct Workload
{
    double nodes{0};
    double bytes{0}; ///< For the data, the algorithm and the scoring
    double phases{0};
    double reals{0};      ///< Summed, in all phases
    double operations{0}; ///< Floating-point, on all nodes
};

/// Of an SVD with `tracked` values. `gathersV` if each node sums its terms of all of V at once.
Workload EstimateSvdWorkload(double nodes,
                             double sensors,
                             double samples,
                             double tracked,
                             bool isComplex,
                             bool gathersV);

/// Throws InputError if the run would not fit in the machine's free memory, or under its limits.
void RequireMemory(const Workload& workload, const std::string& radio);

/// A note for the user if the run would take an hour or more, else "".
std::string WarnOfLongRun(const Workload& workload,
                          const std::string& radio,
                          uint32_t gossipRounds);

/// The same, from a run's own pace.
std::string DescribeLongRun(double seconds, const std::string& radio);

} // namespace ns3::dsvd

#endif // DSVD_BUDGET_H
