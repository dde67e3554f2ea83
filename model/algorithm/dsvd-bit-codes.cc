// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-bit-codes.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace ns3::dsvd
{

namespace
{

constexpr int WORD_BITS = 16;
constexpr int MOST_DIGITS = 62;

/// A sequence's level comes from so many of its numbers, and its mean moves by one part in so many.
constexpr size_t LEVEL_NUMBERS = 4;
constexpr double MEAN_MEMORY = 4;

// These two gave the shortest codes for temperatures and for Gaussian noise.
constexpr double RUNS_BELOW = 0.35;
constexpr double ORDER_SHARE = 0.7;

/// What the writer and the reader both expect of a sequence's next number.
class Expectation
{
  public:
    explicit Expectation(uint64_t level)
        : m_mean(std::ldexp(0.25, static_cast<int>(std::min<uint64_t>(level, MOST_DIGITS - 1))))
    {
    }

    bool WantsRun() const
    {
        return m_mean < RUNS_BELOW;
    }

    int GetOrder() const
    {
        return CountDigits(static_cast<uint64_t>(ORDER_SHARE * m_mean));
    }

    int GetRunOrder() const
    {
        return CountDigits(static_cast<uint64_t>(m_run / 2));
    }

    void Note(int64_t number)
    {
        m_mean += (std::abs(static_cast<double>(number)) - m_mean) / MEAN_MEMORY;
    }

    void NoteRun(size_t zeros)
    {
        m_run += (static_cast<double>(zeros) - m_run) / 2;
        m_mean *= MEAN_MEMORY / (MEAN_MEMORY + static_cast<double>(zeros));
    }

  private:
    double m_mean;
    double m_run{1};
};

void
Require(bool isSound)
{
    if (!isSound)
    {
        throw std::runtime_error("received a code that it cannot read");
    }
}

} // namespace

int
CountDigits(uint64_t number)
{
    return number == 0 ? 0 : 64 - __builtin_clzll(number);
}

void
CodeWriter::Put(uint64_t field, int bits)
{
    for (int bit = 0; bit < bits; ++bit, ++m_bits)
    {
        m_words.resize(m_bits / WORD_BITS + 1);
        m_words.back() |= (field >> bit & 1) << m_bits % WORD_BITS;
    }
}

void
CodeWriter::PutNumber(uint64_t number, int order)
{
    const uint64_t shifted = number + (uint64_t{1} << order);
    const int below = CountDigits(shifted) - 1;
    Put(0, below - order);
    Put(1, 1);
    Put(shifted, below);
}

void
CodeWriter::PutSigned(int64_t number, int order)
{
    PutNumber(number < 0 ? -2 * number - 1 : 2 * number, order);
}

void
CodeWriter::PutSequence(const Integers& numbers)
{
    if (!numbers.empty())
    {
        PutSigned(numbers[0]);
    }
    if (numbers.size() < 2)
    {
        return;
    }
    const size_t sampled = std::min(LEVEL_NUMBERS, numbers.size() - 1);
    uint64_t sizes = 0;
    for (size_t i = 1; i <= sampled; ++i)
    {
        sizes += std::abs(numbers[i]);
    }
    const int level = CountDigits(2 * sizes / sampled);
    PutNumber(level);
    Expectation expected(level);
    for (auto at = numbers.begin() + 1; at != numbers.end(); expected.Note(*at++))
    {
        if (!expected.WantsRun())
        {
            PutSigned(*at, expected.GetOrder());
            continue;
        }
        const auto next = std::find_if(at, numbers.end(), [](int64_t each) { return each != 0; });
        const size_t zeros = next - std::exchange(at, next);
        PutNumber(next == numbers.end() ? 0 : zeros + 1, expected.GetRunOrder());
        if (next == numbers.end())
        {
            return;
        }
        expected.NoteRun(zeros);
        PutNumber(std::abs(*at) - 1);
        Put(*at < 0 ? 1 : 0, 1);
    }
}

size_t
CodeWriter::CountBits() const
{
    return m_bits;
}

const std::vector<uint16_t>&
CodeWriter::GetWords() const
{
    return m_words;
}

CodeReader::CodeReader(std::vector<uint16_t> words)
    : m_words(std::move(words))
{
}

uint64_t
CodeReader::Take(int bits)
{
    Require(m_at + bits <= m_words.size() * WORD_BITS);
    uint64_t field = 0;
    for (int bit = 0; bit < bits; ++bit, ++m_at)
    {
        field |= static_cast<uint64_t>(m_words[m_at / WORD_BITS] >> m_at % WORD_BITS & 1) << bit;
    }
    return field;
}

uint64_t
CodeReader::TakeNumber(int order)
{
    int below = order;
    while (Take(1) == 0)
    {
        ++below;
    }
    Require(below <= MOST_DIGITS);
    return (uint64_t{1} << below) + Take(below) - (uint64_t{1} << order);
}

int64_t
CodeReader::TakeSigned(int order)
{
    const uint64_t folded = TakeNumber(order);
    const auto half = static_cast<int64_t>(folded / 2);
    Require(half < MOST_CODED);
    return folded % 2 == 1 ? -half - 1 : half;
}

Integers
CodeReader::TakeSequence(size_t count)
{
    Integers numbers(count);
    if (count > 0)
    {
        numbers[0] = TakeSigned();
    }
    if (count < 2)
    {
        return numbers;
    }
    Expectation expected(TakeNumber());
    for (size_t at = 1; at < count; expected.Note(numbers[at++]))
    {
        if (!expected.WantsRun())
        {
            numbers[at] = TakeSigned(expected.GetOrder());
            continue;
        }
        const uint64_t run = TakeNumber(expected.GetRunOrder());
        if (run == 0)
        {
            break;
        }
        Require(run <= count - at);
        at += run - 1;
        expected.NoteRun(run - 1);
        const uint64_t size = TakeNumber() + 1;
        Require(size < MOST_CODED);
        numbers[at] = Take(1) == 1 ? -static_cast<int64_t>(size) : static_cast<int64_t>(size);
    }
    return numbers;
}

bool
CodeReader::NextWord()
{
    m_at = (m_at + WORD_BITS - 1) / WORD_BITS * WORD_BITS;
    return m_at < m_words.size() * WORD_BITS;
}

} // namespace ns3::dsvd
