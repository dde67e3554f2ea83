// SPDX-License-Identifier: GPL-2.0-only

// An algorithm from outside the module: Oja's rule, which tracks a subspace and no values.
//   ./dsvd svd --load=examples/plugins/dsvd-oja.cc --algorithm=Oja --rank=2 --samples=300

#include "ns3/double.h"
#include "ns3/dsvd-algorithm.h"

using namespace ns3;
using namespace ns3::dsvd;

class Oja : public AlgorithmOf<Oja, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("Oja").SetParent<OnlineAlgorithm>().AddConstructor<Oja>().AddAttribute(
                "Gain",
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
        TrackerSpec spec = GetTrackerSpec(network, samples);
        spec.hasValues = false;
        Tracker<S> tracker(network, samples, spec);
        Matrix<S>& u = tracker.GetBasis().u;
        tracker.shared.setZero(1, 1); // The energy so far
        typename Tracker<S>::Steps steps;
        steps.update = [&]() -> Task<> {
            const Term<S>& term = tracker.GetTerm();
            const Column<S> z = co_await network.Sum(u.adjoint().lazyProduct(term.x));
            const double energy = term.keep * std::real(tracker.shared(0, 0)) + z.squaredNorm();
            const double step = energy > 0 ? m_gain / energy : 0;
            const Matrix<S> moved = u + step * term.x.lazyProduct(z.adjoint());
            u = co_await MakeOrthonormal(network, moved, u.cols());
            tracker.shared(0, 0) = energy;
        };
        steps.recover = [&]() -> Task<> { u = co_await MakeOrthonormal(network, u, u.cols()); };
        co_return co_await tracker.Run(steps);
    }

  private:
    double m_gain{20};
};

NS_OBJECT_ENSURE_REGISTERED(Oja);
