// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-budget.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-radio.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <sys/resource.h>

namespace ns3::dsvd
{

namespace
{

/// The number after a key in a file of /proc, in bytes.
double
ReadKilobytes(const char* path, const std::string& key, double otherwise)
{
    std::ifstream file(path);
    double kilobytes = 0;
    for (std::string word; file >> word;)
    {
        if (word == key && file >> kilobytes)
        {
            return kilobytes * 1024;
        }
    }
    return otherwise;
}

double
GetFreeBytes()
{
    double bytes = ReadKilobytes("/proc/meminfo", "MemAvailable:", INFINITY);
    if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    {
        bytes = std::min(bytes, limit);
    }
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    {
        constexpr double BLAS_BUFFER =
            140e6; // OpenBLAS maps it at its first call, and spins if it cannot
        bytes = std::min(bytes,
                         static_cast<double>(limit.rlim_cur) -
                             ReadKilobytes("/proc/self/status", "VmSize:", 0) - BLAS_BUFFER);
    }
    return std::max(bytes, 0.0);
}

} // namespace

Workload
EstimateSvdWorkload(double nodes,
                    double sensors,
                    double samples,
                    double tracked,
                    bool isComplex,
                    bool gathersV)
{
    const double parts = isComplex ? 2 : 1;
    const double data = 8 * sensors * samples; // The file's, the nodes', and the scoring's copies
    const double factors = 5 * (sensors + samples) * tracked + 12 * tracked * tracked;
    const double terms = gathersV ? 4 * nodes * samples * tracked : 0;
    return {nodes,
            8 * parts * (data + factors + terms) + 60 * samples,
            samples,
            parts * samples * tracked * (gathersV ? 2 : 1),
            2 * parts * parts * sensors * samples * tracked * tracked};
}

void
RequireMemory(const Workload& workload, const std::string& radio)
{
    const double needed =
        workload.bytes + workload.nodes * MakeRadio(radio)->GetTraits().bytesPerNode;
    if (const double free = GetFreeBytes(); needed > free)
    {
        Refuse(std::setprecision(3),
               "this run needs about ",
               needed / 1e9,
               " GB of memory, and ",
               free / 1e9,
               " GB is free; ",
               free > 0 ? "lower --rank, --samples or --nodes" : "raise the limit (ulimit -v)");
    }
}

std::string
WarnOfLongRun(const Workload& workload, const std::string& radio, uint32_t gossipRounds)
{
    const Radio::Traits cost = MakeRadio(radio)->GetTraits();
    const double steps = std::max(workload.phases, workload.reals / cost.realsPerFrame);
    const double frames = steps * workload.nodes * (gossipRounds > 0 ? gossipRounds : 5);
    const double crowding = std::clamp(workload.nodes / cost.smallNetwork, 1.0, cost.mostGrowth);
    return DescribeLongRun(frames * cost.secondsPerFrame * crowding + workload.operations / 2e9,
                           radio);
}

std::string
DescribeLongRun(double seconds, const std::string& radio)
{
    if (seconds < 3600)
    {
        return "";
    }
    const std::string faster = MakeRadio(radio)->GetTraits().faster;
    return Text("note: this run may take about ",
                std::llround(seconds / 3600),
                " h; ",
                faster.empty() ? "" : "--radio=" + faster + " is far faster, and ",
                "a lower --rank or fewer --samples would shorten it\n");
}

} // namespace ns3::dsvd
