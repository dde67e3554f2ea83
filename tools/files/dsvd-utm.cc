// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-utm.h"

#include <array>
#include <cmath>
#include <complex>

namespace ns3::dsvd
{

namespace
{

constexpr double DEGREE = M_PI / 180;
constexpr double EQUATOR_RADIUS = 6378137;
constexpr double FLATTENING = 1 / 298.257223563;
constexpr double MIDDLE_SCALE = 0.9996;
constexpr double FALSE_EASTING = 5e5;
constexpr double FALSE_NORTHING_IN_THE_SOUTH = 1e7;

} // namespace

UtmZone::UtmZone(double latitude, double longitude)
    : m_number(static_cast<int>((longitude + 540) / 6) % 60 + 1),
      m_south(latitude < 0)
{
}

std::string
UtmZone::GetName() const
{
    return std::to_string(m_number) + (m_south ? "S" : "N");
}

double
UtmZone::GetOffset(double longitude) const
{
    return std::remainder(longitude - (6 * m_number - 183), 360) * DEGREE;
}

std::pair<double, double>
UtmZone::Project(double latitude, double longitude) const
{
    // Krueger's series in the third flattening n, which to this order is right to a millimetre.
    constexpr double N = FLATTENING / (2 - FLATTENING);
    constexpr std::array TERMS{N / 2 - 2 * N * N / 3 + 5 * N * N * N / 16,
                               13 * N * N / 48 - 3 * N * N * N / 5,
                               61 * N * N * N / 240};
    constexpr double RADIUS = MIDDLE_SCALE * EQUATOR_RADIUS / (1 + N) * (1 + N * N / 4);
    const double eccentricity = std::sqrt(FLATTENING * (2 - FLATTENING));
    const double conformalTangent =
        std::sinh(std::asinh(std::tan(latitude * DEGREE)) -
                  eccentricity * std::atanh(eccentricity * std::sin(latitude * DEGREE)));
    const double offset = GetOffset(longitude);
    const std::complex<double> onSphere(
        std::atan2(conformalTangent, std::cos(offset)),
        std::atanh(std::sin(offset) / std::hypot(1, conformalTangent)));
    std::complex<double> point = onSphere;
    for (size_t j = 0; j < TERMS.size(); ++j)
    {
        point += TERMS[j] * std::sin(2 * static_cast<double>(j + 1) * onSphere);
    }
    return {FALSE_EASTING + RADIUS * point.imag(),
            (m_south ? FALSE_NORTHING_IN_THE_SOUTH : 0) + RADIUS * point.real()};
}

double
UtmZone::GetDistortion(double latitude, double longitude) const
{
    const double across = std::cos(latitude * DEGREE) * std::sin(GetOffset(longitude));
    return std::abs(MIDDLE_SCALE / std::sqrt(1 - across * across) - 1);
}

} // namespace ns3::dsvd
