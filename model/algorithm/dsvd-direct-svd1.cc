// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-direct-svd1.h"

#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-svd-update.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(DirectSvd1);

namespace
{

/// The columns of zero values are arbitrary or missing, and become new directions.
template <class S>
AnyMatrix
FinishV(const typename RightVectors<S>::Pointer& right, Index columns, bool center, double forget)
{
    Matrix<S> v = Feed<S>::ToSampleRows(right->Fold(), {center, forget});
    v.conservativeResizeLike(Matrix<S>::Zero(v.rows(), columns));
    OrthonormalizeInPlace(v);
    return AnyMatrix(std::move(v));
}

} // namespace

TypeId
DirectSvd1::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<DirectSvd1, Algorithm>("DirectSvd1"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, GAPS, ALARM, PROBATION});
    return tid;
}

template <class S>
Task<Estimate>
DirectSvd1::Compute(Network& network, Samples& samples)
{
    // A basis that grows from nothing takes fewer sums, but needs the second pass to stay
    // orthogonal.
    const Index d = GetTrackedRank(samples);
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.columns = network.IsAgreed() && WantsSecondPass(network, true) ? 0 : d;
    Tracker<S> tracker(network, samples, spec);
    Right<S> v;
    typename Tracker<S>::Steps steps;
    steps.update = [&] { return Update(network, tracker, v, d); };
    steps.recover = [&] {
        return RestoreSvd<S>(network, tracker.GetBasis(), [&](const auto& step) {
            TurnV(network, v, step, 0);
        });
    };
    steps.conclude = [&] { return Conclude(network, samples, tracker.GetBasis(), v); };
    steps.forget = [&] { v = {nullptr, true}; };
    co_return co_await tracker.Run(steps);
}

template <class S>
void
DirectSvd1::TurnV(Network& network,
                  Right<S>& v,
                  std::shared_ptr<const Svd<S>> step,
                  Index samples) const
{
    if (!v.isLost && (v.steps || samples > 0))
    {
        v.steps =
            WorkOnV([&] { return network.Solve(RightVectors<S>::Append, v.steps, step, samples); });
    }
}

template <class S>
Task<>
DirectSvd1::Update(Network& network, Tracker<S>& tracker, Right<S>& v, Index d) const
{
    Basis<S>& left = tracker.GetBasis();
    Intake<S>& intake = tracker.GetIntake();
    const Projection<S> split = co_await Admit(network, left, intake);
    intake.Settle(left, split);
    const Term<S>& term = intake.GetTerm();
    const RealVector sigma = std::sqrt(term.keep) * left.values;
    const Column<S> z = split.GetCoordinates();
    const auto k = network.Solve(AppendColumn<S>, sigma, z, d);
    left.values = k->sigma;
    split.Turn(left.u, k->u, k->u.cols());
    if (Predicts(network))
    {
        split.Predict(left, k->u);
    }
    TurnV(network, v, k, 1);
    network.NoteStorage(Network::CountReals(sigma, left.values, left.u, term.x, z) +
                        CountKeptOfV(v.steps ? v.steps->reals : 0) + intake.CountReals());
}

template <class S>
Task<Estimate>
DirectSvd1::Conclude(Network& network,
                     const Samples& samples,
                     const Basis<S>& left,
                     const Right<S>& v) const
{
    const Index kept = std::min(CountValues(samples), left.sensors);
    Estimate estimate;
    estimate.sigma = Resized(left.values, kept);
    estimate.u = co_await Complete(network, left.u, kept);
    const Weighting weighting = GetWeighting();
    estimate.lacksV = v.isLost;
    if (!v.isLost)
    {
        estimate.v = WorkOnV([&] {
            return network.Solve(FinishV<S>, v.steps, kept, weighting.center, weighting.forget);
        });
    }
    co_return estimate;
}

template Task<Estimate> DirectSvd1::Compute<double>(Network&, Samples&);
template Task<Estimate> DirectSvd1::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
