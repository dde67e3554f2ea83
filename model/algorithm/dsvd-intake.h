// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_INTAKE_H
#define DSVD_INTAKE_H

#include "ns3/dsvd-basis.h"
#include "ns3/dsvd-samples.h"
#include "ns3/dsvd-weighting.h"

#include <memory>

namespace ns3::dsvd
{

/// What a tracker does with each sample, beyond adding it to the basis.
struct IntakeSpec
{
    Weighting weighting{};
    bool estimatesGaps{false};
    double alarm{0}; ///< The wanted share of false alarms; 0 for no alarms
    Index rank{0};   ///< That is tracked
    size_t side{0};  ///< 0 for the samples of R or X, and 1 for those of Y
};

/**
 * A Feed that also fills the node's gaps and judges its residuals. For each sample, call Take().
 * Then split each term with Algorithm::Admit(), call Settle(), and update the basis.
 */
template <class S>
class Intake
{
  public:
    Intake(Samples& samples, const IntakeSpec& spec);
    ~Intake();

    /// Turns the newest sample into terms as Feed does, unless it has, and says how many.
    size_t Take();

    /// The same for the last of the samples in [from, until), as if there were none before them.
    /// One that `isRepeated` has had its gaps filled and its residuals judged.
    size_t Take(Index from, Index until, bool isRepeated);

    /// Goes on after so many samples, from these means. With none the node listens: it gives terms
    /// with no rows, as if it had no sensors.
    void Restart(Index taken, const Column<S>& means);

    bool Listens() const;

    /// The samples so far, with no rows while the node listens.
    Eigen::Ref<const Matrix<S>> GetRows() const;

    /// For an algorithm that takes blocks, in place of Take().
    Feed<S>& GetFeed();

    const Weighting& GetWeighting() const;

    /// What every node has learnt alike of the residual's energy, for one that comes back.
    RealVector GetHabits() const;
    void SetHabits(const RealVector& habits);

    /// The first is the sample itself, which changes with Fill(). A second leaves the window.
    const Term<S>& GetTerm(size_t index = 0) const;

    bool EstimatesGaps() const;

    /// Of the node's own entries of the newest sample.
    Index CountGaps() const;

    /// See GapFiller.
    Column<S> GetGapTerms(const Basis<S>& basis, const Projection<S>& split);
    void Fill(Network& network, const Basis<S>& basis, const Column<S>& sums);

    /// Ends the sample, whose residual is split.p, and writes the journal. Ignores a second term.
    void Settle(const Basis<S>& basis, const Projection<S>& split, size_t index = 0);

    /// What the node keeps for gaps and alarms.
    size_t CountReals() const;

  private:
    struct Watch;

    /// Puts these values in the newest sample's gaps, and makes its terms anew.
    void Amend(const Column<S>& x);

    /// Makes the terms of the sample that was taken last.
    void MakeTerms();

    void Judge(const Basis<S>& basis, const Projection<S>& split);

    Samples& m_samples;
    IntakeSpec m_spec;
    Feed<S> m_feed;
    Index m_rows; ///< Of the node's sensors, those that it feeds
    Index m_from{0};
    bool m_isRepeated{false};
    Index m_taken{0}; ///< The samples that have been made terms
    const std::vector<Term<S>>* m_terms{nullptr};
    std::unique_ptr<Watch> m_watch; ///< Null if there are neither alarms nor gaps to estimate
};

} // namespace ns3::dsvd

#endif // DSVD_INTAKE_H
