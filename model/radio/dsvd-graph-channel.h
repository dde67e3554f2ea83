// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GRAPH_CHANNEL_H
#define DSVD_GRAPH_CHANNEL_H

#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-link-history.h"
#include "ns3/dsvd-port.h"
#include "ns3/object.h"

#include <memory>
#include <vector>

namespace ns3::dsvd
{

class GraphPort;

/**
 * The `graph` radio: frames travel on directed links, each with a delay and a loss, and never
 * collide. A unicast is acknowledged over the reverse link and retried, as by an 802.15.4 MAC.
 */
class GraphChannel : public Object
{
  public:
    static TypeId GetTypeId();
    GraphChannel();

    /// The port of the next node, whose events run in the context of this ns-3 node id.
    std::unique_ptr<Port> AddNode(uint32_t context);

    void AddLink(NodeIndex from, NodeIndex to, double delivery, const Time& delay);

    /// From now on the links that were added deliver as this history says.
    void Replay(std::shared_ptr<const LinkHistory> history);

    /// Loss on every link, on top of its own.
    void SetLoss(const FrameLoss& loss);

    int64_t AssignStreams(int64_t stream);

  private:
    friend class GraphPort;

    std::vector<GraphPort*> m_ports;
    HistoryPlayer m_player;
    FrameLoss m_loss;
    Ptr<UniformRandomVariable> m_random;
    Time m_maxDelay;
    double m_bitRate{0};
    uint32_t m_maxFrameBytes{0};
    uint32_t m_macBytes{0};
    uint32_t m_phyBytes{0};
    uint32_t m_ackBytes{0};
    uint32_t m_maxRetries{0};
    Time m_turnaround;
};

} // namespace ns3::dsvd

#endif // DSVD_GRAPH_CHANNEL_H
