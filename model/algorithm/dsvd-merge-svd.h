// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MERGE_SVD_H
#define DSVD_MERGE_SVD_H

#include "ns3/dsvd-algorithm.h"

namespace ns3::dsvd
{

/**
 * Merges SVDs up the tree, as Iwen and Ong do, so that no link carries more than d rows, nor more
 * than it has sensors below it. For a stream it merges [U Sigma, the new block]. It is not in the
 * paper. Every node gets Sigma and its rows of U, and V stays at the root.
 */
class MergeSvd : public AlgorithmOf<MergeSvd>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    template <class S>
    struct Factors
    {
        Basis<S> left;
        double dropped{0};     ///< The norm of what the result lacks of the data
        double droppedHere{0}; ///< The part of that which this node left out
        Matrix<S> v{};
    };

    /// Merges U Sigma and the last `count` samples, in one pass. With none, that makes an SVD of
    /// whatever rows there are.
    template <class S>
    Task<> Update(Network& network,
                  const Samples& samples,
                  Factors<S>& factors,
                  Intake<S>& intake,
                  Index count) const;

    template <class S>
    Task<Estimate> Conclude(const Samples& samples, const Factors<S>& factors) const;

    uint32_t m_block{0};
};

} // namespace ns3::dsvd

#endif // DSVD_MERGE_SVD_H
