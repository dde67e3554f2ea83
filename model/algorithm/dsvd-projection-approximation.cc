// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-type-names.h"

namespace ns3::dsvd
{

/**
 * PAST, of B. Yang's "Projection approximation subspace tracking" (1995): recursive least squares
 * for a W whose columns span the leading subspace. It takes d sums a sample, and finds no values.
 * Its beta is the attribute Forget.
 */
class Past : public AlgorithmOf<Past, OnlineAlgorithm>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = MakeTypeId<Past, OnlineAlgorithm>("Past");
        return tid;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        TrackerSpec spec = GetTrackerSpec(network, samples);
        spec.hasValues = false;
        Tracker<S> tracker(network, samples, spec);
        Matrix<S>& w = tracker.GetBasis().u;
        typename Tracker<S>::Steps steps;
        steps.update = [&] { return Update(network, tracker); };
        steps.recover = [&]() -> Task<> { w = co_await MakeOrthonormal(network, w, w.cols()); };
        steps.conclude = [&]() -> Task<Estimate> {
            Estimate estimate;
            estimate.u = co_await MakeOrthonormal(network, w, w.cols());
            co_return estimate;
        };
        co_return co_await tracker.Run(steps);
    }

  private:
    template <class S>
    static Task<> Update(Network& network, Tracker<S>& tracker)
    {
        Matrix<S>& w = tracker.GetBasis().u;
        Matrix<S>& p = tracker.shared; // The inverse of the covariance of y
        const Term<S>& term = tracker.GetTerm();
        const Column<S> y = co_await network.Sum(w.adjoint().lazyProduct(term.x));
        if (y.isZero(0))
        {
            co_return;
        }
        if (p.rows() !=
            y.size()) // It starts from the first sample's size, so the unit does not matter
        {
            p = Matrix<S>::Identity(y.size(), y.size()) / y.squaredNorm();
        }
        const Column<S> h = p.lazyProduct(y);
        const Column<S> gain = h / (term.keep + std::real(y.dot(h)));
        const Matrix<S> next = (p - gain.lazyProduct(h.adjoint())) / term.keep;
        p = (next + next.adjoint()) / 2;
        const Column<S> rest = term.x - w.lazyProduct(y);
        w += rest.lazyProduct(gain.adjoint());
        CountMultiplyAdds<S>(3 * (w.size() + p.size()));
        Keep(w, p);
        network.NoteKept(w, p, term.x, y, h);
    }
};

NS_OBJECT_ENSURE_REGISTERED(Past);

} // namespace ns3::dsvd
