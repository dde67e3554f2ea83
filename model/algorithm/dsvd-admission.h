// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ADMISSION_H
#define DSVD_ADMISSION_H

#include "ns3/dsvd-checkpoints.h"
#include "ns3/dsvd-intake.h"

namespace ns3::dsvd
{

/**
 * Cuts the samples in [from, until) into bins, and gives their edges in ascending order. About
 * `each` of the newest bins hold one sample, as many hold 8, then 64 and so on. Bins only ever
 * merge as `until` grows, so a node can keep their sums and no samples.
 */
std::vector<Index> ListBins(Index from, Index until, Index each);

/**
 * One try at giving the listeners their rows. A listener is a member that takes part in all calls,
 * but whose sensors are not in the basis.
 *
 * The evidence E is the checkpoints and the bins' means, of which each node holds its own rows. The
 * others sum Z = U^H E. A listener then finds the u for which u Z best fits the part of E that it
 * has, which takes its past to be u U^H times the others' past.
 */
template <class S>
class Admission
{
  public:
    struct Terms
    {
        std::vector<Index> bins; ///< From ListBins()
        Index needed;            ///< A listener's evidence must cover so many samples
        bool keepsPast;          ///< The estimate takes the place of a listener's readings too
    };

    Admission(Network& network,
              Samples& samples,
              Intake<S>& intake,
              Checkpoints<S>& checkpoints,
              Terms terms);

    /// Awaits one phase, after which the three counts below hold.
    Task<> CallRoll();

    /**
     * Awaits one phase, and changes nothing before its end. The basis must be orthonormal. It
     * then has the rows of the listeners that were ready, and is orthonormal no longer.
     */
    Task<> Grant(Basis<S>& basis);

    Index ready{0};   ///< Listeners that have enough evidence
    Index waiting{0}; ///< Those that do not
    Index wait{0};    ///< The samples that they lack, on average

  private:
    /// How a column of E counts, which all nodes know alike.
    struct Columns
    {
        RealVector level;   ///< How much of a mean it holds; zeros unless the data is centred
        RealVector weights; ///< In a fit, where it stands for so many samples of its age
    };

    Columns DescribeColumns() const;

    /// The node's rows of E, with zeros for the checkpoints that it lacks.
    Matrix<S> ListEvidence(const Eigen::Ref<const Matrix<S>>& rows) const;

    /// The columns of E that a listener has for one of its sensors, beside a checkpoint's.
    std::vector<Index> ListSensed(Index row, Index columns) const;

    /// Gives a listener its own rows.
    void TakeRows(Basis<S>& basis, const Matrix<S>& z, const Columns& columns);

    Network& m_network;
    Samples& m_samples;
    Intake<S>& m_intake;
    Checkpoints<S>& m_checkpoints;
    Terms m_terms;
    Index m_sensed;              ///< Of the samples in the bins
    std::optional<size_t> m_own; ///< The checkpoint that a listener came back with
    Matrix<S> m_ownRows;
    bool m_isReady{false};
    Index m_sensors{0};  ///< In the basis, before the admission
    Index m_arrivals{0}; ///< The sensors of the listeners that are ready
    RealVector m_claims; ///< For each checkpoint, how many of those came back with it
};

} // namespace ns3::dsvd

#endif // DSVD_ADMISSION_H
