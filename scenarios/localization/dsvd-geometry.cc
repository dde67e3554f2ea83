// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-geometry.h"

#include "ns3/dsvd-dense.h"

#include <cmath>

namespace ns3::dsvd
{

Embedding
EmbedDistances(const RealMatrix& v, const RealMatrix& core, Index dimensions)
{
    // G = -1/2 J V C V^T J, and J V = A S B^T, so G = A (-1/2 S B^T C B S) A^T.
    const Svd<double> centred = DenseSvd<double>(v.rowwise() - v.colwise().mean());
    const RealMatrix right = centred.v * centred.sigma.asDiagonal();
    const Eigensystem<double> gram = HermitianEigen<double>(
        -0.25 * AdjointProduct(right, Product<double>(core + core.transpose(), right)));
    const RealMatrix axes = Product(centred.u, gram.vectors);

    Embedding embedding{RealMatrix::Zero(v.rows(), dimensions), false};
    for (Index j = 0; j < dimensions; ++j)
    {
        if (j >= gram.values.size() || gram.values[j] <= 1e-12 * gram.values.cwiseAbs().maxCoeff())
        {
            embedding.clamped = true;
            continue;
        }
        // One sign rule, so that nodes whose inputs differ slightly share their axes.
        Index largest = 0;
        axes.col(j).cwiseAbs().maxCoeff(&largest);
        embedding.points.col(j) =
            axes.col(j) * std::copysign(std::sqrt(gram.values[j]), axes(largest, j));
    }
    return embedding;
}

RealMatrix
FindRotation(const RealMatrix& correlation)
{
    const Svd<double> svd = DenseSvd(correlation);
    return Product<double>(svd.u, svd.v.transpose());
}

} // namespace ns3::dsvd
