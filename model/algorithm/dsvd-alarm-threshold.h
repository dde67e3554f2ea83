// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ALARM_THRESHOLD_H
#define DSVD_ALARM_THRESHOLD_H

#include <cstddef>
#include <optional>

namespace ns3::dsvd
{

/**
 * The size that one sensor's residual should pass in only a given share of its readings: a multiple
 * of its recent mean size. The multiple starts as that of a Gaussian. Real residuals have heavier
 * tails, so it then follows the sensor's own quantile, by Robbins and Monro's rule.
 */
class AlarmThreshold
{
  public:
    AlarmThreshold(double share, bool isComplex);

    /**
     * The threshold for this residual, from those before it; nothing while they are too few.
     *
     * @param floor A size that rounding alone may give.
     * @param echo A size that another sensor's fault may have given it in this sample.
     */
    std::optional<double> Judge(double size, double floor, double echo);

  private:
    double m_share;
    double m_multiple;
    double m_meanSize{0};
    size_t m_count{0};
};

} // namespace ns3::dsvd

#endif // DSVD_ALARM_THRESHOLD_H
