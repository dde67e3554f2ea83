// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-attributes.h"

#include "ns3/string.h"

#include <cstdlib>
#include <sstream>

namespace ns3::dsvd
{

std::map<std::string, std::string>
ReadEnvironmentDefaults()
{
    const char* variable = std::getenv("NS_ATTRIBUTE_DEFAULT");
    std::istringstream list(variable ? variable : "");
    std::map<std::string, std::string> settings;
    for (std::string item; std::getline(list, item, ';');)
    {
        if (const size_t equals = item.find('='); equals != std::string::npos)
        {
            settings.emplace(item.substr(0, equals), item.substr(equals + 1));
        }
    }
    return settings;
}

bool
HasUsersDefault(const TypeId& type, const std::string& attribute)
{
    TypeId::AttributeInformation information{};
    // Config::SetDefault() replaces the object, so this also sees a default that was set to itself.
    return type.LookupAttributeByName(attribute, &information) &&
           (information.initialValue != information.originalInitialValue ||
            ReadEnvironmentDefaults().count(type.GetName() + "::" + attribute) > 0);
}

void
SetUnlessGiven(ObjectBase& object, const std::string& attribute, const AttributeValue& value)
{
    if (!HasUsersDefault(object.GetInstanceTypeId(), attribute))
    {
        object.SetAttribute(attribute, value);
    }
}

std::string
ReadAttribute(const ObjectBase& object, const std::string& attribute)
{
    StringValue text;
    return object.GetAttributeFailSafe(attribute, text) ? text.Get() : "";
}

ObjectFactory
DescribeObject(const ObjectBase& object)
{
    ObjectFactory factory;
    factory.SetTypeId(object.GetInstanceTypeId());
    for (TypeId type = factory.GetTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            const TypeId::AttributeInformation attribute = type.GetAttribute(i);
            const Ptr<AttributeValue> value = attribute.checker->Create();
            if ((attribute.flags & TypeId::ATTR_CONSTRUCT) != 0 &&
                object.GetAttributeFailSafe(attribute.name, *value))
            {
                factory.Set(attribute.name, *value);
            }
        }
    }
    return factory;
}

} // namespace ns3::dsvd
