// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-past-log.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// A node's own row, with what it has put in the gaps.
ComplexMatrix
ReadRow(const SensorApplication& node, Index row, Index from, Index count)
{
    ComplexMatrix readings = node.GetRows().x.Visit([&](const auto& x) -> ComplexMatrix {
        return x.block(row, from, 1, count).template cast<Complex>();
    });
    if (const auto& journal = node.GetEstimate().journal)
    {
        for (const Journal::Fill& fill : journal->fills)
        {
            if (fill.sensor == node.GetRows().sensors[row] && fill.sample >= from &&
                fill.sample < from + count)
            {
                readings(0, fill.sample - from) = fill.value;
            }
        }
    }
    return readings;
}

} // namespace

PastLog::PastLog(const std::vector<SensorApplication*>& applications)
    : m_applications(applications)
{
}

void
PastLog::OnNote(NodeIndex node, const PastNote& note)
{
    const SensorApplication& application = *m_applications[node];
    const Rows& rows = application.GetRows();
    if (note.kind == PastNote::KEPT)
    {
        // The basis has had its rows all along.
        for (Index sensor : rows.sensors)
        {
            const auto lastReturn =
                std::find_if(m_changes.rbegin(), m_changes.rend(), [&](const auto& each) {
                    return each.sensor == sensor && each.IsReturn();
                });
            m_changes.erase(std::remove_if(lastReturn.base(),
                                           m_changes.end(),
                                           [&](const auto& each) { return each.sensor == sensor; }),
                            m_changes.end());
        }
    }
    else if (note.kind == PastNote::LENT && note.rows.rows() > 0)
    {
        const uint64_t phase = application.GetCounters().operations;
        m_lent.erase(m_lent.begin(), m_lent.lower_bound(phase));
        ComplexMatrix& u = m_lent[phase];
        u.conservativeResizeLike(ComplexMatrix::Zero(rows.sensorCount, note.rows.cols()));
        u(rows.sensors, Eigen::all) = note.rows;
    }
    else if (note.kind == PastNote::ESTIMATED)
    {
        AddReturn(application, note);
    }
    else if (note.kind == PastNote::FILLED)
    {
        const SensorApplication& owner =
            *m_applications[rows.owners ? (*rows.owners)[note.sensor] : note.sensor];
        const std::vector<Index>& own = owner.GetRows().sensors;
        const Index row = std::find(own.begin(), own.end(), note.sensor) - own.begin();
        m_holes[node].push_back(
            {note.sensor,
             note.from,
             (note.rows - ReadRow(owner, row, note.from, note.rows.cols())).transpose()});
    }
}

void
PastLog::AddReturn(const SensorApplication& node, const PastNote& note)
{
    const Rows& rows = node.GetRows();
    const uint64_t phase = node.GetCounters().operations - 1;
    const Index samples = node.GetCounters().samples;
    const Weighting weighting = node.GetAlgorithm()->GetWeighting();
    const ComplexMatrix& u =
        m_lent.emplace(phase, ComplexMatrix::Zero(rows.sensorCount, note.rows.cols()))
            .first->second;
    for (Index row = 0; row < note.rows.rows(); ++row)
    {
        const Complex trueMean =
            weighting.center ? GetMeans<Complex>(ReadRow(node, row, 0, samples), weighting)[0] : 0;
        Insert({phase,
                samples,
                rows.sensors[row],
                u.conjugate().lazyProduct(note.rows.row(row).transpose()),
                note.means[row],
                note.means[row] - trueMean});
    }
}

void
PastLog::OnLeft(const MemberChange& change)
{
    for (Index sensor : m_applications[change.node]->GetRows().sensors)
    {
        Insert({change.phase, change.sample, sensor});
    }
}

void
PastLog::Insert(RowChange change)
{
    const auto later = std::find_if(m_changes.begin(), m_changes.end(), [&](const RowChange& each) {
        return each.phase > change.phase;
    });
    m_changes.insert(later, std::move(change));
}

void
PastLog::Void(uint64_t phase)
{
    while (!m_changes.empty() && m_changes.back().phase >= phase && m_changes.back().IsReturn())
    {
        m_changes.pop_back();
    }
}

std::vector<Hole>
PastLog::GetHoles(NodeIndex node) const
{
    const auto found = m_holes.find(node);
    return found == m_holes.end() ? std::vector<Hole>() : found->second;
}

} // namespace ns3::dsvd
