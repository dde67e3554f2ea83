// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_REPEAT_CAUSES_H
#define DSVD_REPEAT_CAUSES_H

#include "ns3/dsvd-port.h"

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
    /// What has become of a node's last try. A node has one frame under way at a time.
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

    std::vector<Try> m_tries;
};

} // namespace ns3::dsvd

#endif // DSVD_REPEAT_CAUSES_H
