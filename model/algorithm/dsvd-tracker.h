// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TRACKER_H
#define DSVD_TRACKER_H

#include "ns3/dsvd-admission.h"

#include <functional>

namespace ns3::dsvd
{

/// What a Tracker must know of its algorithm. OnlineAlgorithm::GetTrackerSpec() has the usual one.
struct TrackerSpec
{
    enum Data
    {
        ONE,     ///< R
        PRODUCT, ///< X Y^H: the first basis has U and the values, and the second has V
        TWO,     ///< X and Y, each with a basis and values of its own
    };

    IntakeSpec intake{};
    Data data{ONE};
    Index columns{0};       ///< A basis starts as so many columns of the identity, with zero values
    Index block{1};         ///< Samples for each update; 0 for all
    Index probation{0};     ///< The samples that a node with no row must have sensed to get one
    Index renewal{0};       ///< It also recovers after every so many samples; 0 for never
    bool hasValues{true};   ///< If not, it tracks only the span of U
    bool hasSquares{false}; ///< See Basis
    bool takesBlocks{false}; ///< An update feeds itself, needs no orthonormal U, and leaves one
    bool keepsPast{false};   ///< The algorithm reads all samples again at the end
    double step{0};          ///< To which it rounds the samples, if it does
};

/**
 * Takes an online algorithm through its samples, whichever nodes leave and come back.
 *
 * A change of membership may end any call, and a node that it admits comes from anywhere in its own
 * code. So all nodes then start again from the top of one loop, whose variables say what is left to
 * do. The members hand those over to a newcomer, which listens until an Admission gives it rows.
 *
 * Side 0 is R or X, and side 1 is Y.
 */
template <class S>
class Tracker
{
  public:
    /// What the algorithm does. A step that a change ends is repeated, so it must keep what it has
    /// worked out in local variables until its last call has ended. Only the first two are needed.
    struct Steps
    {
        /// Adds GetTerm() to the basis.
        std::function<Task<>()> update;

        /// Makes U orthonormal again after rows have left or come, and keeps U Sigma V^H as it is.
        std::function<Task<>()> recover;

        /// The result, if it is more than the last estimate that was shown.
        std::function<Task<Estimate>()> conclude{};

        /// The estimate after a sample, if that is not the basis and its values. It makes no call.
        std::function<Estimate()> show{};

        /// The basis holds no sample, at the start or again. Sets up whatever else the node keeps.
        std::function<void()> start{};

        /// The node has missed steps, so whatever else it keeps of them is void.
        std::function<void()> forget{};
    };

    Tracker(Network& network, Samples& samples, const TrackerSpec& spec);

    Task<Estimate> Run(Steps steps);

    /// It has no rows while the node listens.
    Basis<S>& GetBasis(size_t side = 0);

    /// The node's entries of a sample, centred and weighed, which with a window may also leave.
    const Term<S>& GetTerm(size_t side = 0) const;

    Intake<S>& GetIntake();

    /// Which of a sample's terms that is.
    size_t GetTermIndex() const;

    /// The samples that have been taken, and are not in the basis yet.
    Index CountFresh() const;

    /// Whatever else all members hold alike. A node that comes back is handed it.
    Matrix<S> shared;

  private:
    /// What every member holds alike, beside the values and the checkpoints.
    struct Progress
    {
        Index first{0};     ///< The basis has had the samples from this one on
        Index settled{0};   ///< And up to this one
        size_t term{0};     ///< And so many terms of the next
        Index published{0}; ///< The samples in the last estimate that was shown
        bool isBlank{true}; ///< The basis must start anew, with the sensors that are there
        bool isSkewed{false};

        /// Rises with each change to the basis or the membership. A node that was cut off may have
        /// ended a step that the others undid, so they skip the number that it gave that step.
        uint64_t serial{1};

        uint64_t version{0}; ///< The serial of the basis, or 0 while it is being made anew
        bool isShort{false}; ///< Some sensors are not in the basis
        Index keptFrom{0};   ///< If so, the members keep bins of the samples from this one on
        Index tryAt{0};      ///< The samples after which to try an admission; 0 for never
    };

    /// Makes the terms of the next sample, and says how many.
    size_t TakeTerms();

    /// An update has ended, of a sample or a block that has so many terms.
    void OnUpdated(size_t terms);

    void Publish();
    void OnChange();
    Task<> HandOver();
    Task<> StartBases();
    Task<> Recover();
    Task<> Admit();

    /// With a window, the members take its samples again with those of the listeners.
    void Rewind(bool joins);

    void TakeCheckpoint();
    void NoteReserve();
    bool Listens() const;
    Index GetWindow() const;
    std::vector<Index> GetBins() const;

    Network& m_network;
    Samples& m_samples;
    TrackerSpec m_spec;
    std::deque<Side<S>> m_sides;
    Steps m_steps;
    Progress m_progress;
    uint32_t m_members;
    bool m_hasNewcomers{false}; ///< Some member lacks the progress
    bool m_isNewcomer{false};   ///< This one does
};

} // namespace ns3::dsvd

#endif // DSVD_TRACKER_H
