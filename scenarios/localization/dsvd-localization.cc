// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-localization.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-geometry.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Localization);

TypeId
Localization::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Localization")
            .SetParent<Algorithm>()
            .SetGroupName("DsvdScenario")
            .AddAttribute(
                "Wait",
                "For so long after they have a map, the nodes wait for those that are absent",
                TimeValue(Time(0)),
                MakeTimeAccessor(&Localization::m_wait),
                MakeTimeChecker(Time(0)));
    return tid;
}

TypeId
Localization::WithSvd(TypeId tid, const std::string& initial)
{
    return tid.AddAttribute("Svd",
                            "The scenario-1 algorithm that decomposes the squared distances",
                            StringValue(initial),
                            MakeObjectFactoryAccessor(&Localization::m_svd),
                            MakeObjectFactoryChecker());
}

RealMatrix
Localization::MakeData(const RealMatrix& ranges,
                       const RealMatrix& anchors,
                       const RealMatrix& weights)
{
    const Index n = ranges.rows();
    if (ranges.cols() != n || anchors.rows() != n || anchors.cols() < 1 || anchors.cols() > n)
    {
        Refuse("localization needs N by N ranges, and N rows of anchor coordinates");
    }
    RealMatrix data(n, n + anchors.cols() + weights.cols());
    data.leftCols(n + anchors.cols()) << ranges, anchors;
    if (weights.size() > 0)
    {
        if (weights.rows() != n || weights.cols() != n ||
            (ranges.array() > 0 && !(weights.array() > 0 && weights.array().isFinite())).any())
        {
            Refuse("localization needs N by N weights, with one above zero for each range");
        }
        data.rightCols(n) = weights;
    }
    return data;
}

Ptr<Algorithm>
Localization::MakeSvd(Index sensorCount) const
{
    const Ptr<Algorithm> svd = m_svd.Create<Algorithm>();
    if (UintegerValue rank;
        svd->GetAttributeFailSafe("Rank", rank) && rank.Get() > static_cast<uint64_t>(sensorCount))
    {
        svd->SetAttribute("Rank", UintegerValue(sensorCount));
    }
    return svd;
}

Algorithm::Traits
Localization::GetTraits() const
{
    Traits traits;
    traits.onChange = Traits::STARTS_AGAIN;
    traits.wait = m_wait;
    // A derived class need not take WithSvd().
    if (m_svd.IsTypeIdSet())
    {
        traits.operations.merge(m_svd.Create<Algorithm>()->GetTraits().operations);
    }
    return traits;
}

void
Localization::Check(Index sensorCount) const
{
    if (!m_svd.IsTypeIdSet())
    {
        return;
    }
    const Ptr<Algorithm> svd = MakeSvd(sensorCount);
    if (svd->GetScenario() != 1)
    {
        Refuse(Spell(
            "localization decomposes one matrix, so it needs an {algorithm} of scenario 1, such "
            "as directSvd1 or raSvd1"));
    }
    svd->Check(sensorCount);
}

Task<Localization::Knowledge>
Localization::Learn(Samples& samples)
{
    co_await AwaitAll(samples);
    const Index n = samples.GetSensorCount();
    if (samples.GetOwners() || samples.GetTaken() <= n)
    {
        Refuse("localization needs node i to hold row i of Localization::MakeData");
    }
    const RealVector row = samples.AllX<double>().row(0).transpose();
    const Index weights = row.size() > 2 * n ? n : 0;
    co_return Knowledge{row.head(n), row.segment(n, row.size() - n - weights), row.tail(weights)};
}

Task<Localization::Knowledge>
Localization::Learn(Network& network, Samples& samples)
{
    Knowledge own = co_await Learn(samples);
    own.members = co_await network.ListMembers();
    const RealVector kept = own.ranges(own.members);
    own.ranges.setConstant(NAN);
    own.ranges(own.members) = kept;
    co_return own;
}

