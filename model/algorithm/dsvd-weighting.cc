// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-weighting.h"

#include "ns3/dsvd-arithmetic.h"

#include <cmath>
#include <utility>

namespace ns3::dsvd
{

namespace
{

RealVector
GetWeights(Index count, double forget)
{
    RealVector weights(count);
    for (Index t = 0; t < count; ++t)
    {
        weights[t] = std::pow(forget, static_cast<double>(count - 1 - t));
    }
    return weights;
}

} // namespace

template <class S>
Column<S>
GetMeans(const Matrix<S>& rows, const Weighting& weighting)
{
    const RealVector weights = GetWeights(weighting.CountSamples(rows.cols()), weighting.forget);
    return rows.rightCols(weights.size()).lazyProduct(weights) / weights.sum();
}

template <class S>
Matrix<S>
Weigh(const Matrix<S>& rows, const Weighting& weighting)
{
    const RealVector weights = GetWeights(weighting.CountSamples(rows.cols()), weighting.forget);
    Matrix<S> weighed = rows.rightCols(weights.size());
    // The second pass removes the rounding error of the first mean.
    for (int pass = 0; weighting.center && pass < 2; ++pass)
    {
        const Column<S> mean = weighed.lazyProduct(weights) / weights.sum();
        weighed.colwise() -= mean;
    }
    CountMultiplyAdds<S>(weighting.center ? 3 * weighed.size() : 0);
    weighed = weighed * weights.cwiseSqrt().asDiagonal();
    Keep(weighed);
    return weighed;
}

template <class S>
Feed<S>::Feed(const Weighting& weighting)
    : m_weighting(weighting)
{
}

template <class S>
const std::vector<Term<S>>&
Feed<S>::Take(const Eigen::Ref<const Matrix<S>>& rows)
{
    const Index newest = rows.cols() - 1;
    const auto [center, forget, window] = m_weighting;
    if (center && m_total == 0)
    {
        m_origin = rows.col(0);
        m_mean.setZero(rows.rows());
    }
    m_total *= forget;
    const bool leaves = window > 0 && newest >= window;
    m_terms.resize(leaves ? 2 : 1, {1, -1, {}});
    m_terms[0].keep = forget;
    m_terms[0].sign = 1;
    m_terms[0].x = rows.col(newest);
    Add(m_terms[0].x, 1);
    if (leaves)
    {
        m_terms[1].x = rows.col(newest - window);
        Add(m_terms[1].x, -std::pow(forget, static_cast<double>(window)));
    }
    return m_terms;
}

template <class S>
Column<S>
Feed<S>::GetMeans() const
{
    return m_origin + m_mean;
}

template <class S>
void
Feed<S>::Restart(Index taken, const Column<S>& means)
{
    m_total = m_weighting.AddWeights(taken);
    m_origin = means;
    m_mean.setZero(means.size());
}

template <class S>
void
Feed<S>::Add(Column<S>& x, double weight)
{
    double square = std::abs(weight);
    if (m_weighting.center)
    {
        x = x - m_origin - m_mean;
        const double before = std::exchange(m_total, m_total + weight);
        m_mean += x * (weight / m_total);
        square = square * before / m_total;
        CountMultiplyAdds<S>(2 * x.size());
        CountWork({0, 0, 2, 1});
    }
    x *= std::sqrt(square);
    Keep(x, m_mean);
}

template <class S>
Matrix<S>
Feed<S>::ToSampleRows(Matrix<S> v, const Weighting& weighting)
{
    if (!weighting.center)
    {
        return v;
    }
    // Centring turned each sample against the mean before it, in a plane. Undo that, newest first.
    RealVector totals(v.rows());
    for (Index t = 0; t < v.rows(); ++t)
    {
        totals[t] = (t > 0 ? weighting.forget * totals[t - 1] : 0) + 1;
    }
    for (Index j = 0; j < v.cols(); ++j)
    {
        S carried = 0;
        for (Index t = v.rows() - 1; t >= 0; --t)
        {
            const double sine = std::sqrt(1 / totals[t]);
            const double cosine = t > 0 ? sine * std::sqrt(weighting.forget * totals[t - 1]) : 0;
            const S own = v(t, j);
            v(t, j) = sine * carried + cosine * own;
            carried = cosine * carried - sine * own;
        }
    }
    return v;
}

template Column<double> GetMeans(const RealMatrix&, const Weighting&);
template Column<Complex> GetMeans(const ComplexMatrix&, const Weighting&);
template RealMatrix Weigh(const RealMatrix&, const Weighting&);
template ComplexMatrix Weigh(const ComplexMatrix&, const Weighting&);
template class Feed<double>;
template class Feed<Complex>;

} // namespace ns3::dsvd
