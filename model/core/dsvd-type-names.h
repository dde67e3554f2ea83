// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TYPE_NAMES_H
#define DSVD_TYPE_NAMES_H

#include "ns3/dsvd-choice.h"
#include "ns3/object-factory.h"
#include "ns3/type-id.h"

#include <string>

namespace ns3::dsvd
{

/// The TypeId ns3::dsvd::NAME, for a class of the module that can be made by its name.
template <class Self, class Parent>
TypeId
MakeTypeId(const std::string& name)
{
    return TypeId(("ns3::dsvd::" + name).c_str())
        .SetParent<Parent>()
        .SetGroupName("Dsvd")
        .template AddConstructor<Self>();
}

/// "raSvd1" for ns3::dsvd::RaSvd1, "tdma" for TdmaSchedule and "wifi" for WifiRadio. A class
/// outside the module keeps its whole name.
std::string GetShortName(const TypeId& type);

/// The short names of the classes below `base` that users choose from.
Choices ListTypes(const TypeId& base);

/// The class below `base` with this short or whole name. Throws InputError, naming `what`.
TypeId FindType(const std::string& name, const TypeId& base, const std::string& what);

/// A factory for that class.
template <class Base>
ObjectFactory
MakeFactory(const std::string& name, const std::string& what)
{
    ObjectFactory factory;
    factory.SetTypeId(FindType(name, Base::GetTypeId(), what));
    return factory;
}

/// An object of that class, with the attributes' defaults.
template <class Base>
Ptr<Base>
CreateByName(const std::string& name, const std::string& what)
{
    return MakeFactory<Base>(name, what).template Create<Base>();
}

/// Whether a class is, or derives from, one of localization or radar.
bool IsScenario(TypeId type);

} // namespace ns3::dsvd

#endif // DSVD_TYPE_NAMES_H
