// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-bit-codes.h"

#include <cstdlib>
#include <cstring>
#include <stdexcept>

using namespace ns3::dsvd;

/// Any words are read or refused, and what was read survives being written and read again.
extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    if (size < 3)
    {
        return 0;
    }
    std::vector<uint16_t> words((size - 1) / 2);
    std::memcpy(words.data(), data + 1, 2 * words.size());
    Integers numbers;
    try
    {
        numbers = CodeReader(words).TakeSequence(data[0]);
    }
    catch (const std::runtime_error&)
    {
        return 0;
    }
    CodeWriter writer;
    writer.PutSequence(numbers);
    if (CodeReader(writer.GetWords()).TakeSequence(numbers.size()) != numbers)
    {
        std::abort();
    }
    return 0;
}
