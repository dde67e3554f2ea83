// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MERGE_SVD_H
#define DSVD_MERGE_SVD_H

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-right-vectors.h"

namespace ns3::dsvd
{

/**
 * Merges SVDs up the tree, as Iwen and Ong do, so that no link carries more than d rows, nor more
 * than it has sensors below it. For a stream it merges [U Sigma, the new block]. It is not in the
 * paper. Every node gets Sigma and its rows of U, and V stays at the root.
 */
class MergeSvd : public AlgorithmOf<MergeSvd, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples);

  private:
    /// What a node keeps beside the basis.
    template <class S>
    struct Rest
    {
        double dropped{0};     ///< The norm of what the result lacks of the data
        double droppedHere{0}; ///< The part of that which this node left out
        typename RightVectors<S>::Pointer v{};
        bool lacksV{false}; ///< It has not been the root of every merge
    };

    /// Merges U Sigma and the fresh samples, in one pass. With none, that makes an SVD of whatever
    /// rows there are.
    template <class S>
    Task<> Update(Network& network, Tracker<S>& tracker, Rest<S>& rest, Index d) const;

    template <class S>
    Task<Estimate> Conclude(const Basis<S>& left, const Rest<S>& rest) const;

    uint32_t m_block{0};
};

} // namespace ns3::dsvd

#endif // DSVD_MERGE_SVD_H
