// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_OWNERS_H
#define DSVD_OWNERS_H

#include "ns3/dsvd-matrix.h"
#include "ns3/dsvd-operation.h"
#include "ns3/dsvd-table.h"

namespace ns3::dsvd
{

/// The place of each name in the list.
std::map<std::string, size_t> IndexByName(const std::vector<std::string>& names);

/// A file of `sensor,node`: which node holds which sensor.
class Owners
{
  public:
    explicit Owners(const std::string& path);

    /// In the order in which they first appear.
    std::vector<std::string> ListNodes() const;

    /// Names for so many unnamed sensors (0 if unknown): their numbers if the file uses those, or
    /// else the file's names in its order.
    std::vector<std::string> NameSensors(Index count) const;

    /// The index in `nodes` of each sensor's owner.
    std::vector<NodeIndex> Match(const std::vector<std::string>& sensors,
                                 const std::vector<std::string>& nodes) const;

    std::vector<std::string> GetWarnings() const;

  private:
    Table m_table;
    std::vector<std::string> m_sensors;
    std::vector<std::string> m_nodes;
};

} // namespace ns3::dsvd

#endif // DSVD_OWNERS_H
