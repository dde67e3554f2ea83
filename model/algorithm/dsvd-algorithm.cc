// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Algorithm);
NS_OBJECT_ENSURE_REGISTERED(OnlineAlgorithm);

namespace
{

/// A function, since other files' TypeIds may be registered before this file's globals exist.
const Choices&
GetSecondPassNames()
{
    static const Choices names{"never", "auto", "always"};
    return names;
}

} // namespace

TypeId
Algorithm::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Algorithm").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

TypeId
Algorithm::With(TypeId tid, std::initializer_list<Shared> attributes)
{
    for (Shared attribute : attributes)
    {
        switch (attribute)
        {
        case RANK:
            tid.AddAttribute("Rank",
                             "How many singular values to track; 0 for all",
                             UintegerValue(0),
                             MakeUintegerAccessor(&Algorithm::m_rank),
                             MakeUintegerChecker<uint32_t>());
            break;
        case REORTHOGONALIZE:
            tid.AddAttribute(
                "Reorthogonalize",
                "Second orthogonalization pass: auto, never (the paper's costs) or always",
                StringValue("auto"),
                MakeStringAccessor(&Algorithm::SetReorthogonalize, &Algorithm::GetReorthogonalize),
                MakeChoiceChecker(GetSecondPassNames()));
            break;
        case CENTER:
            tid.AddAttribute("Center",
                             "Subtract each sensor's mean, which makes the result a PCA",
                             BooleanValue(false),
                             MakeBooleanAccessor(&Algorithm::m_center),
                             MakeBooleanChecker());
            break;
        case FORGET:
            tid.AddAttribute("Forget",
                             "Factor on the weight of all earlier samples, at each new one",
                             DoubleValue(1),
                             MakeDoubleAccessor(&Algorithm::m_forget),
                             MakeDoubleChecker<double>(1e-6, 1));
            break;
        case WINDOW:
            tid.AddAttribute("Window",
                             "How many of the newest samples count; 0 for all",
                             UintegerValue(0),
                             MakeUintegerAccessor(&Algorithm::m_window),
                             MakeUintegerChecker<uint32_t>());
            break;
        case POWER_ITERATIONS:
            tid.AddAttribute("PowerIterations",
                             "P, the power method's iterations for each vector",
                             UintegerValue(100),
                             MakeUintegerAccessor(&Algorithm::m_powerIterations),
                             MakeUintegerChecker<uint32_t>(1));
            break;
        case GAPS:
            tid.AddAttribute("Gaps",
                             "How a node fills a gap: hold its last value, or estimate it from the "
                             "tracked subspace; auto estimates if there are alarms",
                             StringValue("auto"),
                             MakeStringAccessor(&Algorithm::m_gaps),
                             MakeChoiceChecker({"auto", "hold", "estimate"}));
            break;
        case ALARM:
            tid.AddAttribute(
                "Alarm",
                "The wanted share of false alarms among a sensor's readings; 0 for no alarms",
                DoubleValue(0),
                MakeDoubleAccessor(&Algorithm::m_alarm),
                MakeDoubleChecker<double>(0, 0.5));
            break;
        case ITERATIONS:
            tid.AddAttribute("Iterations",
                             "Steps of lanczos, with 0 until it converges; passes of dasf, with 0 "
                             "ten for each node",
                             UintegerValue(0),
                             MakeUintegerAccessor(&Algorithm::m_iterations),
                             MakeUintegerChecker<uint32_t>());
            break;
        case RESOLUTION:
            tid.AddAttribute(
                "Resolution",
                "Round to this step, in the data's unit, and send short codes; 0 for no rounding",
                DoubleValue(0),
                MakeDoubleAccessor(&Algorithm::m_resolution),
                MakeDoubleChecker<double>(0));
            break;
        case CODING:
            tid.AddAttribute("Coding",
                             "delta bounds each reading's error, and dct is shorter for smooth "
                             "data; auto is delta for collect and dct for mergeSvd",
                             StringValue("auto"),
                             MakeStringAccessor(&Algorithm::m_coding),
                             MakeChoiceChecker({"auto", "delta", "dct"}));
            break;
        case PROBATION:
            tid.AddAttribute("Probation",
                             "A node that has lost its rows gets new ones once it has sensed this "
                             "many samples more than the rank",
                             UintegerValue(16),
                             MakeUintegerAccessor(&Algorithm::m_probation),
                             MakeUintegerChecker<uint32_t>(2));
            break;
        }
    }
    return tid;
}

int
Algorithm::GetScenario() const
{
    return 1;
}

