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
        With(MakeTypeId<Cca, Algorithm>("Cca"), {RANK, REORTHOGONALIZE, CENTER, FORGET, PROBATION});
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
    Traits traits = OnlineAlgorithm::GetTraits();
    traits.evaluation = "ns3::dsvd::CcaEvaluation";
    traits.keepsYApart = true;
    return traits;
}

template <class S>
Task<Estimate>
Cca::Compute(Network& network, Samples& samples)
{
    const Index d = GetTrackedRank(samples);
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.columns = network.IsAgreed() && WantsSecondPass(network, true) ? 0 : d;
    Tracker<S> tracker(network, samples, spec);
    const Basis<S>& x = tracker.GetBasis(0);
    const Basis<S>& y = tracker.GetBasis(1);
    Matrix<S>& overlap = tracker.shared; // Vx^H Vy
    typename Tracker<S>::Steps steps;
    steps.start = [&] { overlap.setZero(x.u.cols(), y.u.cols()); };
    steps.update = [&] { return Update(network, tracker, d); };
    steps.recover = [&] { return Recover(network, tracker); };
    steps.show = [&] {
        const auto found = network.Solve(Correlate<S>, overlap, x.values, y.values);
        Estimate estimate;
        estimate.sigma = found->sigma;
        estimate.u = Product(x.u, found->u);
        estimate.vRows = Product(y.u, found->v);
        return estimate;
    };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<>
Cca::Update(Network& network, Tracker<S>& tracker, Index d) const
{
    Basis<S>& ofX = tracker.GetBasis(0);
    Basis<S>& ofY = tracker.GetBasis(1);
    const Term<S>& x = tracker.GetTerm(0);
    const Term<S>& y = tracker.GetTerm(1);
    Projection<S> a(ofX, x.x);
    Projection<S> b(ofY, y.x);
    co_await ProjectBoth(network, ofX, a, ofY, b);
    const auto append = [&](Basis<S>& basis, const Projection<S>& split) {
        const RealVector sigma = std::sqrt(x.keep) * basis.values;
        auto k = network.Solve(AppendColumn<S>, sigma, split.GetCoordinates(), d);
        basis.values = k->sigma;
        split.Turn(basis.u, k->u, k->u.cols());
        if (Predicts(network))
        {
            split.Predict(basis, k->u);
        }
        return k;
    };
    const auto kx = append(ofX, a);
    const auto ky = append(ofY, b);
    tracker.shared = *network.Solve(TurnOverlap<S>, tracker.shared, kx->v, ky->v);
    network.NoteKept(ofX.values, ofX.u, a.z, x.x, ofY.values, ofY.u, b.z, y.x, tracker.shared);
}

template <class S>
Task<>
Cca::Recover(Network& network, Tracker<S>& tracker)
{
    Matrix<S>& overlap = tracker.shared;
    for (size_t side = 0; side < 2; ++side)
    {
        const auto turn = [&overlap, side](const std::shared_ptr<const Svd<S>>& step) {
            overlap = side == 0 ? AdjointProduct(step->v, overlap) : Product(overlap, step->v);
        };
        co_await RestoreSvd<S>(network, tracker.GetBasis(side), turn);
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
