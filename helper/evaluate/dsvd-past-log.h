// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PAST_LOG_H
#define DSVD_PAST_LOG_H

#include "ns3/dsvd-roster.h"

#include <array>
#include <map>

namespace ns3::dsvd
{

/// A sensor's row leaves the basis, or comes back with an estimated past.
struct RowChange
{
    /// What the sensor's earlier samples of R, X or Y are taken to be.
    struct Past
    {
        /// One for each sensor. They are this mix of all sensors' samples, each less its mean if
        /// the data is centred.
        Column<Complex> weights;

        Complex mean;  ///< Of those samples, as the node takes it to be
        Complex shift; ///< That, less the mean of its true readings
    };

    bool IsReturn() const
    {
        return !pasts.empty();
    }

    uint64_t phase;
    Index sample; ///< The first that the change holds for
    Index sensor;
    std::vector<Past> pasts{}; ///< Of a return: that of R, or those of X and Y
    bool resumes{false};       ///< It is back, in a result that needs no earlier sample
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
    /// A sensor's weighted sum over so many samples.
    struct Total
    {
        Index samples{0};
        Complex sum{};
    };

    /// Where the changes after this phase begin.
    std::vector<RowChange>::iterator FindAfter(uint64_t phase);

    /// Of a node's row over so many samples, at a cost that only those since the last call add to.
    Complex GetTrueMean(const SensorApplication& node, size_t side, Index row, Index samples);

    void AddReturn(const SensorApplication& node, const PastNote& note);

    const std::vector<SensorApplication*>& m_applications;
    std::vector<RowChange> m_changes;
    /// U, by the phase that was to end an admission, and by side
    std::map<uint64_t, std::array<ComplexMatrix, 2>> m_lent;
    std::map<std::pair<size_t, Index>, Total> m_totals; ///< By side and sensor
    std::map<NodeIndex, std::vector<Hole>> m_holes;
};

} // namespace ns3::dsvd

#endif // DSVD_PAST_LOG_H
