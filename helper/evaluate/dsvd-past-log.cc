// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-past-log.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

/// A node's own row, with what it has put in the gaps.
ComplexMatrix
ReadRow(const SensorApplication& node, size_t side, Index row, Index from, Index count)
{
    const Rows& rows = node.GetRows();
    ComplexMatrix readings =
        (side == 0 ? rows.x : rows.y).Visit([&](const auto& all) -> ComplexMatrix {
            return all.block(row, from, 1, count).template cast<Complex>();
        });
    if (const auto& journal = node.GetEstimate().journal; journal && side == 0)
    {
        const std::vector<Journal::Fill>& fills = journal->fills;
        const auto isEarlier = [from](const Journal::Fill& fill) { return fill.sample < from; };
        for (auto fill = std::partition_point(fills.begin(), fills.end(), isEarlier);
             fill != fills.end() && fill->sample < from + count;
             ++fill)
        {
            if (fill->sensor == rows.sensors[row])
            {
                readings(0, fill->sample - from) = fill->value;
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
                    return each.sensor == sensor && (each.IsReturn() || each.resumes);
                });
            m_changes.erase(std::remove_if(lastReturn.base(),
                                           m_changes.end(),
                                           [&](const auto& each) { return each.sensor == sensor; }),
                            m_changes.end());
        }
    }
    else if (note.kind == PastNote::RESUMED)
    {
        const uint64_t phase = application.GetCounters().operations - 1;
        for (Index sensor : rows.sensors)
        {
            m_changes.insert(FindAfter(phase), {phase, note.from, sensor, {}, true});
        }
    }
    else if (note.kind == PastNote::LENT && note.rows.rows() > 0)
    {
        const uint64_t phase = application.GetCounters().operations;
        m_lent.erase(m_lent.begin(), m_lent.lower_bound(phase));
        ComplexMatrix& u = m_lent[phase][note.side];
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
             (note.rows - ReadRow(owner, 0, row, note.from, note.rows.cols())).transpose()});
    }
}

void
PastLog::AddReturn(const SensorApplication& node, const PastNote& note)
{
    const Rows& rows = node.GetRows();
    const uint64_t phase = node.GetCounters().operations - 1;
    const Index samples = node.GetCounters().samples;
    ComplexMatrix& u = m_lent[phase][note.side];
    u.conservativeResizeLike(ComplexMatrix::Zero(rows.sensorCount, note.rows.cols()));
    const bool isCentred = node.GetAlgorithm()->GetWeighting().center;
    for (Index row = 0; row < note.rows.rows(); ++row)
    {
        // The notes of X and of Y come one after the other.
        const auto later = FindAfter(phase);
        RowChange& change = note.side == 0
                                ? *m_changes.insert(later, {phase, samples, rows.sensors[row]})
                                : *(later - note.rows.rows() + row);
        const Complex mean = note.means[row];
        change.pasts.push_back({u.conjugate().lazyProduct(note.rows.row(row).transpose()),
                                mean,
                                isCentred ? mean - GetTrueMean(node, note.side, row, samples) : 0});
    }
}

Complex
PastLog::GetTrueMean(const SensorApplication& node, size_t side, Index row, Index samples)
{
    const Weighting weighting = node.GetAlgorithm()->GetWeighting();
    Total& total = m_totals[{side, node.GetRows().sensors[row]}];
    total = total.samples <= samples ? total : Total();
    const ComplexMatrix readings = ReadRow(node, side, row, total.samples, samples - total.samples);
    for (const Complex reading : readings.reshaped())
    {
        total.sum = weighting.forget * total.sum + reading;
    }
    total.samples = samples;
    return total.sum / weighting.AddWeights(samples);
}

void
PastLog::OnLeft(const MemberChange& change)
{
    for (Index sensor : m_applications[change.node]->GetRows().sensors)
    {
        m_changes.insert(FindAfter(change.phase), {change.phase, change.sample, sensor});
    }
}

std::vector<RowChange>::iterator
PastLog::FindAfter(uint64_t phase)
{
    return std::partition_point(m_changes.begin(), m_changes.end(), [phase](const RowChange& each) {
        return each.phase <= phase;
    });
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
