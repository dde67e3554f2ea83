// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-handover.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// Digits this small survive the rounding of a sum over many nodes, even in 16-bit frames. The base
/// is added to each digit that is not a count's last.
constexpr uint64_t DIGIT_BASE = 16;

/// Enough for the two lengths of any state.
constexpr Index HEADER_DIGITS = 8;

} // namespace

void
Handover::WriteCount(uint64_t count)
{
    for (; count >= DIGIT_BASE; count /= DIGIT_BASE)
    {
        m_digits.push_back(static_cast<double>(DIGIT_BASE + count % DIGIT_BASE));
    }
    m_digits.push_back(static_cast<double>(count));
}

uint64_t
Handover::ReadCount()
{
    const uint64_t digit = std::llround(m_digits.at(0));
    m_digits.pop_front();
    return digit < DIGIT_BASE ? digit : digit - DIGIT_BASE + DIGIT_BASE * ReadCount();
}

Task<Handover>
Handover::Spread(Network& network, std::optional<Handover> own)
{
    // A sum must be equally long at all nodes, so the lengths go first.
    Handover lengths;
    RealVector header = RealVector::Zero(HEADER_DIGITS + 1);
    if (own)
    {
        lengths.Write(own->m_digits.size(), own->m_values.size());
        std::copy(lengths.m_digits.begin(), lengths.m_digits.end(), header.begin());
        header[HEADER_DIGITS] = 1;
    }
    header = co_await network.Sum(header);
    const double holders = header[HEADER_DIGITS];
    if (holders == 0)
    {
        throw std::runtime_error("no member is left that holds the algorithm's state");
    }
    header /= holders;
    lengths.m_digits.assign(header.begin(), header.end());
    Index digits = 0;
    Index values = 0;
    lengths.Read(digits, values);

    RealVector all = RealVector::Zero(digits + values);
    if (own)
    {
        std::copy(own->m_digits.begin(), own->m_digits.end(), all.begin());
        std::copy(own->m_values.begin(), own->m_values.end(), all.begin() + digits);
    }
    all = co_await network.Sum(all);
    all /= holders;
    Handover shared;
    shared.m_digits.assign(all.begin(), all.begin() + digits);
    shared.m_values.assign(all.begin() + digits, all.end());
    co_return shared;
}

} // namespace ns3::dsvd
