// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-csv-writer.h"

#include "ns3/dsvd-cell-text.h"
#include "ns3/dsvd-error.h"

#include <boost/algorithm/string/replace.hpp>
#include <charconv>
#include <cmath>
#include <cstring>

namespace ns3::dsvd
{

std::string
FormatNumber(double value)
{
    char text[32];
    return {text, std::to_chars(text, text + sizeof text, value).ptr};
}

CsvWriter::CsvWriter(const std::string& path, const std::vector<std::string>& header)
    : m_path(path),
      m_file(path, std::ios::binary),
      m_columns(header.size())
{
    for (const std::string& name : header)
    {
        *this << name;
    }
    EndRow();
}

CsvWriter&
CsvWriter::Put(const std::string& cell)
{
    if (m_filled++ > 0)
    {
        m_file.put(',');
    }
    m_file << cell;
    return *this;
}

CsvWriter&
CsvWriter::operator<<(const std::string& text)
{
    const std::string cell = LooksLikeFormula(text) ? "'" + text : text;
    // Unquoted, a line that starts with # would be read back as a comment.
    const bool plain = cell.find_first_of(",;\"\t\r\n#") == std::string::npos;
    return Put(plain ? cell : '"' + boost::replace_all_copy(cell, "\"", "\"\"") + '"');
}

CsvWriter&
CsvWriter::operator<<(const char* text)
{
    return *this << std::string(text);
}

CsvWriter&
CsvWriter::operator<<(double value)
{
    return Put(std::isnan(value) ? "" : FormatNumber(value));
}

CsvWriter&
CsvWriter::operator<<(Complex value)
{
    return Put(FormatNumber(value.real()) + (std::signbit(value.imag()) ? "" : "+") +
               FormatNumber(value.imag()) + "j");
}

void
CsvWriter::EndRow()
{
    while (m_filled < m_columns)
    {
        Put("");
    }
    m_file.put('\n');
    m_filled = 0;
}

void
CsvWriter::Close()
{
    m_file.close();
    if (m_file.fail())
    {
        throw std::runtime_error(Text("cannot write ", m_path, ": ", std::strerror(errno)));
    }
}

} // namespace ns3::dsvd
