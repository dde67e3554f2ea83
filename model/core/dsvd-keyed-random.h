// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_KEYED_RANDOM_H
#define DSVD_KEYED_RANDOM_H

#include <cmath>
#include <complex>
#include <cstdint>

namespace ns3::dsvd
{

/**
 * Random numbers that follow from a key and what they are for, such as a pair of nodes and a time.
 * Nothing is stored, and a number does not depend on which others were asked for before it.
 */
class KeyedRandom
{
  public:
    explicit KeyedRandom(uint64_t key = 0)
        : m_state(key)
    {
    }

    /// The numbers for one part of what these are for.
    KeyedRandom For(uint64_t part) const
    {
        // The mixing function of SplitMix64 (Steele, Lea and Flood)
        uint64_t x = m_state + (part + 1) * 0x9e3779b97f4a7c15;
        x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
        x = (x ^ x >> 27) * 0x94d049bb133111eb;
        return KeyedRandom(x ^ x >> 31);
    }

    bool operator==(const KeyedRandom& other) const
    {
        return m_state == other.m_state;
    }

    /// On (0, 1).
    double GetUniform() const
    {
        return (static_cast<double>(m_state >> 32) + 0.5) / 0x1p32;
    }

    /// The whole part of GetUniform() times a count.
    uint32_t GetBelow(uint32_t count) const
    {
        return static_cast<uint32_t>(((m_state >> 32) * count + count / 2) >> 32);
    }

    /// On [0, 1), with all 53 bits.
    double GetFineUniform() const
    {
        return static_cast<double>(m_state >> 11) * 0x1p-53;
    }

    /// Two independent standard normal numbers, by Box and Muller's rule.
    std::complex<double> GetNormals() const
    {
        return std::polar(std::sqrt(-2 * std::log(GetUniform())),
                          2 * M_PI * static_cast<double>(m_state & UINT32_MAX) / 0x1p32);
    }

  private:
    uint64_t m_state;
};

} // namespace ns3::dsvd

#endif // DSVD_KEYED_RANDOM_H
