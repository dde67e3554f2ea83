// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_BIT_CODES_H
#define DSVD_BIT_CODES_H

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ns3::dsvd
{

/// Whole numbers, each smaller in size than MOST_CODED.
using Integers = std::vector<int64_t>;

constexpr int64_t MOST_CODED = int64_t{1} << 60;

/**
 * Writes whole numbers as Exp-Golomb codes, into words of 16 bits. Bits fill a word from its
 * lowest, and a field goes with its lowest bit first.
 *
 * A number n of order k is m = n + 2^k: as many zeros as m has bits beyond k + 1, a one, and the
 * bits of m below its highest. A signed number is 2n, or -2n - 1 if it is negative.
 *
 * A sequence has its first number, and the level from which the others start. The order of each
 * follows from a running mean of the sizes before it. While that mean is small, zeros go in
 * runs, and one bit says that only zeros are left.
 */
class CodeWriter
{
  public:
    void Put(uint64_t field, int bits);
    void PutNumber(uint64_t number, int order = 0);
    void PutSigned(int64_t number, int order = 0);
    void PutSequence(const Integers& numbers);

    size_t CountBits() const;

    /// Zeros fill the last.
    const std::vector<uint16_t>& GetWords() const;

  private:
    std::vector<uint16_t> m_words;
    size_t m_bits{0};
};

/// Reads that back. Words that CodeWriter would not have written may throw std::runtime_error.
class CodeReader
{
  public:
    explicit CodeReader(std::vector<uint16_t> words);

    uint64_t Take(int bits);
    uint64_t TakeNumber(int order = 0);
    int64_t TakeSigned(int order = 0);
    Integers TakeSequence(size_t count);

    /// Skips the rest of a word that it has begun, and says whether more follow.
    bool NextWord();

  private:
    std::vector<uint16_t> m_words;
    size_t m_at{0}; ///< In bits
};

/// The bits that a number takes with no zeros in front.
int CountDigits(uint64_t number);

} // namespace ns3::dsvd

#endif // DSVD_BIT_CODES_H
