// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ATTRIBUTES_H
#define DSVD_ATTRIBUTES_H

#include "ns3/object-factory.h"

#include <map>
#include <string>

namespace ns3::dsvd
{

/// The settings in the environment variable NS_ATTRIBUTE_DEFAULT, by the attribute's whole name.
std::map<std::string, std::string> ReadEnvironmentDefaults();

/// Whether the user gave an attribute of this class a default, with Config or in the environment.
bool HasUsersDefault(const TypeId& type, const std::string& attribute);

/// Gives an attribute the value that suits this use, unless the user has given it a default.
void SetUnlessGiven(ObjectBase& object, const std::string& attribute, const AttributeValue& value);

/// The text of an object's attribute, or "" if it has none of that name.
std::string ReadAttribute(const ObjectBase& object, const std::string& attribute);

/// A factory for objects of the same class, with the same values of their attributes.
ObjectFactory DescribeObject(const ObjectBase& object);

} // namespace ns3::dsvd

#endif // DSVD_ATTRIBUTES_H
