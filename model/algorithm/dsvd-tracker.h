// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TRACKER_H
#define DSVD_TRACKER_H

#include "ns3/dsvd-checkpoints.h"
#include "ns3/dsvd-intake.h"

#include <functional>

namespace ns3::dsvd
{

/**
 * Takes an online algorithm through its samples, whichever nodes leave and come back.
 *
 * A change of membership may end any call, and a node that it admits comes from anywhere in its own
 * code. So all nodes then start again from the top of one loop, whose variables say what is left to
 * do. The members hand those over to a newcomer, which listens until an Admission gives it rows.
 */
template <class S>
class Tracker
{
  public:
    /// What the algorithm does to the basis. No step may change it before its last call has ended.
    struct Steps
    {
        /// Adds the samples that have been taken since it last ended, which are so many.
        std::function<Task<>(Index count)> update;

        /// Makes U orthonormal again after rows have left or come, and keeps U Sigma V^H as it is.
        std::function<Task<>()> recover;

        std::function<Task<Estimate>()> conclude;

        /// The node has missed steps, so whatever else it keeps of them is void. May be null.
        std::function<void()> forget{};
    };

    struct Spec
    {
        Index block{1};     ///< Samples for each update; 0 for all
        Index probation{0}; ///< The samples that a node with no row must have sensed to get one
        Index renewal{0};   ///< It also recovers after every so many samples; 0 for never
        bool updateMends{false}; ///< An update needs no orthonormal U, and leaves one
        bool keepsPast{false};   ///< The algorithm reads all samples again at the end
    };

    Tracker(Network& network,
            Samples& samples,
            Basis<S>& basis,
            Intake<S>& intake,
            const Spec& spec);

    Task<Estimate> Run(Steps steps);

  private:
    /// What every member holds alike, beside the basis's values and the checkpoints.
    struct Progress
    {
        Index settled{0};   ///< The samples in the basis
        Index published{0}; ///< Those in the last estimate that was shown
        bool isSkewed{false};

        /// Rises with each change to the basis or the membership. A node that was cut off may have
        /// ended a step that the others undid, so they skip the number that it gave that step.
        uint64_t serial{1};

        uint64_t version{1}; ///< The serial of the basis, or 0 in the middle of a recovery
        bool isShort{false}; ///< Some sensors are not in the basis
        Index keptFrom{0};   ///< If so, the members keep bins of the samples from this one on
        Index tryAt{0};      ///< The samples after which to try an admission; 0 for never
    };

    void OnChange();
    Task<> HandOver();
    Task<> Recover();
    Task<> Admit();
    void TakeCheckpoint();
    void NoteReserve();
    RealVector GetSigma() const;
    std::vector<Index> GetBins() const;

    Network& m_network;
    Samples& m_samples;
    Basis<S>& m_basis;
    Intake<S>& m_intake;
    Spec m_spec;
    Steps m_steps;
    Progress m_progress;
    Checkpoints<S> m_checkpoints;
    uint32_t m_members;
    bool m_hasNewcomers{false}; ///< Some member lacks the progress
    bool m_isNewcomer{false};   ///< This one does
};

} // namespace ns3::dsvd

#endif // DSVD_TRACKER_H
