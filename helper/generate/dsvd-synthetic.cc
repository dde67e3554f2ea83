// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-synthetic.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-error.h"
#include "ns3/dsvd-streams.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

template <class S>
Matrix<S>
DrawGaussian(Index rows, Index columns, NormalRandomVariable& random)
{
    Matrix<S> gaussian(rows, columns);
    auto* reals = reinterpret_cast<double*>(gaussian.data());
    std::generate_n(reals, gaussian.size() * (IS_COMPLEX<S> ? 2 : 1), [&] {
        return random.GetValue();
    });
    return gaussian;
}

template <class S>
Matrix<S>
DrawBasis(Index rows, Index columns, NormalRandomVariable& random)
{
    Matrix<S> gaussian = DrawGaussian<S>(rows, columns, random);
    OrthonormalizeInPlace(gaussian);
    return gaussian;
}

RealVector
DrawValues(const SyntheticSpec& spec, Index rank, NormalRandomVariable& random)
{
    if (spec.spectrum.empty())
    {
        return 10 / RealVector::LinSpaced(rank, 1, static_cast<double>(rank)).array().square();
    }
    const double floor =
        spec.noiseFloor * *std::min_element(spec.spectrum.begin(), spec.spectrum.end());
    RealVector sigma(rank);
    // The normal distribution function of a normal number is uniform.
    std::generate(std::copy(spec.spectrum.begin(), spec.spectrum.end(), sigma.begin()),
                  sigma.end(),
                  [&] { return floor * std::erfc(random.GetValue() / M_SQRT2) / 2; });
    return sigma;
}

/// Turns sample t by t times the angle, in the plane of each pair of sensors.
template <class S>
void
Drift(Matrix<S>& data, double angle)
{
    for (Index t = 0; t < data.cols() && angle > 0; ++t)
    {
        const double cosine = std::cos(angle * static_cast<double>(t));
        const double sine = std::sin(angle * static_cast<double>(t));
        for (Index i = 0; i + 1 < data.rows(); i += 2)
        {
            const S first = data(i, t);
            data(i, t) = cosine * first - sine * data(i + 1, t);
            data(i + 1, t) = sine * first + cosine * data(i + 1, t);
        }
    }
}

/// Turns column j of v to a cosine of 0.9^j, from j = 1, as far as there are directions to spare.
template <class S>
void
TurnAway(Matrix<S>& v, NormalRandomVariable& random)
{
    const Index spare = std::min(v.cols(), v.rows() - v.cols());
    if (spare == 0)
    {
        return;
    }
    Matrix<S> both(v.rows(), v.cols() + spare);
    both << v, DrawBasis<S>(v.rows(), spare, random);
    OrthonormalizeInPlace(both);
    for (Index j = 0; j < spare; ++j)
    {
        const double cosine = std::pow(0.9, j + 1);
        v.col(j) = cosine * v.col(j) + std::sqrt(1 - cosine * cosine) * both.col(v.cols() + j);
    }
}

enum class Part
{
    X,
    Y,
    CORRELATED_Y,
};

template <class S>
AnyMatrix
Make(const SyntheticSpec& spec, Part part)
{
    const Index most = std::min(spec.sensors, spec.samples);
    const auto chosen = static_cast<Index>(spec.spectrum.size());
    if (chosen > most)
    {
        Refuse(Spell("{spectrum} has "),
               chosen,
               " values, but ",
               spec.sensors,
               " sensors and ",
               spec.samples,
               " samples have room for ",
               most);
    }
    if (static_cast<double>(spec.sensors) * static_cast<double>(spec.samples) > 3e8)
    {
        Refuse(spec.sensors,
               " sensors and ",
               spec.samples,
               Spell(" samples are more than 3e8 numbers; lower {samples}"));
    }
    const auto random = MakeRandom<NormalRandomVariable>(DATA_STREAM);
    const Index rank = chosen > 0 && spec.noiseFloor == 0 ? chosen : most;
    Matrix<S> left = DrawBasis<S>(spec.sensors, rank, *random);
    Matrix<S> right = DrawBasis<S>(spec.samples, rank, *random);
    left = left * DrawValues(spec, rank, *random).asDiagonal();
    if (part == Part::CORRELATED_Y)
    {
        TurnAway(right, *random);
    }
    right = right.adjoint().eval();
    Matrix<S> data =
        Product<S>(part == Part::X ? left : DrawBasis<S>(spec.sensors, rank, *random), right);
    Drift(data, spec.drift);
    return AnyMatrix(std::move(data));
}

template <class S>
AnyMatrix
DrawField(const FieldSpec& spec)
{
    const auto count = static_cast<Index>(spec.positions.size());
    RealMatrix places(count, 3);
    for (Index i = 0; i < count; ++i)
    {
        places.row(i) << spec.positions[i].x, spec.positions[i].y, spec.positions[i].z;
    }
    const double side = (places.colwise().maxCoeff() - places.colwise().minCoeff()).maxCoeff();
    places /= side > 0 ? spec.length * side : 1;
    const Eigensystem<double> covariance =
        HermitianEigen<double>(RealMatrix::NullaryExpr(count, count, [&](Index i, Index j) {
            return std::exp(-(places.row(i) - places.row(j)).squaredNorm());
        }));
    // The symmetric root does not depend on which eigenvectors LAPACK picks.
    const RealVector sizes = covariance.values.array().max(0) + spec.noise * spec.noise;
    const RealMatrix root = Product<double>(covariance.vectors * sizes.cwiseSqrt().asDiagonal(),
                                            covariance.vectors.transpose());
    const auto random = MakeRandom<NormalRandomVariable>(DATA_STREAM);
    return Product<S>(root.cast<S>() * (IS_COMPLEX<S> ? M_SQRT1_2 : 1),
                      DrawGaussian<S>(count, spec.samples, *random));
}

} // namespace

AnyMatrix
MakeField(const FieldSpec& spec)
{
    return spec.isComplex ? DrawField<Complex>(spec) : DrawField<double>(spec);
}

AnyMatrix
MakeSyntheticData(const SyntheticSpec& spec)
{
    return spec.isComplex ? Make<Complex>(spec, Part::X) : Make<double>(spec, Part::X);
}

AnyMatrix
MakeSyntheticY(const SyntheticSpec& spec)
{
    return spec.isComplex ? Make<Complex>(spec, Part::Y) : Make<double>(spec, Part::Y);
}

AnyMatrix
MakeCorrelatedY(const SyntheticSpec& spec)
{
    return spec.isComplex ? Make<Complex>(spec, Part::CORRELATED_Y)
                          : Make<double>(spec, Part::CORRELATED_Y);
}

} // namespace ns3::dsvd
