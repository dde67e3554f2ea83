// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PAST_LOG_H
#define DSVD_PAST_LOG_H

#include "ns3/dsvd-roster.h"

#include <map>

namespace ns3::dsvd
{

/// A sensor's row leaves the basis, or comes back with an estimated past.
struct RowChange
{
    bool IsReturn() const
    {
        return weights.size() > 0;
    }

    uint64_t phase;
    Index sample; ///< The first that the change holds for
    Index sensor;

    /// One for each sensor. The earlier samples are taken to be this mix of all sensors', each less
    /// its mean if the data is centred.
    Column<Complex> weights{};

    Complex mean{};  ///< Of those samples, as the node takes it to be
    Complex shift{}; ///< That, less the mean of its true readings
};

/// Readings that never reached a sink, and that it estimated.
struct Hole
{
    Index sensor;
    Index from;             ///< The first sample
    Column<Complex> errors; ///< The estimates, less the true readings
};

/// Keeps what the nodes took for readings that the network lacks, so that the scoring can do so
/// too.
class PastLog
{
  public:
    /// They must outlive it.
    explicit PastLog(const std::vector<SensorApplication*>& applications);

    void OnNote(NodeIndex node, const PastNote& note);
    void OnLeft(const MemberChange& change);

    /// A phase has ended with a change, which undoes what any node made of a total of it.
    void Void(uint64_t phase);

    /// In the order of the phases.
    const std::vector<RowChange>& GetRowChanges() const
    {
        return m_changes;
    }

    /// Those that this node filled, as a sink.
    std::vector<Hole> GetHoles(NodeIndex node) const;

  private:
    void Insert(RowChange change);
    void AddReturn(const SensorApplication& node, const PastNote& note);

    const std::vector<SensorApplication*>& m_applications;
    std::vector<RowChange> m_changes;
    std::map<uint64_t, ComplexMatrix> m_lent; ///< U, by the phase that was to end an admission
    std::map<NodeIndex, std::vector<Hole>> m_holes;
};

} // namespace ns3::dsvd

#endif // DSVD_PAST_LOG_H
