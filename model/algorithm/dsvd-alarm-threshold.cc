// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-alarm-threshold.h"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// Residuals that only set the scale.
constexpr size_t WARM_UP = 50;

/// Residuals in the mean. Fewer would follow the day better, but their mean would be too noisy.
constexpr size_t MEMORY = 100;

/// What an alarm adds to the multiple's logarithm; quiet readings take it off again.
constexpr double STEP = 0.02;

/// A residual counts for at most so many thresholds, so that one wild reading hides no later one.
constexpr double CLIP = 3;

/// The size that a Gaussian passes in this share of cases, over its mean size.
double
GetGaussianMultiple(double share, bool isComplex)
{
    return isComplex ? std::sqrt(-4 * std::log(share) / M_PI)
                     : std::sqrt(M_PI) * boost::math::erfc_inv(share);
}

} // namespace

AlarmThreshold::AlarmThreshold(double share, bool isComplex)
    : m_share(share),
      m_multiple(GetGaussianMultiple(share, isComplex))
{
}

std::optional<double>
AlarmThreshold::Judge(double size, double floor, double echo)
{
    std::optional<double> threshold;
    if (++m_count > WARM_UP)
    {
        const double usual = std::max(m_multiple * m_meanSize, floor);
        threshold = std::max(usual, echo);
        // Residuals of mere rounding say nothing of the tail.
        m_multiple *= size > floor ? std::exp(STEP * ((size > *threshold ? 1 : 0) - m_share)) : 1;
        size = usual > floor ? std::min(size, CLIP * usual) : size;
    }
    m_meanSize += (size - m_meanSize) / static_cast<double>(std::min(m_count, MEMORY));
    return threshold;
}

} // namespace ns3::dsvd
