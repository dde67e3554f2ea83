// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-detectors.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/string.h"

namespace ns3::dsvd
{

NS_OBJECT_ENSURE_REGISTERED(Detector);
NS_OBJECT_ENSURE_REGISTERED(CrossCorrelation);
NS_OBJECT_ENSURE_REGISTERED(Frobenius);
NS_OBJECT_ENSURE_REGISTERED(Glrt);

namespace
{

double
Square(double value)
{
    return value * value;
}

/// Of two Gram matrices, whose sums are the columns.
template <class S>
double
SubtractLargest(const Matrix<S>& sums)
{
    return SingularValues(ToGram<S>(sums.col(0)))[0] -
           SingularValues(ToGram<S>(sums.col(1)))[0] / 2;
}

} // namespace

TypeId
Detector::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::dsvd::Detector").SetParent<Algorithm>().SetGroupName("DsvdScenario");
    return tid;
}

int
Detector::GetScenario() const
{
    return 2;
}

double
Detector::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    return Product<Complex>(s, r.adjoint()).squaredNorm() / Square(s.cols());
}

Estimate
Detector::Announce(double statistic)
{
    Estimate estimate;
    estimate.extra["statistic"] = RealVector::Constant(1, statistic);
    return estimate;
}

TypeId
CrossCorrelation::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::CrossCorrelation")
                            .SetParent<Detector>()
                            .SetGroupName("DsvdScenario")
                            .AddConstructor<CrossCorrelation>()
                            .AddAttribute("Svd",
                                          "The scenario-2 algorithm that finds the singular values",
                                          StringValue("ns3::dsvd::RaSvd2"),
                                          MakeObjectFactoryAccessor(&CrossCorrelation::m_svd),
                                          MakeObjectFactoryChecker());
    return tid;
}

void
CrossCorrelation::Check(Index sensorCount) const
{
    const Ptr<Algorithm> svd = m_svd.Create<Algorithm>();
    if (svd->GetScenario() != 2)
    {
        Refuse(
            Spell("the radar decomposes S R^H, so it needs an {algorithm} of scenario 2: raSvd2, "
                  "pmSvd2 or directSvd2"));
    }
    svd->Check(sensorCount);
}

Algorithm::Traits
CrossCorrelation::GetTraits() const
{
    Traits traits;
    traits.operations = m_svd.Create<Algorithm>()->GetTraits().operations;
    return traits;
}

Task<Estimate>
CrossCorrelation::Run(Network& network, Samples& samples)
{
    const Ptr<Algorithm> svd = m_svd.Create<Algorithm>();
    svd->WantValuesOnly();
    const Estimate values = co_await svd->Run(network, samples);
    Estimate estimate = Announce(values.sigma.squaredNorm() / Square(samples.GetTaken()));
    estimate.warnings = values.warnings;
    co_return estimate;
}

TypeId
Frobenius::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Frobenius")
                            .SetParent<Detector>()
                            .SetGroupName("DsvdScenario")
                            .AddConstructor<Frobenius>();
    return tid;
}

template <class S>
Task<Estimate>
Frobenius::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const Matrix<S> s = samples.AllX<S>();
    const Column<S> sums = co_await network.Sum(GetGramTerms<S>(samples.AllY<S>()));
    const Matrix<S> turned = Product(s, *network.Solve(ToGram<S>, sums));
    network.NoteKept(s, samples.AllY<S>(), sums);
    const double energy = co_await network.Sum(std::real(turned.cwiseProduct(s.conjugate()).sum()));
    co_return Announce(energy / Square(s.cols()));
}

TypeId
Glrt::GetTypeId()
{
    static TypeId tid = TypeId("ns3::dsvd::Glrt")
                            .SetParent<Detector>()
                            .SetGroupName("DsvdScenario")
                            .AddConstructor<Glrt>();
    return tid;
}

double
Glrt::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    ComplexMatrix both(2 * s.rows(), s.cols());
    both << s, r;
    return Square(SingularValues(both)[0]) - Square(SingularValues<Complex>(s + r)[0]) / 2;
}

template <class S>
Task<Estimate>
Glrt::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const Matrix<S> s = samples.AllX<S>();
    const Matrix<S> r = samples.AllY<S>();
    Matrix<S> sums(s.cols() * (s.cols() + 1) / 2, 2);
    sums.col(0) = GetGramTerms(s) + GetGramTerms(r);
    sums.col(1) = GetGramTerms<S>(s + r);
    sums = co_await network.Sum(sums);
    network.NoteKept(s, r, sums);
    co_return Announce(*network.Solve(SubtractLargest<S>, sums));
}

template Task<Estimate> Frobenius::Compute<double>(Network&, Samples&);
template Task<Estimate> Frobenius::Compute<Complex>(Network&, Samples&);
template Task<Estimate> Glrt::Compute<double>(Network&, Samples&);
template Task<Estimate> Glrt::Compute<Complex>(Network&, Samples&);

} // namespace ns3::dsvd
