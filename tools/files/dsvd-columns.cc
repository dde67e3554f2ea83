// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-columns.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

using Places = std::vector<size_t>;

Places
Count(size_t first, size_t end)
{
    Places places(end - first);
    std::iota(places.begin(), places.end(), first);
    return places;
}

/// Those with this name; failing that, with this name in another case or with a unit.
Places
FindByName(const Candidates& candidates, const std::string& name)
{
    Places exact;
    Places loose;
    for (size_t i = 0; i < candidates.names.size() && !name.empty(); ++i)
    {
        const std::string& own = candidates.names[i];
        if (own == name)
        {
            exact.push_back(i);
        }
        else if (Classify(name) == CellKind::TEXT && !ToKey(name).empty() &&
                 name.find_first_of("([") == std::string::npos && ToKey(own) == ToKey(name) &&
                 !IsDigits(ToKey(name)))
        {
            loose.push_back(i);
        }
    }
    return exact.empty() ? loose : exact;
}

/// Those of "3" or "3-5"; none if the text is neither, or goes past the last.
Places
FindByNumber(const Candidates& candidates, const std::string& text)
{
    const size_t dash = text.find('-');
    const auto read = [](const std::string& part) {
        return IsDigits(part) && part.size() < 10 ? std::stoul(part) : 0;
    };
    const size_t first = read(text.substr(0, dash));
    const size_t last = dash == std::string::npos ? first : read(text.substr(dash + 1));
    return candidates.numbered && first >= 1 && first <= last && last <= candidates.names.size()
               ? Count(first - 1, last)
               : Places();
}

[[noreturn]] void
RefuseUnknown(const Candidates& candidates, const char* option, const std::string& item)
{
    std::vector<std::string> names;
    for (const std::string& name : candidates.names)
    {
        if (!name.empty())
        {
            names.push_back(Quote(name));
        }
    }
    Refuse(option,
           ": ",
           candidates.path,
           " has no ",
           candidates.noun,
           " ",
           Quote(item),
           "; give ",
           candidates.numbered ? Text("a number from 1 to ", candidates.names.size()) : "",
           candidates.numbered && !names.empty() ? ", or " : "",
           names.empty() ? "" : "one of " + ListNames(names));
}

/// Sensors are often named by number, so "name:" and "number:" can say which is meant.
Places
FindItem(const Candidates& candidates, const char* option, const std::string& item)
{
    const std::string rest = item.substr(item.find(':') + 1);
    const Places named = FindByName(candidates, boost::starts_with(item, "name:") ? rest : item);
    const Places numbered =
        FindByNumber(candidates, boost::starts_with(item, "number:") ? rest : item);
    if (named.empty() && numbered.empty())
    {
        RefuseUnknown(candidates, option, item);
    }
    if (!named.empty() && !numbered.empty() && named != numbered)
    {
        Refuse(option,
               ": in ",
               candidates.path,
               ", ",
               item,
               " is the name of one ",
               candidates.noun,
               " and the number of another; write name:",
               item,
               " or number:",
               item);
    }
    return named.empty() ? numbered : named;
}

void
RequireOne(const Candidates& candidates,
           const Places& places,
           const char* option,
           const std::string& item)
{
    if (places.size() > 1)
    {
        Refuse(option,
               ": ",
               Quote(item),
               " fits more than one ",
               candidates.noun,
               " of ",
               candidates.path,
               "; give ",
               candidates.numbered ? Text("a number, such as ", places[0] + 1) : "its exact name");
    }
}

} // namespace

Candidates
ListColumns(const Table& table)
{
    Candidates columns{table.GetPath(), table.GetHeader()};
    columns.names.resize(table.GetColumnCount());
    return columns;
}

size_t
FindNamedColumn(const Table& table, const char* option, const std::string& value)
{
    const Candidates columns = ListColumns(table);
    const Places places =
        IsDigits(value) ? FindByNumber(columns, value) : FindItem(columns, option, value);
    if (places.empty())
    {
        RefuseUnknown(columns, option, value);
    }
    RequireOne(columns, places, option, value);
    return places[0];
}

std::vector<size_t>
Choose(const Candidates& candidates, const DataSpec& spec)
{
    Places chosen;
    std::vector<bool> listed(candidates.names.size());
    for (const std::string& item : spec.columns)
    {
        const Places places = FindItem(candidates, "--columns", item);
        RequireOne(candidates, FindByName(candidates, item), "--columns", item);
        for (size_t place : places)
        {
            if (listed[place])
            {
                Refuse("--columns lists a ", candidates.noun, " twice, in ", Quote(item));
            }
            listed[place] = true;
            chosen.push_back(place);
        }
    }
    for (const std::string& item : spec.skipColumns)
    {
        for (size_t place : FindItem(candidates, "--skipColumns", item))
        {
            listed[place] = true;
        }
    }
    for (size_t place = 0; place < listed.size() && spec.columns.empty(); ++place)
    {
        if (!listed[place])
        {
            chosen.push_back(place);
        }
    }
    return chosen;
}

} // namespace ns3::dsvd
