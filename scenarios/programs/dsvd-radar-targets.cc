// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-radar-targets.h"

#include "ns3/dsvd-ambiguity-map.h"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace ns3::dsvd
{

namespace
{

void
WriteTargets(const std::string& path, const std::vector<TargetRow>& rows)
{
    CsvTable<size_t> table;
    table.Add("block", [&](size_t i) { return rows[i].block; });
    AddTargetColumns(table, [&](size_t i) { return rows[i].target; });
    table.WriteNumbered(path, rows.size());
}

/// NaN if there are none.
double
GetMiddle(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values.empty() ? NAN : (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Over the detections that had a target.
double
GetMedianMiss(const std::vector<TargetRow>& found,
              const std::vector<TargetRow>& truths,
              Eigen::Vector2d RadarTarget::*part)
{
    std::vector<double> misses;
    for (const TargetRow& row : found)
    {
        const auto truth =
            std::partition_point(truths.begin(), truths.end(), [&](const auto& each) {
                return each.block < row.block;
            });
        if (truth != truths.end() && truth->block == row.block)
        {
            misses.push_back((row.target.*part - truth->target.*part).norm());
        }
    }
    return GetMiddle(misses);
}

} // namespace

void
AddTargetColumns(CsvTable<size_t>& table, const std::function<RadarTarget(size_t)>& get)
{
    table.Add("x", [=](size_t i) { return get(i).position.x(); });
    table.Add("y", [=](size_t i) { return get(i).position.y(); });
    table.Add("vx", [=](size_t i) { return get(i).velocity.x(); });
    table.Add("vy", [=](size_t i) { return get(i).velocity.y(); });
}

void
ReportTargets(Experiment& experiment,
              const Trials& trials,
              Index first,
              const std::vector<TargetRow>& truths)
{
    if (!truths.empty())
    {
        WriteTargets(experiment.GetFolder().Stage("truth.csv"), truths);
    }
    if (!trials.front().target)
    {
        return;
    }
    std::vector<TargetRow> found;
    std::vector<double> uncertainties;
    for (Index i = first; i < static_cast<Index>(trials.size()); ++i)
    {
        if (const auto& target = trials[i].target;
            target && trials[i].statistic > trials[i].threshold)
        {
            found.push_back({i - first, *target});
            uncertainties.push_back(trials[i].uncertainty);
        }
    }
    WriteTargets(experiment.GetFolder().Stage("targets.csv"), found);
    const double position = GetMedianMiss(found, truths, &RadarTarget::position);
    const double velocity = GetMedianMiss(found, truths, &RadarTarget::velocity);
    experiment.GetSummary().Set("detection.positionError", position);
    experiment.GetSummary().Set("detection.velocityError", velocity);
    experiment.GetSummary().Set("detection.uncertainty", GetMiddle(uncertainties));
    if (!found.empty())
    {
        std::cout << std::setprecision(3) << "targets  " << found.size()
                  << " detections, whose positions have a median standard error of "
                  << GetMiddle(uncertainties) << " m\n";
    }
    if (!std::isnan(position))
    {
        std::cout << std::setprecision(3) << "truth    the targets that were detected are "
                  << position << " m and " << velocity << " m/s off at the median\n";
    }
}

void
WarnOfPoorGeometry(Result& result, const Trials& trials, double sampleMetres)
{
    const auto strongest =
        std::max_element(trials.begin(), trials.end(), [](const auto& a, const auto& b) {
            return a.statistic < b.statistic;
        });
    if (strongest != trials.end() && strongest->uncertainty > sampleMetres / 2)
    {
        result.Warn(
            Status::OK,
            "seen from the likeliest target, the receivers lie in nearly one direction, so its "
            "position and velocity may be far off; spread the --positions around it");
    }
}

void
WriteAmbiguity(const ResultFolder& folder,
               const ClutterFilter& filter,
               double maxDoppler,
               const RadarWorld::Signals& signals,
               const std::vector<Index>& receivers,
               const std::vector<std::string>& names,
               Index block)
{
    const ComplexMatrix s = signals.first.ToComplex();
    const ComplexMatrix r = signals.second.ToComplex();
    AmbiguityMap::Grid best;
    std::string node;
    for (Index i : receivers)
    {
        auto grid = AmbiguityMap(filter.Apply(s.row(i), r.row(i)), maxDoppler).Tabulate();
        if (i == receivers.front() || grid.powers.maxCoeff() > best.powers.maxCoeff())
        {
            best = std::move(grid);
            node = names[i];
        }
    }
    CsvWriter file(folder.Stage("ambiguity.csv"), {"block", "node", "delay", "doppler", "power"});
    for (Index row = 0; row < best.powers.rows(); ++row)
    {
        for (Index column = 0; column < best.powers.cols(); ++column)
        {
            const EchoPeak cell = best.GetCell(row, column);
            file.Row(block,
                     node,
                     cell.delay,
                     cell.doppler / static_cast<double>(s.cols()),
                     cell.power);
        }
    }
    file.Close();
}

} // namespace ns3::dsvd
