// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-svt.h"

#include "ns3/double.h"
#include "ns3/dsvd-spelling.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Svt);

namespace
{

/// The paper's tau is 5 N in the unit square, where a known squared distance averages about 0.3.
constexpr double THRESHOLD_FACTOR = 17;

/**
 * How far off a node may be, from the map that it holds: the root mean square miss of its ranges.
 * A range sees one direction of an error, so the whole is larger by the root of the dimensions.
 */
double
GetMisfit(const RealMatrix& points, Index self, const RealVector& ranges)
{
    const RealVector misses = (points.rowwise() - points.row(self)).rowwise().norm() - ranges;
    const auto measured = misses.array().isFinite();
    const auto count = static_cast<double>(std::max<Index>(measured.count() - 1, 1));
    return measured.select(misses, 0.0).matrix().norm() *
           std::sqrt(static_cast<double>(points.cols()) / count);
}

} // namespace

TypeId
Svt::GetTypeId()
{
    static TypeId tid =
        WithSvd(TypeId("ns3::dsvd::Svt")
                    .SetParent<Localization>()
                    .SetGroupName("DsvdScenario")
                    .AddConstructor<Svt>(),
                "ns3::dsvd::RaSvd1")
            .AddAttribute(
                "Tau",
                "The threshold of svt, in squared units; 0 for one that follows the scene's size",
                DoubleValue(0),
                MakeDoubleAccessor(&Svt::m_tau),
                MakeDoubleChecker<double>(0))
            .AddAttribute("Mu",
                          "The step of svt",
                          DoubleValue(1.5),
                          MakeDoubleAccessor(&Svt::m_mu),
                          MakeDoubleChecker<double>(1e-6, 2))
            .AddAttribute("Iterations",
                          "The iterations of svt, each with one SVD",
                          UintegerValue(200),
                          MakeUintegerAccessor(&Svt::m_iterations),
                          MakeUintegerChecker<uint32_t>(1));
    return tid;
}

Task<Estimate>
Svt::Run(Network& network, Samples& samples)
{
    const Knowledge own = co_await Learn(network, samples);
    const RealVector ranges = own.ranges(own.members);
    const RealVector mask = ranges.array().isFinite().cast<double>();
    const RealVector known = ranges.array().isFinite().select(ranges.cwiseAbs2(), 0.0);
    const double tau = co_await FindThreshold(network, known, mask);

    RealVector row = RealVector::Zero(known.size());
    RealVector completed;
    Factors factors;
    for (uint32_t t = 0; t < m_iterations; ++t)
    {
        factors = co_await Decompose(network, row);
        factors.sigma = (factors.sigma.array() - tau).cwiseMax(0.0);
        completed = factors.v.lazyProduct(factors.sigma.cwiseProduct(factors.u));
        row += m_mu * (known - completed.cwiseProduct(mask));
    }
    network.NoteKept(known, mask, row, completed, factors.u, factors.sigma, factors.v);

    Estimate estimate;
    estimate.warnings = factors.warnings;
    const Index above = (factors.sigma.array() > 0).count();
    if (above == 0)
    {
        estimate.warnings.emplace_back(
            Spell("no singular value reached the threshold; lower {tau}, or raise {iterations}"));
    }
    const Index k = network.IsAgreed() ? std::max<Index>(above, 1) : factors.sigma.size();
    const Index self =
        std::lower_bound(own.members.begin(), own.members.end(), network.GetIndex()) -
        own.members.begin();
    const RealMatrix points =
        co_await EmbedColumns(network, factors, self, k, own.anchor.size(), estimate);
    const RealVector point = points.row(self).transpose();
    estimate.extra["position"] = co_await Align(network, point, own.anchor);
    estimate.extra["uncertainty"] = RealVector::Constant(1, GetMisfit(points, self, ranges));
    estimate.extra["squaredDistances"].setConstant(own.ranges.size(), NAN)(own.members) = completed;
    co_return estimate;
}

Task<double>
Svt::FindThreshold(Network& network, const RealVector& known, const RealVector& mask) const
{
    if (m_tau > 0)
    {
        co_return m_tau;
    }
    Eigen::Vector2d sums(known.sum(), mask.sum() - 1);
    sums = co_await network.Sum(sums);
    co_return THRESHOLD_FACTOR* network.GetMemberCount() * sums[0] / sums[1];
}

} // namespace ns3::dsvd
