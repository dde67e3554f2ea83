// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-tsch-graph-air.h"

#include <algorithm>

namespace ns3::dsvd
{

TschGraphAir::TschGraphAir(size_t nodeCount, const FrameLoss& loss, int64_t stream)
    : TschAir(nodeCount),
      m_links(nodeCount),
      m_busyUntil(nodeCount),
      m_loss(loss),
      m_random(CreateObject<UniformRandomVariable>())
{
    m_random->SetStream(stream);
}

void
TschGraphAir::SetLink(NodeIndex from, NodeIndex to, uint8_t channel, double delivery)
{
    std::vector<OutLink>& links = m_links.at(from);
    const auto found = std::find_if(links.begin(), links.end(), [&](const OutLink& each) {
        return each.to == to;
    });
    OutLink& link = found != links.end() ? *found : links.emplace_back(OutLink{to});
    link.delivery.at(channel - FIRST_CHANNEL) = static_cast<float>(delivery);
}

void
TschGraphAir::Replay(uint8_t channel, std::shared_ptr<const LinkHistory> history)
{
    m_players.at(channel - FIRST_CHANNEL) = HistoryPlayer(std::move(history));
}

void
TschGraphAir::Radiate(Flight& flight)
{
    const TschFrame& frame = flight.frame;
    const size_t band = frame.channel - FIRST_CHANNEL;
    m_players[band].Advance([&](const LinkChange& change) {
        SetLink(change.from, change.to, frame.channel, change.delivery);
    });
    const int64_t now = flight.start.GetTimeStep();
    UniformRandomVariable& random = *m_random;
    for (OutLink& link : m_links[frame.from])
    {
        const double delivery = link.delivery[band];
        if (delivery == 0)
        {
            continue;
        }
        const bool isDeaf = IsDeafTo(flight, link.to);
        const char* loss = "lost";
        if (!m_loss.IsLost(link.state, random) && (delivery == 1 || random.GetValue() < delivery))
        {
            int64_t& busyUntil = m_busyUntil[link.to][band];
            if (Flight* other = busyUntil > now ? GetLock(link.to, frame.channel) : nullptr)
            {
                other->GetArrival(link.to).loss = "collision";
            }
            loss = isDeaf ? "radioOff" : FindDropReason(link.to, flight);
            loss = !loss && busyUntil > now ? "collision" : loss;
            busyUntil = std::max(busyUntil, flight.end.GetTimeStep());
        }
        if (!loss)
        {
            Lock(flight, link.to);
        }
        else if (!isDeaf && flight.IsMeantFor(link.to))
        {
            flight.GetArrival(link.to).loss = loss;
        }
    }
}

} // namespace ns3::dsvd
