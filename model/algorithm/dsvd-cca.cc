// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-cca.h"

#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-svd-update.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Cca);

template <class S>
Matrix<S>
TurnOverlap(const Matrix<S>& overlap, const Matrix<S>& wx, const Matrix<S>& wy)
{
    const Index added = wy.rows() - overlap.cols();
    Matrix<S> right(overlap.rows() + added, wy.cols());
    right.topRows(overlap.rows()) = Product<S>(overlap, wy.topRows(overlap.cols()));
    right.bottomRows(added) = wy.bottomRows(added);
    return AdjointProduct(wx, right);
}

template <class S>
Svd<S>
Correlate(const Matrix<S>& overlap, const RealVector& sigmaX, const RealVector& sigmaY)
{
    const auto countDirections = [](const RealVector& sigma) {
        return sigma.size() > 0 ? (sigma.array() > CCA_RANK_TOLERANCE * sigma[0]).count() : 0;
    };
    const auto unscale = [](const Matrix<S>& vectors, const RealVector& sigma) {
        Matrix<S> turn = Matrix<S>::Zero(sigma.size(), vectors.cols());
        turn.topRows(vectors.rows()) =
            sigma.head(vectors.rows()).cwiseInverse().asDiagonal() * vectors;
        return turn;
    };
    const Matrix<S> kept = overlap.topLeftCorner(countDirections(sigmaX), countDirections(sigmaY));
    const Svd<S> svd = kept.size() > 0 ? DenseSvd(kept) : Svd<S>();
    return {unscale(svd.u, sigmaX), svd.sigma.cwiseMin(1.0), unscale(svd.v, sigmaY)};
}

TypeId
Cca::GetTypeId()
{
    static TypeId tid =
        With(MakeTypeId<Cca, Algorithm>("Cca"), {RANK, REORTHOGONALIZE, CENTER, FORGET});
    return tid;
}

int
Cca::GetScenario() const
{
    return 2;
}

Algorithm::Traits
Cca::GetTraits() const
{
    Traits traits;
    traits.evaluation = "ns3::dsvd::CcaEvaluation";
    traits.keepsYApart = true;
    return traits;
}

template <class S>
Task<Estimate>
Cca::Compute(Network& network, Samples& samples)
{
    const Index d = GetTrackedRank(samples);
    const Index first = network.IsAgreed() && WantsSecondPass(network, true) ? 0 : d;
    const Basis<S> start(samples.GetSensors(), samples.GetSensorCount(), first);
    Factors<S> factors{start, start, Matrix<S>::Zero(first, first)};
    Feed<S> feedX(GetWeighting());
    Feed<S> feedY(GetWeighting());
    Estimate estimate;
    while (co_await samples.Next())
    {
        const Term<S>& x = feedX.Take(samples.AllX<S>()).front();
        const Term<S>& y = feedY.Take(samples.AllY<S>()).front();
        co_await Persist([&] { return Update(network, factors, x, y, d); },
                         [&] { return Recover(network, factors); });
        const auto found =
            network.Solve(Correlate<S>, factors.overlap, factors.x.values, factors.y.values);
        estimate.sigma = found->sigma;
        estimate.u = Product(factors.x.u, found->u);
        estimate.vRows = Product(factors.y.u, found->v);
        samples.Publish(estimate.sigma, estimate.u.As<S>());
    }
    co_return estimate;
}

template <class S>
Task<>
Cca::Update(Network& network, Factors<S>& factors, const Term<S>& x, const Term<S>& y, Index d)
    const
{
    Projection<S> a(factors.x, x.x);
    Projection<S> b(factors.y, y.x);
    co_await ProjectBoth(network, factors.x, a, factors.y, b);
    const auto append = [&](Basis<S>& basis, const Projection<S>& split) {
        const RealVector sigma = std::sqrt(x.keep) * basis.values;
        auto k = network.Solve(AppendColumn<S>, sigma, split.GetCoordinates(), d);
        basis.values = k->sigma;
        split.Turn(basis.u, k->u, k->u.cols());
        return k;
    };
    const auto kx = append(factors.x, a);
    const auto ky = append(factors.y, b);
    factors.overlap = *network.Solve(TurnOverlap<S>, factors.overlap, kx->v, ky->v);
    network.NoteKept(factors.x.values,
                     factors.x.u,
                     a.z,
                     x.x,
                     factors.y.values,
                     factors.y.u,
                     b.z,
                     y.x,
                     factors.overlap);
}

template <class S>
Task<>
Cca::Recover(Network& network, Factors<S>& factors)
{
    for (int side = 0; side < 2; ++side)
    {
        Basis<S>& basis = side == 0 ? factors.x : factors.y;
        bool settled = false;
        for (int pass = 0; !settled; ++pass)
        {
            const auto remainder = co_await DropLostRows(network, basis, basis.values, pass);
            const Matrix<S>& w = remainder->svd.v;
            basis.values = remainder->svd.sigma;
            factors.overlap =
                side == 0 ? AdjointProduct(w, factors.overlap) : Product(factors.overlap, w);
            settled = remainder->settled;
        }
    }
}

template RealMatrix TurnOverlap(const RealMatrix&, const RealMatrix&, const RealMatrix&);
template ComplexMatrix TurnOverlap(const ComplexMatrix&,
                                   const ComplexMatrix&,
                                   const ComplexMatrix&);
template Svd<double> Correlate(const RealMatrix&, const RealVector&, const RealVector&);
template Svd<Complex> Correlate(const ComplexMatrix&, const RealVector&, const RealVector&);
template Task<Estimate> Cca::Compute<double>(Network&, Samples&);
template Task<Estimate> Cca::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
