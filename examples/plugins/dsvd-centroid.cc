// SPDX-License-Identifier: GPL-2.0-only

// A localization method of your own.
//   ./dsvd localize --load=examples/plugins/dsvd-centroid.cc --method=Centroid --radio=graph

#include "ns3/dsvd-localization.h"

using namespace ns3;
using namespace ns3::dsvd;

/// A node takes the mean of the anchors that it hears, weighing the near ones more: one exchange.
class Centroid : public Localization
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("Centroid").SetParent<Localization>().AddConstructor<Centroid>();
        return tid;
    }

    Traits GetTraits() const override
    {
        Traits traits = Localization::GetTraits();
        traits.operations = {Operation::EXCHANGE};
        return traits;
    }

    Task<Estimate> Run(Network& network, Samples& samples) override
    {
        const Knowledge own = co_await Learn(network, samples);
        const auto heard = co_await network.Exchange(own.anchor);
        RealVector sum = RealVector::Zero(own.anchor.size());
        double weights = 0;
        for (const auto& [neighbour, anchor] : heard)
        {
            if (anchor.allFinite() && own.ranges[neighbour] > 0)
            {
                sum += anchor / own.ranges[neighbour];
                weights += 1 / own.ranges[neighbour];
            }
        }
        Estimate estimate;
        estimate.extra["position"] = own.anchor.allFinite() ? own.anchor : sum / weights;
        co_return estimate;
    }
};

NS_OBJECT_ENSURE_REGISTERED(Centroid);
