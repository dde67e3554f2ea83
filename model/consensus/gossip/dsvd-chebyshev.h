// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CHEBYSHEV_H
#define DSVD_CHEBYSHEV_H

#include "ns3/dsvd-average.h"

namespace ns3::dsvd
{

/// Best-constant averaging with Chebyshev acceleration: about the square root of its rounds.
class Chebyshev : public Average
{
  public:
    static TypeId GetTypeId();

    Needs GetNeeds() const override;
    void Update(uint32_t round) override;

  private:
    Reals m_previous;
    double m_omega{1};
};

} // namespace ns3::dsvd

#endif // DSVD_CHEBYSHEV_H
