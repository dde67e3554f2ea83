// SPDX-License-Identifier: GPL-2.0-only

// An algorithm that is no SVD, and so brings its own evaluation.
//   ./dsvd svd --load=examples/plugins/dsvd-total-energy.cc --algorithm=TotalEnergy

#include "ns3/dsvd-algorithm.h"
#include "ns3/dsvd-evaluation.h"

using namespace ns3;
using namespace ns3::dsvd;

/// Every node learns the sum of all squared readings.
class TotalEnergy : public AlgorithmOf<TotalEnergy>
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("TotalEnergy").SetParent<Algorithm>().AddConstructor<TotalEnergy>();
        return tid;
    }

    Traits GetTraits() const override
    {
        Traits traits;
        traits.evaluation = "EnergyEvaluation";
        return traits;
    }

    template <class S>
    Task<Estimate> Compute(Network& network, Samples& samples)
    {
        co_await AwaitAll(samples);
        const double energy = co_await network.Sum(samples.AllX<S>().squaredNorm());
        Estimate estimate;
        estimate.extra["energy"] = RealVector::Constant(1, energy);
        co_return estimate;
    }
};

class EnergyEvaluation : public Evaluation
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("EnergyEvaluation").SetParent<Evaluation>().AddConstructor<EnergyEvaluation>();
        return tid;
    }

    Findings Evaluate(Result& result,
                      const AnyMatrix& x,
                      const AnyMatrix& /* y */,
                      const ScoreSpec& spec) const override
    {
        const double truth = x.Visit([](const auto& matrix) { return matrix.squaredNorm(); });
        Table table{"energy", {"node", "energy"}};
        std::optional<double> worst;
        for (const NodeResult& node : result.nodes)
        {
            if (node.state == SensorApplication::State::FINISHED)
            {
                const double energy = node.estimate.extra.at("energy")[0];
                const double error = std::abs(energy / truth - 1);
                worst = std::max(worst.value_or(0), error);
                if (!(error <= spec.accuracy))
                {
                    result.Warn(Status::INACCURATE, "the energy is wrong");
                }
                table.rows.push_back({node.name, energy});
            }
        }
        return {{}, {{"energy", worst}}, {table}};
    }
};

NS_OBJECT_ENSURE_REGISTERED(TotalEnergy);
NS_OBJECT_ENSURE_REGISTERED(EnergyEvaluation);
