// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-type-names.h"

#include "ns3/dsvd-error.h"

#include <algorithm>
#include <cctype>
#include <string_view>

namespace ns3::dsvd
{

namespace
{

const std::string PREFIX = "ns3::dsvd::";

} // namespace

std::string
GetShortName(const TypeId& type)
{
    std::string name = type.GetName();
    if (name.rfind(PREFIX, 0) == 0)
    {
        name.erase(0, PREFIX.size());
        name[0] = static_cast<char>(std::tolower(name[0]));
        for (const std::string_view kind : {"Radio", "Schedule", "Cells"})
        {
            if (name.size() > kind.size() && name.substr(name.size() - kind.size()) == kind)
            {
                name.resize(name.size() - kind.size());
            }
        }
    }
    return name;
}

Choices
ListTypes(const TypeId& base)
{
    Choices names;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        // The algorithms of the group DsvdScenario have programs of their own.
        if (type.HasConstructor() && type.IsChildOf(base) && type.GetGroupName() != "DsvdScenario")
        {
            names.push_back(GetShortName(type));
        }
    }
    std::sort(names.begin(), names.end());
    return names;
}

TypeId
FindType(const std::string& name, const TypeId& base, const std::string& what)
{
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        if (type.HasConstructor() && (type.GetName() == name || GetShortName(type) == name) &&
            type.IsChildOf(base))
        {
            return type;
        }
    }
    Refuse("unknown ", what, " '", name, "'; choose ", ListChoices(ListTypes(base)));
}

bool
IsScenario(TypeId type)
{
    return type.GetGroupName() == "DsvdScenario" ||
           (type.HasParent() && IsScenario(type.GetParent()));
}

} // namespace ns3::dsvd
