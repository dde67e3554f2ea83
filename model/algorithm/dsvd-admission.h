// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ADMISSION_H
#define DSVD_ADMISSION_H

#include "ns3/dsvd-checkpoints.h"
#include "ns3/dsvd-intake.h"

namespace ns3::dsvd
{

/**
 * One try at giving the listeners their rows. A listener is a member that takes part in all calls,
 * but whose sensors are not in the basis.
 *
 * The evidence E is the checkpoints and the newest samples, of which each node holds its own rows.
 * The others sum Z = U^H E. A listener then finds the u for which u Z best fits the part of E that
 * it has, which takes its past to be u U^H times the others' past.
 */
template <class S>
class Admission
{
  public:
    struct Terms
    {
        Index window{0};       ///< So many of the newest samples are evidence
        Index needed{0};       ///< A listener's evidence must cover so many samples
        bool keepsPast{false}; ///< The window is all samples, and the estimate takes their place
    };

    Admission(Network& network,
              Samples& samples,
              Intake<S>& intake,
              Checkpoints<S>& checkpoints,
              const Terms& terms);

    /// Awaits one phase, after which the three counts below hold.
    Task<> CallRoll();

    /**
     * Awaits two phases, and changes nothing before their end. The basis must be orthonormal. It
     * then has the rows of the listeners that were ready, and is orthonormal no longer.
     */
    Task<> Grant(Basis<S>& basis);

    Index ready{0};   ///< Listeners that have enough evidence
    Index waiting{0}; ///< Those that do not
    Index wait{0};    ///< The samples that they lack, on average

  private:
    /// The node's rows of E, less its means. `level` is how much of a mean each column holds.
    Matrix<S> ListEvidence(RealVector& level) const;

    /// A listener's own rows, from Z and the mean square of what the basis leaves of E.
    void TakeRows(Basis<S>& basis, const Matrix<S>& z, const RealVector& level, double noise);

    /// What a checkpoint's columns are multiplied by, to weigh as much as its samples do by now.
    RealVector Weigh(const typename Checkpoints<S>::Checkpoint& checkpoint) const;

    Network& m_network;
    Samples& m_samples;
    Intake<S>& m_intake;
    Checkpoints<S>& m_checkpoints;
    Terms m_terms;
    Index m_sensed;              ///< Of the window's samples
    std::optional<size_t> m_own; ///< The checkpoint that a listener came back with
    Matrix<S> m_ownRows;
    bool m_isReady{false};
    Index m_sensors{0};  ///< In the basis, before the admission
    Index m_arrivals{0}; ///< The sensors of the listeners that are ready
    RealVector m_claims; ///< For each checkpoint, how many of those came back with it
};

} // namespace ns3::dsvd

#endif // DSVD_ADMISSION_H
