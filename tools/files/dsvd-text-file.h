// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TEXT_FILE_H
#define DSVD_TEXT_FILE_H

#include <cstddef>
#include <string>

namespace ns3::dsvd
{

/// The most bytes that an input file may hold, once unzipped.
constexpr size_t MAX_FILE_BYTES = size_t{1} << 30;

/// A file's bytes, unzipped if it is gzip. Throws InputError.
std::string ReadBytes(const std::string& path);

/**
 * Bytes in UTF-8, UTF-16, UTF-32 or Windows-1252 as UTF-8, with no byte-order mark and with every
 * line ended by a line feed. Throws InputError if they are not text.
 */
std::string DecodeText(std::string bytes, const std::string& path);

/// Throws the InputError for a file, or an array in one, that holds more than MAX_FILE_BYTES.
[[noreturn]] void RefuseForSize(const std::string& what);

/// Throws the InputError for a file whose content does not fit in memory.
[[noreturn]] void RefuseForMemory(const std::string& path);

} // namespace ns3::dsvd

#endif // DSVD_TEXT_FILE_H
