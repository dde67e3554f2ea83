// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-gap-filler.h"

#include "ns3/dsvd-dense.h"

#include <cmath>

namespace ns3::dsvd
{

namespace
{

/// A surprise beyond so many times the sensor's mean one has its weight fall as the square.
constexpr double OUTLYING = 4;

/// At least this share of a residual fades with each sample, so a long outage forgets its start.
constexpr double FADING = 0.005;

/// The least noise, as a share of sigma_1^2, which keeps the solve regular on exact data.
constexpr double LEAST_NOISE = 1e-13;

/**
 * The correlation of successive residuals. One outlier would ruin the usual estimate of it, but not
 * their mean likeness m, from which it follows for a Gaussian as 2 m / (1 + m^2).
 */
RealVector
GetPersistence(const RealVector& likeness)
{
    const Eigen::ArrayXd m = likeness.cwiseMax(0.0);
    return (1 - FADING) * 2 * m / (1 + m.square());
}

/// dz, solved for as Sigma^-1 dz, so that a value of zero needs no care.
template <class S>
Column<S>
FindMove(const Column<S>& sums, const RealVector& sigma, double noise)
{
    const Index d = sigma.size();
    const Matrix<S> gram = ToGram<S>(sums.head(sums.size() - d));
    const Eigensystem<S> scaled = HermitianEigen<S>(sigma.asDiagonal() * gram * sigma.asDiagonal());
    const Matrix<S> vectors = sigma.asDiagonal() * scaled.vectors;
    const RealVector gains = (scaled.values.array().max(0.0) + noise).inverse();
    return vectors.lazyProduct(
        (gains.asDiagonal() * vectors.adjoint().lazyProduct(sums.tail(d))).eval());
}

} // namespace

template <class S>
GapFiller<S>::GapFiller(Index rows, double forget, const Energy& known)
    : energy(known),
      m_forget(forget),
      m_wasMissing(Flags::Constant(rows, true)),
      m_seen(Flags::Constant(rows, false)),
      m_expected(Column<S>::Zero(rows)),
      m_residual(Column<S>::Zero(rows)),
      m_pairs(RealVector::Zero(rows)),
      m_meanSurprise(RealVector::Zero(rows)),
      m_likeness(RealVector::Zero(rows))
{
}

template <class S>
Column<S>
GapFiller<S>::Expect(const Column<S>& x, const Flags& missing)
{
    m_missing = missing;
    m_surprise.resize(0);
    m_expected.array() -= (1 - GetPersistence(m_likeness).array()) * m_residual.array();
    // Before its first reading a sensor has no row of U to go by, and keeps its stand-in.
    m_expected = m_seen.select(m_expected, x);
    m_sample = missing.select(m_expected, x);
    return m_sample;
}

template <class S>
RealVector
GapFiller<S>::GetSurprises(const Column<S>& residual) const
{
    return (residual.array() - GetPersistence(m_likeness).array() * m_residual.array()).abs();
}

template <class S>
Column<S>
GapFiller<S>::GetTerms(const Matrix<S>& u, const Column<S>& residual)
{
    m_surprise = GetSurprises(residual);
    RealVector roots(u.rows()); // Of the weights
    for (Index i = 0; i < u.rows(); ++i)
    {
        const double usual = OUTLYING * m_meanSurprise[i];
        const bool outlies = usual > 0 && m_surprise[i] > usual;
        roots[i] = m_missing[i] || !m_seen[i] ? 0 : outlies ? usual / m_surprise[i] : 1;
    }
    const Matrix<S> weighed = roots.asDiagonal() * u;
    const Column<S> delta = roots.asDiagonal() * (m_sample - m_expected);
    Column<S> terms = GetGramTerms(weighed);
    terms.conservativeResize(terms.size() + u.cols());
    terms.tail(u.cols()) = weighed.adjoint().lazyProduct(delta);
    return terms;
}

template <class S>
Column<S>
GapFiller<S>::Fill(Network& network,
                   const Basis<S>& basis,
                   const RealVector& sigma,
                   const Column<S>& sums) const
{
    if (!(sigma[0] > 0))
    {
        return m_sample;
    }
    // A basis with room to spare leaves nothing out, but after few samples it has fitted their
    // noise. So all but its first value count as noise too, less and less.
    const RealVector relative = sigma / sigma[0];
    const auto outside = static_cast<double>(std::max<Index>(basis.sensors - sigma.size(), 1));
    const double noise =
        std::max({energy.leftOut / outside / sigma[0] / sigma[0],
                  relative.tail(sigma.size() - 1).squaredNorm() / energy.weight / energy.weight,
                  LEAST_NOISE});
    const auto move = network.Solve(FindMove<S>, sums, relative, noise);
    return (m_missing && m_seen).select(m_expected + basis.u.lazyProduct(*move), m_sample);
}

template <class S>
void
GapFiller<S>::Learn(const Column<S>& filled, const Projection<S>& split, bool settled)
{
    energy.weight = m_forget * energy.weight + 1;
    energy.leftOut = m_forget * energy.leftOut + (settled ? split.r * split.r : 0);
    const RealVector surprises = m_surprise.size() > 0 ? m_surprise : GetSurprises(split.p);
    for (Index i = 0; i < filled.size() && settled; ++i)
    {
        const double sizes = std::norm(split.p[i]) + std::norm(m_residual[i]);
        if (!m_missing[i] && !m_wasMissing[i] && sizes > 0)
        {
            const double likeness = 2 * std::real(std::conj(split.p[i]) * m_residual[i]) / sizes;
            m_pairs[i] = m_forget * m_pairs[i] + 1;
            m_meanSurprise[i] += (surprises[i] - m_meanSurprise[i]) / m_pairs[i];
            m_likeness[i] += (likeness - m_likeness[i]) / m_pairs[i];
        }
    }
    if (settled)
    {
        m_residual = split.p;
        m_wasMissing = m_missing;
    }
    m_seen = m_seen || !m_missing;
    m_expected = filled;
}

template <class S>
size_t
GapFiller<S>::CountReals() const
{
    return Network::CountReals(energy.weight,
                               energy.leftOut,
                               m_expected,
                               m_residual,
                               m_pairs,
                               m_meanSurprise,
                               m_likeness);
}

template class GapFiller<double>;
template class GapFiller<Complex>;

} // namespace ns3::dsvd
