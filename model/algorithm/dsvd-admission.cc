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

/// Each level's bins are so many times wider than those of the one before.
constexpr Index WIDENING = 8;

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

std::vector<Index>
ListBins(Index from, Index until, Index each)
{
    std::vector<Index> edges{until};
    for (Index width = 1, count = 1; edges.back() > from; ++count)
    {
        edges.push_back(std::max(from, edges.back() - width));
        if (count >= each && edges.back() % (width * WIDENING) == 0)
        {
            width *= WIDENING;
            count = 0;
        }
    }
    std::reverse(edges.begin(), edges.end());
    return edges;
}

template <class S>
Admission<S>::Admission(Network& network,
                        Samples& samples,
                        Intake<S>& intake,
                        Checkpoints<S>& checkpoints,
                        Terms terms)
    : m_network(network),
      m_samples(samples),
      m_intake(intake),
      m_checkpoints(checkpoints),
      m_terms(std::move(terms)),
      m_sensed(
          std::max<Index>(0,
                          samples.GetTaken() - std::max(samples.GetFirstSensed(), m_terms.bins[0])))
{
    std::tie(m_own, m_ownRows) = checkpoints.FindOwn();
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

    const auto& all = m_checkpoints.GetAll();
    const auto sensors = static_cast<double>(m_samples.GetSensors().size());
    const Index lack = m_terms.needed - m_sensed - (m_own ? all[*m_own].samples : 0);
    m_isReady = m_intake.Listens() && lack <= 0;
    RealVector roll = RealVector::Zero(CLAIMS + static_cast<Index>(all.size()));
    if (m_isReady)
    {
        roll[READY] = 1;
        roll[ARRIVALS] = sensors;
        roll.segment(CLAIMS + m_own.value_or(0), m_own ? 1 : 0).setOnes();
    }
    else if (m_intake.Listens())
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
Admission<S>::DescribeColumns() const
{
    const Weighting& weighting = m_intake.GetWeighting();
    std::vector<double> level;
    std::vector<double> weights;
    const auto add = [&](bool isMean, double samples, Index until) {
        // The samples that a listener must have count in full, however fast the basis forgets.
        const Index age = std::max<Index>(m_samples.GetTaken() - until - m_terms.needed, 0);
        level.push_back(isMean && weighting.center ? 1 : 0);
        weights.push_back(
            std::sqrt(samples * std::pow(weighting.forget, static_cast<double>(age))));
    };
    for (const auto& checkpoint : m_checkpoints.GetAll())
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
Admission<S>::ListEvidence(const Eigen::Ref<const Matrix<S>>& rows) const
{
    const std::vector<Index>& bins = m_terms.bins;
    auto count = static_cast<Index>(bins.size()) - 1;
    for (const auto& checkpoint : m_checkpoints.GetAll())
    {
        count += checkpoint.rows.cols();
    }
    Matrix<S> evidence = Matrix<S>::Zero(rows.rows(), count);
    Index at = 0;
    for (const auto& checkpoint : m_checkpoints.GetAll())
    {
        evidence.block(0, at, checkpoint.rows.rows(), checkpoint.rows.cols()) = checkpoint.rows;
        at += checkpoint.rows.cols();
    }
    for (size_t i = 1; i < bins.size(); ++i)
    {
        evidence.col(at++) = rows.middleCols(bins[i - 1], bins[i] - bins[i - 1]).rowwise().mean();
    }
    CountWork({static_cast<double>(Network::CountReals(rows.rightCols(bins.back() - bins[0])))});
    Keep(evidence);
    return evidence;
}

template <class S>
Task<>
Admission<S>::Grant(Basis<S>& basis)
{
    const Columns columns = DescribeColumns();
    Matrix<S> evidence = ListEvidence(m_intake.GetRows());
    if (m_intake.GetWeighting().center)
    {
        evidence -= m_intake.GetFeed().GetMeans().lazyProduct(columns.level.transpose());
    }
    m_samples.Note({PastNote::LENT, basis.u.template cast<Complex>()});
    const Matrix<S> z = co_await m_network.Sum(AdjointProduct(basis.u, evidence));
    m_network.NoteKept(basis.values, basis.u, z);
    if (m_isReady)
    {
        TakeRows(basis, z, columns);
    }
    basis.sensors = m_sensors + m_arrivals;
    for (Index i = 0; i < m_claims.size(); ++i)
    {
        uint32_t& awaited = m_checkpoints.GetAll()[i].awaited;
        awaited -= std::min<uint32_t>(awaited, std::lround(m_claims[i]));
    }
}

template <class S>
std::vector<Index>
Admission<S>::ListSensed(Index row, Index columns) const
{
    const std::vector<Index>& bins = m_terms.bins;
    std::vector<Index> sensed;
    std::vector<Index> spoilt;
    for (size_t i = bins.size() - 1; i > 0 && bins[i - 1] >= m_samples.GetFirstSensed(); --i)
    {
        Index gaps = 0;
        for (Index sample = bins[i - 1]; sample < bins[i]; ++sample)
        {
            gaps += m_samples.IsGap(row, bins.back() - 1 - sample) ? 1 : 0;
        }
        (gaps * WIDENING > bins[i] - bins[i - 1] ? spoilt : sensed).push_back(--columns);
    }
    return sensed.empty() && !m_own ? spoilt : sensed; // Stand-ins count for want of anything else
}

template <class S>
void
Admission<S>::TakeRows(Basis<S>& basis, const Matrix<S>& z, const Columns& columns)
{
    auto& all = m_checkpoints.GetAll();
    Matrix<S> own = ListEvidence(m_samples.AllX<S>());
    std::vector<Index> ofCheckpoint(m_ownRows.cols());
    if (m_own)
    {
        Index at = 0;
        std::for_each(all.begin(), all.begin() + *m_own, [&](auto& each) {
            at += each.rows.cols();
        });
        std::iota(ofCheckpoint.begin(), ofCheckpoint.end(), at);
        own(Eigen::all, ofCheckpoint) = m_ownRows;
    }

    basis.u.resize(own.rows(), z.rows());
    Column<S> means(own.rows());
    for (Index row = 0; row < own.rows(); ++row)
    {
        std::vector<Index> known = ListSensed(row, z.cols());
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
                                             caution * static_cast<double>(m_sensors));
        basis.u.row(row) = fit.row;
        means[row] = fit.offset;
    }

    // The node may have to give evidence at the next admission, so it estimates what it lacks.
    const Matrix<S> fitted = Product(basis.u, z) + means.lazyProduct(columns.level.transpose());
    Index at = 0;
    for (auto& checkpoint : all)
    {
        checkpoint.rows = fitted.middleCols(at, checkpoint.rows.cols());
        at += checkpoint.rows.cols();
    }
    const std::vector<Index>& bins = m_terms.bins;
    for (size_t i = 1;
         i < bins.size() && (m_terms.keepsPast || bins[i - 1] < m_samples.GetFirstSensed());
         ++i)
    {
        m_samples.AmendPast<S>(bins[i - 1], fitted.col(at++).replicate(1, bins[i] - bins[i - 1]));
    }
    m_intake.Restart(m_samples.GetTaken(), means);
    m_samples.Note(
        {PastNote::ESTIMATED, basis.u.template cast<Complex>(), means.template cast<Complex>()});
}

template class Admission<double>;
template class Admission<Complex>;

} // namespace ns3::dsvd
