// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-iq-file.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-text-file.h"

#include <boost/algorithm/string.hpp>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <regex>

namespace ns3::dsvd
{

namespace
{

/// SigMF's name for the type that each extension stands for, in GNU Radio, rtl_sdr and others.
const std::map<std::string, std::string> RAW_IQ_TYPES{{".cf32", "cf32_le"},
                                                      {".fc32", "cf32_le"},
                                                      {".cfile", "cf32_le"},
                                                      {".cf64", "cf64_le"},
                                                      {".cs16", "ci16_le"},
                                                      {".sc16", "ci16_le"},
                                                      {".cs8", "ci8"},
                                                      {".cu8", "cu8"}};

struct IqRecording
{
    Tuning tuning;
    std::string dataPath;
    std::string type;
    size_t channels{1};
};

std::string
GetIqExtension(const std::string& path)
{
    return boost::to_lower_copy(std::filesystem::path(path).extension().string());
}

IqRecording
DescribeSigmf(const std::string& path)
{
    const auto sibling = [&](const char* extension) {
        return std::filesystem::path(path).replace_extension(extension).string();
    };
    if (GetIqExtension(path) == ".sigmf")
    {
        Refuse(path, " is an archive; unpack it with tar -xf, and give its .sigmf-meta file");
    }
    const std::string metaPath = sibling(".sigmf-meta");
    const std::string text = DecodeText(ReadBytes(metaPath), metaPath);
    try
    {
        const auto meta = nlohmann::json::parse(text);
        const nlohmann::json& global = meta.at("global");
        const auto findHertz = [](const nlohmann::json& part, const char* key) {
            const double hertz = part.value(key, 0.0);
            return hertz > 0 ? std::optional(hertz) : std::nullopt;
        };
        const double channels = global.value("core:num_channels", 1.0);
        if (!(channels >= 1 && channels <= 1e6 && channels == std::floor(channels)))
        {
            Refuse(metaPath, ": core:num_channels must be a count from 1");
        }
        IqRecording recording{{metaPath, findHertz(global, "core:sample_rate")},
                              sibling(".sigmf-data"),
                              global.at("core:datatype").get<std::string>(),
                              static_cast<size_t>(channels)};
        bool isPlain =
            !global.contains("core:dataset") && global.value("core:trailing_bytes", 0.0) == 0;
        std::optional<double>& carrier = recording.tuning.carrier;
        for (const nlohmann::json& capture : meta.value("captures", nlohmann::json::array()))
        {
            const std::optional<double> own = findHertz(capture, "core:frequency");
            if (own && carrier && *own != *carrier)
            {
                Refuse(metaPath, " has captures at several frequencies; save each on its own");
            }
            carrier = own ? own : carrier;
            isPlain &= capture.value("core:header_bytes", 0.0) == 0;
        }
        if (!isPlain)
        {
            Refuse(metaPath,
                   " describes a non-conforming dataset; save the samples alone as ",
                   recording.dataPath);
        }
        return recording;
    }
    catch (const nlohmann::json::exception& error)
    {
        Refuse(metaPath, " is not SigMF's metadata (", error.what(), "); save it again");
    }
}

std::vector<IqRecording>
DescribeRecordings(const std::string& list)
{
    std::vector<std::string> paths{list};
    if (std::error_code ignored; !std::filesystem::exists(list, ignored))
    {
        boost::split(paths, list, boost::is_any_of(","));
    }
    std::vector<IqRecording> recordings;
    for (const std::string& path : paths)
    {
        const auto raw = RAW_IQ_TYPES.find(GetIqExtension(path));
        if (raw == RAW_IQ_TYPES.end() && !boost::starts_with(GetIqExtension(path), ".sigmf"))
        {
            return {};
        }
        recordings.push_back(raw == RAW_IQ_TYPES.end() ? DescribeSigmf(path)
                                                       : IqRecording{{path}, path, raw->second});
    }
    return recordings;
}

/// An array with no shape yet.
StoredArray
DescribeIqType(const IqRecording& recording)
{
    std::smatch parts;
    if (!std::regex_match(recording.type,
                          parts,
                          std::regex("([cr])(f32|f64|[iu]16|[iu]32|[iu]8(?=_|$))(_le|_be)?")) ||
        (!parts[3].matched && parts.length(2) > 2))
    {
        Refuse(recording.tuning.path,
               ": core:datatype is ",
               Quote(recording.type),
               ", which SigMF does not have; write one such as cf32_le");
    }
    const int bits = std::stoi(parts.str(2).substr(1));
    StoredArray array{"", {}, Text(parts.str(2)[0], bits / 8), parts[1] == "c", false};
    array.swapsBytes = parts[3] == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "_le" : "_be");
    array.zero = array.type[0] == 'u' ? (std::ldexp(1, bits) - 1) / 2 : 0;
    return array;
}

} // namespace

std::vector<StoredArray>
ListIqArrays(const std::string& path, const DataSpec& spec)
{
    const std::vector<IqRecording> recordings = DescribeRecordings(path);
    if (recordings.empty())
    {
        return {};
    }
    if (spec.layout == "sensorRows")
    {
        Refuse(path, " is a receiver's recording, whose order is fixed; leave out --layout");
    }
    StoredArray array = DescribeIqType(recordings[0]);
    const size_t part = std::stoul(array.type.substr(1));
    const size_t stride = array.isComplex ? 2 * part : part;
    std::vector<std::string> files;
    std::vector<size_t> lengths;
    size_t channels = 0;
    for (const IqRecording& recording : recordings)
    {
        if (recording.type != recordings[0].type)
        {
            Refuse(recording.tuning.path,
                   " holds ",
                   Quote(recording.type),
                   ", but ",
                   recordings[0].tuning.path,
                   " holds ",
                   recordings[0].type,
                   "; save them alike");
        }
        const std::string& bytes = files.emplace_back(ReadBytes(recording.dataPath));
        const size_t width = stride * recording.channels;
        if (bytes.size() % width != 0)
        {
            Refuse(recording.dataPath,
                   " has ",
                   bytes.size(),
                   " bytes, and a sample of ",
                   recording.type,
                   " takes ",
                   width,
                   "; check its type, or cut it to whole samples");
        }
        lengths.push_back(bytes.size() / width);
        channels += recording.channels;
    }
    const auto [shortest, longest] = std::minmax_element(lengths.begin(), lengths.end());
    if (*shortest != *longest && spec.samples == 0)
    {
        Refuse(recordings[shortest - lengths.begin()].dataPath,
               " has ",
               *shortest,
               " samples, but ",
               recordings[longest - lengths.begin()].dataPath,
               " has ",
               *longest,
               "; if they start together add --samples=",
               *shortest);
    }
    const auto joined = std::make_shared<std::string>();
    joined->reserve(*shortest * channels * stride);
    for (size_t sample = 0; sample < *shortest; ++sample)
    {
        for (size_t i = 0; i < files.size(); ++i)
        {
            const size_t width = stride * recordings[i].channels;
            joined->append(files[i], sample * width, width);
        }
    }
    array.shape = {*shortest, channels};
    array.unpack = [=] {
        const char* real = joined->data();
        return StoredArray::Values{joined, real, stride > part ? real + part : nullptr, stride};
    };
    return {array};
}

std::vector<Tuning>
ReadTunings(const std::string& path)
{
    std::vector<Tuning> tunings;
    for (const IqRecording& recording : DescribeRecordings(path))
    {
        tunings.push_back(recording.tuning);
    }
    return tunings;
}

} // namespace ns3::dsvd
