// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SCENARIO_OPTIONS_H
#define DSVD_SCENARIO_OPTIONS_H

#include "ns3/dsvd-options.h"
#include "ns3/dsvd-type-names.h"

#include <algorithm>

namespace ns3::dsvd
{

// What localize and radar have in common: each runs a class that may await an SVD.

/// The module's own choices, and then the classes below `base` that --load has added.
inline Choices
AddLoadedTypes(Choices choices, const TypeId& base, const Choices& hidden = {})
{
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        const std::string name = GetShortName(type);
        if (type.HasConstructor() && type.IsChildOf(base) &&
            std::count(choices.begin(), choices.end(), name) == 0 &&
            std::count(hidden.begin(), hidden.end(), name) == 0)
        {
            choices.push_back(name);
        }
    }
    return choices;
}

/// Whether the class has the attribute Svd. If not, refuses --algorithm and its options.
inline bool
TakesSvd(const ObjectFactory& factory, const Options& options, const std::string& option)
{
    if (TypeId::AttributeInformation svd{}; factory.GetTypeId().LookupAttributeByName("Svd", &svd))
    {
        return true;
    }
    const std::string where =
        "to --" + option + "=" + options.GetText(option) + ", which needs no SVD";
    options.Forbid({"algorithm", "rank", "powerIterations", "shift"}, where);
    if (options.GetText("reorthogonalize") != "never")
    {
        options.Forbid({"reorthogonalize"}, where);
    }
    return false;
}

} // namespace ns3::dsvd

#endif // DSVD_SCENARIO_OPTIONS_H