Algorithm::Traits
Algorithm::GetTraits() const
{
    return {};
}

void
Algorithm::Check(Index sensorCount) const
{
    if (m_rank > sensorCount)
    {
        Refuse(Spell("{rank}="),
               m_rank,
               " is above the ",
               sensorCount,
               " sensors; lower it, or use 0 for all");
    }
    if (m_window > 0 && m_rank > 0 && m_rank < sensorCount)
    {
        Refuse(Spell(
            "{window} needs full rank, since a truncated basis no longer holds the sample that "
            "must leave; leave {rank} out, or use {forget}"));
    }
    if (m_alarm > 0 && (m_rank == 0 || m_rank == sensorCount))
    {
        Refuse(Spell("{alarm} judges what the basis leaves of a sample, which at full rank is "
                     "nothing; give a {rank} below "),
               sensorCount);
    }
    if (m_window == 1 && m_center)
    {
        Refuse(Spell("{center} leaves nothing of a {window} of one sample; widen it"));
    }
}

Coding
Algorithm::GetCoding() const
{
    return {m_resolution,
            m_coding == "auto"  ? GetTraits().coding
            : m_coding == "dct" ? Coding::DCT
                                : Coding::DELTA};
}

Weighting
Algorithm::GetWeighting() const
{
    return {m_center, m_forget, m_window};
}

Index
Algorithm::GetTrackedRank(const Samples& samples) const
{
    Algorithm::Check(samples.GetSensorCount());
    return m_rank == 0 ? samples.GetSensorCount() : m_rank;
}

void
Algorithm::WantValuesOnly()
{
    m_valuesOnly = true;
}

void
Algorithm::LogV()
{
    m_logsV = true;
}

size_t
Algorithm::CountKeptOfV(size_t reals) const
{
    return m_logsV ? 0 : reals;
}

Index
Algorithm::CountValues(const Samples& samples) const
{
    return std::min(GetTrackedRank(samples), GetWeighting().CountSamples(samples.GetTaken()));
}

bool
Algorithm::NeedsVectors() const
{
    return !m_valuesOnly;
}

uint32_t
Algorithm::GetPowerIterations() const
{
    return m_powerIterations;
}

std::string
Algorithm::DescribeNoConvergence() const
{
    return Text("the power method has not converged in ",
                m_powerIterations,
                Spell(" iterations; raise {powerIterations}"));
}

void
Algorithm::SetReorthogonalize(std::string name)
{
    m_secondPass = static_cast<SecondPass>(FindChoice(GetSecondPassNames(), name));
}

std::string
Algorithm::GetReorthogonalize() const
{
    return GetSecondPassNames()[static_cast<size_t>(m_secondPass)];
}

TrackerSpec
Algorithm::GetTrackerSpec(const Network& network, const Samples& samples) const
{
    // In 32 bits, rounding skews U by about 1e-5 in so many samples, and a Gram matrix adds a few %
    // to their sums.
    constexpr Index RENEWAL = 256;
    TrackerSpec spec{GetIntakeSpec(samples)};
    if (GetScenario() == 2)
    {
        spec.data = GetTraits().keepsYApart ? TrackerSpec::TWO : TrackerSpec::PRODUCT;
    }
    spec.columns = GetTrackedRank(samples);
    spec.step = m_resolution;
    spec.probation = spec.columns + m_probation;
    spec.renewal =
        g_processor.narrow && network.IsAgreed() && m_secondPass != SecondPass::NEVER ? RENEWAL : 0;
    return spec;
}

bool
Algorithm::WantsSecondPass(const Network& network, bool lostDigits) const
{
    return m_secondPass == SecondPass::ALWAYS ||
           (m_secondPass == SecondPass::AUTO && lostDigits && network.IsAgreed());
}

bool
Algorithm::Predicts(const Network& network) const
{
    return m_secondPass != SecondPass::NEVER && network.IsAgreed();
}

template <class S>
Task<Projection<S>>
Algorithm::Project(Network& network, const Basis<S>& basis, Column<S> x) const
{
    Projection<S> split(basis, std::move(x));
    do
    {
        const Column<S> sums = co_await network.Sum(split.GetTerms(basis));
        split.Subtract(basis, sums);
    } while (split.passes == 1 && WantsSecondPass(network, split.cancelled));
    co_return split;
}

