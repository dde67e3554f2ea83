// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROC_H
#define DSVD_ROC_H

#include <cstddef>
#include <vector>

namespace ns3::dsvd
{

/// One threshold of a receiver operating characteristic.
struct RocPoint
{
    double pfa;
    double pd;
    double pdLow; ///< With pdHigh, about 95 % confidence for the true Pd at this Pfa
    double pdHigh;
    double threshold; ///< A statistic above this is a detection
};

/**
 * A point for each count of false alarms, from none to all. The bounds join Wilson's interval for
 * the detections with that for the threshold, which the trials without a target only estimate.
 */
std::vector<RocPoint> MakeRoc(std::vector<double> withoutTarget, std::vector<double> withTarget);

/**
 * The threshold that a new statistic with no target exceeds with a chance of at most `wanted`: the
 * k-th largest of n such statistics, whose chance is k / (n + 1) whatever their distribution.
 */
struct Threshold
{
    /// Throws std::invalid_argument if there are fewer than CountNeeded(wanted) statistics.
    Threshold(std::vector<double> withoutTarget, double wanted);

    static size_t CountNeeded(double wanted);

    double value;
    double pfa;
    double pfaLow; ///< With pfaHigh, about 95 % confidence for this value's true false-alarm rate
    double pfaHigh;
};

/// The last point whose Pfa is at most this.
const RocPoint& FindRocPoint(const std::vector<RocPoint>& roc, double pfa);

} // namespace ns3::dsvd

#endif // DSVD_ROC_H
