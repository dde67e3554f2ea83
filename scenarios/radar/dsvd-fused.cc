// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-fused.h"

#include "ns3/boolean.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-target-search.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <numeric>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Fused);

namespace
{

constexpr Index PEAKS_SENT = 4;
constexpr Index TARGETS_NAMED = 6;
constexpr int PLACING_STEPS = 2;

/// A receiver's position, and each peak's delay, shift and power.
constexpr Index REPORT_REALS = 2 + 3 * PEAKS_SENT;

RadarTarget
GetNamedTarget(const RealVector& named, Index i)
{
    return {named.segment<2>(4 * i), named.segment<2>(4 * i + 2)};
}

} // namespace

/// The receivers whose samples are at hand: a node's own, or all at a fusion centre.
class Fused::Receivers
{
  public:
    Receivers(const Fused& fused,
              const ComplexMatrix& s,
              const ComplexMatrix& r,
              const std::vector<Index>& sensors)
        : skews(s.rows()),
          m_geometry(*fused.m_geometry),
          m_maxDelay(fused.m_maxDelay),
          m_speedUnit(m_geometry.GetWavelength() * m_geometry.sampleRate /
                      static_cast<double>(s.cols())),
          m_positions(m_geometry.GetBaselines()(Eigen::all, sensors) / m_geometry.GetSampleMetres())
    {
        const ClutterFilter filter{m_maxDelay, fused.m_linesUp};
        filter.Check(s.cols(), m_geometry.GetMaxDoppler());
        for (Index i = 0; i < s.rows(); ++i)
        {
            const CleanChannels clean = filter.Apply(s.row(i), r.row(i));
            skews[i] = static_cast<double>(clean.skew);
            kept += Network::CountReals(clean.echoes, clean.reference) +
                    m_maps.emplace_back(clean, m_geometry.GetMaxDoppler()).CountKept();
        }
    }

    RealVector Report() const
    {
        RealMatrix reports(REPORT_REALS, m_positions.cols());
        reports.topRows<2>() = m_positions;
        for (Index i = 0; i < reports.cols(); ++i)
        {
            Index at = 2;
            for (const EchoPeak& peak : m_maps[i].FindPeaks(PEAKS_SENT))
            {
                reports.col(i).segment<3>(at) << peak.delay, peak.doppler, peak.power;
                at += 3;
            }
        }
        return reports.reshaped();
    }

    /// The sink's answer to all reports: four numbers for each target.
    RealVector Name(const RealVector& all) const
    {
        std::vector<PeakReport> reports;
        for (Index start = 0; start < all.size(); start += REPORT_REALS)
        {
            PeakReport& report = reports.emplace_back(PeakReport{all.segment<2>(start), {}});
            for (Index at = start + 2; at < start + REPORT_REALS; at += 3)
            {
                report.peaks.push_back({all[at], all[at + 1], all[at + 2]});
            }
        }
        RealVector named = RealVector::Zero(4 * TARGETS_NAMED);
        Index at = 0;
        for (const RadarTarget& target :
             NameTargets(reports, m_maxDelay, m_geometry.maxSpeed / m_speedUnit, TARGETS_NAMED))
        {
            named.segment<4>(4 * at++) << target.position, target.velocity;
        }
        return named;
    }

    /// The power in these receivers' maps where each named target would be.
    RealVector Weigh(const RealVector& named) const
    {
        RealVector powers = RealVector::Zero(TARGETS_NAMED);
        for (Index k = 0; k < powers.size(); ++k)
        {
            const RadarTarget target = GetNamedTarget(named, k);
            for (Index i = 0; i < m_positions.cols(); ++i)
            {
                const BistaticPath path(m_positions.col(i), target.position);
                powers[k] += m_maps[i].GetPower(path.excess, path.GetClosing(target.velocity));
            }
        }
        return powers;
    }

    /// These receivers' terms of a step towards the peaks next to where the target would be.
    TargetFit Fit(const RadarTarget& target) const
    {
        TargetFit fit;
        for (Index i = 0; i < m_positions.cols(); ++i)
        {
            const BistaticPath path(m_positions.col(i), target.position);
            fit.Add(path, target, m_maps[i].Climb(path.excess, path.GetClosing(target.velocity)));
        }
        return fit;
    }

    RealVector ToMetres(const RadarTarget& target) const
    {
        RealVector state(4);
        state << m_geometry.transmitter + m_geometry.GetSampleMetres() * target.position,
            m_speedUnit * target.velocity;
        return state;
    }

    RealVector skews;
    size_t kept{0}; ///< Real numbers

