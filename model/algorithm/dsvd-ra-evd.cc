// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ra-evd.h"

#include "ns3/dsvd-eigen-update.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(RaEvd);

TypeId
RaEvd::GetTypeId()
{
    static TypeId tid =
        With(MakeTypeId<RaEvd, Algorithm>("RaEvd"),
             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW, GAPS, ALARM, PROBATION});
    return tid;
}

Algorithm::Traits
RaEvd::GetTraits() const
{
    Traits traits = OnlineAlgorithm::GetTraits();
    traits.keepsSquare = true;
    return traits;
}

template <class S>
Task<Estimate>
RaEvd::Compute(Network& network, Samples& samples)
{
    return Track<S>(network, samples, [this, &network, &samples](const Basis<S>& basis) {
        return Conclude(network, samples, basis);
    });
}

template <class S>
Task<Estimate>
RaEvd::Track(Network& network,
             Samples& samples,
             std::function<Task<Estimate>(const Basis<S>&)> conclude) const
{
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.hasSquares = true;
    spec.keepsPast = GetTraits().sumsV;
    Tracker<S> tracker(network, samples, spec);
    typename Tracker<S>::Steps steps;
    steps.update = [&] { return Update(network, tracker, spec.columns); };
    steps.recover = [&] { return RestoreSvd(network, tracker.GetBasis()); };
    steps.conclude = [&] { return conclude(tracker.GetBasis()); };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<>
RaEvd::Update(Network& network, Tracker<S>& tracker, Index d) const
{
    // (9): z = U^H x. Truncated, (16) to (18) add the direction of the rest of x, and its length.
    Basis<S>& basis = tracker.GetBasis();
    Intake<S>& intake = tracker.GetIntake();
    const Projection<S> split = co_await Admit(network, basis, intake, tracker.GetTermIndex());
    intake.Settle(basis, split, tracker.GetTermIndex());
    const Term<S>& term = tracker.GetTerm();
    const Column<S> z = split.GetCoordinates();
    RealVector values = Resized(basis.values, z.size());
    values *= term.keep;
    // (5): Lambda + rho z z^H = W Lambda' W^H. Then (7) and (10): Lambda <- Lambda', U <- U W.
    const auto updated =
        network.Solve(UpdateEigen<S>, values, term.sign, z, GetTieTolerance(network));
    network.NoteStorage(Network::CountReals(values, basis.u, term.x, z, updated->values) +
                        intake.CountReals());
    basis.values = updated->values.head(std::min(d, z.size()));
    split.Turn(basis.u, updated->vectors, basis.values.size());
    if (Predicts(network))
    {
        split.Predict(basis, updated->vectors);
    }
    basis.peak = std::max(term.keep * basis.peak, z.size() > 0 ? basis.values[0] : 0);
}

template <class S>
Task<Estimate>
RaEvd::Conclude(Network& network, const Samples& samples, const Basis<S>& basis) const
{
    const Index kept = std::min(CountValues(samples), basis.sensors);
    Estimate estimate;
    estimate.sigma = Resized(ToSingularValues(basis.values), kept);
    estimate.u = co_await Complete(network, basis.u, kept);
    if (IsSpoiledBy(basis.peak, estimate.sigma))
    {
        estimate.warnings.emplace_back(Spell(
            "much larger data has left the window or the network, and its rounding error stayed "
            "behind; remove the outliers, or use directSvd1 with {forget}"));
    }
    co_return estimate;
}

template Task<Estimate> RaEvd::Compute<double>(Network&, Samples&);
template Task<Estimate> RaEvd::Compute<Complex>(Network&, Samples&);
template Task<Estimate> RaEvd::Track(Network&,
                                     Samples&,
                                     std::function<Task<Estimate>(const Basis<double>&)>) const;
template Task<Estimate> RaEvd::Track(Network&,
                                     Samples&,
                                     std::function<Task<Estimate>(const Basis<Complex>&)>) const;
template Task<Estimate> RaEvd::Conclude(Network&, const Samples&, const Basis<double>&) const;
template Task<Estimate> RaEvd::Conclude(Network&, const Samples&, const Basis<Complex>&) const;

} // namespace ns3::dsvd
