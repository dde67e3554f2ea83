// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-regression.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

namespace
{

/// A direction of z below so many machine epsilons of the largest is rounding error.
constexpr double LEAST_DIRECTION = 16;

} // namespace

template <class S>
Regression<S>
Regress(Matrix<S> z,
        Column<S> e,
        const RealVector& level,
        Index rank,
        double caution,
        double leastNoise)
{
    // The offset explains whatever lies along the level, which leaves the rest to the row.
    const double weight = level.squaredNorm();
    const RealVector shares = weight > 0 ? RealVector(level / weight) : level;
    const Column<S> meanOfZ = z.lazyProduct(shares);
    const S meanOfE = e.cwiseProduct(shares).sum();
    z -= meanOfZ.lazyProduct(level.transpose());
    e -= meanOfE * level;
    CountMultiplyAdds<S>(2 * (z.size() + e.size()));

    Regression<S> fit{Matrix<S>::Zero(1, z.rows()), meanOfE};
    if (z.size() == 0)
    {
        return fit;
    }
    const Svd<S> svd = DenseSvd(z);
    const Index freedom = e.size() - (weight > 0 ? 1 : 0);
    const double least = LEAST_DIRECTION * GetEpsilon() * svd.sigma[0];
    rank = std::min({rank, freedom, (svd.sigma.array() > least).count()});
    if (rank == 0)
    {
        return fit;
    }
    const Matrix<S> directions = svd.v.leftCols(rank);
    const Matrix<S> along = Product<S>(e.transpose(), directions);
    const double rest = (e.transpose() - Product<S>(along, directions.adjoint())).squaredNorm();
    const double noise = freedom > rank ? rest / static_cast<double>(freedom - rank) : 0;
    const Eigen::ArrayXd sigma = svd.sigma.head(rank);
    const RealVector gains = (sigma + caution * std::max(noise, leastNoise) / sigma).inverse();
    fit.row = Product<S>(along * gains.asDiagonal(), svd.u.leftCols(rank).adjoint());
    fit.offset -= fit.row.lazyProduct(meanOfZ)(0, 0);
    Keep(fit.row, fit.offset);
    return fit;
}

template Regression<double> Regress(RealMatrix,
                                    RealVector,
                                    const RealVector&,
                                    Index,
                                    double,
                                    double);
template Regression<Complex> Regress(ComplexMatrix,
                                     Column<Complex>,
                                     const RealVector&,
                                     Index,
                                     double,
                                     double);

} // namespace ns3::dsvd
