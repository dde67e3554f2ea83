// SPDX-License-Identifier: GPL-2.0-only

// A radio of your own: an underwater modem, whose frames are slow and travel at the speed of sound.
//   ./dsvd svd --load=examples/plugins/dsvd-acoustic.cc --radio=Acoustic

#include "ns3/double.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-graph-channel.h"
#include "ns3/dsvd-radio.h"
#include "ns3/dsvd-streams.h"

using namespace ns3;
using namespace ns3::dsvd;

class Acoustic : public Radio
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("Acoustic").SetParent<Radio>().AddConstructor<Acoustic>();
        return tid;
    }

    Traits GetTraits() const override
    {
        Traits traits;
        traits.physical = true; // So the programs refuse links and delays from a file
        return traits;
    }

    Ports Install(const NodeContainer& nodes,
                  const Topology& topology,
                  const ChannelSpec& spec) const override
    {
        if (topology.positions.empty())
        {
            Refuse("the acoustic radio needs the nodes' positions");
        }
        const auto channel = CreateObjectWithAttributes<GraphChannel>("BitRate", DoubleValue(9600));
        channel->SetLoss(spec.loss);
        channel->AssignStreams(RADIO_STREAM);
        Ports ports;
        for (uint32_t i = 0; i < nodes.GetN(); ++i)
        {
            ports.push_back(channel->AddNode(nodes.Get(i)->GetId()));
        }
        for (const Topology::Link& link : topology.links)
        {
            const double metres =
                CalculateDistance(topology.positions[link.from], topology.positions[link.to]);
            channel->AddLink(link.from, link.to, link.delivery, Seconds(metres / 1500));
        }
        return ports;
    }
};

NS_OBJECT_ENSURE_REGISTERED(Acoustic);