  private:
    const RadarGeometry& m_geometry;
    Index m_maxDelay;
    double m_speedUnit; ///< A wavelength a block, in m/s
    Eigen::Matrix2Xd m_positions;
    std::vector<AmbiguityMap> m_maps;
};

TypeId
Fused::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Fused")
            .SetParent<Detector>()
            .SetGroupName("DsvdScenario")
            .AddConstructor<Fused>()
            .AddAttribute("Geometry",
                          "The transmitter, the receivers, their tuning and the fastest target",
                          PointerValue(),
                          MakePointerAccessor(&Fused::m_geometry),
                          MakePointerChecker<RadarGeometry>())
            .AddAttribute("MaxDelay",
                          "Search for an echo that is up to so many samples late",
                          UintegerValue(32),
                          MakeUintegerAccessor(&Fused::m_maxDelay),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("LineUp",
                          "Line up each receiver's two channels on the direct path",
                          BooleanValue(true),
                          MakeBooleanAccessor(&Fused::m_linesUp),
                          MakeBooleanChecker());
    return tid;
}

Algorithm::Traits
Fused::GetTraits() const
{
    Traits traits = Detector::GetTraits();
    traits.operations.insert(Operation::PASS);
    return traits;
}

void
Fused::Check(Index sensorCount) const
{
    if (!m_geometry || m_geometry->receivers.cols() != sensorCount)
    {
        Refuse("fused needs a Geometry, with a receiver for each row of the data");
    }
    const RealVector extents = SingularValues<double>(m_geometry->GetBaselines());
    if (sensorCount < 3 || !(extents[1] > 1e-3 * extents[0]))
    {
        Refuse(Spell("fused needs three or more receivers, not all on one line through the "
                     "{transmitter}, or a second place fits as well as the target's; add "
                     "{positions}, or use {detector}=frobenius"));
    }
    constexpr double MOST_POINTS = 2e7;
    const SearchGrid grid(m_geometry->GetBaselines() / m_geometry->GetSampleMetres(), m_maxDelay);
    if (!(grid.counts.prod() <= MOST_POINTS))
    {
        Refuse("the search has too many cells: ",
               grid.counts.prod(),
               " positions, where the limit is ",
               MOST_POINTS,
               Spell("; lower {maxDelay} or {sampleRate}, and check that {transmitter} is in the "
                     "metres of {positions}"));
    }
}

double
Fused::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    std::vector<Index> sensors(s.rows());
    std::iota(sensors.begin(), sensors.end(), 0);
    return ComputeAmong(s, r, sensors);
}

double
Fused::ComputeAmong(const ComplexMatrix& s,
                    const ComplexMatrix& r,
                    const std::vector<Index>& receivers) const
{
    const Receivers all(*this, s(receivers, Eigen::all), r(receivers, Eigen::all), receivers);
    return all.Weigh(all.Name(all.Report())).maxCoeff();
}

Task<Estimate>
Fused::Run(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    if (!samples.IsComplex())
    {
        Refuse("fused needs complex samples, since real ones do not tell the sign of a shift");
    }
    const Receivers own(*this,
                        samples.AllX<Complex>(),
                        samples.AllY<Complex>(),
                        samples.GetSensors());

    RealVector reports = own.Report();
    auto children = co_await network.ReceiveFromChildren<double>();
    for (const auto& [child, theirs] : children)
    {
        reports.conservativeResize(reports.size() + theirs.size());
        reports.tail(theirs.size()) = theirs;
    }
    network.NoteStorage(own.kept + reports.size());
    co_await network.SendToParent(reports);
    RealVector named = co_await network.ReceiveFromParent<double>();
    if (network.GetSink() == network.GetIndex())
    {
        named = own.Name(reports);
    }
    for (auto& [child, answer] : children)
    {
        answer = named;
    }
    co_await network.SendToChildren(children);

    const RealVector powers = co_await network.Sum(own.Weigh(named));
    Index best = 0;
    Estimate estimate = Announce(powers.maxCoeff(&best));
    RadarTarget target = GetNamedTarget(named, best);
    TargetFit fit;
    for (int step = 0; step < PLACING_STEPS; ++step)
    {
        fit = own.Fit(target);
        fit.sums = co_await network.Sum(RealVector(fit.sums));
        target = fit.Step(target);
    }
    estimate.extra["target"] = own.ToMetres(target);
    estimate.extra["uncertainty"] =
        RealVector::Constant(1, m_geometry->GetSampleMetres() * fit.GetUncertainty());
    estimate.extra["skew"] = own.skews;
    co_return estimate;
}

} // namespace ns3::dsvd
