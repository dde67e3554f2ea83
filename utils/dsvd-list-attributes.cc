// SPDX-License-Identifier: GPL-2.0-only

// Prints the attributes and trace sources of every class in the module, a line each, for the
// manual: class, "attribute" or "trace", name, default or callback, and help, with tabs between
// them.

#include "ns3/dsvd-helper.h"

#include <iostream>

int
main()
{
    const ns3::DsvdHelper helper; // Keeps the library linked
    for (uint16_t i = 0; i < ns3::TypeId::GetRegisteredN(); ++i)
    {
        const ns3::TypeId type = ns3::TypeId::GetRegistered(i);
        if (type.GetName().rfind("ns3::dsvd::", 0) != 0)
        {
            continue;
        }
        for (size_t j = 0; j < type.GetAttributeN(); ++j)
        {
            const auto attribute = type.GetAttribute(j);
            std::cout << type.GetName() << "\tattribute\t" << attribute.name << '\t'
                      << attribute.initialValue->SerializeToString(attribute.checker) << '\t'
                      << attribute.help << '\n';
        }
        for (size_t j = 0; j < type.GetTraceSourceN(); ++j)
        {
            const auto source = type.GetTraceSource(j);
            std::cout << type.GetName() << "\ttrace\t" << source.name << '\t' << source.callback
                      << '\t' << source.help << '\n';
        }
    }
}
