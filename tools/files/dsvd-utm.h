// SPDX-License-Identifier: GPL-2.0-only

// Internal: dsvd-module.h leaves this header out.

#ifndef DSVD_UTM_H
#define DSVD_UTM_H

#include <string>
#include <utility>

namespace ns3::dsvd
{

/// A zone of the Universal Transverse Mercator grid, on the WGS 84 ellipsoid. Angles are degrees.
class UtmZone
{
  public:
    /// The zone that holds this point.
    UtmZone(double latitude, double longitude);

    /// Such as "14N".
    std::string GetName() const;

    /// Easting and northing in metres, also of a point in a zone nearby.
    std::pair<double, double> Project(double latitude, double longitude) const;

    /// The share by which the grid changes a distance at this point.
    double GetDistortion(double latitude, double longitude) const;

  private:
    /// Radians east of the zone's middle.
    double GetOffset(double longitude) const;

    int m_number;
    bool m_south;
};

} // namespace ns3::dsvd

#endif // DSVD_UTM_H
