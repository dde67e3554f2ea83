// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ALGORITHM_H
#define DSVD_ALGORITHM_H

#include "ns3/dsvd-basis.h"
#include "ns3/dsvd-coding.h"
#include "ns3/dsvd-estimate.h"
#include "ns3/dsvd-intake.h"
#include "ns3/dsvd-network.h"
#include "ns3/dsvd-samples.h"
#include "ns3/dsvd-task.h"
#include "ns3/dsvd-tracker.h"
#include "ns3/dsvd-weighting.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

#include <initializer_list>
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
    /// What the helper and the programs need to know of an algorithm before the run.
    struct Traits
    {
        /// A protocol that lacks one of these is refused. It would also fail when asked.
        Operations operations{Operation::SUM};

        bool isBatch{false};     ///< It sees all data at once, so a low rank excuses no miss
        bool keepsSquare{false}; ///< At full rank it keeps N columns, however few the samples
        bool sumsV{false};       ///< Each node sums its terms of all of V at once

        /// The TypeId name of the Evaluation that scores it.
        std::string evaluation{"ns3::dsvd::SvdEvaluation"};

        /// In scenario 2, it forms no X Y^H. So a sensor may be in only one, with zeros in the
        /// other.
        bool keepsYApart{false};

        /// It uses the network only after so many samples, or with 0 after the last. Radios sleep
        /// through the others, so a repair of the tree cannot count on them then.
        uint32_t block{1};

        /// What it does when nodes are lost or come back.
        enum Change
        {
            STOPS,          ///< It takes no node back, but may catch MembershipChanged for a loss
            GOES_ON,        ///< It also takes nodes back, as one does that runs in a Tracker
            STARTS_AGAIN,   ///< Run() starts anew among the members, from the first sample
            REPEATS_SAMPLE, ///< The same from the newest sample
        };

        Change onChange{STOPS};

        /// If it starts again: for so long after their result, the members wait for absent nodes.
        Time wait{};

        Coding::Kind coding{Coding::DELTA}; ///< What Coding=auto means
    };

    static TypeId GetTypeId();

    virtual Task<Estimate> Run(Network& network, Samples& samples) = 0;

    /// 1 for the SVD of R, 2 for that of X Y^H.
    virtual int GetScenario() const;

    virtual Traits GetTraits() const;

    /// Throws InputError if the attributes do not suit data of so many sensors. Runs before the
    /// start.
    virtual void Check(Index sensorCount) const;

    /// The attributes Center, Forget and Window.
    Weighting GetWeighting() const;

    /// The attributes Resolution and Coding.
    Coding GetCoding() const;

    /// Whether it fills gaps from the tracked subspace, by the attributes Gaps and Alarm.
    bool EstimatesGaps() const;

    /// The Rank attribute, with 0 resolved to the number of sensors.
    Index GetTrackedRank(const Samples& samples) const;

    /// Says that the caller reads only Sigma, so that no sums need go into finishing U and V.
    void WantValuesOnly();

    /**
     * Says that no code on the node reads V. An algorithm whose steps turn V may then write them
     * to the sink's log, from which V is put together after the run, and keep none of it.
     */
    void LogV();

  protected:
    /// Attributes that several algorithms have.
    enum Shared
    {
        RANK,
        REORTHOGONALIZE,
        CENTER,
        FORGET,
        WINDOW,
        POWER_ITERATIONS,
        GAPS,
        ALARM,
        PROBATION,
        RESOLUTION,
        CODING,
        ITERATIONS,
    };

    /// Adds some of them. An algorithm declares only those it obeys, so that others can be refused.
    static TypeId With(TypeId tid, std::initializer_list<Shared> attributes);

    /// How many values a result has: the tracked rank, or the samples that count if they are fewer.
    Index CountValues(const Samples& samples) const;

    bool NeedsVectors() const;

    bool HasResolution() const
    {
        return m_resolution > 0;
    }

    /// Returns work(), which makes V. If V is logged, that costs the node no time and no digits.
    template <class Function>
    auto WorkOnV(Function work) const
    {
        const Processor node = g_processor;
        if (m_logsV)
        {
            g_processor.narrow = false;
        }
        auto result = work();
        g_processor = m_logsV ? node : g_processor;
        return result;
    }

    /// Of the reals that V takes, those that the node must keep.
    size_t CountKeptOfV(size_t reals) const;

    uint32_t GetIterations() const
    {
        return m_iterations;
    }

    uint32_t GetPowerIterations() const;
    std::string DescribeNoConvergence() const;

    /// Whether to orthogonalize again. `auto` does if digits were lost, and only on agreed sums.
    bool WantsSecondPass(const Network& network, bool lostDigits) const;

    /// Whether a tracker should predict each sample, which spares it second passes.
    bool Predicts(const Network& network) const;

    /// What the scenario and the shared attributes say.
    TrackerSpec GetTrackerSpec(const Network& network, const Samples& samples) const;

    /// Splits x in d + 1 sums, and as many again if a second pass is due; in N if U is square.
    template <class S>
    Task<Projection<S>> Project(Network& network, const Basis<S>& basis, Column<S> x) const;

    /// The same for two vectors and their bases, in the same phases.
    template <class S>
    Task<> ProjectBoth(Network& network,
                       const Basis<S>& left,
                       Projection<S>& a,
                       const Basis<S>& right,
                       Projection<S>& b) const;

    /// The weighting, and the attributes Gaps and Alarm.
    IntakeSpec GetIntakeSpec(const Samples& samples) const;

    /**
     * Project() for one of the intake's terms. To estimate gaps, a sample's first phase also counts
     * them, and one that has any takes d (d + 3) / 2 sums more and is then projected again.
     */
    template <class S>
    Task<Projection<S>> Admit(Network& network,
                              const Basis<S>& basis,
                              Intake<S>& intake,
                              size_t index = 0) const;

    /// The first columns of u. If it has too few, new directions follow, which takes sums.
    template <class S>
    static Task<Matrix<S>> Complete(Network& network, const Matrix<S>& u, Index columns);

    /// Awaits the end of the stream.
    static Task<> AwaitAll(Samples& samples);

  private:
    enum class SecondPass
    {
        NEVER,
        AUTO,
        ALWAYS,
    };

    template <class S>
    Task<Projection<S>> FillAndProject(Network& network,
                                       const Basis<S>& basis,
                                       Intake<S>& intake) const;

    void SetReorthogonalize(std::string name);
    std::string GetReorthogonalize() const;

    uint32_t m_rank{0};
    SecondPass m_secondPass{SecondPass::AUTO};
    bool m_center{false};
    double m_forget{1};
    uint32_t m_window{0};
    uint32_t m_powerIterations{100};
    std::string m_gaps{"auto"};
    double m_alarm{0};
    uint32_t m_probation{16};
    uint32_t m_iterations{0};
    double m_resolution{0};
    std::string m_coding{"auto"};
    bool m_valuesOnly{false};
    bool m_logsV{false};
};

/// An algorithm that runs in a Tracker. Its TypeId has Rank, Center, Forget and Probation.
class OnlineAlgorithm : public Algorithm
{
  public:
    static TypeId GetTypeId();

    Traits GetTraits() const override;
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
