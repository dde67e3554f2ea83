// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-right-vectors.h"

namespace ns3::dsvd
{

namespace
{

/// [first 0; 0 I] second
template <class S>
Matrix<S>
Chain(const Matrix<S>& first, const Matrix<S>& second)
{
    const Index added = second.rows() - first.cols();
    Matrix<S> both(first.rows() + added, second.cols());
    both.topRows(first.rows()) = Product<S>(first, second.topRows(first.cols()));
    both.bottomRows(added) = second.bottomRows(added);
    return both;
}

} // namespace

template <class S>
RightVectors<S>
RightVectors<S>::Append(const Pointer& earlier,
                        const std::shared_ptr<const Svd<S>>& step,
                        Index samples)
{
    // The first step starts from a V with no rows, whatever its columns.
    RightVectors last{earlier ? step->v : Matrix<S>(step->v.bottomRows(samples)), 1, 0, earlier};
    while (last.earlier && last.earlier->steps == last.steps)
    {
        last = {Chain(last.earlier->block, last.block), 2 * last.steps, 0, last.earlier->earlier};
    }
    last.reals =
        last.block.size() * (IS_COMPLEX<S> ? 2 : 1) + (last.earlier ? last.earlier->reals : 0);
    return last;
}

template <class S>
Matrix<S>
RightVectors<S>::Fold() const
{
    Matrix<S> v = block;
    for (const RightVectors* each = earlier.get(); each; each = each->earlier.get())
    {
        v = Chain(each->block, v);
    }
    return v;
}

template struct RightVectors<double>;
template struct RightVectors<Complex>;

} // namespace ns3::dsvd
