// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_REPEAT_CAUSES_H
#define DSVD_REPEAT_CAUSES_H

#include "ns3/dsvd-port.h"

#include <map>
#include <vector>

namespace ns3::dsvd
{

/// Follows the Frame traces of all nodes, and says why each repeat was sent.
class RepeatCauses
{
  public:
    explicit RepeatCauses(size_t nodeCount);

    /// Returns the column `cause` of frames.csv, which is empty unless the event is a retry.
    const char* Take(NodeIndex node, const FrameEvent& event);

  private:
    /// What has become of the last try of a frame.
    struct Try
    {
        const char* Explain() const;

        uint64_t id{0};
        const char* loss{nullptr}; ///< Why the frame or its ACK did not arrive
        bool arrived{false};
        bool acknowledged{false};
    };

    /// Null if that node has gone on to another frame.
    Try* Find(NodeIndex sender, uint64_t id);

    void TakeDrop(NodeIndex node, const FrameEvent& drop);

    /// A node has one frame under way to each peer, and under TSCH one of the MAC's own beside it.
    Try& GetLine(NodeIndex sender, const FrameEvent& event);

    std::vector<std::map<std::pair<NodeIndex, bool>, Try>> m_tries;
};

} // namespace ns3::dsvd

#endif // DSVD_REPEAT_CAUSES_H
