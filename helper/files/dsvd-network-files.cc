// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-network-files.h"

#include "ns3/dsvd-error.h"
#include "ns3/dsvd-table.h"

#include <set>

namespace ns3::dsvd
{

Topology
ReadPositions(const std::string& path)
{
    const Table table(path);
    if (table.GetColumnCount() < 3 || table.GetColumnCount() > 4)
    {
        Refuse(path, " has ", table.GetColumnCount(), " columns; it needs node,x,y or node,x,y,z");
    }
    Topology topology;
    std::set<std::string> seen;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        if (!seen.insert(table.GetText(row, 0)).second)
        {
            Refuse(table.Locate(row), ": node ", table.GetText(row, 0), " is listed twice");
        }
        topology.names.push_back(table.GetText(row, 0));
        topology.positions.emplace_back(table.GetReal(row, 1),
                                        table.GetReal(row, 2),
                                        table.GetColumnCount() > 3 ? table.GetReal(row, 3) : 0);
    }
    return topology;
}

} // namespace ns3::dsvd
