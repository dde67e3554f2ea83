// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_GEOMETRY_H
#define DSVD_RADAR_GEOMETRY_H

#include "ns3/dsvd-matrix.h"
#include "ns3/object.h"

namespace ns3::dsvd
{

/// A point target in the plane of the receivers.
struct RadarTarget
{
    Eigen::Vector2d position{0, 0};
    Eigen::Vector2d velocity{0, 0};
};

/// The way from a transmitter at the origin, by a point, to a receiver.
struct BistaticPath
{
    BistaticPath(const Eigen::Vector2d& receiver, const Eigen::Vector2d& point);

    /// How fast the path shortens, which over the wavelength is the Doppler shift.
    double GetClosing(const Eigen::Vector2d& velocity) const;

    double excess;            ///< Its length, less the direct path's
    Eigen::Vector2d gradient; ///< Of that length, as the point moves
};

/// Where a passive radar stands and what it listens to, in metres, seconds and hertz.
class RadarGeometry : public Object
{
  public:
    static TypeId GetTypeId();

    /// The length of path that delays an echo by one sample.
    double GetSampleMetres() const;

    double GetWavelength() const;

    /// The corners of the box around the transmitter and the receivers, as two columns.
    Eigen::Matrix2d GetBox() const;

    /// The delay, in samples, within which every receiver hears a box of twice those sides.
    double GetCoveringDelay() const;

    /// The largest shift of a target at `maxSpeed`, in cycles a sample.
    double GetMaxDoppler() const;

    /// A column for each receiver, as seen from the transmitter.
    Eigen::Matrix2Xd GetBaselines() const;

    double sampleRate{1e6};
    double carrier{600e6};
    double maxSpeed{100};
    Eigen::Vector2d transmitter{0, 0};
    Eigen::Matrix2Xd receivers; ///< A column for each row of the data
};

} // namespace ns3::dsvd

#endif // DSVD_RADAR_GEOMETRY_H
