// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-npy-file.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-error.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>

namespace ns3::dsvd
{

namespace
{

constexpr std::string_view MAGIC = "\x93NUMPY";

/// Loads a value whose bytes are in the machine's order, or reversed.
template <class T>
T
LoadPart(const char* at, bool reversed)
{
    char bytes[sizeof(T)];
    reversed ? std::reverse_copy(at, at + sizeof(T), bytes) : std::copy(at, at + sizeof(T), bytes);
    T value;
    std::memcpy(&value, bytes, sizeof(T));
    return value;
}

template <class T, bool COMPLEX = false>
Complex
Load(const char* at, bool reversed)
{
    return {static_cast<double>(LoadPart<T>(at, reversed)),
            COMPLEX ? static_cast<double>(LoadPart<T>(at + sizeof(T), reversed)) : 0};
}

/// The text between two marks that follow a key of the header's dictionary.
std::string
FindEntry(std::string_view header, const char* key, char open, const char* close)
{
    const size_t start = header.find(open, header.find(':', header.find(key)));
    const size_t end = start == std::string::npos ? start : header.find_first_of(close, start + 1);
    return end == std::string::npos
               ? ""
               : boost::trim_copy(std::string(header.substr(start + 1, end - start - 1)));
}

std::pair<size_t, size_t>
ReadShape(std::string_view header, const std::string& path)
{
    const std::string shape = FindEntry(header, "'shape'", '(', ")");
    std::vector<std::string> parts;
    boost::split(parts,
                 boost::trim_copy_if(shape, boost::is_any_of(", L")),
                 boost::is_any_of(", L"),
                 boost::token_compress_on);
    if (parts.size() != 2 || !std::all_of(parts.begin(), parts.end(), [](const std::string& part) {
            return IsDigits(part) && part.size() < 10;
        }))
    {
        Refuse(path,
               " holds an array of shape ",
               Quote(shape),
               "; save a matrix with a row for each sample");
    }
    return {std::stoul(parts[0]), std::stoul(parts[1])};
}

} // namespace

bool
IsNpy(std::string_view bytes)
{
    return bytes.substr(0, MAGIC.size()) == MAGIC;
}

Readings
ReadNpy(std::string_view bytes, const std::string& path, size_t samples, bool sensorRows)
{
    static const std::map<std::string, Complex (*)(const char*, bool)> loaders{
        {"f4", Load<float>},
        {"f8", Load<double>},
        {"c8", Load<float, true>},
        {"c16", Load<double, true>},
        {"i1", Load<int8_t>},
        {"i2", Load<int16_t>},
        {"i4", Load<int32_t>},
        {"i8", Load<int64_t>},
        {"u1", Load<uint8_t>},
        {"u2", Load<uint16_t>},
        {"u4", Load<uint32_t>},
        {"u8", Load<uint64_t>},
        {"b1", Load<uint8_t>}};
    constexpr bool BIG_ENDIAN_HOST = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

    // The magic, two bytes of version, the header's length, the header, the values.
    const size_t start = bytes.size() > 6 && bytes[6] == 1 ? 10 : 12;
    const size_t length = bytes.size() < start ? 0
                          : start == 10        ? LoadPart<uint16_t>(&bytes[8], BIG_ENDIAN_HOST)
                                               : LoadPart<uint32_t>(&bytes[8], BIG_ENDIAN_HOST);
    if (bytes.size() < start + length)
    {
        Refuse(path, " is cut short; save it again");
    }
    const std::string_view header = bytes.substr(start, length);
    const std::string_view body = bytes.substr(start + length);
    const std::string type = FindEntry(header, "'descr'", '\'', "'");
    const auto loader = loaders.find(type.empty() ? "" : type.substr(1));
    if (loader == loaders.end() || header.find('[') != std::string::npos)
    {
        Refuse(path,
               " does not hold plain numbers; save array.astype(float) or array.astype(complex)");
    }
    const size_t size = std::stoul(type.substr(2));
    const auto [rows, columns] = ReadShape(header, path);
    if (body.size() != rows * columns * size)
    {
        Refuse(path,
               " has ",
               body.size(),
               " bytes of values where its shape needs ",
               rows * columns * size,
               "; save it again");
    }
    const bool byColumns = header.find("'fortran_order': True") != std::string::npos;
    const bool reversed = type[0] == (BIG_ENDIAN_HOST ? '<' : '>');
    const size_t sensors = sensorRows ? rows : columns;
    const size_t available = sensorRows ? columns : rows;

    Readings readings(path, sensors, available, samples);
    for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
    {
        for (size_t sensor = 0; sensor < sensors; ++sensor)
        {
            const size_t at =
                byColumns == sensorRows ? sample * sensors + sensor : sensor * available + sample;
            const Complex value = loader->second(&body[at * size], reversed);
            if (std::isinf(value.real()) || std::isinf(value.imag()))
            {
                Refuse(path,
                       ": sample ",
                       sample,
                       " of sensor ",
                       sensor,
                       " is infinite; write NaN for a gap");
            }
            if (!std::isnan(value.real()) && !std::isnan(value.imag()))
            {
                readings.Set(sensor, sample, value);
            }
        }
    }
    return readings;
}

} // namespace ns3::dsvd