template <class S>
Task<>
Algorithm::ProjectBoth(Network& network,
                       const Basis<S>& left,
                       Projection<S>& a,
                       const Basis<S>& right,
                       Projection<S>& b) const
{
    do
    {
        Column<S> sums = a.GetTerms(left);
        const Column<S> others = b.GetTerms(right);
        sums.conservativeResize(sums.size() + others.size());
        sums.tail(others.size()) = others;
        sums = co_await network.Sum(sums);
        a.Subtract(left, sums.head(sums.size() - others.size()));
        b.Subtract(right, sums.tail(others.size()));
    } while (std::max(a.passes, b.passes) == 1 &&
             WantsSecondPass(network, a.cancelled || b.cancelled));
}

bool
Algorithm::EstimatesGaps() const
{
    // A held value drifts out of the subspace, and that shows in the healthy sensors' residuals.
    return m_gaps == "auto" ? m_alarm > 0 : m_gaps == "estimate";
}

IntakeSpec
Algorithm::GetIntakeSpec(const Samples& samples) const
{
    return {GetWeighting(), EstimatesGaps(), m_alarm, GetTrackedRank(samples)};
}

template <class S>
Task<Projection<S>>
Algorithm::Admit(Network& network, const Basis<S>& basis, Intake<S>& intake, size_t index) const
{
    return intake.EstimatesGaps() && index == 0 ? FillAndProject(network, basis, intake)
                                                : Project(network, basis, intake.GetTerm(index).x);
}

template <class S>
Task<Projection<S>>
Algorithm::FillAndProject(Network& network, const Basis<S>& basis, Intake<S>& intake) const
{
    Projection<S> split(basis, intake.GetTerm().x);
    Column<S> sums = split.GetTerms(basis);
    const Index last = sums.size();
    sums.conservativeResize(last + 1);
    sums[last] = static_cast<double>(intake.CountGaps());
    sums = co_await network.Sum(sums);
    split.Subtract(basis, sums.head(last));
    // Nodes whose sums differ cannot branch on the count, so they always expect gaps.
    if (basis.u.cols() > 0 && (!network.IsAgreed() || std::real(sums[last]) > 0.5))
    {
        sums = co_await network.Sum(intake.GetGapTerms(basis, split));
        intake.Fill(network, basis, sums);
        co_return co_await Project(network, basis, intake.GetTerm().x);
    }
    if (split.passes == 1 && WantsSecondPass(network, split.cancelled))
    {
        sums = co_await network.Sum(split.GetTerms(basis));
        split.Subtract(basis, sums);
    }
    co_return split;
}

template <class S>
Task<Matrix<S>>
Algorithm::Complete(Network& network, const Matrix<S>& u, Index columns)
{
    if (u.cols() < columns)
    {
        co_return co_await MakeOrthonormal(network, u, columns);
    }
    co_return u.leftCols(columns);
}

Task<>
Algorithm::AwaitAll(Samples& samples)
{
    for (bool more = true; more;)
    {
        more = co_await samples.Next();
    }
}

TypeId
OnlineAlgorithm::GetTypeId()
{
    static TypeId tid =
        With(TypeId("ns3::dsvd::OnlineAlgorithm").SetParent<Algorithm>().SetGroupName("Dsvd"),
             {RANK, CENTER, FORGET, PROBATION});
    return tid;
}

Algorithm::Traits
OnlineAlgorithm::GetTraits() const
{
    Traits traits;
    traits.onChange = Traits::GOES_ON;
    return traits;
}

template Task<Projection<double>> Algorithm::Project(Network&,
                                                     const Basis<double>&,
                                                     Column<double>) const;
template Task<Projection<Complex>> Algorithm::Project(Network&,
                                                      const Basis<Complex>&,
                                                      Column<Complex>) const;
template Task<> Algorithm::ProjectBoth(Network&,
                                       const Basis<double>&,
                                       Projection<double>&,
                                       const Basis<double>&,
                                       Projection<double>&) const;
template Task<> Algorithm::ProjectBoth(Network&,
                                       const Basis<Complex>&,
                                       Projection<Complex>&,
                                       const Basis<Complex>&,
                                       Projection<Complex>&) const;
template Task<Projection<double>> Algorithm::Admit(Network&,
                                                   const Basis<double>&,
                                                   Intake<double>&,
                                                   size_t) const;
template Task<Projection<Complex>> Algorithm::Admit(Network&,
                                                    const Basis<Complex>&,
                                                    Intake<Complex>&,
                                                    size_t) const;
template Task<RealMatrix> Algorithm::Complete(Network&, const RealMatrix&, Index);
template Task<ComplexMatrix> Algorithm::Complete(Network&, const ComplexMatrix&, Index);

} // namespace ns3::dsvd
