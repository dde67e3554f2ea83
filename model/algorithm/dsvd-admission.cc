// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-admission.h"

#include "ns3/dsvd-dense.h"
#include "ns3/dsvd-regression.h"

#include <cmath>
#include <numeric>

namespace ns3::dsvd
{

namespace
{

/// Samples that resemble each other tell less than their number, so a fit to them alone is held
/// back up to this many times harder.
constexpr double MOST_CAUTION = 25;

/// The mean correlation of each row's successive entries, from 0 to 1.
template <class S>
double
MeasurePersistence(const Matrix<S>& z)
{
    const Index pairs = z.cols() - 1;
    double sum = 0;
    for (Index row = 0; row < z.rows() && pairs > 0; ++row)
    {
        const auto earlier = z.row(row).head(pairs);
        const auto later = z.row(row).tail(pairs);
        const double energy = earlier.squaredNorm() + later.squaredNorm();
        sum += energy > 0 ? std::max(0.0, 1 - (later - earlier).squaredNorm() / energy) : 0;
    }
    CountMultiplyAdds<S>(3 * z.size());
    return sum / static_cast<double>(std::max<Index>(z.rows(), 1));
}

} // namespace

template <class S>
Admission<S>::Admission(Network& network, Samples& samples, std::deque<Side<S>>& sides, Terms terms)
    : m_network(network),
      m_samples(samples),
      m_sides(sides),
      m_terms(std::move(terms)),
      m_sensed(std::max<Index>(0,
                               samples.GetTaken() -
                                   std::max(samples.GetFirstSensed(), m_terms.bins[0]))),
      m_own(sides[0].checkpoints.FindOwn().first)
{
}

template <class S>
Task<>
Admission<S>::CallRoll()
{
    enum Field
    {
        READY,
        WAITING,
        LACK,
        SENSORS,
        ARRIVALS,
        CLAIMS,
    };

    const auto& all = m_sides[0].checkpoints.GetAll();
    const bool listens = m_sides[0].intake.Listens();
    const auto sensors = static_cast<double>(m_samples.GetSensors().size());
    const Index lack = m_terms.needed - m_sensed - (m_own ? all[*m_own].samples : 0);
    isReady = listens && lack <= 0;
    RealVector roll = RealVector::Zero(CLAIMS + static_cast<Index>(all.size()));
    if (isReady)
    {
        roll[READY] = 1;
        roll[ARRIVALS] = sensors;
        roll.segment(CLAIMS + m_own.value_or(0), m_own ? 1 : 0).setOnes();
    }
    else if (listens)
    {
        roll[WAITING] = 1;
        roll[LACK] = static_cast<double>(lack);
    }
    else
    {
        roll[SENSORS] = sensors;
    }
    roll = co_await m_network.Sum(roll);
    ready = std::lround(roll[READY]);
    waiting = std::lround(roll[WAITING]);
    wait = waiting > 0 ? std::lround(roll[LACK] / roll[WAITING]) : 0;
    m_sensors = std::lround(roll[SENSORS]);
    m_arrivals = std::lround(roll[ARRIVALS]);
    m_claims = roll.tail(all.size());
}

template <class S>
typename Admission<S>::Columns
Admission<S>::DescribeColumns(const Side<S>& side) const
{
    const Weighting& weighting = side.intake.GetWeighting();
    std::vector<double> level;
    std::vector<double> weights;
    const auto add = [&](bool isMean, double samples, Index until) {
        // The samples that a listener must have count in full, however fast the basis forgets.
        const Index age = std::max<Index>(m_samples.GetTaken() - until - m_terms.needed, 0);
        level.push_back(isMean && weighting.center ? 1 : 0);
        weights.push_back(
            std::sqrt(samples * std::pow(weighting.forget, static_cast<double>(age))));
    };
    for (const auto& checkpoint : side.checkpoints.GetAll())
    {
        for (Index left = checkpoint.rows.cols(); left > 0; --left)
        {
            const bool isMean = weighting.center && left == 1;
            add(isMean, isMean ? weighting.AddWeights(checkpoint.samples) : 1, checkpoint.samples);
        }
    }
    const std::vector<Index>& bins = m_terms.bins;
    for (size_t i = 1; i < bins.size(); ++i)
    {
        add(true, static_cast<double>(bins[i] - bins[i - 1]), bins[i]);
    }
    const auto count = static_cast<Index>(level.size());
    return {RealVector::Map(level.data(), count), RealVector::Map(weights.data(), count)};
}

template <class S>
Matrix<S>
Admission<S>::ListEvidence(const Side<S>& side)
{
    const Matrix<S>& means = side.bins.means;
    Index count = means.cols();
    for (const auto& checkpoint : side.checkpoints.GetAll())
    {
        count += checkpoint.rows.cols();
    }
    Matrix<S> evidence = Matrix<S>::Zero(means.rows(), count);
    Index at = 0;
    for (const auto& checkpoint : side.checkpoints.GetAll())
    {
        evidence.block(0, at, checkpoint.rows.rows(), checkpoint.rows.cols()) = checkpoint.rows;
        at += checkpoint.rows.cols();
    }
    evidence.rightCols(means.cols()) = means;
    return evidence;
}

template <class S>
Task<>
Admission<S>::Grant()
{
    std::vector<Matrix<S>> z;
    Column<S> sums;
    for (Side<S>& side : m_sides)
    {
        side.bins.Advance(m_terms.bins, m_samples, z.size());
        const Matrix<S>& u = side.basis.u;
        Matrix<S> evidence = ListEvidence(side).topRows(u.rows());
        if (side.intake.GetWeighting().center)
        {
            evidence -= side.intake.GetFeed().GetMeans().lazyProduct(
                DescribeColumns(side).level.transpose());
        }
        m_samples.Note({PastNote::LENT, u.template cast<Complex>(), {}, z.size()});
        const Matrix<S>& terms = z.emplace_back(AdjointProduct(u, evidence));
        sums.conservativeResize(sums.size() + terms.size());
        sums.tail(terms.size()) = terms.reshaped();
    }
    sums = co_await m_network.Sum(sums);
    size_t kept = Network::CountReals(sums);
    for (size_t index = 0, at = 0; index < z.size(); at += z[index++].size())
    {
        Side<S>& side = m_sides[index];
        kept += Network::CountReals(side.basis.values, side.basis.u);
        if (isReady)
        {
            TakeRows(index, Matrix<S>::Map(sums.data() + at, z[index].rows(), z[index].cols()));
        }
        side.basis.sensors = m_sensors + m_arrivals;
        for (Index i = 0; i < m_claims.size(); ++i)
        {
            uint32_t& awaited = side.checkpoints.GetAll()[i].awaited;
            awaited -= std::min<uint32_t>(awaited, std::lround(m_claims[i]));
        }
    }
    m_network.NoteStorage(kept);
}

template <class S>
std::vector<Index>
Admission<S>::ListSensed(const Bins<S>& bins, Index row, Index columns) const
{
    std::vector<Index> sensed;
    std::vector<Index> spoilt;
    for (Index bin = bins.means.cols();
         bin-- > 0 && m_terms.bins[bin] >= m_samples.GetFirstSensed();)
    {
        (bins.IsSpoilt(row, bin) ? spoilt : sensed).push_back(--columns);
    }
    return sensed.empty() && !m_own ? spoilt : sensed; // Stand-ins count for want of anything else
}

template <class S>
void
Admission<S>::TakeRows(size_t index, const Matrix<S>& z)
{
    Side<S>& side = m_sides[index];
    const Columns columns = DescribeColumns(side);
    auto& all = side.checkpoints.GetAll();
    Matrix<S> own = ListEvidence(side);
    std::vector<Index> ofCheckpoint;
    if (m_own)
    {
        Index at = 0;
        std::for_each(all.begin(), all.begin() + *m_own, [&](auto& each) {
            at += each.rows.cols();
        });
        ofCheckpoint.resize(all[*m_own].rows.cols());
        std::iota(ofCheckpoint.begin(), ofCheckpoint.end(), at);
        own(Eigen::all, ofCheckpoint) = side.checkpoints.FindOwn().second;
    }

    Matrix<S>& u = side.basis.u;
    u.resize(own.rows(), z.rows());
    Column<S> means(own.rows());
    for (Index row = 0; row < own.rows(); ++row)
    {
        std::vector<Index> known = ListSensed(side.bins, row, z.cols());
        // A node that has every sample need not guess, and takes the row that fits them best.
        const double persistence = m_own ? 0 : MeasurePersistence<S>(z(Eigen::all, known));
        const double caution =
            m_sensed == m_samples.GetTaken() ? 0 : std::pow(MOST_CAUTION, persistence);
        known.insert(known.end(), ofCheckpoint.begin(), ofCheckpoint.end());
        const RealVector weights = columns.weights(known);
        const Regression<S> fit = Regress<S>(z(Eigen::all, known) * weights.asDiagonal(),
                                             weights.asDiagonal() * own(row, known).transpose(),
                                             weights.cwiseProduct(columns.level(known)),
                                             z.rows(),
                                             caution * static_cast<double>(m_sensors),
                                             m_terms.step * m_terms.step / 12);
        u.row(row) = fit.row;
        means[row] = fit.offset;
    }

    // The node may have to give evidence at the next admission, so it estimates what it lacks.
    const Matrix<S> fitted = Product(u, z) + means.lazyProduct(columns.level.transpose());
    Index at = 0;
    for (auto& checkpoint : all)
    {
        checkpoint.rows = fitted.middleCols(at, checkpoint.rows.cols());
        at += checkpoint.rows.cols();
    }
    const Index firstKept = m_terms.keepsPast ? m_samples.GetTaken() : m_samples.GetFirstSensed();
    for (Index bin = 0; bin < side.bins.means.cols() && m_terms.bins[bin] < firstKept; ++bin)
    {
        side.bins.means.col(bin) = fitted.col(at + bin);
    }
    if (m_terms.keepsPast) // Then each sample has a bin
    {
        m_samples.AmendPast<S>(0, side.bins.means);
    }
    side.intake.Restart(m_samples.GetTaken(), means);
    m_samples.Note(
        {PastNote::ESTIMATED, u.template cast<Complex>(), means.template cast<Complex>(), index});
}

template class Admission<double>;
template class Admission<Complex>;

} // namespace ns3::dsvd
