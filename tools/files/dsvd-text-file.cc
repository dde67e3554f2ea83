// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-text-file.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <cstring>
#include <filesystem>
#include <iconv.h>
#include <memory>
#include <optional>
#include <zlib.h>

namespace ns3::dsvd
{

namespace
{

using namespace std::string_view_literals;

/// Nothing if the bytes are not in that encoding.
std::optional<std::string>
ToUtf8(std::string& bytes, const char* encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<intptr_t>(converter) == -1)
    {
        throw std::runtime_error(Text("this system cannot convert from ", encoding));
    }
    const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
    std::string text;
    char* in = bytes.data();
    for (size_t left = bytes.size(); left > 0;)
    {
        std::array<char, 16384> buffer;
        char* out = buffer.data();
        size_t room = buffer.size();
        if (iconv(converter, &in, &left, &out, &room) == SIZE_MAX && errno != E2BIG)
        {
            return std::nullopt;
        }
        text.append(buffer.data(), out);
    }
    return text;
}

/// The encoding, if it is UTF-16 or UTF-32: by its mark, or by the zero bytes of a Latin start.
const char*
FindWideEncoding(std::string_view bytes)
{
    if (boost::starts_with(bytes, "\xff\xfe\0\0"sv) || boost::starts_with(bytes, "\0\0\xfe\xff"sv))
    {
        return "UTF-32";
    }
    if (boost::starts_with(bytes, "\xff\xfe"sv) || boost::starts_with(bytes, "\xfe\xff"sv))
    {
        return "UTF-16";
    }
    if (bytes.size() >= 4 && (bytes[0] == 0) != (bytes[1] == 0) &&
        (bytes[0] == 0) == (bytes[2] == 0) && (bytes[1] == 0) == (bytes[3] == 0))
    {
        return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
    }
    return nullptr;
}

void
RefuseKnownFormats(std::string_view bytes, const std::string& path)
{
    constexpr std::pair<std::string_view, const char*> FORMATS[] = {
        {"PK\3\4", "a workbook or a zip archive"},
        {"\xd0\xcf\x11\xe0", "an Excel workbook"},
        {"MATLAB 5.0", "a MATLAB file"},
        {"MATLAB 7.3", "a MATLAB file"},
        {"\x89HDF", "an HDF5 file"},
        {"\x93NUMPY", "a numpy array, which only a data file may be"}};
    for (const auto& [magic, format] : FORMATS)
    {
        if (boost::starts_with(bytes, magic))
        {
            Refuse(path, " is ", format, "; save the table as CSV");
        }
    }
}

void
UnifyLineEnds(std::string& text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text.size(); ++i)
    {
        if (text[i] != '\r' || text[i + 1] != '\n')
        {
            text[kept++] = text[i] == '\r' ? '\n' : text[i];
        }
    }
    text.resize(kept);
}

[[noreturn]] void
RefuseForSize(const std::string& path)
{
    Refuse(path,
           " holds more than the limit of ",
           MAX_FILE_BYTES >> 30,
           " GiB; keep fewer samples or sensors in it");
}

} // namespace

std::string
ReadBytes(const std::string& path)
{
    std::error_code notRegular;
    const uintmax_t size = std::filesystem::file_size(path, notRegular);
    if (!notRegular && size > MAX_FILE_BYTES)
    {
        RefuseForSize(path);
    }
    // zlib passes a file through unchanged unless it is gzip.
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
    if (!file)
    {
        Refuse("cannot read ", path, ": ", std::strerror(errno));
    }
    std::string bytes;
    bytes.reserve(notRegular ? 0 : size);
    std::array<char, 65536> buffer;
    for (int count = 0; (count = gzread(file.get(), buffer.data(), buffer.size())) > 0;)
    {
        if (bytes.size() + count > MAX_FILE_BYTES)
        {
            RefuseForSize(path);
        }
        bytes.append(buffer.data(), count);
    }
    int error = Z_OK;
    gzerror(file.get(), &error);
    if (error != Z_OK)
    {
        Refuse("cannot read ",
               path,
               ": ",
               error == Z_ERRNO ? std::strerror(errno) : "the gzip file is damaged or cut short");
    }
    return bytes;
}

std::string
DecodeText(std::string bytes, const std::string& path)
{
    RefuseKnownFormats(bytes, path);
    std::optional<std::string> text;
    if (const char* encoding = FindWideEncoding(bytes))
    {
        text = ToUtf8(bytes, encoding);
    }
    else if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char byte) {
                 return byte < 0x80;
             }))
    {
        text = std::move(bytes);
    }
    else
    {
        text = ToUtf8(bytes, "UTF-8");
        text = text ? std::move(text) : ToUtf8(bytes, "WINDOWS-1252");
    }
    if (!text || text->find('\0') != std::string::npos)
    {
        Refuse(path, " is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8");
    }
    while (boost::starts_with(*text, "\xef\xbb\xbf"))
    {
        text->erase(0, 3);
    }
    if (boost::ends_with(*text, "\x1a")) // DOS's end of file
    {
        text->pop_back();
    }
    UnifyLineEnds(*text);
    return std::move(*text);
}

void
RefuseForMemory(const std::string& path)
{
    Refuse("there is not enough memory to read ", path, "; keep fewer samples or sensors in it");
}

} // namespace ns3::dsvd
