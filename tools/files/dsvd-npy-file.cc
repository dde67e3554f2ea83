// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-array-file.h"
#include "ns3/dsvd-error.h"

#include <boost/algorithm/string.hpp>
#include <regex>
#include <zip.h>

namespace ns3::dsvd
{

namespace
{

constexpr const char* AGAIN = "; save it again";

/// numpy itself reads no longer one.
constexpr size_t MAX_HEADER_BYTES = 10000;

/// Gives so many bytes from the start of a .npy file.
using Source = std::function<std::shared_ptr<const char>(size_t count)>;

/// A .npy file has the magic, two bytes of version, the header's length, the header and the values.
StoredArray
Describe(const std::string& name, const std::string& what, size_t size, const Source& source)
{
    const auto first = source(std::min(size, MAX_HEADER_BYTES));
    const std::string_view bytes(first.get(), std::min(size, MAX_HEADER_BYTES));
    const size_t start = size > 6 && bytes[6] == 1 ? 10 : 12;
    const size_t end = size < start ? SIZE_MAX
                                    : start + static_cast<uint8_t>(bytes[8]) +
                                          256 * static_cast<uint8_t>(bytes[9]);
    std::string header(end > bytes.size() ? "" : bytes.substr(start, end - start));
    header = std::regex_replace(header, std::regex(R"([\s'"L])"), "");
    const auto find = [&](const char* pattern) {
        std::smatch match;
        if (!std::regex_search(header, match, std::regex(pattern)))
        {
            Refuse(what, " has a header that numpy would not read", AGAIN);
        }
        return match.str(1);
    };
    const std::string type = find(R"(descr:[<>=|]?(\w{2,3}[,}]|))");
    StoredArray array{name, {}, type.substr(0, type.size() - 1)};
    array.byColumns = find("fortran_order:(True|False)") == "True";
    array.swapsBytes = find("descr:(.)") == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "<" : ">");
    array.isComplex = array.type == "c8" || array.type == "c16";
    array.type = array.type == "c8" ? "f4" : array.type == "c16" ? "f8" : array.type;
    std::istringstream shape(find(R"(shape:\(((\d{1,12},){0,32}\d{0,12})\))"));
    for (std::string extent; std::getline(shape, extent, ',');)
    {
        array.shape.push_back(std::stoul(extent));
    }
    array.unpack = [=] {
        const size_t part = std::stoul(array.type.substr(1));
        const size_t stride = array.isComplex ? 2 * part : part;
        const size_t needed =
            array.shape[0] * (array.shape.size() > 1 ? array.shape[1] : 1) * stride;
        if (size - end != needed)
        {
            Refuse(what, " has ", size - end, " bytes where its shape needs ", needed, AGAIN);
        }
        const auto all = source(size);
        const char* real = all.get() + end;
        return StoredArray::Values{all, real, array.isComplex ? real + part : nullptr, stride};
    };
    return array;
}

/// An archive with no .npy file in it, such as a workbook, has none.
std::vector<StoredArray>
ListZipped(std::string_view bytes, const std::string& path)
{
    zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    const std::shared_ptr<zip_t> archive(zip_open_from_source(buffer, ZIP_RDONLY, nullptr),
                                         zip_discard);
    if (!archive)
    {
        zip_source_free(buffer);
        Refuse(path, " is a zip archive that is damaged or cut short", AGAIN);
    }
    std::vector<StoredArray> arrays;
    zip_stat_t entry;
    for (zip_uint64_t index = 0; zip_stat_index(archive.get(), index, 0, &entry) == 0; ++index)
    {
        const auto source = [=](size_t count) {
            const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
                zip_fopen_index(archive.get(), index, 0),
                zip_fclose);
            const auto part = std::make_shared<std::string>(count, '\0');
            // libzip compares the checksum when it is asked for a byte past the end.
            char next = 0;
            if (!file ||
                zip_fread(file.get(), part->data(), count) != static_cast<zip_int64_t>(count) ||
                zip_fread(file.get(), &next, 1) != (count < entry.size ? 1 : 0))
            {
                Refuse(path, " is damaged", AGAIN);
            }
            return std::shared_ptr<const char>(part, part->data());
        };
        if (const std::string name = entry.name; boost::ends_with(name, ".npy"))
        {
            const std::string what = Text(Quote(name), " in ", path);
            arrays.push_back(Describe(boost::erase_tail_copy(name, 4), what, entry.size, source));
        }
    }
    return arrays;
}

} // namespace

std::vector<StoredArray>
ListNumpyArrays(std::string_view bytes, const std::string& path)
{
    if (boost::starts_with(bytes, "\x93NUMPY"))
    {
        std::shared_ptr<const char> borrowed(bytes.data(), [](const char*) {});
        return {Describe("", path, bytes.size(), [=](size_t) { return borrowed; })};
    }
    return boost::starts_with(bytes, "PK\3\4") ? ListZipped(bytes, path)
                                               : std::vector<StoredArray>();
}

} // namespace ns3::dsvd
