// SPDX-License-Identifier: GPL-2.0-only

// An algorithm from outside the module: Oja's rule, which tracks a subspace and no values.
//   ./dsvd svd --load=examples/plugins/dsvd-oja.cc --algorithm=Oja --rank=2 --samples=300

#include "ns3/double.h"
#include "ns3/dsvd-algorithm.h"

using namespace ns3;
using namespace ns3::dsvd;

class Oja : public AlgorithmOf<Oja>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = With(TypeId("Oja").SetParent<Algorithm>().AddConstructor<Oja>(), {RANK})
                                .AddAttribute("Gain",
                                              "The step, times the energy so far",
                                              DoubleValue(20),
                                              MakeDoubleAccessor(&Oja::m_gain),
                                              MakeDoubleChecker<double>(0));
        return tid;
    }

    /// What one node does. It holds its own rows of U, and its own entries of each sample x.
    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        const Index d = GetTrackedRank(samples);
        Matrix<S> u(samples.GetSensors().size(), 0);
        u = co_await MakeOrthonormal(network, u, d);
        double energy = 0;
        while (co_await samples.Next())
        {
            const Column<S> x = samples.X<S>();
            const Column<S> z = co_await network.Sum(u.adjoint().lazyProduct(x));
            energy += z.squaredNorm();
            u += (energy > 0 ? m_gain / energy : 0) * x.lazyProduct(z.adjoint());
            u = co_await MakeOrthonormal(network, u, d);
            samples.Publish(RealVector(), u);
        }
        Estimate estimate;
        estimate.u = u;
        co_return estimate;
    }

  private:
    double m_gain{20};
};

NS_OBJECT_ENSURE_REGISTERED(Oja);
