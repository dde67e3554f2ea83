// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-detectors.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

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

/// The same from S above R.
template <class S>
double
SubtractLargestOfRows(const Matrix<S>& both)
{
    const Index n = both.rows() / 2;
    return Square(SingularValues(both)[0]) -
           Square(SingularValues<S>(both.topRows(n) + both.bottomRows(n))[0]) / 2;
}

/// Whether a channel's N T entries are fewer than the upper triangle of its Gram matrix.
bool
AreRowsFewer(const Samples& samples)
{
    return 2 * samples.GetSensorCount() < samples.GetTaken() + 1;
}

/// The node's rows in their places among zeros, so that a sum gives every node the whole channel.
template <class S>
Matrix<S>
PlaceRows(const Samples& samples, const Matrix<S>& own)
{
    Matrix<S> whole = Matrix<S>::Zero(samples.GetSensorCount(), own.cols());
    whole(samples.GetSensors(), Eigen::all) = own;
    return whole;
}

/// The singular values of S R^H, if each sample's term is added and all but `rank` are dropped.
RealVector
TrackValues(const ComplexMatrix& s, const ComplexMatrix& r, Index rank)
{
    // The matrix so far is left right^H.
    ComplexMatrix left(s.rows(), rank + 1);
    ComplexMatrix right(r.rows(), rank + 1);
    left.leftCols(rank) = s.leftCols(rank);
    right.leftCols(rank) = r.leftCols(rank);
    RealVector values;
    for (Index t = rank; t < s.cols(); ++t)
    {
        left.col(rank) = s.col(t);
        right.col(rank) = r.col(t);
        const ComplexMatrix a = Orthonormalize(left);
        const ComplexMatrix b = Orthonormalize(right);
        const Svd<Complex> core =
            DenseSvd(Product<Complex>(AdjointProduct(a, left), AdjointProduct(right, b)));
        left = Product(a, core.u) * core.sigma.asDiagonal();
        right = Product(b, core.v);
        values = core.sigma.head(rank);
    }
    return values;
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

Algorithm::Traits
Detector::GetTraits() const
{
    Traits traits;
    traits.onChange = Traits::STARTS_AGAIN;
    return traits;
}

double
Detector::GetStatistic(const Estimate& estimate)
{
    const auto found = estimate.extra.find("statistic");
    if (found == estimate.extra.end() || found->second.size() == 0)
    {
        throw std::runtime_error("the detector gave no statistic; return Announce(statistic)");
    }
    return found->second[0];
}

double
Detector::ComputeCentrally(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    return Product<Complex>(s, r.adjoint()).squaredNorm() / Square(s.cols());
}

double
Detector::ComputeAmong(const ComplexMatrix& s,
                       const ComplexMatrix& r,
                       const std::vector<Index>& receivers) const
{
    return ComputeCentrally(s(receivers, Eigen::all), r(receivers, Eigen::all));
}

std::optional<double>
Detector::ComputeTruncated(const ComplexMatrix& /* s */, const ComplexMatrix& /* r */) const
{
    return std::nullopt;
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
    Traits traits = Detector::GetTraits();
    traits.operations = m_svd.Create<Algorithm>()->GetTraits().operations;
    return traits;
}

std::optional<double>
CrossCorrelation::ComputeTruncated(const ComplexMatrix& s, const ComplexMatrix& r) const
{
    const Ptr<Algorithm> svd = m_svd.Create<Algorithm>();
    const bool isBatch = svd->GetTraits().isBatch;
    UintegerValue attribute(isBatch ? 1 : 0); // pmSvd2 has no Rank, and finds one value
    svd->GetAttributeFailSafe("Rank", attribute);
    const auto rank = static_cast<Index>(attribute.Get());
    if (rank == 0 || rank >= std::min(s.rows(), s.cols()))
    {
        return std::nullopt;
    }
    const RealVector values =
        isBatch ? SingularValues(Product<Complex>(s, r.adjoint())) : TrackValues(s, r, rank);
    return values.head(rank).squaredNorm() / Square(s.cols());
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
    if (AreRowsFewer(samples))
    {
        const Matrix<S> r = co_await network.Sum(PlaceRows<S>(samples, samples.AllY<S>()));
        network.NoteKept(s, r);
        const double energy = co_await network.Sum(Product<S>(r, s.adjoint()).squaredNorm());
        co_return Announce(energy / Square(s.cols()));
    }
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
    return SubtractLargestOfRows(both);
}

template <class S>
Task<Estimate>
Glrt::Compute(Network& network, Samples& samples)
{
    co_await AwaitAll(samples);
    const Matrix<S> s = samples.AllX<S>();
    const Matrix<S> r = samples.AllY<S>();
    if (AreRowsFewer(samples))
    {
        Matrix<S> both(2 * samples.GetSensorCount(), s.cols());
        both << PlaceRows(samples, s), PlaceRows(samples, r);
        both = co_await network.Sum(both);
        network.NoteKept(both);
        co_return Announce(*network.Solve(SubtractLargestOfRows<S>, both));
    }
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
