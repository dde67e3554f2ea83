// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CODING_H
#define DSVD_CODING_H

#include "ns3/dsvd-bit-codes.h"
#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

/// How rows of readings are rounded to a step, and written in short codes. The work is counted.
struct Coding
{
    enum Kind : uint8_t
    {
        PLAIN, ///< Each number by itself
        DELTA, ///< Each number's steps from the one before. None misses by over half a step.
        DCT, ///< The same as PLAIN for each row's cosine transform. Only the mean miss is bounded.
    };

    /// Whether there is any rounding.
    explicit operator bool() const
    {
        return step > 0;
    }

    /// Throws InputError if the step is too fine for a reading of this size.
    void CheckRange(double largest) const;

    /// From samples to the numbers that are rounded, or back. It keeps each row's norm.
    template <class S>
    Matrix<S> Transform(Matrix<S> rows, bool back = false) const;

    /// Writes such numbers, and returns what a reader will get.
    template <class S>
    Matrix<S> Write(CodeWriter& writer, Matrix<S> rows) const;

    template <class S>
    Matrix<S> Read(CodeReader& reader, Index rows, Index columns) const;

    /// The nearest multiples of the step.
    template <class S>
    Matrix<S> Round(Matrix<S> numbers) const;

    double step{0};
    Kind kind{PLAIN};
};

/// What was written, as the network carries it.
RealVector ToCode(const CodeWriter& writer);

CodeReader OpenCode(const RealVector& code);

} // namespace ns3::dsvd

#endif // DSVD_CODING_H
