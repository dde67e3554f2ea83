// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_MISHAP_H
#define DSVD_MISHAP_H

#include "ns3/dsvd-operation.h"
#include "ns3/nstime.h"

#include <optional>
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
    Time until;          ///< Of a death, the same as `from`
    bool isDrawn{false}; ///< By chance, and not asked for by name
};

/// What befalls the nodes of a deployment.
struct Fortunes
{
    /// Whether nodes keep coming and going for as long as it lasts.
    bool Recur() const
    {
        return churn > 0 || replace;
    }

    std::vector<Mishap> mishaps{};
    double churn{0};               ///< Reboots by chance, for each node and day
    Time downtime{Hours(1)};       ///< Their mean length
    std::optional<Time> replace{}; ///< A flat battery is changed so long after
};

/// Throws InputError for a node that the names lack, for times that contradict each other, or for
/// churn that leaves no quorum on average.
void CheckFortunes(const Fortunes& fortunes, const std::vector<std::string>& names);

/**
 * A node's reboots by chance that begin before `end`, but for those that would clash with a mishap
 * of its own. Its times on and off are exponential. They depend on nothing but the node and the
 * run's number, so runs are paired, and a longer one begins as a shorter one does.
 */
std::vector<Mishap> DrawReboots(const Fortunes& fortunes, NodeIndex node, const Time& end);

} // namespace ns3::dsvd

#endif // DSVD_MISHAP_H
