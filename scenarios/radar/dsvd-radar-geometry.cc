// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-geometry.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RadarGeometry);

namespace
{

constexpr double SPEED_OF_LIGHT = 299'792'458;

} // namespace

BistaticPath::BistaticPath(const Eigen::Vector2d& receiver, const Eigen::Vector2d& point)
    : excess(point.norm() + (point - receiver).norm() - receiver.norm()),
      gradient(point.normalized() + (point - receiver).normalized())
{
}

double
BistaticPath::GetClosing(const Eigen::Vector2d& velocity) const
{
    return -gradient.dot(velocity);
}

TypeId
RadarGeometry::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::RadarGeometry").SetParent<Object>().SetGroupName("DsvdScenario");
    return tid;
}

double
RadarGeometry::GetSampleMetres() const
{
    return SPEED_OF_LIGHT / sampleRate;
}

double
RadarGeometry::GetWavelength() const
{
    return SPEED_OF_LIGHT / carrier;
}

Eigen::Matrix2d
RadarGeometry::GetBox() const
{
    Eigen::Matrix2d box;
    box << receivers.rowwise().minCoeff().cwiseMin(transmitter),
        receivers.rowwise().maxCoeff().cwiseMax(transmitter);
    return box;
}

double
RadarGeometry::GetCoveringDelay() const
{
    // A path's length is convex in the point, so it is greatest at a corner.
    const Eigen::Matrix2d box = GetBox().colwise() - transmitter;
    const Eigen::Matrix2d wide = 2 * box - box.rowwise().mean().replicate<1, 2>();
    const Eigen::Matrix2Xd baselines = GetBaselines();
    double longest = 0;
    for (Index i = 0; i < 4 * baselines.cols(); ++i)
    {
        const Eigen::Vector2d corner(wide(0, i % 2), wide(1, i / 2 % 2));
        longest = std::max(longest, BistaticPath(baselines.col(i / 4), corner).excess);
    }
    return std::ceil(longest / GetSampleMetres());
}

double
RadarGeometry::GetMaxDoppler() const
{
    return 2 * maxSpeed / GetWavelength() / sampleRate;
}

Eigen::Matrix2Xd
RadarGeometry::GetBaselines() const
{
    return receivers.colwise() - transmitter;
}

} // namespace ns3::dsvd
