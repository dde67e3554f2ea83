// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-physical-channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-link-loss-model.h"
#include "ns3/dsvd-streams.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3::dsvd
{

double
GetRangeForPower(double txPowerDbm, double edgeDbm, double pathLossExponent)
{
    return std::pow(10, (txPowerDbm - REFERENCE_LOSS_DB - edgeDbm) / (10 * pathLossExponent));
}

Ptr<PropagationLossModel>
PlaceNodes(const NodeContainer& nodes,
           const Topology& topology,
           const ChannelSpec& spec,
           double edgeLossDb)
{
    if (topology.positions.size() != nodes.GetN() || topology.range <= 0)
    {
        Refuse(Spell(
            "a physical radio needs every node's position ({positions}); with links alone, use "
            "{radio}=graph"));
    }
    std::vector<Ptr<MobilityModel>> places;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        places.emplace_back(CreateObject<ConstantPositionMobilityModel>());
        places.back()->SetPosition(topology.positions[i]);
        nodes.Get(i)->AggregateObject(places.back());
    }

    // The reference point scales with the range, so that positions may be in any unit.
    constexpr double DECADES = 2;
    const auto pathLoss = CreateObject<LogDistancePropagationLossModel>();
    pathLoss->SetPathLossExponent(spec.pathLossExponent);
    pathLoss->SetReference(topology.range / std::pow(10, DECADES),
                           edgeLossDb - 10 * spec.pathLossExponent * DECADES);
    const auto linkLoss = CreateObject<LinkLossModel>();
    linkLoss->SetLoss(spec.loss);
    linkLoss->AssignStreams(RADIO_STREAM);
    for (const auto& [a, b] : topology.blocked)
    {
        linkLoss->Block(places[a], places[b]);
    }
    if (topology.onlyLinks)
    {
        std::set<std::pair<size_t, size_t>> linked;
        for (const Topology::Link& link : topology.links)
        {
            linked.insert(std::minmax<size_t>(link.from, link.to));
        }
        for (size_t b = 0; b < places.size(); ++b)
        {
            for (size_t a = 0; a < b; ++a)
            {
                if (linked.count({a, b}) == 0)
                {
                    linkLoss->Block(places[a], places[b]);
                }
            }
        }
    }
    pathLoss->SetNext(linkLoss);
    return pathLoss;
}

} // namespace ns3::dsvd
