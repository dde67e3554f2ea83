// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-array-file.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-text-file.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// Each has a name and more, which for a long recording that lies on its side would fill memory.
constexpr size_t MAX_SENSORS = 1000000;

template <class T>
double
Load(const void* values, size_t offset, bool swaps)
{
    const char* at = static_cast<const char*>(values) + offset;
    char bytes[sizeof(T)];
    swaps ? std::reverse_copy(at, at + sizeof(T), bytes) : std::copy(at, at + sizeof(T), bytes);
    T value;
    std::memcpy(&value, bytes, sizeof(T));
    return static_cast<double>(value);
}

const std::map<std::string, decltype(&Load<float>)> LOADERS{{"f4", Load<float>},
                                                            {"f8", Load<double>},
                                                            {"i1", Load<int8_t>},
                                                            {"i2", Load<int16_t>},
                                                            {"i4", Load<int32_t>},
                                                            {"i8", Load<int64_t>},
                                                            {"u1", Load<uint8_t>},
                                                            {"u2", Load<uint16_t>},
                                                            {"u4", Load<uint32_t>},
                                                            {"u8", Load<uint64_t>},
                                                            {"b1", Load<uint8_t>}};

double
CountValues(const StoredArray& array)
{
    return std::accumulate(array.shape.begin(), array.shape.end(), 1.0, std::multiplies<double>());
}

/// Text and single numbers, such as a sample rate, do not count as a choice.
const StoredArray&
ChooseArray(const std::vector<StoredArray>& arrays,
            const std::string& path,
            const std::string& name)
{
    std::vector<std::string> names;
    const StoredArray* only = &arrays[0];
    for (const StoredArray& array : arrays)
    {
        if (!name.empty() && array.name == name)
        {
            return array;
        }
        if ((LOADERS.count(array.type) > 0 || array.type == "?") && CountValues(array) > 1)
        {
            names.push_back(Quote(array.name));
            only = &array;
        }
    }
    if (!name.empty() && only->name.empty())
    {
        Refuse(path, " holds one array, which has no name; leave out --variable or --variableY");
    }
    if (!name.empty() || names.size() > 1)
    {
        Refuse(path,
               name.empty() ? " holds several arrays" : " has no array " + Quote(name),
               "; choose with --variable, or for Y with --variableY",
               names.empty() ? "" : ", from " + ListNames(names));
    }
    return *only;
}

} // namespace

Readings
ReadArray(const std::vector<StoredArray>& arrays, const std::string& path, const DataSpec& spec)
{
    const StoredArray& array = ChooseArray(arrays, path, spec.variable);
    const std::string what = array.name.empty() ? path : Text(Quote(array.name), " in ", path);
    if (LOADERS.count(array.type) == 0)
    {
        Refuse(what + " does not hold plain numbers; save table2array(T), cell2mat(C) or full(S) "
                      "in MATLAB, or numpy.save() an array of floats");
    }
    if (const size_t rank = array.shape.size(); rank == 0 || rank > 2 || CountValues(array) == 0)
    {
        Refuse(what + (CountValues(array) == 0 ? " is empty" : Text(" has ", rank, " dimensions")),
               "; save a matrix with a row for each sample");
    }
    const double parts = CountValues(array) * (array.isComplex ? 2 : 1);
    if (parts * std::stod(array.type.substr(1)) > MAX_FILE_BYTES)
    {
        RefuseForSize(what);
    }
    // An array of one dimension is one sensor's samples.
    const bool sensorRows = spec.layout == "sensorRows";
    const size_t available = sensorRows ? array.shape.back() : array.shape[0];
    const size_t sensors = static_cast<size_t>(CountValues(array)) / available;
    if (sensors > MAX_SENSORS)
    {
        Refuse(what, " has ", sensors, " sensors, which is over a million; check --layout");
    }

    const Candidates all{path, std::vector<std::string>(sensors), sensorRows ? "row" : "column"};
    const std::vector<size_t> chosen = Choose(all, spec);
    Readings readings(path, DescribeSensors(all, chosen, false, spec), available, spec);
    readings.timeNote = array.name.empty() ? "no time column" : "the array " + Quote(array.name);
    readings.areColumns = !sensorRows;
    const StoredArray::Values values = array.unpack();
    const auto load = LOADERS.at(array.type);
    for (size_t sample = 0; sample < readings.GetSampleCount(); ++sample)
    {
        for (size_t i = 0; i < chosen.size(); ++i)
        {
            const size_t at =
                values.stride * (array.byColumns == sensorRows ? sample * sensors + chosen[i]
                                                               : chosen[i] * available + sample);
            const auto get = [&](const void* part) {
                return load(part, at, array.swapsBytes) - array.zero;
            };
            const Complex value(get(values.real), values.imaginary ? get(values.imaginary) : 0);
            readings.Add(i, sample, value);
        }
    }
    return readings;
}

} // namespace ns3::dsvd
