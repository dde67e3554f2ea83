// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ADMISSION_H
#define DSVD_ADMISSION_H

#include "ns3/dsvd-bins.h"
#include "ns3/dsvd-checkpoints.h"
#include "ns3/dsvd-intake.h"

#include <deque>

namespace ns3::dsvd
{

/// What a node of an online algorithm keeps of one matrix: of R, or of X or Y.
template <class S>
struct Side
{
    Side(Samples& samples, const IntakeSpec& spec)
        : intake(samples, spec)
    {
    }

    Basis<S> basis{{}, 0, 0};
    Intake<S> intake;
    Checkpoints<S> checkpoints; ///< Both sides take theirs together
    Bins<S> bins;
};

/**
 * One try at giving the listeners their rows. A listener is a member that takes part in all calls,
 * but whose sensors are not in the basis.
 *
 * The evidence E is the checkpoints and the bins' means, of which each node holds its own rows. The
 * others sum Z = U^H E. A listener then finds the u for which u Z best fits the part of E that it
 * has, which takes its past to be u U^H times the others' past. X and Y each have their own fit.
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
        double step;             ///< To which the basis has been rounded; 0 if it has not
    };

    Admission(Network& network, Samples& samples, std::deque<Side<S>>& sides, Terms terms);

    /// Awaits one phase, after which the counts below hold.
    Task<> CallRoll();

    /**
     * Awaits one phase, and changes no basis before its end. The bases must be orthonormal. They
     * then have the rows of the listeners that were ready, and are orthonormal no longer.
     */
    Task<> Grant();

    bool isReady{false}; ///< This node is a listener that has enough evidence
    Index ready{0};      ///< All such listeners
    Index waiting{0};    ///< The other listeners
    Index wait{0};       ///< The samples that those lack, on average

  private:
    /// How a column of E counts, which all nodes know alike.
    struct Columns
    {
        RealVector level;   ///< How much of a mean it holds; zeros unless the data is centred
        RealVector weights; ///< In a fit, where it stands for so many samples of its age
    };

    Columns DescribeColumns(const Side<S>& side) const;

    /// The node's rows of E, with zeros for the checkpoints that it lacks.
    static Matrix<S> ListEvidence(const Side<S>& side);

    /// Of so many columns of E, the bins that a listener has for one of its sensors.
    std::vector<Index> ListSensed(const Bins<S>& bins, Index row, Index columns) const;

    /// Gives a listener its own rows of one side.
    void TakeRows(size_t index, const Matrix<S>& z);

    Network& m_network;
    Samples& m_samples;
    std::deque<Side<S>>& m_sides;
    Terms m_terms;
    Index m_sensed;              ///< Of the samples in the bins
    std::optional<size_t> m_own; ///< The checkpoint that a listener came back with
    Index m_sensors{0};          ///< In the basis, before the admission
    Index m_arrivals{0};         ///< The sensors of the listeners that are ready
    RealVector m_claims;         ///< For each checkpoint, how many of those came back with it
};

} // namespace ns3::dsvd

#endif // DSVD_ADMISSION_H
