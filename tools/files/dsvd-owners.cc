// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-owners.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-topology.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>

namespace ns3::dsvd
{

using Names = std::vector<std::string>;

std::map<std::string, size_t>
IndexByName(const Names& names)
{
    std::map<std::string, size_t> places;
    for (size_t i = 0; i < names.size(); ++i)
    {
        places[names[i]] = i;
    }
    return places;
}

Owners::Owners(const std::string& path)
    : m_table(path)
{
    const auto isKey = [&](size_t column, const char* key) {
        return ToKey(m_table.GetText(0, column)) == key;
    };
    if (m_table.GetColumnCount() == 2 && m_table.GetHeader().empty() &&
        (isKey(0, "sensor") || isKey(1, "sensor")))
    {
        m_table.PromoteFirstRow();
    }
    auto sensor = m_table.FindColumn({"sensor", "sensorid"});
    auto node = m_table.FindColumn({"node", "nodeid", "owner"});
    if (!sensor || !node)
    {
        if (m_table.GetColumnCount() != 2)
        {
            Refuse(path, " has ", m_table.GetColumnCount(), " columns; it needs sensor,node");
        }
        sensor = sensor.value_or(1 - node.value_or(1));
        node = 1 - *sensor;
    }
    std::set<std::string> seen;
    for (size_t row = 0; row < m_table.GetRowCount(); ++row)
    {
        m_sensors.push_back(m_table.GetName(row, *sensor));
        m_nodes.push_back(m_table.GetName(row, *node));
        if (!seen.insert(m_sensors.back()).second)
        {
            Refuse(m_table.Locate(row),
                   ": sensor ",
                   m_sensors.back(),
                   " is listed twice; give it one node");
        }
    }
}

Names
Owners::ListNodes() const
{
    Names nodes;
    std::set<std::string> seen;
    std::copy_if(m_nodes.begin(),
                 m_nodes.end(),
                 std::back_inserter(nodes),
                 [&](const std::string& node) { return seen.insert(node).second; });
    return nodes;
}

Names
Owners::NameSensors(Index count) const
{
    if (count > 0 && static_cast<size_t>(count) != m_sensors.size())
    {
        Refuse(m_table.GetPath(), " has ", m_sensors.size(), " sensors, but the data has ", count);
    }
    const std::set<std::string> listed(m_sensors.begin(), m_sensors.end());
    for (size_t first : {0, 1})
    {
        Names numbers = NumberNames(m_sensors.size() + first);
        numbers.erase(numbers.begin(), numbers.begin() + static_cast<std::ptrdiff_t>(first));
        if (listed == std::set<std::string>(numbers.begin(), numbers.end()))
        {
            return numbers;
        }
    }
    return m_sensors;
}

std::vector<NodeIndex>
Owners::Match(const Names& sensors, const Names& nodes) const
{
    const std::map<std::string, size_t> sensorPlaces = IndexByName(sensors);
    const std::map<std::string, size_t> nodePlaces = IndexByName(nodes);
    std::vector<NodeIndex> owners(sensors.size(), NO_NODE);
    for (size_t row = 0; row < m_sensors.size(); ++row)
    {
        if (sensorPlaces.count(m_sensors[row]) == 0)
        {
            Refuse(m_table.Locate(row),
                   ": unknown sensor ",
                   m_sensors[row],
                   "; the data has ",
                   ListNames(sensors));
        }
        if (nodePlaces.count(m_nodes[row]) == 0)
        {
            Refuse(m_table.Locate(row),
                   ": unknown node ",
                   m_nodes[row],
                   "; the network has ",
                   ListNames(nodes));
        }
        owners[sensorPlaces.at(m_sensors[row])] = nodePlaces.at(m_nodes[row]);
    }
    if (const auto orphan = std::find(owners.begin(), owners.end(), NO_NODE);
        orphan != owners.end())
    {
        Refuse(m_table.GetPath(),
               " gives sensor ",
               sensors[orphan - owners.begin()],
               " no node; add a line for it");
    }
    return owners;
}

Names
Owners::GetWarnings() const
{
    // With no other file to name the nodes, a slip of the pen would make a new one.
    Names warnings = m_table.GetWarnings();
    std::map<std::string, std::string> spellings;
    for (const std::string& node : ListNodes())
    {
        const std::string key =
            boost::to_lower_copy(boost::trim_right_copy_if(node, boost::is_punct()));
        if (const auto [first, isNew] = spellings.emplace(key, node); !isNew)
        {
            warnings.push_back(Text(m_table.GetPath(),
                                    ": ",
                                    first->second,
                                    " and ",
                                    node,
                                    " count as two nodes; spell them alike if they are one"));
        }
    }
    return warnings;
}

} // namespace ns3::dsvd
