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

template <class S>
Svd<S>
GetSvd(const std::shared_ptr<const Remainder<S>>& remainder)
{
    return remainder->svd;
}

} // namespace

TypeId
DirectSvd1::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<DirectSvd1, Algorithm>("DirectSvd1"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, GAPS, ALARM, PROBATION});
    return tid;
}

Algorithm::Traits
DirectSvd1::GetTraits() const
{
    Traits traits;
    traits.admits = true;
    return traits;
}

template <class S>
Task<Estimate>
DirectSvd1::Compute(Network& network, Samples& samples)
{
    // A basis that grows from nothing takes fewer sums, but needs the second pass to stay
    // orthogonal.
    const Index d = GetTrackedRank(samples);
    const bool grows = network.IsAgreed() && WantsSecondPass(network, true);
    Factors<S> factors{{samples.GetSensors(), samples.GetSensorCount(), grows ? 0 : d}, nullptr};
    Intake<S> intake(samples, GetIntakeSpec(samples));
    Tracker<S> tracker(network, samples, factors.left, intake, GetTrackerSpec<S>(network, samples));
    typename Tracker<S>::Steps steps;
    steps.update = [&](Index) { return Update(network, factors, intake, d); };
    steps.recover = [&] { return Recover(network, factors); };
    steps.conclude = [&] { return Conclude(network, samples, factors); };
    steps.forget = [&] { factors = {factors.left, nullptr, true}; };
    co_return co_await tracker.Run(steps);
}

template <class S>
void
DirectSvd1::TurnV(Network& network, Factors<S>& factors, std::shared_ptr<const Svd<S>> step) const
{
    if (!factors.lacksV)
    {
        factors.right =
            WorkOnV([&] { return network.Solve(RightVectors<S>::Append, factors.right, step); });
    }
}

template <class S>
Task<>
DirectSvd1::Update(Network& network, Factors<S>& factors, Intake<S>& intake, Index d) const
{
    Basis<S>& left = factors.left;
    intake.Take();
    const Projection<S> split = co_await Admit(network, left, intake);
    intake.Settle(left, split);
    const Term<S>& term = intake.GetTerm();
    const RealVector sigma = std::sqrt(term.keep) * left.values;
    const Column<S> z = split.GetCoordinates();
    const auto k = network.Solve(AppendColumn<S>, sigma, z, d);
    left.values = k->sigma;
    split.Turn(left.u, k->u, k->u.cols());
    TurnV(network, factors, k);
    network.NoteStorage(Network::CountReals(sigma, left.values, left.u, term.x, z) +
                        CountKeptOfV(factors.right ? factors.right->reals : 0) +
                        intake.CountReals());
}

template <class S>
Task<>
DirectSvd1::Recover(Network& network, Factors<S>& factors) const
{
    bool settled = false;
    for (int pass = 0; !settled; ++pass)
    {
        const auto remainder =
            co_await DropLostRows(network, factors.left, factors.left.values, pass);
        factors.left.values = remainder->svd.sigma;
        if (factors.right)
        {
            TurnV(network, factors, network.Solve(GetSvd<S>, remainder));
        }
        settled = remainder->settled;
    }
}

template <class S>
Task<Estimate>
DirectSvd1::Conclude(Network& network, const Samples& samples, const Factors<S>& factors) const
{
    const Index kept = std::min(CountValues(samples), factors.left.sensors);
    Estimate estimate;
    estimate.journal = samples.GetJournal();
    estimate.sigma = Resized(factors.left.values, kept);
    estimate.u = co_await Complete(network, factors.left.u, kept);
    const Weighting weighting = GetWeighting();
    estimate.lacksV = factors.lacksV;
    if (!factors.lacksV)
    {
        estimate.v = WorkOnV([&] {
            return network.Solve(FinishV<S>,
                                 factors.right,
                                 kept,
                                 weighting.center,
                                 weighting.forget);
        });
    }
    co_return estimate;
}

template Task<Estimate> DirectSvd1::Compute<double>(Network&, Samples&);
template Task<Estimate> DirectSvd1::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
