// SPDX-License-Identifier: GPL-2.0-only

// A radar's detector of your own.
//   ./dsvd radar --load=examples/plugins/dsvd-energy-detector.cc --detector=EnergyDetector

#include "ns3/dsvd-detectors.h"

using namespace ns3;
using namespace ns3::dsvd;

/// The energy of what the surveillance channel hears and the reference channel does not: one sum.
class EnergyDetector : public AlgorithmOf<EnergyDetector, Detector>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("EnergyDetector").SetParent<Detector>().AddConstructor<EnergyDetector>();
        return tid;
    }

    double ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const override
    {
        return (s - r).squaredNorm();
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        co_await AwaitAll(samples);
        const double own = (samples.AllX<S>() - samples.AllY<S>()).squaredNorm();
        co_return Announce(co_await network.Sum(own));
    }
};

NS_OBJECT_ENSURE_REGISTERED(EnergyDetector);
