// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SUPERVISOR_H
#define DSVD_SUPERVISOR_H

#include "ns3/dsvd-deadline.h"
#include "ns3/dsvd-mishap.h"
#include "ns3/dsvd-roster.h"

namespace ns3::dsvd
{

/**
 * Makes the mishaps happen, and sees to it that the run ends. A node with no quorum looks for one
 * for ever, since it cannot know that the others are done or will never come.
 */
class Supervisor
{
  public:
    /// Both must outlive it. `patience` is how long it waits once every node is parked.
    Supervisor(const std::vector<SensorApplication*>& applications,
               const Roster& roster,
               const Time& patience);

    /// Churn and the changing of batteries last until the last sample is due.
    void Schedule(const Fortunes& fortunes);

    /// The node has been killed, or its battery is flat.
    void OnGone(NodeIndex node);

    /// When at least this share of the nodes were first gone together; empty if they never were.
    std::optional<Time> FindWhenGone(double share) const;

    /// Links may get better until then.
    void ExpectHelpUntil(const Time& time);

    /// The latest such time, or end of an absence.
    const Time& GetLastHope() const
    {
        return m_lastHope;
    }

    /// The members have begun a phase, for which a node may have to carry so many numbers.
    void OnPhaseBegin(double numbers);

    /// They have ended one with a result.
    void OnProgress();

    void OnParked();

    /// Stops the outsiders, if no member is left that they could join.
    void Review();

    /// Takes its events out of the simulator.
    void Stop();

    /// Those that were asked for, and were to begin later than the run has lasted.
    std::vector<Mishap> ListMissed() const;

    /// Why it stopped a run that made no progress; empty if it has not.
    const std::string& GetStall() const
    {
        return m_stall;
    }

  private:
    void Apply(size_t index, bool begins);
    void OnFlat(NodeIndex node);
    void Replace(NodeIndex node);
    void Switch(NodeIndex node, bool off);
    void CheckProgress();
    void CheckMembers();
    void DismissAll(const Failure& why);

    const std::vector<SensorApplication*>& m_applications;
    const Roster& m_roster;
    Time m_patience;
    std::vector<Mishap> m_mishaps;
    std::vector<bool> m_hasBegun;
    std::vector<EventId> m_events;
    std::optional<Time> m_replace;
    Time m_end;                ///< Of the sampling, were there no set-up
    std::vector<int> m_causes; ///< By node: how many things keep it off
    std::set<NodeIndex> m_gone;
    std::vector<Time> m_goneAt; ///< When there were first one, two and more of those
    Time m_lastHope;            ///< Of what is scheduled, the last that could help
    Time m_lastProgress;
    Time m_lastParked;
    Time m_checkAt;
    double m_numbers{0};
    std::string m_stall;
    Deadline m_check;
    Deadline m_review;
};

} // namespace ns3::dsvd

#endif // DSVD_SUPERVISOR_H
