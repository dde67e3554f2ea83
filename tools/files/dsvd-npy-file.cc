// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-npy-file.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-columns.h"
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

/// Cuts a Python literal at each `mark` that is in no quotes and no brackets.
std::vector<std::string>
SplitLiteral(std::string_view text, char mark)
{
    std::vector<std::string> parts(1);
    char quote = 0;
    int depth = 0;
    for (char letter : text)
    {
        if (quote == 0 && depth == 0 && letter == mark)
        {
            parts.emplace_back();
            continue;
        }
        parts.back() += letter;
        if (letter == '\'' || letter == '"')
        {
            quote = quote == 0 ? letter : quote == letter ? '\0' : quote;
        }
        else if (quote == 0)
        {
            depth += boost::is_any_of("([{")(letter) ? 1 : boost::is_any_of(")]}")(letter) ? -1 : 0;
        }
    }
    std::for_each(parts.begin(), parts.end(), [](std::string& part) { boost::trim(part); });
    return parts;
}

/// What stands between a pair of these marks at the two ends; otherwise the text itself.
std::string
Unwrap(const std::string& text, std::initializer_list<const char*> pairs)
{
    const bool wrapped = std::any_of(pairs.begin(), pairs.end(), [&](const char* pair) {
        return text.size() > 1 && text.front() == pair[0] && text.back() == pair[1];
    });
    return wrapped ? boost::trim_copy(text.substr(1, text.size() - 2)) : text;
}

/// The header's dictionary, with its values out of their quotes or round brackets.
std::map<std::string, std::string>
ReadHeader(std::string_view header, const std::string& path)
{
    const auto isPadding = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
    const std::string literal = boost::trim_copy_if(std::string(header), isPadding);
    std::map<std::string, std::string> entries;
    for (const std::string& entry : SplitLiteral(Unwrap(literal, {"{}"}), ','))
    {
        if (const std::vector<std::string> sides = SplitLiteral(entry, ':'); sides.size() == 2)
        {
            entries[Unwrap(sides[0], {"''", "\"\""})] = Unwrap(sides[1], {"''", "\"\"", "()"});
        }
    }
    const std::string& order = entries["fortran_order"];
    if (entries.count("descr") == 0 || entries.count("shape") == 0 ||
        (order != "True" && order != "False"))
    {
        Refuse(path, " has a header that numpy would not read; save it again");
    }
    return entries;
}

std::pair<size_t, size_t>
ReadShape(const std::string& shape, const std::string& path)
{
    std::vector<std::string> parts;
    boost::split(parts,
                 boost::trim_copy_if(shape, boost::is_any_of(", L\t\n")),
                 boost::is_any_of(", L\t\n"),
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
ReadNpy(std::string_view bytes, const std::string& path, const DataSpec& spec)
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
    const auto header = ReadHeader(bytes.substr(start, length), path);
    const std::string_view body = bytes.substr(start + length);
    const std::string& type = header.at("descr");
    const auto loader = loaders.find(boost::trim_left_copy_if(type, boost::is_any_of("<>=|")));
    if (loader == loaders.end())
    {
        Refuse(path,
               " does not hold plain numbers; save array.astype(float) or array.astype(complex)");
    }
    const size_t size = std::stoul(loader->first.substr(1));
    const auto [rows, columns] = ReadShape(header.at("shape"), path);
    if (rows == 0 || columns == 0)
    {
        Refuse(path, " holds no readings");
    }
    if (body.size() != rows * columns * size)
    {
        Refuse(path,
               " has ",
               body.size(),
               " bytes of values where its shape needs ",
               rows * columns * size,
               "; save it again");
    }
    const bool byColumns = header.at("fortran_order") == "True";
    const bool sensorRows = spec.layout == "sensorRows";
    const bool reversed = type[0] == (BIG_ENDIAN_HOST ? '<' : '>');
    const size_t sensors = sensorRows ? rows : columns;
    const size_t available = sensorRows ? columns : rows;

    const char* noun = sensorRows ? "row" : "column";
    const std::vector<size_t> chosen =
        Choose({path, std::vector<std::string>(sensors), noun}, spec);
    std::vector<Readings::Sensor> described;
    described.reserve(chosen.size());
    for (size_t sensor : chosen)
    {
        described.push_back({"", Text(sensor + 1), Text(noun, " ", sensor + 1)});
    }
    Readings readings(path, std::move(described), available, spec);
    readings.timeNote = "no time column";
    readings.areColumns = !sensorRows;
    for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
    {
        for (size_t i = 0; i < chosen.size(); ++i)
        {
            const size_t sensor = chosen[i];
            const size_t at =
                byColumns == sensorRows ? sample * sensors + sensor : sensor * available + sample;
            const Complex value = loader->second(&body[at * size], reversed);
            if (!std::isnan(value.real()) && !std::isnan(value.imag()))
            {
                readings.Add(i, sample, value);
            }
        }
    }
    return readings;
}

} // namespace ns3::dsvd
