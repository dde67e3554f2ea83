// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PLUGIN_H
#define DSVD_PLUGIN_H

#include <string>

namespace ns3::dsvd
{

/**
 * Registers a user's classes: compiles a C++ file, or takes a shared library as it is, and loads it
 * for good. Throws InputError, after the compiler's messages if it has any.
 */
void LoadPlugin(const std::string& path);

} // namespace ns3::dsvd

#endif // DSVD_PLUGIN_H