Task<Localization::Factors>
Localization::Decompose(Network& network, RealVector row) const
{
    const Index n = row.size();
    const Rows rows{row.transpose(), {}, {network.GetIndex()}, network.GetNodeCount()};
    Samples samples(rows);
    const Ptr<Algorithm> svd = MakeSvd(rows.sensorCount);
    const Estimate estimate = co_await svd->Run(network, samples);

    Factors factors{{}, estimate.sigma, {}, estimate.warnings};
    if (estimate.u.IsEmpty())
    {
        // Only a sink has the result. One sum, to which the others add zeros, hands it out.
        RealMatrix shared = RealMatrix::Zero(n + 1, std::min(n, svd->GetTrackedRank(samples)));
        if (estimate.v)
        {
            shared << estimate.sigma.transpose(), estimate.v->As<double>();
        }
        shared = co_await network.Sum(shared);
        factors.sigma = shared.row(0).transpose();
        factors.v = shared.bottomRows(n);
        constexpr double ROUNDING = 1e-12; // A value below this share of the largest is none
        factors.u =
            (factors.sigma.array() > ROUNDING * factors.sigma[0])
                .select(factors.v.transpose().lazyProduct(row).cwiseQuotient(factors.sigma), 0.0);
    }
    else if (!estimate.v || svd->GetTraits().operations.count(Operation::PASS) > 0)
    {
        // A pass may leave V at the root alone, and all nodes must take the same branch.
        // Of a basis alone: R^T U = V Sigma W^T, and U W goes with that V.
        const RealMatrix products = co_await network.Sum(row.lazyProduct(estimate.u.As<double>()));
        const auto small = network.Solve(DenseSvd<double>, products);
        factors.u = Product(estimate.u.As<double>(), small->v).transpose();
        factors.sigma = small->sigma;
        factors.v = small->u;
    }
    else
    {
        factors.u = estimate.u.As<double>().transpose();
        factors.v = estimate.v->As<double>();
    }
    co_return factors;
}

Task<RealMatrix>
Localization::EmbedColumns(Network& network,
                           const Factors& factors,
                           Index column,
                           Index k,
                           Index dimensions,
                           Estimate& estimate)
{
    // The matrix is symmetric, so U = V (V^T U). The paper reads the signs on the diagonal of V^T U
    // from the node's own row, which fails where that row is near zero or two values tie.
    const RealMatrix v = factors.v.leftCols(k);
    RealMatrix core = RealMatrix::Zero(k, k);
    if (column >= 0)
    {
        core = v.row(column).transpose().lazyProduct(factors.u.head(k).transpose());
    }
    core = co_await network.Sum(core);
    core = core * factors.sigma.head(k).asDiagonal();
    const auto embedding = network.Solve(EmbedDistances, v, core, dimensions);
    if (embedding->clamped)
    {
        estimate.warnings.push_back(
            Text("the ranges fit no points that fill ",
                 dimensions,
                 " dimensions, so MDS clamped an eigenvalue that was not positive; look for ranges "
                 "that break the triangle inequality"));
    }
    co_return embedding->points;
}

Task<RealVector>
Localization::Align(Network& network, RealVector point, RealVector anchor)
{
    const Index h = point.size();
    const bool isAnchor = anchor.allFinite();
    RealVector means = RealVector::Zero(2 * h + 1);
    if (isAnchor)
    {
        means << point, anchor, 1;
    }
    means = co_await network.Sum(means);
    means /= double(means[2 * h]);
    point -= means.head(h);

    RealMatrix correlation = RealMatrix::Zero(h, h);
    if (isAnchor)
    {
        correlation = (anchor - means.segment(h, h)).lazyProduct(point.transpose());
    }
    correlation = co_await network.Sum(correlation);
    co_return network.Solve(FindRotation, correlation)->lazyProduct(point) + means.segment(h, h);
}

} // namespace ns3::dsvd
