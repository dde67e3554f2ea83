// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_DIRECT_SVD1_H
#define DSVD_DIRECT_SVD1_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-right-vectors.h"

namespace ns3::dsvd
{

/**
 * Updates the SVD of R itself, never its square: [R x] = [U p/r] K [V 0; 0 1]^H with
 * K = [Sigma z; 0 r]. Every node knows K, so V costs no sums. It is not in the paper,
 * but takes the same sums as its equations (9) and (16) to (18).
 */
class DirectSvd1 : public AlgorithmOf<DirectSvd1, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    template <class S>
    struct Right
    {
        typename RightVectors<S>::Pointer steps;
        bool isLost{false}; ///< The node has been away, and missed some
    };

    /// One more step, which adds so many samples.
    template <class S>
    void TurnV(Network& network,
               Right<S>& v,
               std::shared_ptr<const Svd<S>> step,
               Index samples) const;

    /// Appends one column and keeps the d largest values: N sums at full rank, or else d + 1.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Right<S>& v, Index d) const;

    template <class S>
    Task<Estimate> Conclude(Network& network,
                            const Samples& samples,
                            const Basis<S>& left,
                            const Right<S>& v) const;
};

} // namespace ns3::dsvd

#endif // DSVD_DIRECT_SVD1_H
