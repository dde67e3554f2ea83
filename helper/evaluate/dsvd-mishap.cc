// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-mishap.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-streams.h"

#include <algorithm>
#include <iomanip>

namespace ns3::dsvd
{

namespace
{

std::string
Describe(const Mishap& mishap)
{
    return Text(mishap.GetSetting(),
                std::setprecision(12),
                mishap.kind == Mishap::DEATH ? " at " : " from ",
                mishap.from.GetSeconds(),
                " s",
                mishap.kind == Mishap::DEATH
                    ? ""
                    : Text(" to ", std::setprecision(12), mishap.until.GetSeconds(), " s"));
}

/// The share of the time for which churn keeps a node off.
double
GetShareOff(const Fortunes& fortunes)
{
    return fortunes.churn * fortunes.downtime.GetDays();
}

void
CheckChurn(const Fortunes& fortunes)
{
    if (!(fortunes.churn >= 0) || fortunes.downtime.IsStrictlyNegative() ||
        fortunes.replace.value_or(Time(0)).IsStrictlyNegative())
    {
        Refuse(Spell("{churn}, {downtime} and {replace} must not be negative"));
    }
    if (GetShareOff(fortunes) >= 0.5)
    {
        Refuse(Spell("{churn}="),
               fortunes.churn,
               Spell(" with a {downtime} of "),
               fortunes.downtime.GetSeconds(),
               " s would keep half of the nodes off or more, which leaves no quorum on average; ",
               Spell("lower {churn} below "),
               std::setprecision(4),
               fortunes.churn * 0.5 / GetShareOff(fortunes),
               Spell(", or shorten {downtime}"));
    }
}

} // namespace

std::string
Mishap::GetSetting() const
{
    return kind == DEATH ? Spell("{fail}") : kind == OUTAGE ? Spell("{outage}") : Spell("{reboot}");
}

void
CheckFortunes(const Fortunes& fortunes, const std::vector<std::string>& names)
{
    CheckChurn(fortunes);
    const std::vector<Mishap>& mishaps = fortunes.mishaps;
    for (const Mishap& one : mishaps)
    {
        if (one.node >= names.size())
        {
            Refuse("there is no node with index ",
                   one.node,
                   one.kind == Mishap::DEATH ? " to fail" : " to take away");
        }
        const auto refuse = [&](const std::string& fault) {
            Refuse("node ", names[one.node], ": ", Describe(one), fault);
        };
        if (one.until < one.from || one.from.IsStrictlyNegative())
        {
            refuse(one.until < one.from ? " ends before it starts" : " starts before the run");
        }
        for (const Mishap& other : mishaps)
        {
            if (other.node != one.node || &other == &one || one.kind == Mishap::DEATH)
            {
                continue;
            }
            if (other.kind == Mishap::DEATH && other.from < one.until)
            {
                refuse(" ends after its " + Describe(other) +
                       ", and a dead node does not come back");
            }
            if (other.from < one.until && one.from < other.until)
            {
                refuse(" overlaps its " + Describe(other));
            }
        }
    }
}

std::vector<Mishap>
DrawReboots(const Fortunes& fortunes, NodeIndex node, const Time& end)
{
    std::vector<Mishap> reboots;
    if (fortunes.churn == 0)
    {
        return reboots;
    }
    const auto random = MakeRandom<ExponentialRandomVariable>(CHURN_STREAM + node);
    const double meanOn = Days(1).GetSeconds() * (1 - GetShareOff(fortunes)) / fortunes.churn;
    const double last = end.GetSeconds();
    for (double from = random->GetValue(meanOn, 0); from < last;)
    {
        const double until = from + fortunes.downtime.GetSeconds() * random->GetValue(1, 0);
        const Mishap reboot{Mishap::REBOOT, node, Seconds(from), Seconds(until), true};
        if (std::none_of(fortunes.mishaps.begin(), fortunes.mishaps.end(), [&](const Mishap& own) {
                return own.node == node && own.from <= reboot.until &&
                       (own.kind == Mishap::DEATH || reboot.from <= own.until);
            }))
        {
            reboots.push_back(reboot);
        }
        from = until + random->GetValue(meanOn, 0);
    }
    return reboots;
}

} // namespace ns3::dsvd
