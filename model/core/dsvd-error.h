// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ERROR_H
#define DSVD_ERROR_H

#include "ns3/dsvd-spelling.h"

#include <sstream>
#include <stdexcept>
#include <string>

namespace ns3::dsvd
{

/// Bad input. The message names the file, line or option, and the fix. Programs exit with 2.
class InputError : public std::runtime_error
{
  public:
    using std::runtime_error::runtime_error;
};

/// The parts, streamed into one string.
template <class... Parts>
std::string
Text(const Parts&... parts)
{
    std::ostringstream out;
    ((out << parts), ...);
    return out.str();
}

/// Throws an InputError whose message is the parts, streamed.
template <class... Parts>
[[noreturn]] void
Refuse(const Parts&... parts)
{
    throw InputError(Text(parts...));
}

} // namespace ns3::dsvd

#endif // DSVD_ERROR_H
