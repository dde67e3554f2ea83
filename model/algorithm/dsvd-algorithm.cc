// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-algorithm.h"

#include "ns3/dsvd-choice.h"
#include "ns3/dsvd-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <limits>

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Algorithm);

namespace
{

const Choices SECOND_PASS_NAMES{"never", "auto", "always"};

/// A node's terms of U^H x, and of |x|^2 after them.
template <class S>
Column<S>
ProjectionTerms(const Matrix<S>& u, const Column<S>& x)
{
    Column<S> terms(u.cols() + 1);
    terms.head(u.cols()) = u.adjoint().lazyProduct(x);
    terms[u.cols()] = x.squaredNorm();
    return terms;
}

} // namespace

TypeId
Algorithm::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Algorithm").SetParent<Object>().SetGroupName("Dsvd");
    return tid;
}

int
Algorithm::GetScenario() const
{
    return 1;
}

TypeId
Algorithm::WithRank(TypeId tid)
{
    return tid.AddAttribute("Rank",
                            "How many singular values to track; 0 for all",
                            UintegerValue(0),
                            MakeUintegerAccessor(&Algorithm::m_rank),
                            MakeUintegerChecker<uint32_t>());
}

TypeId
Algorithm::WithReorthogonalize(TypeId tid)
{
    return tid.AddAttribute(
        "Reorthogonalize",
        "Second orthogonalization pass: auto, never (the paper's costs) or always",
        StringValue("auto"),
        MakeStringAccessor(&Algorithm::SetReorthogonalize, &Algorithm::GetReorthogonalize),
        MakeChoiceChecker(SECOND_PASS_NAMES));
}

void
Algorithm::SetReorthogonalize(std::string name) // NOLINT(performance-unnecessary-value-param)
{
    m_secondPass = static_cast<SecondPass>(FindChoice(SECOND_PASS_NAMES, name));
}

std::string
Algorithm::GetReorthogonalize() const
{
    return SECOND_PASS_NAMES[static_cast<size_t>(m_secondPass)];
}

Index
Algorithm::GetTrackedRank(const Samples& samples) const
{
    if (m_rank > samples.GetSensorCount())
    {
        Refuse("a rank of ", m_rank, " is above the ", samples.GetSensorCount(), " sensors");
    }
    return m_rank == 0 ? samples.GetSensorCount() : m_rank;
}

Algorithm::SecondPass
Algorithm::GetSecondPass(const Network& network) const
{
    return m_secondPass == SecondPass::AUTO && !network.IsAgreed() ? SecondPass::NEVER
                                                                   : m_secondPass;
}

template <class S>
Task<Algorithm::Projection<S>>
Algorithm::Project(Network& network, const Matrix<S>& u, Column<S> x) const
{
    const Index d = u.cols();
    Column<S> sums = co_await network.Sum(ProjectionTerms(u, x));
    Projection<S> split;
    split.z = sums.head(d);
    split.p = std::move(x);
    split.p -= u.lazyProduct(split.z);

    // r^2 = |x|^2 - |z|^2 cancels when x lies almost in the span of U.
    const double energy = std::real(sums[d]);
    double rest = energy - split.z.squaredNorm();
    double noise = 64 * std::numeric_limits<double>::epsilon() * energy;
    const SecondPass pass = GetSecondPass(network);
    if (pass == SecondPass::ALWAYS || (pass == SecondPass::AUTO && rest < 0.01 * energy))
    {
        sums = co_await network.Sum(ProjectionTerms(u, split.p));
        split.z += sums.head(d);
        split.p -= u.lazyProduct(sums.head(d));
        rest = std::real(sums[d]) - sums.head(d).squaredNorm();
        // If p again lies mostly in the span, it was the first pass's error and no direction.
        noise = 0.25 * std::real(sums[d]);
    }
    split.r = rest > noise && rest > 0 ? std::sqrt(rest) : 0;
    co_return split;
}

template Task<Algorithm::Projection<double>> Algorithm::Project(Network&,
                                                                const RealMatrix&,
                                                                Column<double>) const;
template Task<Algorithm::Projection<Complex>> Algorithm::Project(Network&,
                                                                 const ComplexMatrix&,
                                                                 Column<Complex>) const;

} // namespace ns3::dsvd
