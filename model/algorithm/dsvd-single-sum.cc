// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-recovery.h"

namespace ns3::dsvd
{

/// Sums the first sample over the network. The result is the extra "sum": real part, imaginary
/// part.
class SingleSum : public AlgorithmOf<SingleSum>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::dsvd::SingleSum")
                                .SetParent<Algorithm>()
                                .SetGroupName("DsvdScenario")
                                .AddConstructor<SingleSum>();
        return tid;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        co_await samples.Next();
        const S own = samples.X<S>().sum();
        const auto add = [&]() -> Task<S> { co_return co_await network.Sum(own); };
        const S sum = co_await Persist(add, []() -> Task<> { co_return; });
        Estimate estimate;
        estimate.extra["sum"] = Eigen::Vector2d(std::real(sum), std::imag(sum));
        co_return estimate;
    }
};

NS_OBJECT_ENSURE_REGISTERED(SingleSum);

} // namespace ns3::dsvd
