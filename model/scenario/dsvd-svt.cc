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
    const Knowledge own = co_await Learn(samples);
    const RealVector mask = own.ranges.array().isFinite().cast<double>();
    const RealVector known = own.ranges.array().isFinite().select(own.ranges.cwiseAbs2(), 0.0);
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
    const RealVector point = co_await Embed(network, factors, k, own.anchor.size(), estimate);
    estimate.extra["position"] = co_await Align(network, point, own.anchor);
    estimate.extra["squaredDistances"] = completed;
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
    co_return THRESHOLD_FACTOR* network.GetNodeCount() * sums[0] / sums[1];
}

} // namespace ns3::dsvd
