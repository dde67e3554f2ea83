// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-recovery.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

/**
 * Distributed adaptive signal fusion, of C. A. Musluoglu and A. Bertrand (2023), for the leading
 * left vectors once all samples are in. Each node in turn is the root. It finds the best U in which
 * its own rows are free, and each branch's rows are their old ones times a d by d matrix.
 *
 * A branch sends U^H [R U] over its rows, or if those are fewer than d, [R U] itself.
 */
class Dasf : public AlgorithmOf<Dasf>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = With(MakeTypeId<Dasf, Algorithm>("Dasf"), {RANK, CENTER, ITERATIONS});
        return tid;
    }

    Traits GetTraits() const override
    {
        Traits traits;
        traits.operations.insert(Operation::PASS);
        traits.isBatch = true;
        traits.block = 0;
        traits.onChange = Traits::STARTS_AGAIN;
        return traits;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        constexpr size_t USUAL_TURNS = 10; // Of each node
        co_await AwaitAll(samples);
        const Matrix<S> r = Weigh<S>(samples.AllX<S>(), GetWeighting());
        const std::vector<Index> self(1, network.GetIndex());
        const std::vector<Index> nodes =
            co_await ListPresent(network, self, network.GetNodeCount());
        const std::vector<Index> sensors =
            co_await ListPresent(network, samples.GetSensors(), samples.GetSensorCount());
        Estimate estimate;
        Matrix<S> u =
            DrawRows<S>(network, r.rows(), std::min<Index>(CountValues(samples), sensors.size()));
        u.col(0).setOnes();
        const size_t count = GetIterations() > 0 ? GetIterations() : USUAL_TURNS * nodes.size();
        for (size_t turn = 0; turn < count; ++turn)
        {
            co_await network.MoveRoot(nodes[turn % nodes.size()]);
            estimate = co_await Iterate(network, r, u);
            u = estimate.u.As<S>();
            samples.Publish(estimate.sigma, u);
        }
        co_return estimate;
    }

  private:
    /// At the root: B such that B^H times a branch's rows of R has orthonormal weights.
    template <class S>
    static Matrix<S> Whiten(const Matrix<S>& branch, Index d)
    {
        if (branch.rows() < d)
        {
            return Matrix<S>::Identity(branch.rows(), branch.rows());
        }
        const Eigensystem<S> gram = HermitianEigen<S>(branch.rightCols(d));
        const Index kept = (gram.values.array() > GetNoiseInSquares() * gram.values[0]).count();
        return gram.vectors.leftCols(kept) *
               gram.values.head(kept).cwiseSqrt().cwiseInverse().asDiagonal();
    }

    template <class S>
    static void Append(Matrix<S>& stack, const Matrix<S>& rows)
    {
        stack.conservativeResize(stack.rows() + rows.rows(), Eigen::NoChange);
        stack.bottomRows(rows.rows()) = rows;
    }

    /// One pass. What comes down is Sigma, below the new rows of U or below their multiplier.
    template <class S>
    static Task<Estimate> Iterate(Network& network, const Matrix<S>& r, const Matrix<S>& u)
    {
        const Index d = u.cols();
        const Index width = r.cols() + d;
        const auto children = co_await network.ReceiveFromChildren<S>();
        const bool isRoot = network.GetSink() == network.GetIndex();
        Matrix<S> stack(r.rows(), width);
        stack << r, u;
        Matrix<S> fused = Matrix<S>::Zero(d, width);
        bool hasFused = false;
        std::map<NodeIndex, Matrix<S>>
            parts; // What takes the root's or the stack's rows to a child's
        for (const auto& [child, values] : children)
        {
            const Matrix<S> branch = values.reshaped(values.size() / width, width);
            parts[child] = Whiten(isRoot || branch.rows() < d ? branch : Matrix<S>(0, width), d);
            if (isRoot || branch.rows() < d)
            {
                Append(stack, AdjointProduct(parts[child], branch));
                continue;
            }
            fused += branch;
            hasFused = true;
        }
        const bool fuses = !isRoot && (hasFused || stack.rows() >= d);
        fused += AdjointProduct<S>(stack.rightCols(d), stack);
        network.NoteKept(r, stack, fused);
        co_await network.SendToParent(fuses ? fused : stack);

        const Column<S> values = co_await network.ReceiveFromParent<S>();
        Matrix<S> answer = values.reshaped(values.size() / d, d);
        Estimate estimate;
        if (isRoot)
        {
            const Svd<S> svd = DenseSvd<S>(stack.leftCols(r.cols()));
            answer = svd.u;
            answer.conservativeResizeLike(Matrix<S>::Zero(stack.rows(), d));
            Append<S>(answer, Resized(svd.sigma, d).transpose().template cast<S>());
            estimate.v =
                std::make_shared<const AnyMatrix>(svd.v.leftCols(std::min(d, svd.v.cols())));
        }
        std::map<NodeIndex, Column<S>> down;
        Index row = r.rows();
        for (const auto& [child, part] : parts)
        {
            Matrix<S> own =
                fuses ? answer.topRows(d) : Product<S>(part, answer.middleRows(row, part.cols()));
            if (fuses && children.at(child).size() < d * width)
            {
                own = Product<S>(stack.block(row, r.cols(), part.cols(), d), own);
            }
            row += part.cols();
            Append<S>(own, answer.bottomRows(1));
            down[child] = own.reshaped();
        }
        co_await network.SendToChildren(down);
        estimate.sigma = answer.bottomRows(1).transpose().real();
        estimate.u = fuses ? Product<S>(u, answer.topRows(d)) : answer.topRows(r.rows());
        co_return estimate;
    }
};

NS_OBJECT_ENSURE_REGISTERED(Dasf);

} // namespace ns3::dsvd
