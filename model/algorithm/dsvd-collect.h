// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_COLLECT_H
#define DSVD_COLLECT_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The baseline: after each block, the samples travel up the tree to one sink, packed into full
 * frames. The sink solves the paper's equation (1) with LAPACK. Only it has a result; sending that
 * back is not counted.
 */
class Collect : public AlgorithmOf<Collect>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    uint32_t m_block{0};
};

} // namespace ns3::dsvd

#endif // DSVD_COLLECT_H
