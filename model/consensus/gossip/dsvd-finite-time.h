// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FINITE_TIME_H
#define DSVD_FINITE_TIME_H

#include "ns3/dsvd-average.h"

namespace ns3::dsvd
{

/**
 * x <- x - L x / lambda, once for each distinct nonzero eigenvalue of the Laplacian L. That leaves
 * exactly the mean, but rounding errors grow on the way, and on some graphs they swamp it.
 */
class FiniteTime : public Average
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    uint32_t GetExactRounds() const override;
    void Emit(uint32_t round, Reals& message) override;

  private:
    double GetWeight(size_t sender) const override;

    std::vector<double> m_order;
    double m_weight{0};
};

} // namespace ns3::dsvd

#endif // DSVD_FINITE_TIME_H
