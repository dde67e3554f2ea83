// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-scaled-values.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace ns3::dsvd
{

namespace
{

// These are the fields of IEEE 754's 64-bit format, below its sign.
constexpr unsigned EXPONENT_BITS = 11;
constexpr unsigned FRACTION_BITS = 52;

/// With the leading one that is not sent, a rounded value has 15 significant bits.
constexpr unsigned ROUNDED_FRACTION_BITS = 14;

// These fields of the header follow the largest exponent.
constexpr unsigned RICE_BITS = 4;
constexpr unsigned LENGTH_BITS = 5;
constexpr unsigned HEADER_BITS = EXPONENT_BITS + RICE_BITS + LENGTH_BITS + 2;

uint64_t
ToBits(double value)
{
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

double
FromBits(uint64_t bits)
{
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

constexpr uint64_t
GetLowBits(uint64_t bits, unsigned count)
{
    return bits & ((uint64_t{1} << count) - 1);
}

uint64_t
GetExponent(uint64_t bits)
{
    return GetLowBits(bits >> FRACTION_BITS, EXPONENT_BITS);
}

/// The bit patterns of values after rounding.
using Patterns = boost::container::small_vector<uint64_t, 52>;

Patterns
ToPatterns(const double* values, size_t count)
{
    Patterns patterns(count);
    std::transform(values, values + count, patterns.begin(), [](double value) {
        return ToBits(ScaledValues::Round(value));
    });
    return patterns;
}

/// What a frame's header says.
struct Layout
{
    /// The layout that is shortest for these values.
    static Layout Fit(const Patterns& patterns)
    {
        Layout layout;
        uint64_t any = 0;
        for (uint64_t bits : patterns)
        {
            any |= bits;
            layout.top = std::max(layout.top, GetExponent(bits));
            layout.hasZeros |= bits == 0;
        }
        layout.hasSigns = std::signbit(FromBits(any));
        while (GetLowBits(any, FRACTION_BITS - layout.length) != 0)
        {
            ++layout.length;
        }
        // A Rice code's length is convex in its parameter, so the first minimum is the least.
        for (size_t least = layout.CountBits(patterns);;)
        {
            Layout wider = layout;
            ++wider.rice;
            const size_t bits = wider.CountBits(patterns);
            if (bits >= least)
            {
                return layout;
            }
            least = bits;
            layout = wider;
        }
    }

    uint64_t GetDistance(uint64_t bits) const
    {
        return bits == 0 ? 0 : top - GetExponent(bits) + (hasZeros ? 1 : 0);
    }

    size_t CountBits(const Patterns& patterns) const
    {
        size_t count = HEADER_BITS;
        for (uint64_t bits : patterns)
        {
            count += (GetDistance(bits) >> rice) + 1 + rice;
            count += bits == 0 ? 0 : length + (hasSigns ? 1 : 0);
        }
        return count;
    }

    uint64_t top{0};
    unsigned rice{0};
    unsigned length{0};
    bool hasSigns{false};
    bool hasZeros{false};
};

struct BitWriter
{
    /// Takes the low bits of the field.
    void Put(uint64_t field, unsigned count)
    {
        for (unsigned i = 0; i < count; ++i, ++at)
        {
            bytes[at / 8] |= (field >> i & 1) << at % 8;
        }
    }

    std::vector<uint8_t> bytes; ///< It starts as zeros
    size_t at{0};
};

struct BitReader
{
    /// Reads zeros beyond the end.
    uint64_t Take(unsigned count)
    {
        uint64_t field = 0;
        for (unsigned i = 0; i < count; ++i, ++at)
        {
            field |= at < end ? (uint64_t{bytes[at / 8]} >> at % 8 & 1) << i : 0;
        }
        return field;
    }

    /// Counts the zeros before the next one. Gives nothing if only the last byte's padding is left.
    std::optional<uint64_t> TakeUnary()
    {
        for (uint64_t zeros = 0; at < end; ++zeros)
        {
            if (Take(1) != 0)
            {
                return zeros;
            }
        }
        return std::nullopt;
    }

    const uint8_t* bytes;
    size_t end;
    size_t at{0};
};

} // namespace

double
ScaledValues::Round(double value)
{
    if (std::isnan(value))
    {
        return NAN;
    }
    if (std::abs(value) <= MOST_EXACT && value == std::trunc(value))
    {
        return value == 0 ? 0 : value; // A negative zero would cost a whole exponent
    }
    // Ties go to the even neighbour, since sums of rounded values often tie.
    constexpr unsigned DROPPED = FRACTION_BITS - ROUNDED_FRACTION_BITS;
    uint64_t bits = ToBits(value);
    bits += GetLowBits(UINT64_MAX, DROPPED - 1) + (bits >> DROPPED & 1);
    const double rounded = FromBits(bits >> DROPPED << DROPPED);
    return rounded == 0 ? 0 : rounded;
}

size_t
ScaledValues::CountBytes(const double* values, size_t count)
{
    const Patterns patterns = ToPatterns(values, count);
    return (Layout::Fit(patterns).CountBits(patterns) + 7) / 8;
}

std::vector<uint8_t>
ScaledValues::Encode(const Reals& values)
{
    const Patterns patterns = ToPatterns(values.data(), values.size());
    const Layout layout = Layout::Fit(patterns);
    BitWriter out{std::vector<uint8_t>((layout.CountBits(patterns) + 7) / 8)};
    out.Put(layout.top, EXPONENT_BITS);
    out.Put(layout.rice, RICE_BITS);
    out.Put(layout.length, LENGTH_BITS);
    out.Put(layout.hasSigns ? 1 : 0, 1);
    out.Put(layout.hasZeros ? 1 : 0, 1);
    for (uint64_t bits : patterns)
    {
        const uint64_t distance = layout.GetDistance(bits);
        out.at += distance >> layout.rice;
        out.Put(1, 1);
        out.Put(distance, layout.rice);
        if (bits != 0)
        {
            out.Put(bits >> (EXPONENT_BITS + FRACTION_BITS), layout.hasSigns ? 1 : 0);
            out.Put(bits >> (FRACTION_BITS - layout.length), layout.length);
        }
    }
    return out.bytes;
}

std::optional<Reals>
ScaledValues::Decode(const uint8_t* bytes, size_t size)
{
    BitReader in{bytes, 8 * size};
    Layout layout;
    layout.top = in.Take(EXPONENT_BITS);
    layout.rice = in.Take(RICE_BITS);
    layout.length = in.Take(LENGTH_BITS);
    layout.hasSigns = in.Take(1) != 0;
    layout.hasZeros = in.Take(1) != 0;
    Reals values;
    while (const std::optional<uint64_t> high = in.TakeUnary())
    {
        const uint64_t distance = *high << layout.rice | in.Take(layout.rice);
        uint64_t bits = 0;
        if (distance > 0 || !layout.hasZeros)
        {
            bits = in.Take(layout.hasSigns ? 1 : 0) << EXPONENT_BITS;
            bits |= GetLowBits(layout.top + (layout.hasZeros ? 1 : 0) - distance, EXPONENT_BITS);
            bits = (bits << layout.length | in.Take(layout.length))
                   << (FRACTION_BITS - layout.length);
        }
        values.push_back(FromBits(bits));
    }
    // This refuses truncated bytes too, and keeps a frame's size a function of its values.
    const std::vector<uint8_t> again = Encode(values);
    return std::equal(again.begin(), again.end(), bytes, bytes + size) ? std::optional(values)
                                                                       : std::nullopt;
}

} // namespace ns3::dsvd
