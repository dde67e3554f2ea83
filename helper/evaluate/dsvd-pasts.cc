// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-pasts.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

template <class S>
S
ToScalar(Complex value)
{
    return ToScalars<S>(Column<Complex>::Constant(1, value))[0];
}

} // namespace

template <class S>
WeighedStream<S>::WeighedStream(const Matrix<S>& weighed, const Result& result)
    : m_weighed(weighed),
      m_result(result),
      m_carried(Column<S>::Zero(weighed.rows())),
      m_shifts(m_carried)
{
    m_isIn.setConstant(weighed.rows(), true);
}

template <class S>
void
WeighedStream<S>::ChangeRows(std::initializer_list<Eigen::Ref<Matrix<S>>> pasts, uint64_t phase)
{
    const std::vector<RowChange>& changes = m_result.rowChanges;
    for (; m_changes < changes.size() && m_weighed.size() > 0; ++m_changes)
    {
        const RowChange& change = changes[m_changes];
        if (change.sample > m_taken || change.phase >= phase)
        {
            return;
        }
        const Column<S> weights =
            change.IsReturn() ? ToScalars<S>(change.weights) : Column<S>::Zero(m_weighed.rows());
        for (Eigen::Ref<Matrix<S>> past : pasts)
        {
            past.row(change.sensor) = weights.transpose().lazyProduct(past).eval();
        }
        m_isIn[change.sensor] = change.IsReturn();
        const auto later = static_cast<double>(m_weighed.cols() - m_taken);
        m_shifts[change.sensor] = ToScalar<S>(change.shift) * std::sqrt(m_total) *
                                  std::pow(m_result.weighting.forget, later / 2);
    }
}

template <class S>
Column<S>
WeighedStream<S>::Next()
{
    const auto own = m_weighed.col(m_taken++);
    if (!m_result.weighting.center)
    {
        return m_isIn.select(own, S(0));
    }
    // The turn in a plane that Feed::ToSampleRows() undoes
    m_total = m_result.weighting.forget * m_total + 1;
    const double sine = std::sqrt(1 / m_total);
    const double cosine = std::sqrt(1 - 1 / m_total);
    Column<S> term = m_isIn.select(cosine * own - sine * (m_carried + m_shifts), S(0));
    m_carried = sine * own + cosine * m_carried;
    m_shifts *= cosine;
    return term;
}

template <class S>
std::vector<Index>
WeighedStream<S>::Select(std::vector<Index> sensors) const
{
    sensors.erase(
        std::remove_if(sensors.begin(), sensors.end(), [&](Index each) { return !m_isIn[each]; }),
        sensors.end());
    return sensors;
}

template <class S>
std::optional<Matrix<S>>
PutInPasts(const Result& result, const Matrix<S>& weighed)
{
    std::vector<Index> returned;
    for (const RowChange& change : result.rowChanges)
    {
        returned.insert(returned.end(), change.IsReturn() ? 1 : 0, change.sensor);
    }
    if (returned.empty() && result.holes.empty())
    {
        return std::nullopt;
    }
    Matrix<S> data = weighed;
    for (const Hole& hole : result.holes)
    {
        Matrix<S> errors = Matrix<S>::Zero(1, data.cols());
        errors.middleCols(hole.from, hole.errors.size()) = ToScalars<S>(hole.errors).transpose();
        data.row(hole.sensor) += Weigh(errors, result.weighting);
    }
    if (!returned.empty())
    {
        std::sort(returned.begin(), returned.end());
        returned.erase(std::unique(returned.begin(), returned.end()), returned.end());
        WeighedStream<S> stream(weighed, result);
        Matrix<S> terms(data.rows(), data.cols());
        for (Index t = 0; t < data.cols(); ++t)
        {
            stream.ChangeRows({terms.leftCols(t)});
            terms.col(t) = stream.Next();
        }
        stream.ChangeRows({terms});
        data(returned, Eigen::all) =
            Feed<S>::ToSampleRows(terms(returned, Eigen::all).transpose(), result.weighting)
                .transpose();
    }
    return data;
}

template <class S>
Column<S>
GetMeanShifts(const Result& result, Index sensors, Index samples)
{
    const Weighting& weighting = result.weighting;
    Column<Complex> shifts = Column<Complex>::Zero(sensors);
    if (!weighting.center || weighting.window > 0)
    {
        return ToScalars<S>(shifts);
    }
    for (const RowChange& change : result.rowChanges)
    {
        shifts[change.sensor] =
            change.shift * weighting.AddWeights(change.sample) *
            std::pow(weighting.forget, static_cast<double>(samples - change.sample));
    }
    for (const Hole& hole : result.holes)
    {
        shifts[hole.sensor] += hole.errors.sum();
    }
    return ToScalars<S>(shifts / weighting.AddWeights(samples));
}

template class WeighedStream<double>;
template class WeighedStream<Complex>;
template std::optional<RealMatrix> PutInPasts(const Result&, const RealMatrix&);
template std::optional<ComplexMatrix> PutInPasts(const Result&, const ComplexMatrix&);
template Column<double> GetMeanShifts<double>(const Result&, Index, Index);
template Column<Complex> GetMeanShifts<Complex>(const Result&, Index, Index);

} // namespace ns3::dsvd
