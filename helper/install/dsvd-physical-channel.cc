// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-physical-channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/dsvd-attributes.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-link-loss-model.h"
#include "ns3/dsvd-measured-loss-model.h"
#include "ns3/dsvd-streams.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3::dsvd
{

namespace
{

Ptr<PropagationLossModel>
MakeMeanLoss(const Topology& topology,
             const std::vector<Ptr<MobilityModel>>& places,
             const ChannelSpec& spec,
             double edgeLossDb)
{
    if (topology.measured)
    {
        const auto measured = CreateObject<MeasuredLossModel>();
        measured->SetRadios(places, spec.measuredGainDb - GetSensitivityLossDb(spec));
        const auto fill = [&](uint8_t channel, const Topology& own) {
            measured->Tune(channel);
            for (const Topology::Link& link : own.links)
            {
                measured->SetStrength(link.from, link.to, link.rssiDbm.value_or(NAN));
            }
            measured->Replay(own.history);
        };
        for (const auto& [channel, own] : topology.channels)
        {
            fill(channel, *own);
        }
        fill(0, topology);
        return measured;
    }
    // The reference point scales with the range, so that positions may be in any unit.
    constexpr double DECADES = 2;
    const auto pathLoss = CreateObject<LogDistancePropagationLossModel>();
    pathLoss->SetPathLossExponent(spec.pathLossExponent);
    pathLoss->SetReference(topology.range / std::pow(10, DECADES),
                           edgeLossDb - 10 * spec.pathLossExponent * DECADES);
    return pathLoss;
}

} // namespace

const Choices&
GetEnvironmentNames()
{
    static const Choices names{"none", "office", "outdoor"};
    return names;
}

ChannelSpec
MakeChannelSpec(const std::string& environment)
{
    // The manual has the sources.
    ChannelSpec spec;
    if (environment == "office")
    {
        spec.referenceLossDb = 52.1;
        spec.pathLossExponent = 3.3;
        spec.environment = {5.5, 1, 3.5, 22, Seconds(1), 0.045};
    }
    else if (environment == "outdoor")
    {
        spec.referenceLossDb = 55.4;
        spec.pathLossExponent = 4.7;
        spec.environment = {3.2, 1, 0, 12, MilliSeconds(500), 0};
    }
    else if (environment != "none")
    {
        Refuse("there is no environment '",
               environment,
               "'; choose ",
               ListChoices(GetEnvironmentNames()));
    }
    return spec;
}

double
GetSensitivityLossDb(const ChannelSpec& spec)
{
    return spec.sensitivityDbm - LR_WPAN_SENSITIVITY_DBM;
}

Ptr<EnvironmentLossModel>
MakeEnvironment(const ChannelSpec& spec)
{
    const auto model = CreateObject<EnvironmentLossModel>();
    SetUnlessGiven(*model, "Shadowing", DoubleValue(spec.environment.shadowingDb));
    SetUnlessGiven(*model, "Asymmetry", DoubleValue(spec.environment.asymmetryDb));
    SetUnlessGiven(*model, "ChannelSpread", DoubleValue(spec.environment.channelSpreadDb));
    SetUnlessGiven(*model, "Fading", DoubleValue(spec.environment.fadingKDb));
    SetUnlessGiven(*model, "Coherence", TimeValue(spec.environment.coherence));
    SetUnlessGiven(*model, "Channel", UintegerValue(spec.channel));
    model->AssignStreams(CHANNEL_STREAM);
    return model;
}

Ptr<WifiInterference>
MakeInterference(const ChannelSpec& spec)
{
    const auto wifi = CreateObject<WifiInterference>();
    SetUnlessGiven(*wifi, "Share", DoubleValue(spec.environment.interference));
    SetUnlessGiven(*wifi, "Channel", UintegerValue(spec.channel));
    wifi->AssignStreams(CHANNEL_STREAM + 1);
    return wifi;
}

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
    if (!topology.measured && (topology.positions.size() != nodes.GetN() || topology.range <= 0))
    {
        Refuse(Spell(
            "a physical radio needs every node's position ({positions}); with links alone, use "
            "{radio}=graph"));
    }
    std::vector<Ptr<MobilityModel>> places;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        places.emplace_back(CreateObject<ConstantPositionMobilityModel>());
        places.back()->SetPosition(topology.positions.empty() ? Vector() : topology.positions[i]);
        nodes.Get(i)->AggregateObject(places.back());
    }
    const Ptr<PropagationLossModel> first = MakeMeanLoss(topology, places, spec, edgeLossDb);
    Ptr<PropagationLossModel> last = first;
    if (const auto environment = MakeEnvironment(spec); environment->GetSpreadDb() > 0)
    {
        for (uint32_t i = 0; i < nodes.GetN(); ++i)
        {
            environment->Number(places[i], i);
        }
        last->SetNext(environment);
        last = environment;
    }

    const auto linkLoss = CreateObject<LinkLossModel>();
    linkLoss->Describe(edgeLossDb == -LR_WPAN_EDGE_DBM ? spec.channel : 0,
                       GetSensitivityLossDb(spec));
    linkLoss->SetLoss(spec.loss);
    linkLoss->AssignStreams(RADIO_STREAM);
    for (const auto& [a, b] : topology.blocked)
    {
        linkLoss->Block(places[a], places[b]);
    }
    if (topology.onlyLinks && !topology.measured)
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
    last->SetNext(linkLoss);
    return first;
}

} // namespace ns3::dsvd
