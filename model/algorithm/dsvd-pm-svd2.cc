// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-pm-svd2.h"

#include "ns3/double.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(PmSvd2);

TypeId
PmSvd2::GetTypeId()
{
    static TypeId tid =
        With(MakeTypeId<PmSvd2, Algorithm>("PmSvd2").AddAttribute(
                 "Shift",
                 "The shift alpha of pmSvd2, as a share of its current singular value",
                 DoubleValue(0.1),
                 MakeDoubleAccessor(&PmSvd2::m_shift),
                 MakeDoubleChecker<double>(0, 1)),
             {CENTER, POWER_ITERATIONS});
    return tid;
}

int
PmSvd2::GetScenario() const
{
    return 2;
}

Algorithm::Traits
PmSvd2::GetTraits() const
{
    Traits traits;
    traits.isBatch = true;
    traits.block = 0;
    traits.onChange = Traits::STARTS_AGAIN;
    return traits;
}

template <class S>
Task<Estimate>
PmSvd2::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const Matrix<S> x = Weigh<S>(samples.AllX<S>(), GetWeighting());
    const Matrix<S> y = Weigh<S>(samples.AllY<S>(), GetWeighting());
    Column<S> u = DrawRows<S>(network, x.rows(), 1);
    Column<S> v = DrawRows<S>(network, x.rows(), 1);
    Matrix<S> hats = Matrix<S>::Zero(x.cols(), 2); // X^H u and Y^H v
    Matrix<S> before;
    double sigma = 0;
    for (uint32_t p = 0;; ++p)
    {
        before = hats;
        hats.col(0) = x.adjoint().lazyProduct(u);
        hats.col(1) = y.adjoint().lazyProduct(v);
        hats = co_await network.Sum(hats);

        // u^H R v has an arbitrary phase. Turning v to make it positive costs no sum.
        const S product = hats.col(0).dot(hats.col(1));
        sigma = std::abs(product);
        const S turn = sigma > 0 ? Eigen::numext::conj(product) / sigma : S(1);
        v *= turn;
        hats.col(1) *= turn;
        if (p > 0) // The first vectors are not unit
        {
            samples.Publish(Eigen::Matrix<double, 1, 1>(sigma), u);
        }
        if (p == GetPowerIterations())
        {
            break;
        }
        if (sigma > 0 || !network.IsAgreed())
        {
            const double shift = p > 0 ? m_shift * sigma : 0;
            u = x.lazyProduct(hats.col(1)) + shift * u;
            v = y.lazyProduct(hats.col(0)) + shift * v;
        }
        Eigen::Vector2d energies(u.squaredNorm(), v.squaredNorm());
        energies = co_await network.Sum(energies);
        u *= energies[0] > 0 ? 1 / std::sqrt(energies[0]) : 0.0;
        v *= energies[1] > 0 ? 1 / std::sqrt(energies[1]) : 0.0;
        CountMultiplyAdds<S>(4 * x.size() + hats.size());
        Keep(u, v, sigma);
    }
    network.NoteKept(x, y, u, v, hats, before, sigma);

    Estimate estimate;
    estimate.sigma = RealVector::Constant(1, sigma);
    estimate.u = u;
    estimate.vRows = v;
    for (Index side = 0; side < 2 && sigma > 0 && estimate.warnings.empty(); ++side)
    {
        if (!((hats.col(side) - before.col(side)).norm() <=
              GetTrustedError() * hats.col(side).norm()))
        {
            estimate.warnings.push_back(DescribeNoConvergence());
        }
    }
    co_return estimate;
}

template Task<Estimate> PmSvd2::Compute<double>(Network&, Samples&);
template Task<Estimate> PmSvd2::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
