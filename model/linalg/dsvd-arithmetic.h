// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ARITHMETIC_H
#define DSVD_ARITHMETIC_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-work.h"

#include <limits>

namespace ns3::dsvd
{

// What makes the simulator's arithmetic that of the running node: its cost, and its digits.

/// Counts so many steps a += b c on numbers of the type S.
template <class S>
void
CountMultiplyAdds(double count)
{
    g_processor.work.adds += (IS_COMPLEX<S> ? 4 : 1) * count;
    g_processor.work.multiplies += (IS_COMPLEX<S> ? 4 : 1) * count;
}

/// Counts k roots of a secular equation at four iterations each, and their k vectors.
inline void
CountSecularSolve(double k)
{
    constexpr double ITERATIONS = 4;
    const double terms = k * k;
    CountWork({(3 * ITERATIONS + 2) * terms,
               (2 * ITERATIONS + 3) * terms,
               (ITERATIONS + 2) * terms,
               (ITERATIONS + 2) * k});
}

/// The distance from 1 to the next number that the node can keep.
inline double
GetEpsilon()
{
    return g_processor.narrow ? std::numeric_limits<float>::epsilon()
                              : std::numeric_limits<double>::epsilon();
}

/// How many times larger that is than in 64 bits. A threshold on rounding error grows by this.
inline double
GetCoarseness()
{
    return GetEpsilon() / std::numeric_limits<double>::epsilon();
}

/// Rounds numbers to 32 bits.
void Narrow(double* values, size_t count);

/// Rounds numbers, vectors and matrices to the bits that the node keeps.
template <class T, class... More>
void
Keep(T& value, More&... more)
{
    if (!g_processor.narrow)
    {
        return;
    }
    if constexpr (std::is_same_v<T, double> || IS_COMPLEX<T>)
    {
        Narrow(reinterpret_cast<double*>(&value), IS_COMPLEX<T> ? 2 : 1);
    }
    else
    {
        Narrow(reinterpret_cast<double*>(value.data()),
               value.size() * (IS_COMPLEX<typename T::Scalar> ? 2 : 1));
    }
    (Keep(more), ...);
}

} // namespace ns3::dsvd

#endif // DSVD_ARITHMETIC_H
