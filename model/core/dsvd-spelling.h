// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SPELLING_H
#define DSVD_SPELLING_H

#include <functional>
#include <string>

namespace ns3::dsvd
{

/**
 * Writes the settings that a message names in braces as its reader knows them. In a script,
 * "lower {rank}" gives "lower Rank"; a program spells the setting as its command line does.
 */
std::string Spell(const std::string& message);

/// Sets how Spell() writes a setting, for the whole process. Null restores the scripts' way.
void SetSpelling(std::function<std::string(const std::string& setting)> spell);

} // namespace ns3::dsvd

#endif // DSVD_SPELLING_H
