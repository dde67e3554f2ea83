// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-blocks.h"

#include "ns3/dsvd-arithmetic.h"

#include <cmath>

namespace ns3::dsvd
{

Task<Index>
AwaitBlock(Samples& samples, Index size)
{
    Index count = 0;
    for (bool more = true; more && (size == 0 || count < size); count += more ? 1 : 0)
    {
        more = co_await samples.Next();
    }
    co_return count;
}

template <class S>
Matrix<S>
AppendBlock(const Matrix<S>& earlier, const Eigen::Ref<const Matrix<S>>& block, Feed<S>& feed)
{
    const Index count = block.cols();
    Matrix<S> both(block.rows(), earlier.cols() + count);
    double keep = 1;
    for (Index age = count - 1; age >= 0; --age)
    {
        const Term<S>& term = feed.Take(block.leftCols(count - age)).front();
        keep = term.keep;
        both.col(both.cols() - 1 - age) = term.x * std::pow(keep, static_cast<double>(age) / 2);
    }
    both.leftCols(earlier.cols()) = earlier * std::pow(keep, static_cast<double>(count) / 2);
    Keep(both);
    return both;
}

template RealMatrix AppendBlock(const RealMatrix&,
                                const Eigen::Ref<const RealMatrix>&,
                                Feed<double>&);
template ComplexMatrix AppendBlock(const ComplexMatrix&,
                                   const Eigen::Ref<const ComplexMatrix>&,
                                   Feed<Complex>&);

} // namespace ns3::dsvd
