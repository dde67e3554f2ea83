// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-text-file.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string.hpp>
#include <cstring>
#include <filesystem>
#include <memory>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
#include <zlib.h>

namespace ns3::dsvd
{

namespace
{

/// ICU ranks the older encodings by their language, of which a table has too few words: it would
/// take UTF-8 for one of them, or one for another. So only its verdict on Unicode counts.
const char*
FindEncoding(std::string_view bytes)
{
    constexpr int32_t NO_EVIDENCE = 10;
    UErrorCode error = U_ZERO_ERROR;
    const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&error));
    ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int32_t>(bytes.size()), &error);
    int32_t count = 0;
    const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &error);
    const auto best = std::find_if(matches, matches + count, [&](const UCharsetMatch* match) {
        return boost::starts_with(ucsdet_getName(match, &error), "UTF") &&
               ucsdet_getConfidence(match, &error) > NO_EVIDENCE;
    });
    return best == matches + count ? "windows-1252" : ucsdet_getName(*best, &error);
}

void
RefuseKnownFormats(std::string_view bytes, const std::string& path)
{
    constexpr std::pair<std::string_view, const char*> FORMATS[] = {
        {"PK\3\4", "a workbook or a zip archive"},
        {"\xd0\xcf\x11\xe0", "an Excel workbook"},
        {"MATLAB 5.0", "a MATLAB file, which only a data file may be"},
        {"MATLAB 7.3", "a MATLAB file, which only a data file may be"},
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
        const char* why = error == Z_ERRNO ? std::strerror(errno) : "it is damaged or cut short";
        Refuse("cannot read ", path, ": ", why);
    }
    return bytes;
}

std::string
DecodeText(std::string bytes, const std::string& path)
{
    RefuseKnownFormats(bytes, path);
    const icu::UnicodeString decoded(bytes.data(),
                                     static_cast<int32_t>(bytes.size()),
                                     FindEncoding(bytes));
    if (decoded.isBogus() != 0)
    {
        RefuseForMemory(path);
    }
    bytes.clear();
    std::string& text = decoded.toUTF8String(bytes);
    if (text.find('\0') != std::string::npos)
    {
        Refuse(path,
               " is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8, or if it "
               "holds raw IQ samples, end its name with their type: .cf32, .cs16, .cs8 or .cu8");
    }
    while (boost::starts_with(text, "\ufeff"))
    {
        text.erase(0, 3);
    }
    if (boost::ends_with(text, "\x1a")) // DOS's end of file
    {
        text.pop_back();
    }
    boost::replace_all(text, "\r\n", "\n");
    std::replace(text.begin(), text.end(), '\r', '\n');
    return bytes;
}

void
RefuseForSize(const std::string& what)
{
    Refuse(what, " holds more than the limit of 1 GiB; keep fewer samples or sensors in it");
}

void
RefuseForMemory(const std::string& path)
{
    Refuse("there is not enough memory to read ", path, "; keep fewer samples or sensors in it");
}

} // namespace ns3::dsvd
