// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_COLLECT_H
#define DSVD_COLLECT_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * The baseline: once all samples are in, they travel up the tree in full frames to one sink, which
 * solves the paper's equation (1) with LAPACK. Only the sink has a result; sending it back is not
 * counted.
 */
class Collect : public AlgorithmOf<Collect>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);
};

} // namespace ns3::dsvd

#endif // DSVD_COLLECT_H
