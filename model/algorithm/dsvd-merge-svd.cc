// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-merge-svd.h"

#include "ns3/dsvd-blocks.h"
#include "ns3/dsvd-coded-merge.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-type-names.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(MergeSvd);

namespace
{

/// What goes up a link: rows that stand for all sensors below it, and the norm of what they lack.
template <class S>
struct Summary
{
    /// Row by row, since values of like size make a 16-bit frame shorter.
    Column<S> Pack() const
    {
        Column<S> packed(rows.size() + 1);
        Matrix<S>::Map(packed.data(), rows.cols(), rows.rows()) = rows.transpose();
        packed[rows.size()] = dropped;
        return packed;
    }

    /// Puts a child's summary below these rows, and gives how many it had.
    Index Stack(const Column<S>& packed)
    {
        const Index count = (packed.size() - 1) / rows.cols();
        rows.conservativeResize(rows.rows() + count, Eigen::NoChange);
        rows.bottomRows(count) = Matrix<S>::Map(packed.data(), rows.cols(), count).transpose();
        dropped = std::hypot(dropped, std::real(packed[packed.size() - 1]));
        return count;
    }

    Matrix<S> rows;
    double dropped;
};

/// What comes down a link: U for the rows that went up it, and the result that all nodes share.
template <class S>
struct Answer
{
    Column<S> Pack(Index firstRow, Index rows) const
    {
        const Index k = sigma.size();
        Column<S> packed((rows + 1) * k + 1);
        Matrix<S>::Map(packed.data(), rows, k) = g.middleRows(firstRow, rows);
        packed.tail(k + 1) << sigma.cast<S>(), dropped;
        return packed;
    }

    static Answer Unpack(const Column<S>& packed, Index rows)
    {
        const Index k = (packed.size() - 1) / (rows + 1);
        return {Matrix<S>::Map(packed.data(), rows, k),
                packed.segment(rows * k, k).real(),
                std::real(packed[packed.size() - 1])};
    }

    Matrix<S> g;
    RealVector sigma;
    double dropped{0};
};

/// One pass. `droppedHere` is the norm of what this node dropped from earlier blocks.
template <class S>
Task<Merged<S>>
Merge(Network& network, const Matrix<S>& own, Index d, double droppedHere)
{
    // Up: stack the children's rows on the node's own, as M. If those are over d, then M = P B with
    // B = Sigma V^H at rank d. P stays here, and B goes on.
    const auto children = co_await network.ReceiveFromChildren<S>();
    Summary<S> m{own, droppedHere};
    std::map<NodeIndex, Index> heights;
    for (const auto& [child, packed] : children)
    {
        heights[child] = m.Stack(packed);
    }
    const bool isRoot = network.GetSink() == network.GetIndex();
    const Index kept = std::min({d, m.rows.rows(), m.rows.cols()});
    const bool reduces = isRoot || m.rows.rows() > kept;
    Svd<S> svd = reduces ? DenseSvd(m.rows) : Svd<S>();
    network.NoteKept(m.rows, svd.u, svd.sigma);
    if (reduces)
    {
        const double tail = svd.sigma.tail(svd.sigma.size() - kept).stableNorm();
        droppedHere = std::hypot(droppedHere, tail);
        m = {svd.sigma.head(kept).asDiagonal() * svd.v.leftCols(kept).adjoint(),
             std::hypot(m.dropped, tail)};
        CountMultiplyAdds<S>(m.rows.size());
    }
    co_await network.SendToParent(m.Pack());

    // At the root, B gives Sigma and V, and its own U is G = I.
    const Column<S> fromParent = co_await network.ReceiveFromParent<S>();
    Answer<S> answer =
        isRoot ? Answer<S>{Matrix<S>::Identity(kept, kept), svd.sigma.head(kept), m.dropped}
               : Answer<S>::Unpack(fromParent, kept);

    // Down: P G holds the node's own rows of U, and then each child's G.
    if (reduces)
    {
        answer.g = Product<S>(svd.u.leftCols(kept), answer.g);
    }
    std::map<NodeIndex, Column<S>> down;
    Index row = own.rows();
    for (const auto& [child, height] : heights)
    {
        down[child] = answer.Pack(std::exchange(row, row + height), height);
    }
    co_await network.SendToChildren(down);
    answer.g.conservativeResize(own.rows(), Eigen::NoChange);
    Keep(answer.sigma, droppedHere);
    Merged<S> merged{std::move(answer.g), answer.sigma, answer.dropped, droppedHere};
    if (isRoot)
    {
        merged.v = svd.v.leftCols(kept);
    }
    co_return merged;
}

} // namespace

