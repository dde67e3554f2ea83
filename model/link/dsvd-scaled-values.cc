// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scaled-values.h"

#include <algorithm>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

constexpr int BITS = 15;
constexpr int16_t NOT_FINITE = INT16_MAX;

/// The place of the last entry that is not zero, or the size if there is none.
template <class Vector>
size_t
FindLast(const Vector& values)
{
    const auto last = std::find_if(values.rbegin(), values.rend(), [](auto x) { return x != 0; });
    return last == values.rend() ? values.size() : values.rend() - last - 1;
}

int16_t
PickExponent(double largest)
{
    int exponent = 0;
    std::frexp(largest, &exponent);
    return static_cast<int16_t>(exponent - BITS);
}

} // namespace

ScaledValues
ScaledValues::Round(const Reals& values)
{
    ScaledValues scaled;
    scaled.integers.resize(values.size());
    if (!std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); }))
    {
        scaled.exponent = NOT_FINITE;
        return scaled;
    }
    const size_t last = FindLast(values);
    double largest = 0;
    for (size_t i = 0; i < last; ++i)
    {
        largest = std::max(largest, std::abs(values[i]));
    }
    scaled.exponent = PickExponent(largest);
    scaled.lastExponent = PickExponent(last < values.size() ? values[last] : 0);
    for (size_t i = 0; i < values.size(); ++i)
    {
        const double steps =
            std::ldexp(values[i], i == last ? -scaled.lastExponent : -scaled.exponent);
        scaled.integers[i] =
            static_cast<int16_t>(std::clamp<double>(std::round(steps), -INT16_MAX, INT16_MAX));
    }
    return scaled;
}

Reals
ScaledValues::Expand() const
{
    const size_t last = FindLast(integers);
    Reals values(integers.size(), NAN);
    for (size_t i = 0; i < values.size() && exponent != NOT_FINITE; ++i)
    {
        values[i] = std::ldexp(integers[i], i == last ? lastExponent : exponent);
    }
    return values;
}

} // namespace ns3::dsvd
