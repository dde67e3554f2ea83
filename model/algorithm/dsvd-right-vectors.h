// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RIGHT_VECTORS_H
#define DSVD_RIGHT_VECTORS_H

#include "ns3/dsvd-dense.h"

#include <memory>

namespace ns3::dsvd
{

/**
 * V as a product of the steps V <- [V 0; 0 I] W. Turning all of V at each step would be quadratic
 * in the samples, so steps are folded into blocks, and two blocks only when they are equally long.
 * Objects never change, so that nodes can share them through Network::Solve().
 */
template <class S>
struct RightVectors
{
    using Pointer = std::shared_ptr<const RightVectors>;

    /// One more step, with W = step->v, which adds so many samples. `earlier` is null at the start.
    static RightVectors Append(const Pointer& earlier,
                               const std::shared_ptr<const Svd<S>>& step,
                               Index samples);

    /// V itself.
    Matrix<S> Fold() const;

    Matrix<S> block; ///< The W of all this block's steps together
    size_t steps;
    size_t reals; ///< Held by this block and the earlier ones
    Pointer earlier;
};

} // namespace ns3::dsvd

#endif // DSVD_RIGHT_VECTORS_H
