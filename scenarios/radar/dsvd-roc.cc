// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-roc.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <tuple>

namespace ns3::dsvd
{

namespace
{

/// So that a rate such as 0.1 counts as a whole tenth.
constexpr double ROUNDING = 1e-9;

/// Wilson's 95 % interval for a share of n.
std::pair<double, double>
GetInterval(double share, double n)
{
    constexpr double Z = 1.959964;
    const double centre = share + Z * Z / (2 * n);
    const double half = Z * std::sqrt(share * (1 - share) / n + Z * Z / (4 * n * n));
    const double scale = 1 + Z * Z / n;
    return {std::max(0.0, (centre - half) / scale), std::min(1.0, (centre + half) / scale)};
}

} // namespace

std::vector<RocPoint>
MakeRoc(std::vector<double> withoutTarget, std::vector<double> withTarget)
{
    std::sort(withoutTarget.begin(), withoutTarget.end(), std::greater<>());
    std::sort(withTarget.begin(), withTarget.end());
    const auto n0 = static_cast<double>(withoutTarget.size());
    const auto n1 = static_cast<double>(withTarget.size());
    withoutTarget.push_back(-INFINITY);
    std::vector<RocPoint> roc;
    for (double threshold : withoutTarget)
    {
        const auto alarms = std::lower_bound(withoutTarget.begin(),
                                             withoutTarget.end(),
                                             threshold,
                                             std::greater<>()) -
                            withoutTarget.begin();
        const auto hits =
            withTarget.end() - std::upper_bound(withTarget.begin(), withTarget.end(), threshold);
        roc.push_back(
            {static_cast<double>(alarms) / n0, static_cast<double>(hits) / n1, 0, 1, threshold});
    }
    for (RocPoint& point : roc)
    {
        const auto [low, high] = GetInterval(point.pd, n1);
        const auto [rarely, often] = GetInterval(point.pfa, n0);
        // Below one false alarm the trials say nothing about the threshold.
        const double strict = rarely * n0 < 1 ? 0 : roc[static_cast<size_t>(rarely * n0) - 1].pd;
        const double loose =
            roc[std::min(static_cast<size_t>(std::ceil(often * n0)), roc.size() - 1)].pd;
        point.pdLow = std::max(0.0, point.pd - std::hypot(point.pd - low, point.pd - strict));
        point.pdHigh = std::min(1.0, point.pd + std::hypot(high - point.pd, loose - point.pd));
    }
    return roc;
}

Threshold::Threshold(std::vector<double> withoutTarget, double wanted)
{
    const size_t n = withoutTarget.size();
    if (n < CountNeeded(wanted))
    {
        throw std::invalid_argument("too few statistics for this false-alarm rate");
    }
    const auto places = static_cast<double>(n + 1);
    const size_t k = std::clamp<size_t>(static_cast<size_t>(wanted * places + ROUNDING), 1, n);
    std::sort(withoutTarget.begin(), withoutTarget.end(), std::greater<>());
    value = withoutTarget[k - 1];
    pfa = static_cast<double>(k) / places;
    std::tie(pfaLow, pfaHigh) = GetInterval(pfa, places);
}

size_t
Threshold::CountNeeded(double wanted)
{
    return static_cast<size_t>(std::clamp(std::ceil(1 / wanted - ROUNDING) - 1, 1.0, 1e15));
}

const RocPoint&
FindRocPoint(const std::vector<RocPoint>& roc, double pfa)
{
    return *std::prev(std::partition_point(roc.begin() + 1, roc.end(), [&](const RocPoint& point) {
        return point.pfa <= pfa;
    }));
}

} // namespace ns3::dsvd
