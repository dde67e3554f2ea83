// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-coded-merge.h"

#include "ns3/dsvd-dense.h"

namespace ns3::dsvd
{

namespace
{

/// U Sigma is rounded again with every block, so its step is this share of the readings'.
constexpr double FINER = 1.0 / 8;

/// Even a column of U whose value is tiny has a step this fine, which keeps U near orthonormal.
constexpr double COARSEST_U = 1.0 / 1024;

Coding
Refine(const Coding& coding)
{
    return {FINER * coding.step};
}

/// The step of each column of U.
RealVector
GetVectorSteps(const RealVector& sigma, const Coding& coding)
{
    return (Refine(coding).step / sigma.array().abs()).min(COARSEST_U);
}

/// A bit before each row says that one more follows.
template <class S>
Matrix<S>
WriteRow(CodeWriter& code, Matrix<S> row, Index earlier, const Coding& coding)
{
    code.Put(1, 1);
    row.leftCols(earlier) = Refine(coding).Write<S>(code, row.leftCols(earlier));
    row.rightCols(row.cols() - earlier) =
        coding.Write<S>(code, row.rightCols(row.cols() - earlier));
    return row;
}

/// Puts a child's rows below the stack, and gives how many they were.
template <class S>
Index
ReadRows(CodeReader& code, Matrix<S>& stack, Index earlier, const Coding& coding)
{
    Index count = 0;
    for (; code.Take(1) == 1; ++count)
    {
        stack.conservativeResize(stack.rows() + 1, Eigen::NoChange);
        stack.bottomLeftCorner(1, earlier) = Refine(coding).Read<S>(code, 1, earlier);
        stack.bottomRightCorner(1, stack.cols() - earlier) =
            coding.Read<S>(code, 1, stack.cols() - earlier);
    }
    return count;
}

void
WriteNorm(CodeWriter& code, double norm, const Coding& coding)
{
    Refine(coding).Write<double>(code, RealMatrix::Constant(1, 1, norm));
}

double
ReadNorm(CodeReader& code, const Coding& coding)
{
    return Refine(coding).Read<double>(code, 1, 1).value();
}

/// The result that all share, and U for the rows that went up one link.
template <class S>
RealVector
WriteAnswer(const Merged<S>& all, const Matrix<S>& u, const Coding& coding)
{
    CodeWriter code;
    code.PutNumber(all.sigma.size());
    Refine(coding).Write<double>(code, all.sigma.reverse().transpose());
    WriteNorm(code, all.dropped, coding);
    Coding{1}.Write<S>(
        code,
        (u * GetVectorSteps(all.sigma, coding).cwiseInverse().asDiagonal()).reshaped().transpose());
    return ToCode(code);
}

template <class S>
void
ReadAnswer(CodeReader code, Index rows, const Coding& coding, Merged<S>& all)
{
    const auto count = static_cast<Index>(code.TakeNumber());
    all.sigma = Refine(coding).Read<double>(code, 1, count).transpose().reverse();
    all.dropped = ReadNorm(code, coding);
    all.u = Coding{1}.Read<S>(code, 1, rows * count).reshaped(rows, count) *
            GetVectorSteps(all.sigma, coding).asDiagonal();
}

} // namespace

template <class S>
Condensed<S>
Condense(const Matrix<S>& stack, Index earlier, const Coding& coding)
{
    const double price = std::log(4) / 12; // Of a bit, in squared steps
    const auto square = [&](double norm) { return std::pow(norm / coding.step, 2); };
    const auto weigh = [&](const Condensed<S>& way) {
        return square(way.lost) + price * static_cast<double>(way.code.CountBits());
    };

    Condensed<S> forwarded{stack, std::nullopt};
    for (Index row = 0; row < stack.rows(); ++row)
    {
        forwarded.rows.row(row) = WriteRow<S>(forwarded.code, stack.row(row), earlier, coding);
    }
    forwarded.lost = (forwarded.rows - stack).stableNorm();
    if (stack.rows() < 2 || stack.cols() == 0)
    {
        return forwarded;
    }

    const Svd<S> svd = DenseSvd(stack);
    Condensed<S> turned{svd.sigma.asDiagonal() * svd.v.adjoint(), std::nullopt};
    CountMultiplyAdds<S>(2 * turned.rows.size());
    Index kept = 0;
    for (; kept < svd.sigma.size(); ++kept)
    {
        CodeWriter longer = turned.code;
        const Matrix<S> row = WriteRow<S>(longer, turned.rows.row(kept), earlier, coding);
        const double miss = (row - turned.rows.row(kept)).stableNorm();
        const auto bits = static_cast<double>(longer.CountBits() - turned.code.CountBits());
        if (square(miss) + price * bits >= square(svd.sigma[kept]))
        {
            break;
        }
        turned.code = std::move(longer);
        turned.rows.row(kept) = row;
        turned.lost = std::hypot(turned.lost, miss);
    }
    turned.rows.conservativeResize(kept, Eigen::NoChange);
    turned.turn = svd.u.leftCols(kept);
    turned.lost = std::hypot(turned.lost, svd.sigma.tail(svd.sigma.size() - kept).stableNorm());
    return weigh(turned) < weigh(forwarded) ? turned : forwarded;
}

RealVector
RoundValues(const RealVector& sigma, const Coding& coding)
{
    return Refine(coding).Round<double>(sigma);
}

template <class S>
Matrix<S>
RoundVectors(const Matrix<S>& u, const RealVector& sigma, const Coding& coding)
{
    const RealVector steps = GetVectorSteps(sigma, coding);
    return Coding{1}.Round<S>(u * steps.cwiseInverse().asDiagonal()) * steps.asDiagonal();
}

template <class S>
Task<Merged<S>>
MergeInCodes(Network& network,
             Matrix<S> own,
             Index earlier,
             Index rank,
             double droppedHere,
             Coding coding)
{
    const Index ownRows = own.rows();
    const Index fresh = own.cols() - earlier;
    Matrix<S> stack = std::move(own);
    stack.rightCols(fresh) = coding.Transform<S>(stack.rightCols(fresh));
    const auto children = co_await network.ReceiveCodes();
    Merged<S> merged{{}, {}, droppedHere, droppedHere};
    std::map<NodeIndex, Index> heights;
    for (const auto& [child, words] : children)
    {
        CodeReader code = OpenCode(words);
        heights[child] = ReadRows(code, stack, earlier, coding);
        merged.dropped = std::hypot(merged.dropped, ReadNorm(code, coding));
    }
    const auto drop = [&](double norm) {
        merged.dropped = std::hypot(merged.dropped, norm);
        merged.droppedHere = std::hypot(merged.droppedHere, norm);
    };

    const bool isRoot = network.GetSink() == network.GetIndex();
    Condensed<S> sent;
    if (isRoot)
    {
        const Svd<S> svd = DenseSvd(stack);
        const Index kept = std::min(rank, svd.sigma.size());
        drop(svd.sigma.tail(svd.sigma.size() - kept).stableNorm());
        merged.u = svd.u.leftCols(kept);
        merged.sigma = RoundValues(svd.sigma.head(kept), coding);
        merged.dropped =
            Refine(coding).Round<double>(RealMatrix::Constant(1, 1, merged.dropped)).value();
        merged.v = svd.v.leftCols(kept);
        merged.v.bottomRows(fresh) =
            coding.Transform<S>(merged.v.bottomRows(fresh).transpose(), true).transpose();
    }
    else
    {
        sent = Condense(stack, earlier, coding);
        drop(sent.lost);
        sent.code.Put(0, 1);
        WriteNorm(sent.code, merged.dropped, coding);
    }
    const Index side = std::min(stack.rows(), stack.cols());
    network.NoteStorage(Network::CountReals(stack, Matrix<S>(stack.rows() + 1, side)));
    const RealVector up = ToCode(sent.code);
    co_await network.SendToParent(up);

    const RealVector answer = co_await network.ReceiveFromParent<double>();
    if (!isRoot)
    {
        ReadAnswer(OpenCode(answer), sent.rows.rows(), coding, merged);
        merged.u = sent.turn ? Product<S>(*sent.turn, merged.u) : merged.u;
    }
    std::map<NodeIndex, RealVector> down;
    Index row = ownRows;
    for (const auto& [child, height] : heights)
    {
        const Index first = std::exchange(row, row + height);
        down[child] = WriteAnswer<S>(merged, merged.u.middleRows(first, height), coding);
    }
    co_await network.SendToChildren(down);
    merged.u.conservativeResize(ownRows, Eigen::NoChange);
    Keep(merged.u, merged.sigma);
    co_return merged;
}

template Condensed<double> Condense(const RealMatrix&, Index, const Coding&);
template Condensed<Complex> Condense(const ComplexMatrix&, Index, const Coding&);
template RealMatrix RoundVectors(const RealMatrix&, const RealVector&, const Coding&);
template ComplexMatrix RoundVectors(const ComplexMatrix&, const RealVector&, const Coding&);
template Task<Merged<double>> MergeInCodes(Network&, RealMatrix, Index, Index, double, Coding);
template Task<Merged<Complex>> MergeInCodes(Network&, ComplexMatrix, Index, Index, double, Coding);

} // namespace ns3::dsvd
