// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROLL_CALL_H
#define DSVD_ROLL_CALL_H

#include "ns3/dsvd-frame.h"

#include <set>
#include <utility>

namespace ns3::dsvd
{

/// The names of the nodes that have joined a forming network, on their way to its root.
class RollCall
{
  public:
    RollCall(NodeIndex self, uint32_t nodeCount)
        : m_nodeCount(nodeCount),
          m_joined{self}
    {
    }

    bool IsComplete() const
    {
        return m_joined.size() >= m_nodeCount;
    }

    /// Whether some names have yet to be passed on.
    bool HasNews() const
    {
        return !m_unreported.empty();
    }

    /// Takes in the names that a report from below lists.
    void Read(const Frame& report)
    {
        for (NodeIndex node : report.words)
        {
            if (m_joined.insert(node).second)
            {
                m_unreported.insert(node);
            }
        }
    }

    /// Moves the news into a report, up to so many names.
    void Write(Frame& report, size_t most)
    {
        while (HasNews() && report.words.size() < most)
        {
            report.words.push_back(m_unreported.extract(m_unreported.begin()).value());
        }
    }

    /// That report was lost, so its names are news again.
    void Retract(const Frame& report)
    {
        m_unreported.insert(report.words.begin(), report.words.end());
    }

    /// Reports go to another node from now on, which has heard none of the names.
    void Redirect()
    {
        m_unreported = m_joined;
    }

    /// The root has nobody to tell. Returns whether there was news.
    bool DropNews()
    {
        return !std::exchange(m_unreported, {}).empty();
    }

  private:
    uint32_t m_nodeCount;
    std::set<NodeIndex> m_joined;
    std::set<NodeIndex> m_unreported;
};

} // namespace ns3::dsvd

#endif // DSVD_ROLL_CALL_H
