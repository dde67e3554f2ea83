// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-graph-channel.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-streams.h"
#include "ns3/dsvd-tsch-graph-air.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

/// A GraphChannel over the topology's links.
class GraphRadio : public Radio
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
    Ports Install(const NodeContainer& nodes,
                  const Topology& topology,
                  const ChannelSpec& spec) const override;
    std::shared_ptr<TschAir> InstallForTsch(const NodeContainer& nodes,
                                            const Topology& topology,
                                            const ChannelSpec& spec) const override;
};

NS_OBJECT_ENSURE_REGISTERED(GraphRadio);

TypeId
GraphRadio::GetTypeId()
{
    static TypeId tid = MakeTypeId<GraphRadio, Radio>("GraphRadio");
    return tid;
}

Radio::Traits
GraphRadio::GetTraits() const
{
    Traits traits;
    traits.tunes = true;
    traits.takesMotes = true;
    traits.replays = true;
    traits.faster = "ideal";
    traits.listPlace = 3;
    return traits;
}

Radio::Ports
GraphRadio::Install(const NodeContainer& nodes,
                    const Topology& topology,
                    const ChannelSpec& spec) const
{
    const auto channel = CreateObject<GraphChannel>();
    channel->SetLoss(spec.loss);
    channel->AssignStreams(RADIO_STREAM);
    Ports ports;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        ports.push_back(channel->AddNode((*node)->GetId()));
    }
    for (const Topology::Link& link : topology.links)
    {
        channel->AddLink(link.from, link.to, link.delivery, link.delay.value_or(spec.delay));
    }
    channel->Replay(topology.history);
    return ports;
}

std::shared_ptr<TschAir>
GraphRadio::InstallForTsch(const NodeContainer& nodes,
                           const Topology& topology,
                           const ChannelSpec& spec) const
{
    auto air = std::make_shared<TschGraphAir>(nodes.GetN(), spec.loss, RADIO_STREAM);
    for (uint8_t channel : spec.hopping)
    {
        const auto measured = topology.channels.find(channel);
        const Topology& own = measured == topology.channels.end() ? topology : *measured->second;
        for (const Topology::Link& link : own.links)
        {
            if (link.delay.value_or(spec.delay).IsStrictlyPositive())
            {
                Refuse(Spell("TSCH's slots leave no room for a link's delay; leave out {delay} and "
                             "any in {links}, or use {mac}=csma"));
            }
            air->SetLink(link.from, link.to, channel, link.delivery);
        }
        air->Replay(channel, own.history);
    }
    return air;
}

} // namespace ns3::dsvd
