// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-pasts.h"

#include "ns3/dsvd-dense.h"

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

/// The mix of all sensors' rows that a change puts in the place of one.
template <class S>
Column<S>
GetMix(const RowChange& change, size_t side, Index sensors)
{
    return change.IsReturn() ? ToScalars<S>(change.pasts.at(side).weights)
                             : Column<S>::Zero(sensors);
}

Complex
GetShift(const RowChange& change, size_t side)
{
    return change.IsReturn() ? change.pasts.at(side).shift : 0;
}

} // namespace

template <class S>
WeighedStream<S>::WeighedStream(const Matrix<S>& weighed, const Result& result, size_t side)
    : m_weighed(weighed),
      m_result(result),
      m_side(side),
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
        const Column<S> weights = GetMix<S>(change, m_side, m_weighed.rows());
        for (Eigen::Ref<Matrix<S>> past : pasts)
        {
            past.row(change.sensor) = weights.transpose().lazyProduct(past).eval();
        }
        m_isIn[change.sensor] = change.IsReturn();
        const auto later = static_cast<double>(m_weighed.cols() - m_taken);
        m_shifts[change.sensor] = ToScalar<S>(GetShift(change, m_side)) * std::sqrt(m_total) *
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
PutInPasts(const Result& result, const Matrix<S>& weighed, size_t side)
{
    std::vector<Index> returned;
    for (const RowChange& change : result.rowChanges)
    {
        returned.insert(returned.end(), change.IsReturn() ? 1 : 0, change.sensor);
    }
    if (weighed.size() == 0 || (returned.empty() && result.holes.empty()))
    {
        return std::nullopt;
    }
    Matrix<S> data = weighed;
    if (!result.holes.empty())
    {
        Matrix<S> errors = Matrix<S>::Zero(data.rows(), data.cols());
        for (const Hole& hole : result.holes)
        {
            errors.row(hole.sensor).segment(hole.from, hole.errors.size()) =
                ToScalars<S>(hole.errors);
        }
        data += Weigh(errors, result.weighting);
    }
    if (returned.empty())
    {
        return data;
    }
    std::sort(returned.begin(), returned.end());
    returned.erase(std::unique(returned.begin(), returned.end()), returned.end());
    WeighedStream<S> stream(weighed, result, side);
    Matrix<S> terms(data.rows(), data.cols());
    for (Index t = 0; t < data.cols(); ++t)
    {
        stream.ChangeRows({});
        terms.col(t) = stream.Next();
    }

    // A column undergoes all later changes, so those are multiplied up from the last one back.
    Matrix<S> mixes = Matrix<S>::Identity(data.rows(), data.rows())(returned, Eigen::all);
    Matrix<S> pasts(mixes.rows(), data.cols());
    Index until = data.cols();
    const auto applyFrom = [&](Index from) {
        from = std::min(from, until);
        pasts.middleCols(from, until - from) =
            Product<S>(mixes, terms.middleCols(from, until - from));
        until = from;
    };
    for (auto change = result.rowChanges.rbegin(); change != result.rowChanges.rend(); ++change)
    {
        applyFrom(change->sample);
        const Column<S> shares = mixes.col(change->sensor);
        mixes.col(change->sensor).setZero();
        mixes += shares.lazyProduct(GetMix<S>(*change, side, data.rows()).transpose());
    }
    applyFrom(0);
    data(returned, Eigen::all) =
        Feed<S>::ToSampleRows(pasts.transpose(), result.weighting).transpose();
    return data;
}

template <class S>
Column<S>
GetMeanShifts(const Result& result, Index sensors, Index samples, size_t side)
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
            GetShift(change, side) * weighting.AddWeights(change.sample) *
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
template std::optional<RealMatrix> PutInPasts(const Result&, const RealMatrix&, size_t);
template std::optional<ComplexMatrix> PutInPasts(const Result&, const ComplexMatrix&, size_t);
template Column<double> GetMeanShifts<double>(const Result&, Index, Index, size_t);
template Column<Complex> GetMeanShifts<Complex>(const Result&, Index, Index, size_t);

} // namespace ns3::dsvd
