// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-mishap.h"

#include "ns3/dsvd-error.h"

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

} // namespace

std::string
Mishap::GetSetting() const
{
    return kind == DEATH ? Spell("{fail}") : kind == OUTAGE ? Spell("{outage}") : Spell("{reboot}");
}

void
CheckMishaps(const std::vector<Mishap>& mishaps, const std::vector<std::string>& names)
{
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

} // namespace ns3::dsvd
