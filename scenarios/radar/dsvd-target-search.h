// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TARGET_SEARCH_H
#define DSVD_TARGET_SEARCH_H

#include "ns3/dsvd-ambiguity-map.h"
#include "ns3/dsvd-radar-geometry.h"

namespace ns3::dsvd
{

// From the receivers' peaks to targets. Lengths here are in samples of delay from the transmitter,
// and speeds in wavelengths a block, so that a path's excess and closing are a place in a map.

/// What a receiver tells the sink.
struct PeakReport
{
    Eigen::Vector2d receiver;
    std::vector<EchoPeak> peaks;
};

/// The normal equations of a Gauss-Newton step of a target towards the peaks that it has made.
struct TargetFit
{
    void Add(const BistaticPath& path, const RadarTarget& target, const EchoPeak& peak);
    RadarTarget Step(const RadarTarget& target) const;

    /// The standard error of the position, if the peaks are the target's.
    double GetUncertainty() const;

    /// Delays and shifts have the same gradient, so one matrix of three numbers serves both.
    Eigen::Matrix<double, 7, 1> sums{Eigen::Matrix<double, 7, 1>::Zero()};

  private:
    Eigen::Matrix2d Invert() const;
};

/// The grid of positions from which an echo reaches some receiver within the largest delay.
struct SearchGrid
{
    SearchGrid(const Eigen::Matrix2Xd& receivers, double maxDelay);

    /// Between its points no delay changes by half a sample from that of the nearest.
    static constexpr double STEP = 1.0 / 3;

    Eigen::Vector2d corner;
    Eigen::Array2d counts; ///< Of its points along each axis
};

/// The distinct targets that explain the most peaks, best first. There may be fewer than `count`.
std::vector<RadarTarget> NameTargets(const std::vector<PeakReport>& reports,
                                     double maxDelay,
                                     double maxSpeed,
                                     size_t count);

} // namespace ns3::dsvd

#endif // DSVD_TARGET_SEARCH_H
