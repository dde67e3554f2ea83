// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ARRAY_FILE_H
#define DSVD_ARRAY_FILE_H

#include "ns3/dsvd-readings.h"

#include <functional>
#include <memory>
#include <string_view>

namespace ns3::dsvd
{

/// An array in a binary file, whose values are unpacked only if it is chosen and small enough.
struct StoredArray
{
    struct Values
    {
        std::shared_ptr<const void> owner;
        const void* real;
        const void* imaginary; ///< Null if there is no such part
        size_t stride;         ///< Bytes from one value to the next
    };

    std::string name;
    std::vector<size_t> shape;
    std::string type; ///< Of each part, as numpy has it: "f8" or "i2". "?" may be numbers or not.
    bool isComplex{false};
    bool byColumns{true};
    bool swapsBytes{false};
    std::function<Values()> unpack{}; ///< Throws InputError
    double zero{0};                   ///< What each part holds for a value of 0
};

/// A file's arrays, or none if it is of another kind. They need its bytes. Throws InputError.
std::vector<StoredArray> ListNumpyArrays(std::string_view bytes, const std::string& path);
std::vector<StoredArray> ListMatlabArrays(std::string_view bytes, const std::string& path);

/// The one that the spec names, or else the only one. NaN is a gap. Throws InputError.
Readings ReadArray(const std::vector<StoredArray>& arrays,
                   const std::string& path,
                   const DataSpec& spec);

} // namespace ns3::dsvd

#endif // DSVD_ARRAY_FILE_H
