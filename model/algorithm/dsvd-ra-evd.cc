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
    static TypeId tid = With(MakeTypeId<RaEvd, Algorithm>("RaEvd"),
                             {RANK, REORTHOGONALIZE, CENTER, FORGET, WINDOW, GAPS, ALARM});
    return tid;
}

Algorithm::Traits
RaEvd::GetTraits() const
{
    Traits traits;
    traits.keepsSquare = true;
    return traits;
}

template <class S>
Task<Estimate>
RaEvd::Compute(Network& network, Samples& samples)
{
    Basis<S> basis = co_await Track<S>(network, samples);
    co_return co_await Persist([&] { return Conclude(network, samples, basis); },
                               [&] { return Recover(network, basis); });
}

template <class S>
Task<Basis<S>>
RaEvd::Track(Network& network, Samples& samples) const
{
    const Index d = GetTrackedRank(samples);
    Basis<S> basis(samples.GetSensors(), samples.GetSensorCount(), d);
    IntakeSpec spec = GetIntakeSpec(samples);
    spec.hasSquares = true;
    Intake<S> intake(samples, spec);
    while (co_await samples.Next())
    {
        for (size_t index = 0, count = intake.Take(); index < count; ++index)
        {
            co_await Persist([&] { return Update(network, basis, intake, index, d); },
                             [&] { return Recover(network, basis); });
        }
        if (IsRenewalDue(network, samples))
        {
            const auto recover = [&] { return Recover(network, basis); };
            co_await Persist(recover, recover); // With no rows lost, it makes U orthonormal again
        }
        samples.Publish(basis.values.cwiseMax(0.0).cwiseSqrt(), basis.u);
    }
    co_return basis;
}

template <class S>
Task<>
RaEvd::Update(Network& network, Basis<S>& basis, Intake<S>& intake, size_t index, Index d) const
{
    // (9): z = U^H x. Truncated, (16) to (18) add the direction of the rest of x, and its length.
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
template Task<Basis<double>> RaEvd::Track(Network&, Samples&) const;
template Task<Basis<Complex>> RaEvd::Track(Network&, Samples&) const;
template Task<Estimate> RaEvd::Conclude(Network&, const Samples&, const Basis<double>&) const;
template Task<Estimate> RaEvd::Conclude(Network&, const Samples&, const Basis<Complex>&) const;
template Task<> RaEvd::Recover(Network&, Basis<double>&);
template Task<> RaEvd::Recover(Network&, Basis<Complex>&);

} // namespace ns3::dsvd
