// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_ROSTER_H
#define DSVD_ROSTER_H

#include "ns3/dsvd-sensor-application.h"

#include <deque>
#include <functional>
#include <set>
#include <vector>

namespace ns3::dsvd
{

/// A node leaves the view, or joins it again.
struct MemberChange
{
    double seconds;
    uint64_t phase; ///< The one that ended with the change
    Index sample;   ///< The first that the change holds for
    NodeIndex node;
    bool joined;
};

/**
 * Says who the members are. A view holds only counts, but the members after a change are the nodes
 * that end its phase with it. All nodes are members at the start.
 */
class Roster
{
  public:
    /**
     * @param countIncluded Gives the samples in a node's newest result.
     * @param changed Is told of each change of a node, a leave perhaps some time after the fact.
     */
    Roster(size_t nodes,
           std::function<Index(NodeIndex)> countIncluded,
           std::function<void(const MemberChange&)> changed);

    enum Verdict
    {
        ASTRAY, ///< The node is not in step, so what it has ended does not count
        COUNTS,
        VOIDS, ///< It is the first to end this phase with a change, which undoes any total of it
    };

    Verdict OnPhaseEnd(const PhaseEvent& event);
    void OnReset(NodeIndex node);
    void OnEnded(NodeIndex node);

    /// Takes those that have not ended a change by now to have left with it.
    void Settle(uint64_t upToPhase = UINT64_MAX);

    bool IsMember(NodeIndex node) const
    {
        return m_seats[node].isMember;
    }

    /// Whether it is a member whose calls are the members'. One that has rebooted is not, nor one
    /// that took a total which the others undid.
    bool IsInStep(NodeIndex node) const
    {
        return m_seats[node].inStep;
    }

    /// The nodes that are in step, and have not ended.
    size_t CountActive() const
    {
        return m_active;
    }

    /// The phases that all of those have ended, if that is fewer than `most`.
    uint64_t CountEndedByAll(uint64_t most) const;

    /// Whether a node that was not in step has gone on ending phases, as if in a second network.
    bool SawSplit() const
    {
        return m_sawSplit;
    }

    /// The phases that have ended with a change.
    size_t CountChanges() const
    {
        return m_voided.size();
    }

    /// The first sample that the last change holds for.
    Index GetLastSample() const
    {
        return m_lastSample;
    }

    /// In the order of the phases.
    std::vector<MemberChange> ListChanges() const;

  private:
    struct Seat
    {
        uint64_t ended{0}; ///< The phases that it has ended as the members did
        bool isMember{true};
        bool inStep{true};
        bool hasEnded{false};
    };

    /// A change that some members have yet to end.
    struct Pending
    {
        MemberChange change;
        uint32_t awaited;
    };

    void SetInStep(NodeIndex node, bool inStep);
    void Open(const PhaseEvent& event);
    void Record(MemberChange change, NodeIndex node, bool joined);

    std::function<Index(NodeIndex)> m_countIncluded;
    std::function<void(const MemberChange&)> m_changed;
    std::vector<Seat> m_seats;
    size_t m_active;
    std::set<uint64_t> m_voided;
    std::deque<Pending> m_pending;
    std::vector<MemberChange> m_changes;
    Index m_lastSample{0};
    bool m_isFounded{false}; ///< Some phase has ended
    bool m_sawSplit{false};
};

} // namespace ns3::dsvd

#endif // DSVD_ROSTER_H
