// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MISHAP_H
#define DSVD_MISHAP_H

#include "ns3/dsvd-operation.h"
#include "ns3/nstime.h"

#include <string>
#include <vector>

namespace ns3::dsvd
{

/// What is to happen to a node. Times count from the start of the simulation.
struct Mishap
{
    enum Kind : uint8_t
    {
        DEATH,
        OUTAGE, ///< It neither hears nor is heard
        REBOOT, ///< It is off, and then starts with empty memory
    };

    /// The setting that asks for it, as Spell() gives it.
    std::string GetSetting() const;

    Kind kind;
    NodeIndex node;
    Time from;
    Time until; ///< Of a death, the same as `from`
};

/// Throws InputError for a node that the names lack, or for times that contradict each other.
void CheckMishaps(const std::vector<Mishap>& mishaps, const std::vector<std::string>& names);

} // namespace ns3::dsvd

#endif // DSVD_MISHAP_H
