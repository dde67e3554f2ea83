// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TYPE_NAMES_H
#define DSVD_TYPE_NAMES_H

#include "ns3/dsvd-choice.h"
#include "ns3/type-id.h"

#include <string>

namespace ns3::dsvd
{

/// "raSvd1" for ns3::dsvd::RaSvd1; the whole name for a class outside the module.
std::string GetShortName(const TypeId& type);

/// The short names of the classes below `base` that users choose from.
Choices ListTypes(const TypeId& base);

/// The class below `base` with this short or whole name. Throws InputError, naming `what`.
TypeId FindType(const std::string& name, const TypeId& base, const std::string& what);

} // namespace ns3::dsvd

#endif // DSVD_TYPE_NAMES_H