TypeId
MergeSvd::GetTypeId()
{
    static TypeId tid = With(MakeTypeId<MergeSvd, Algorithm>("MergeSvd"),
                             {RANK, CENTER, FORGET, PROBATION, RESOLUTION, CODING})
                            .AddAttribute("Block",
                                          BLOCK_HELP,
                                          UintegerValue(0),
                                          MakeUintegerAccessor(&MergeSvd::m_block),
                                          MakeUintegerChecker<uint32_t>());
    return tid;
}

Algorithm::Traits
MergeSvd::GetTraits() const
{
    Traits traits = OnlineAlgorithm::GetTraits();
    traits.operations = {Operation::PASS};
    traits.block = m_block;
    traits.coding = Coding::DCT;
    return traits;
}

template <class S>
Task<Estimate>
MergeSvd::Compute(Network& network, Samples& samples)
{
    const Index d = GetTrackedRank(samples);
    TrackerSpec spec = GetTrackerSpec(network, samples);
    spec.columns = spec.renewal = 0;
    spec.block = m_block;
    spec.takesBlocks = true;
    Tracker<S> tracker(network, samples, spec);
    Rest<S> rest;
    typename Tracker<S>::Steps steps;
    steps.update = steps.recover = [&] { return Update(network, tracker, rest, d); };
    steps.conclude = [&] { return Conclude(tracker.GetBasis(), rest); };
    steps.forget = [&] { rest = {0, 0, nullptr, true}; };
    co_return co_await tracker.Run(steps);
}

template <class S>
Task<>
MergeSvd::Update(Network& network, Tracker<S>& tracker, Rest<S>& rest, Index d) const
{
    Basis<S>& left = tracker.GetBasis();
    Intake<S>& intake = tracker.GetIntake();
    const Index count = tracker.CountFresh();
    Feed<S> feed = intake.GetFeed();
    const Matrix<S> own =
        AppendBlock<S>(left.u * left.values.asDiagonal(), intake.GetRows().rightCols(count), feed);
    const double kept = std::pow(GetWeighting().forget, static_cast<double>(count) / 2);
    const double dropped = kept * rest.droppedHere;
    Task<Merged<S>> pass =
        GetCoding() ? MergeInCodes(network, own, own.cols() - count, d, dropped, GetCoding())
                    : Merge(network, own, d, dropped);
    const Merged<S> merged = co_await pass;
    intake.GetFeed() = feed;
    left.u = merged.u;
    left.values = merged.sigma;
    rest.dropped = merged.dropped;
    rest.droppedHere = merged.droppedHere;
    rest.lacksV |= merged.v.size() == 0;
    if (rest.lacksV)
    {
        rest.v = nullptr;
        co_return;
    }
    const auto step = std::make_shared<const Svd<S>>(Svd<S>{{}, {}, merged.v});
    rest.v = WorkOnV([&] {
        return std::make_shared<const RightVectors<S>>(
            RightVectors<S>::Append(rest.v, step, count));
    });
    network.NoteStorage(CountKeptOfV(rest.v->reals) + Network::CountReals(own, merged.v));
}

template <class S>
Task<Estimate>
MergeSvd::Conclude(const Basis<S>& left, const Rest<S>& rest) const
{
    Estimate estimate;
    estimate.sigma = left.values;
    estimate.u = left.u;
    estimate.lacksV = rest.lacksV;
    if (rest.v)
    {
        estimate.v = WorkOnV([&] {
            return std::make_shared<const AnyMatrix>(
                Feed<S>::ToSampleRows(rest.v->Fold(), GetWeighting()));
        });
    }
    const double whole = std::hypot(estimate.sigma.stableNorm(), rest.dropped);
    estimate.extra["reconstruction"] =
        RealVector::Constant(1, whole > 0 ? rest.dropped / whole : 0);
    co_return estimate;
}

template Task<Estimate> MergeSvd::Compute<double>(Network&, Samples&);
template Task<Estimate> MergeSvd::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
