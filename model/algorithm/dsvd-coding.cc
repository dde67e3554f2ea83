// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-coding.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"

#include <map>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// A reading may have as many steps as a mote's integers hold.
constexpr double MOST_STEPS = INT32_MAX;

/// A longer row is transformed in equal parts.
constexpr Index LONGEST_DCT = 512;

/// Calls visit(first, count) for each part of so many columns.
template <class Visit>
void
ForEachPart(const Coding& coding, Index columns, Visit visit)
{
    const Index parts = coding.kind == Coding::DCT ? (columns + LONGEST_DCT - 1) / LONGEST_DCT : 1;
    for (Index part = 0; part < parts; ++part)
    {
        const Index first = columns * part / parts;
        visit(first, columns * (part + 1) / parts - first);
    }
}

/// The orthonormal DCT-II, with a row for each sample. The last few lengths are kept.
const RealMatrix&
GetCosines(Index length)
{
    constexpr size_t MOST_KEPT = 8;
    static std::map<Index, RealMatrix> kept;
    if (kept.count(length) == 0)
    {
        if (kept.size() == MOST_KEPT)
        {
            kept.clear();
        }
        const auto n = static_cast<double>(length);
        kept[length] = RealMatrix::NullaryExpr(length, length, [n](Index sample, Index wave) {
            const auto turns = static_cast<double>((2 * sample + 1) * wave);
            return std::sqrt((wave == 0 ? 1 : 2) / n) * std::cos(M_PI * turns / (2 * n));
        });
    }
    return kept[length];
}

/// A row's real parts, or its imaginary ones.
template <class S>
auto
GetReals(Matrix<S>& rows, Index row, Index part, Index first, Index count)
{
    constexpr Index PARTS = IS_COMPLEX<S> ? 2 : 1;
    return Eigen::Map<RealVector, 0, Eigen::InnerStride<>>(
        reinterpret_cast<double*>(rows.data() + first * rows.rows() + row) + part,
        count,
        Eigen::InnerStride<>(PARTS * rows.rows()));
}

/// Calls visit(reals) for each sequence that the rows are coded in.
template <class S, class Visit>
void
ForEachSequence(const Coding& coding, Matrix<S>& rows, Visit visit)
{
    for (Index row = 0; row < rows.rows() && rows.cols() > 0; ++row)
    {
        ForEachPart(coding, rows.cols(), [&](Index first, Index count) {
            for (Index part = 0; part < (IS_COMPLEX<S> ? 2 : 1); ++part)
            {
                visit(GetReals(rows, row, part, first, count));
                CountWork({0, static_cast<double>(count), 0, 0, static_cast<double>(count)});
            }
        });
    }
}

} // namespace

void
Coding::CheckRange(double largest) const
{
    if (step > 0 && largest / step > MOST_STEPS)
    {
        Refuse(Spell("{resolution}="),
               step,
               " is too fine for a reading of ",
               largest,
               ", whose steps must fit 32 bits; use at least ",
               std::pow(10, std::ceil(std::log10(largest / MOST_STEPS))));
    }
}

template <class S>
Matrix<S>
Coding::Transform(Matrix<S> rows, bool back) const
{
    if (kind != DCT || rows.size() == 0)
    {
        return rows;
    }
    // A mote would take the fast transform, so that is what it pays for.
    Work work = g_processor.work;
    ForEachPart(*this, rows.cols(), [&](Index first, Index count) {
        const Matrix<S> cosines = GetCosines(count).cast<S>();
        rows.middleCols(first, count) =
            Product<S>(rows.middleCols(first, count), back ? cosines.transpose() : cosines);
        const double steps =
            static_cast<double>((IS_COMPLEX<S> ? 2 : 1) * rows.rows() * count) * std::log2(count);
        work += {1.5 * steps, 0.5 * steps};
    });
    g_processor.work = work;
    return rows;
}

template <class S>
Matrix<S>
Coding::Write(CodeWriter& writer, Matrix<S> rows) const
{
    ForEachSequence(*this, rows, [&](auto reals) {
        Integers numbers(reals.size());
        for (Index i = 0; i < reals.size(); ++i)
        {
            if (!(std::abs(reals[i] / step) < static_cast<double>(MOST_CODED) / 2))
            {
                throw std::runtime_error(Spell("has a number that is too large for {resolution}"));
            }
            numbers[i] = std::llround(reals[i] / step);
            reals[i] = static_cast<double>(numbers[i]) * step;
        }
        if (kind == DELTA)
        {
            std::adjacent_difference(numbers.begin(), numbers.end(), numbers.begin());
        }
        writer.PutSequence(numbers);
    });
    return rows;
}

template <class S>
Matrix<S>
Coding::Read(CodeReader& reader, Index rows, Index columns) const
{
    Matrix<S> read(rows, columns);
    ForEachSequence(*this, read, [&](auto reals) {
        const Integers numbers = reader.TakeSequence(reals.size());
        double steps = 0;
        for (Index i = 0; i < reals.size(); ++i)
        {
            steps = (kind == DELTA ? steps : 0) + static_cast<double>(numbers[i]);
            reals[i] = steps * step;
        }
    });
    return read;
}

template <class S>
Matrix<S>
Coding::Round(Matrix<S> numbers) const
{
    auto reals = RealVector::Map(reinterpret_cast<double*>(numbers.data()),
                                 numbers.size() * (IS_COMPLEX<S> ? 2 : 1));
    reals = (reals / step).array().round() * step;
    return numbers;
}

RealVector
ToCode(const CodeWriter& writer)
{
    const std::vector<uint16_t>& words = writer.GetWords();
    return Column<uint16_t>::Map(words.data(), static_cast<Index>(words.size())).cast<double>();
}

CodeReader
OpenCode(const RealVector& code)
{
    return CodeReader({code.begin(), code.end()});
}

template RealMatrix Coding::Transform(RealMatrix, bool) const;
template ComplexMatrix Coding::Transform(ComplexMatrix, bool) const;
template RealMatrix Coding::Write(CodeWriter&, RealMatrix) const;
template ComplexMatrix Coding::Write(CodeWriter&, ComplexMatrix) const;
template RealMatrix Coding::Read(CodeReader&, Index, Index) const;
template ComplexMatrix Coding::Read(CodeReader&, Index, Index) const;
template RealMatrix Coding::Round(RealMatrix) const;
template ComplexMatrix Coding::Round(ComplexMatrix) const;

} // namespace ns3::dsvd
