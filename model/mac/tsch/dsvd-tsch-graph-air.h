// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TSCH_GRAPH_AIR_H
#define DSVD_TSCH_GRAPH_AIR_H

#include "ns3/dsvd-frame-loss.h"
#include "ns3/dsvd-link-history.h"
#include "ns3/dsvd-tsch-air.h"

#include <array>
#include <map>

namespace ns3::dsvd
{

/**
 * TSCH on the `graph` radio. A directed link has a delivery for each channel. Two frames that would
 * each reach a node on one channel at once are both lost there.
 */
class TschGraphAir : public TschAir
{
  public:
    /// The loss is on every link, on top of its own.
    TschGraphAir(size_t nodeCount, const FrameLoss& loss, int64_t stream);

    void SetLink(NodeIndex from, NodeIndex to, uint8_t channel, double delivery);

    /// From now on the links deliver on that channel as this history says.
    void Replay(uint8_t channel, std::shared_ptr<const LinkHistory> history);

    static constexpr uint8_t FIRST_CHANNEL = 11;
    static constexpr uint8_t CHANNELS = 16;

  private:
    struct OutLink
    {
        NodeIndex to;
        std::array<float, CHANNELS> delivery{};
        FrameLoss::State state{FrameLoss::State::UNUSED};
    };

    void Radiate(Flight& flight) override;

    std::vector<std::vector<OutLink>> m_links;
    std::vector<std::array<int64_t, CHANNELS>> m_busyUntil; ///< At each node, in steps
    std::array<HistoryPlayer, CHANNELS> m_players;
    FrameLoss m_loss;
    Ptr<UniformRandomVariable> m_random;
};

} // namespace ns3::dsvd

#endif // DSVD_TSCH_GRAPH_AIR_H
