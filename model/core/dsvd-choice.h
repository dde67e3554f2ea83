// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CHOICE_H
#define DSVD_CHOICE_H

#include "ns3/attribute.h"
#include "ns3/ptr.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// The names that a string attribute or an option may take.
using Choices = std::vector<std::string>;

/// "a, b or c"
std::string ListChoices(const Choices& choices);

/// The name's place among the choices. Throws InputError if it is not there.
size_t FindChoice(const Choices& choices, const std::string& name);

/// The choices of a checker from MakeChoiceChecker(); none for any other.
Choices GetChoices(const AttributeChecker& checker);

/// Checks a StringValue. Scripts set such attributes the same way in every ns-3 release.
Ptr<const AttributeChecker> MakeChoiceChecker(const Choices& choices);

} // namespace ns3::dsvd

#endif // DSVD_CHOICE_H
