// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CODED_MERGE_H
#define DSVD_CODED_MERGE_H

#include "ns3/dsvd-coding.h"
#include "ns3/dsvd-network.h"

namespace ns3::dsvd
{

/// What a pass of mergeSvd leaves at a node.
template <class S>
struct Merged
{
    Matrix<S> u; ///< Its own rows
    RealVector sigma;
    double dropped;     ///< The norm of what the result lacks of the data
    double droppedHere; ///< The part of that which this node left out
    Matrix<S> v{};      ///< At the root: V of the matrix that was merged
};

/// What a relay sends for its stack M of rows. It stands for M as `turn * rows`.
template <class S>
struct Condensed
{
    Matrix<S> rows;                ///< As the parent will read them
    std::optional<Matrix<S>> turn; ///< Empty if it forwards M as it is
    double lost{0};                ///< The norm of the difference
    CodeWriter code{};
};

/**
 * Forwards the rows, or turns them by their SVD and keeps those that are worth their bits:
 * whichever has less squared error plus the price of its bits. That price is the error which one
 * more bit would save in rounding.
 *
 * @param earlier The first so many columns are U Sigma. The others have been transformed.
 */
template <class S>
Condensed<S> Condense(const Matrix<S>& stack, Index earlier, const Coding& coding);

/// The values as they go down the tree.
RealVector RoundValues(const RealVector& sigma, const Coding& coding);

/// The same for rows of U.
template <class S>
Matrix<S> RoundVectors(const Matrix<S>& u, const RealVector& sigma, const Coding& coding);

/// One pass in codes. `own` is U Sigma, in so many earlier columns, and then the fresh samples.
template <class S>
Task<Merged<S>> MergeInCodes(Network& network,
                             Matrix<S> own,
                             Index earlier,
                             Index rank,
                             double droppedHere,
                             Coding coding);

} // namespace ns3::dsvd

#endif // DSVD_CODED_MERGE_H
