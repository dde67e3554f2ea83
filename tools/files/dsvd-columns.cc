// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-forms.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <map>
#include <numeric>
#include <set>

namespace ns3::dsvd
{

namespace
{

using Places = std::vector<size_t>;

/// Those with this name; failing that, with this name in another case or with a unit.
Places
FindByName(const Candidates& candidates, const std::string& name)
{
    Places exact;
    Places loose;
    const bool isWord = Classify(name) == CellKind::TEXT && !ToKey(name).empty() &&
                        name.find_first_of("([") == std::string::npos && !IsDigits(ToKey(name));
    for (size_t i = 0; i < candidates.names.size() && !name.empty(); ++i)
    {
        const std::string& own = candidates.names[i];
        if (own == name || (isWord && ToKey(own) == ToKey(name)))
        {
            (own == name ? exact : loose).push_back(i);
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
    const bool valid =
        candidates.numbered && first >= 1 && first <= last && last <= candidates.names.size();
    Places places(valid ? last + 1 - first : 0);
    std::iota(places.begin(), places.end(), first - 1);
    return places;
}

[[noreturn]] void
RefuseUnknown(const Candidates& candidates, const char* option, const std::string& item)
{
    std::vector<std::string> names;
    for (const std::string& name : candidates.names)
    {
        names.insert(names.end(), name.empty() ? 0 : 1, Quote(name));
    }
    Refuse(Text(option, ": ", candidates.path, " has no ", candidates.noun, " ", Quote(item)),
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
        RefuseUnknown(candidates, option, boost::starts_with(item, "number:") ? rest : item);
    }
    if (!named.empty() && !numbered.empty() && named != numbered)
    {
        Refuse(Text(option, ": in ", candidates.path, ", ", item),
               Text(" is the name of one ", candidates.noun, " and the number of another"),
               Text("; write name:", item, " or number:", item));
    }
    return named.empty() ? numbered : named;
}

size_t
GetOnly(const Candidates& all, const Places& places, const char* option, const std::string& item)
{
    if (places.size() > 1)
    {
        Refuse(Text(option, ": ", Quote(item), " fits more than one ", all.noun, " of ", all.path),
               all.numbered ? Text("; give a number, such as ", places[0] + 1)
                            : "; give its exact name");
    }
    return places.empty() ? 0 : places[0];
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
    const Places places = FindItem(columns, option, IsDigits(value) ? "number:" + value : value);
    return GetOnly(columns, places, option, value);
}

void
ChooseRows(Table& table, const std::vector<std::string>& where)
{
    std::map<size_t, std::vector<std::string>> wanted;
    for (const std::string& condition : where)
    {
        const size_t equals = condition.find('=');
        if (equals == std::string::npos)
        {
            Refuse("--where: ", Quote(condition), " must be COLUMN=VALUE, as in field=temp");
        }
        wanted[FindNamedColumn(table, "--where", condition.substr(0, equals))].push_back(
            condition.substr(equals + 1));
    }
    for (const auto& [column, names] : wanted)
    {
        table.KeepRows(column, names);
    }
}

std::vector<size_t>
Choose(const Candidates& candidates, const DataSpec& spec)
{
    Places chosen;
    std::vector<bool> listed(candidates.names.size());
    for (const std::string& item : spec.columns)
    {
        const Places places = FindItem(candidates, "--columns", item);
        GetOnly(candidates, FindByName(candidates, item), "--columns", item);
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
        for (size_t place : item == "none" ? Places() : FindItem(candidates, "--skipColumns", item))
        {
            listed[place] = true;
        }
    }
    for (size_t place = 0; place < listed.size() && spec.columns.empty(); ++place)
    {
        chosen.insert(chosen.end(), listed[place] ? 0 : 1, place);
    }
    return chosen;
}

std::vector<Readings::Sensor>
DescribeSensors(const Candidates& candidates,
                const Places& chosen,
                bool named,
                const DataSpec& spec)
{
    const std::set<std::string> all(candidates.names.begin(), candidates.names.end());
    std::map<std::string, size_t> counts;
    std::for_each(chosen.begin(), chosen.end(), [&](size_t i) { ++counts[candidates.names[i]]; });
    std::vector<Readings::Sensor> sensors;
    for (size_t i : chosen)
    {
        const std::string& name = candidates.names[i];
        const std::string number = Text(i + 1);
        const std::string key = (all.count(number) > 0 ? "number:" : "") + number;
        const bool unclear = named && (name.empty() || counts[name] > 1);
        if (unclear && spec.columns.empty())
        {
            Refuse(candidates.path,
                   name.empty() ? " has a sensor with no name"
                                : " names two sensors " + Quote(name),
                   "; choose the sensors by number with --columns, or add --skipColumns=",
                   name.empty() ? key : ToArgument(name));
        }
        const std::string heading = name.empty() ? "" : " (" + Quote(name) + ")";
        sensors.push_back({unclear ? Text(name, " (", number, ")") : name,
                           key,
                           Text(candidates.noun, " ", number, heading)});
    }
    return sensors;
}

} // namespace ns3::dsvd
