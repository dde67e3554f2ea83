// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-synthetic.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-streams.h"

namespace ns3::dsvd
{

namespace
{

template <class S>
Matrix<S>
DrawBasis(Index rows, Index columns, NormalRandomVariable& random)
{
    Matrix<S> gaussian(rows, columns);
    auto* reals = reinterpret_cast<double*>(gaussian.data());
    std::generate_n(reals, gaussian.size() * (IS_COMPLEX<S> ? 2 : 1), [&] {
        return random.GetValue();
    });
    return Orthonormalize(gaussian);
}

template <class S>
AnyMatrix
Make(const SyntheticSpec& spec)
{
    const auto random = MakeRandom<NormalRandomVariable>(DATA_STREAM);
    const Index rank = std::min(spec.sensors, spec.samples);
    const RealVector sigma =
        10 / RealVector::LinSpaced(rank, 1, static_cast<double>(rank)).array().square();
    const Matrix<S> left = DrawBasis<S>(spec.sensors, rank, *random) * sigma.asDiagonal();
    return Product<S>(left, DrawBasis<S>(spec.samples, rank, *random).adjoint());
}

} // namespace

AnyMatrix
MakeSyntheticData(const SyntheticSpec& spec)
{
    return spec.isComplex ? Make<Complex>(spec) : Make<double>(spec);
}

} // namespace ns3::dsvd
