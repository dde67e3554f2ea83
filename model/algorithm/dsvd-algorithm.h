// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ALGORITHM_H
#define DSVD_ALGORITHM_H

#include "ns3/dsvd-estimate.h"
#include "ns3/dsvd-network.h"
#include "ns3/dsvd-samples.h"
#include "ns3/dsvd-task.h"
#include "ns3/object.h"

#include <string>

namespace ns3::dsvd
{

/**
 * What one node computes. Derive from AlgorithmOf, which needs one function for real and complex
 * data. Each node has an object of its own, and Run() may be awaited many times, so state belongs
 * in the coroutine's locals.
 */
class Algorithm : public Object
{
  public:
    static TypeId GetTypeId();

    virtual Task<Estimate> Run(Network& network, Samples& samples) = 0;

    /// 1 for the SVD of R, 2 for that of X Y^H.
    virtual int GetScenario() const;

  protected:
    // An algorithm declares only the attributes it obeys, so that the others can be refused.

    /// Adds the attribute Rank.
    static TypeId WithRank(TypeId tid);

    /// Adds the attribute Reorthogonalize.
    static TypeId WithReorthogonalize(TypeId tid);

    /// The Rank attribute, with 0 resolved to the number of sensors.
    Index GetTrackedRank(const Samples& samples) const;

    /// When to orthogonalize a second time; `auto` needs agreed sums, and is NEVER without them.
    enum class SecondPass
    {
        NEVER,
        AUTO,
        ALWAYS,
    };

    SecondPass GetSecondPass(const Network& network) const;

    /// A sample split into its part in a basis U and the rest: x = U z + p, with r = |p|.
    template <class S>
    struct Projection
    {
        Column<S> z;
        Column<S> p; ///< The node's own entries
        double r;    ///< 0 if x lies in the span of U as far as the sums can tell
    };

    /// Splits x in d + 1 sums, and as many again if a second pass is due.
    template <class S>
    Task<Projection<S>> Project(Network& network, const Matrix<S>& u, Column<S> x) const;

  private:
    void SetReorthogonalize(std::string name);
    std::string GetReorthogonalize() const;

    uint32_t m_rank{0};
    SecondPass m_secondPass{SecondPass::AUTO};
};

/**
 * An Algorithm whose Derived class has
 * `template <class S> Task<Estimate> Compute(Network&, Samples&)`, for S = double and Complex.
 */
template <class Derived, class Base = Algorithm>
class AlgorithmOf : public Base
{
  public:
    Task<Estimate> Run(Network& network, Samples& samples) override
    {
        auto& self = static_cast<Derived&>(*this);
        if (samples.IsComplex())
        {
            return self.template Compute<Complex>(network, samples);
        }
        return self.template Compute<double>(network, samples);
    }
};

} // namespace ns3::dsvd

#endif // DSVD_ALGORITHM_H
