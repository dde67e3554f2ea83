// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-availability.h"

#include <algorithm>
#include <boost/icl/interval_set.hpp>
#include <cmath>

namespace ns3::dsvd
{

namespace
{

using SampleSet = boost::icl::interval_set<Index>;

SampleSet::interval_type
MakeSpan(Index from, Index until)
{
    return SampleSet::interval_type::right_open(from, std::max(from, until));
}

/// The samples that were due before a time. Clocks drift, so it goes by the next look at them.
Index
CountDueBefore(const Time& time, const Result& result, const SensorApplication& node)
{
    const auto next =
        std::partition_point(result.timeline.begin(), result.timeline.end() - 1, [&](auto& each) {
            return each.seconds < time.GetSeconds() || std::isnan(each.firstSampleSeconds);
        });
    const double interval = node.GetSampleInterval().GetSeconds();
    const double due = std::ceil((time.GetSeconds() - next->firstSampleSeconds) / interval - 1e-9);
    return static_cast<Index>(std::clamp(due, 0.0, static_cast<double>(node.GetSampleCount())));
}

/// With no interval the readings are a stored file, which a node has even if it is never on.
SampleSet
ListTaken(const Result& result, const SensorApplication& node, Index samples)
{
    SampleSet taken;
    if (node.GetSampleInterval().IsZero())
    {
        return taken += MakeSpan(0, samples);
    }
    // A run may end in the very instant of its last sample.
    const Time end = Seconds(result.cost.simulatedSeconds) + node.GetSampleInterval() / 1000;
    for (const auto& [from, until] : node.GetTimesOn())
    {
        taken += MakeSpan(CountDueBefore(from, result, node),
                          CountDueBefore(std::min(until, end), result, node));
    }
    return taken;
}

/// By sensor, the samples for which the results had no row of it, or an estimate.
std::vector<SampleSet>
ListMissing(const Result& result, const Monitor& monitor, Index samples)
{
    const Index sensors = monitor.GetApplications().front()->GetRows().sensorCount;
    std::vector<SampleSet> missing(sensors);
    std::vector<Index> leftAt(sensors, samples);
    for (const RowChange& change : monitor.GetPastLog().GetRowChanges())
    {
        Index& left = leftAt[change.sensor];
        if (change.IsReturn() || change.resumes)
        {
            missing[change.sensor] += MakeSpan(std::exchange(left, samples), change.sample);
        }
        else
        {
            left = std::min(left, change.sample);
        }
    }
    for (const NodeResult& node : result.nodes)
    {
        for (Index sensor : node.sensors)
        {
            const Index included = result.timeline.back().samples;
            const bool isIn = node.counted && result.IsFinal();
            missing[sensor] +=
                MakeSpan(isIn ? included : std::min(leftAt[sensor], included), samples);
        }
    }
    for (const Hole& hole : result.holes)
    {
        missing[hole.sensor] += MakeSpan(hole.from, hole.from + hole.errors.size());
    }
    return missing;
}

/// What stood in a gap is no reading.
Index
CountWithoutGaps(const SampleSet& samples, const Rows& rows, Index row)
{
    Index count = 0;
    for (const auto& span : samples)
    {
        const Index length = span.upper() - span.lower();
        count += length;
        count -=
            rows.gaps.size() > 0 ? rows.gaps.row(row).segment(span.lower(), length).count() : 0;
    }
    return count;
}

} // namespace

void
CountReadings(Result& result, const Monitor& monitor)
{
    if (std::isnan(result.timeline.back().firstSampleSeconds))
    {
        return; // The network never took a sample
    }
    const Index samples = monitor.GetApplications().front()->GetSampleCount();
    const std::vector<SampleSet> missing = ListMissing(result, monitor, samples);
    double taken = 0;
    double entered = 0;
    for (const SensorApplication* application : monitor.GetApplications())
    {
        const Rows& rows = application->GetRows();
        const SampleSet own = ListTaken(result, *application, samples);
        Index ownTaken = 0;
        Index ownEntered = 0;
        for (size_t row = 0; row < rows.sensors.size(); ++row)
        {
            ownTaken += CountWithoutGaps(own, rows, static_cast<Index>(row));
            ownEntered +=
                CountWithoutGaps(own - missing[rows.sensors[row]], rows, static_cast<Index>(row));
        }
        if (ownTaken > 0)
        {
            taken += static_cast<double>(ownTaken);
            entered += static_cast<double>(ownEntered);
            result.nodes[application->GetIndex()].availability =
                static_cast<double>(ownEntered) / static_cast<double>(ownTaken);
            result.cost.availability = entered / taken;
        }
    }
}

} // namespace ns3::dsvd
