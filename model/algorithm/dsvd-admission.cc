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

/// Readings in a row err alike, so a fit to a few of them is held back this many times harder.
constexpr double CAUTION_WITH_NO_CHECKPOINT = 25;

} // namespace

template <class S>
Admission<S>::Admission(Network& network,
                        Samples& samples,
                        Intake<S>& intake,
                        Checkpoints<S>& checkpoints,
                        const Terms& terms)
    : m_network(network),
      m_samples(samples),
      m_intake(intake),
      m_checkpoints(checkpoints),
      m_terms(terms),
      m_sensed(std::clamp<Index>(samples.GetTaken() - samples.GetFirstSensed(), 0, terms.window))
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
RealVector
Admission<S>::Weigh(const typename Checkpoints<S>::Checkpoint& checkpoint) const
{
    const Weighting& weighting = m_intake.GetWeighting();
    const auto age = static_cast<double>(m_samples.GetTaken() - checkpoint.samples);
    RealVector weights =
        RealVector::Constant(checkpoint.rows.cols(), std::pow(weighting.forget, age / 2));
    if (weighting.center)
    {
        weights.tail(1) *= std::sqrt(weighting.AddWeights(checkpoint.samples));
    }
    return weights;
}

template <class S>
Matrix<S>
Admission<S>::ListEvidence(RealVector& level) const
{
    const bool center = m_intake.GetWeighting().center;
    Index columns = m_terms.window;
    for (const auto& checkpoint : m_checkpoints.GetAll())
    {
        columns += checkpoint.rows.cols();
    }
    Matrix<S> evidence(m_intake.GetRows().rows(), columns);
    level.setZero(columns);
    Index at = 0;
    for (const auto& checkpoint : m_checkpoints.GetAll())
    {
        evidence.middleCols(at, checkpoint.rows.cols()) = checkpoint.rows;
        at += checkpoint.rows.cols();
        level.segment(at - (center ? 1 : 0), center ? 1 : 0).setOnes();
    }
    evidence.rightCols(m_terms.window) = m_intake.GetRows().rightCols(m_terms.window);
    if (center)
    {
        level.tail(m_terms.window).setOnes();
        evidence -= m_intake.GetFeed().GetMeans().lazyProduct(level.transpose());
    }
    return evidence;
}

template <class S>
Task<>
Admission<S>::Grant(Basis<S>& basis)
{
    RealVector level;
    const Matrix<S> evidence = ListEvidence(level);
    const Matrix<S> z = co_await m_network.Sum(AdjointProduct(basis.u, evidence));
    m_network.NoteKept(basis.values, basis.u, z);

    // What the basis leaves of the members' newest samples is the noise to expect in a listener's.
    const Matrix<S> rest = (evidence - Product(basis.u, z)).rightCols(m_terms.window);
    m_samples.Note({PastNote::LENT, basis.u.template cast<Complex>()});
    const double leftOut = co_await m_network.Sum(rest.squaredNorm());
    const Index freedom = (m_sensors - basis.u.cols()) * m_terms.window;
    if (m_isReady)
    {
        TakeRows(basis, z, level, freedom > 0 ? leftOut / static_cast<double>(freedom) : 0);
    }
    basis.sensors = m_sensors + m_arrivals;
    for (Index i = 0; i < m_claims.size(); ++i)
    {
        uint32_t& awaited = m_checkpoints.GetAll()[i].awaited;
        awaited -= std::min<uint32_t>(awaited, std::lround(m_claims[i]));
    }
}

template <class S>
void
Admission<S>::TakeRows(Basis<S>& basis, const Matrix<S>& z, const RealVector& level, double noise)
{
    auto& all = m_checkpoints.GetAll();
    const auto rows = static_cast<Index>(m_samples.GetSensors().size());
    Matrix<S> own(rows, z.cols());
    own.rightCols(m_terms.window) = m_samples.AllX<S>().rightCols(m_terms.window);
    RealVector weights = RealVector::Ones(z.cols());
    std::vector<Index> ofCheckpoint(m_ownRows.cols());
    if (m_own)
    {
        Index at = 0;
        std::for_each(all.begin(), all.begin() + *m_own, [&](auto& each) {
            at += each.rows.cols();
        });
        std::iota(ofCheckpoint.begin(), ofCheckpoint.end(), at);
        own(Eigen::all, ofCheckpoint) = m_ownRows;
        weights(ofCheckpoint) = Weigh(all[*m_own]);
    }

    const double caution =
        static_cast<double>(m_sensors) * (m_own ? 1 : CAUTION_WITH_NO_CHECKPOINT);
    const bool hasAll = m_sensed == m_samples.GetTaken();
    basis.u.resize(rows, z.rows());
    Column<S> means(rows);
    for (Index row = 0; row < rows; ++row)
    {
        std::vector<Index> known = ofCheckpoint;
        for (Index age = 0; age < m_sensed; ++age)
        {
            // A stand-in is evidence only for want of any other.
            if (!m_samples.IsGap(row, age) || (known.empty() && age + 1 == m_sensed))
            {
                known.push_back(z.cols() - 1 - age);
            }
        }
        const RealVector scale = weights(known);
        const Regression<S> fit = Regress<S>(z(Eigen::all, known) * scale.asDiagonal(),
                                             scale.asDiagonal() * own(row, known).transpose(),
                                             scale.cwiseProduct(level(known)),
                                             z.rows(),
                                             hasAll ? 0 : caution,
                                             noise);
        basis.u.row(row) = fit.row;
        means[row] = fit.offset;
    }

    // The node may have to give evidence at the next admission, so it estimates what it lacks.
    const Matrix<S> fitted = Product(basis.u, z) + means.lazyProduct(level.transpose());
    Index at = 0;
    for (auto& checkpoint : all)
    {
        checkpoint.rows = fitted.middleCols(at, checkpoint.rows.cols());
        at += checkpoint.rows.cols();
    }
    const Index replaced = m_terms.window - (m_terms.keepsPast ? 0 : m_sensed);
    m_samples.AmendPast<S>(m_samples.GetTaken() - m_terms.window, fitted.middleCols(at, replaced));
    m_intake.Restart(m_samples.GetTaken(), means);
    m_samples.Note(
        {PastNote::ESTIMATED, basis.u.template cast<Complex>(), means.template cast<Complex>()});
}

template class Admission<double>;
template class Admission<Complex>;

} // namespace ns3::dsvd
