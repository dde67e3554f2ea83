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
    Traits traits;
    traits.keepsSquare = true;
    traits.admits = GetWeighting().window == 0; // A node cannot take out samples that it never had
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
    const Index d = GetTrackedRank(samples);
    Basis<S> basis(samples.GetSensors(), samples.GetSensorCount(), d);
    IntakeSpec intakeSpec = GetIntakeSpec(samples);
    intakeSpec.hasSquares = true;
    Intake<S> intake(samples, intakeSpec);
    auto spec = GetTrackerSpec<S>(network, samples);
    spec.keepsPast = GetTraits().sumsV;
    Tracker<S> tracker(network, samples, basis, intake, spec);
    size_t index = 0;
    typename Tracker<S>::Steps steps;
    steps.update = [&](Index) { return Update(network, basis, intake, index, d); };
    steps.recover = [&] { return Recover(network, basis); };
    steps.conclude = [&] { return conclude(basis); };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<>
RaEvd::Update(Network& network, Basis<S>& basis, Intake<S>& intake, size_t& index, Index d) const
{
    for (const size_t count = intake.Take(); index < count; ++index)
    {
        // (9): z = U^H x. Truncated, (16) to (18) add the direction of the rest of x, and its
        // length.
        const Projection<S> split = co_await Admit(network, basis, intake, index);
        intake.Settle(basis, split, index);
        const Term<S>& term = intake.GetTerm(index);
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
        basis.peak = std::max(term.keep * basis.peak, z.size() > 0 ? basis.values[0] : 0);
    }
    index = 0;
}

template <class S>
Task<>
RaEvd::Recover(Network& network, Basis<S>& basis)
{
    bool settled = false;
    for (int pass = 0; !settled; ++pass)
    {
        const RealVector sigma = basis.values.cwiseMax(0.0).cwiseSqrt();
        const auto remainder = co_await DropLostRows(network, basis, sigma, pass);
        basis.values = remainder->svd.sigma.cwiseAbs2();
        Keep(basis.values);
        settled = remainder->settled;
    }
}

template <class S>
Task<Estimate>
RaEvd::Conclude(Network& network, const Samples& samples, const Basis<S>& basis) const
{
    const Index kept = std::min(CountValues(samples), basis.sensors);
    Estimate estimate;
    estimate.journal = samples.GetJournal();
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
