// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_TARGETS_H
#define DSVD_RADAR_TARGETS_H

#include "ns3/dsvd-clutter-filter.h"
#include "ns3/dsvd-csv-table.h"
#include "ns3/dsvd-radar-report.h"

namespace ns3::dsvd
{

// The radar's files on where targets and their echoes are.

struct TargetRow
{
    Index block;
    RadarTarget target;
};

/// x, y, vx and vy.
void AddTargetColumns(CsvTable<size_t>& table, const std::function<RadarTarget(size_t)>& get);

/**
 * targets.csv, if the detector places targets. If true ones are known, also truth.csv, and how far
 * off the detections are.
 *
 * @param first The trial that is block 0.
 */
void ReportTargets(Experiment& experiment,
                   const Trials& trials,
                   Index first,
                   const std::vector<TargetRow>& truths);

/// Warns if even the likeliest target's position is uncertain by over half a sample's length.
void WarnOfPoorGeometry(Result& result, const Trials& trials, double sampleMetres);

/// ambiguity.csv: the map of the one of these receivers that has the highest peak in this block.
void WriteAmbiguity(const ResultFolder& folder,
                    const ClutterFilter& filter,
                    double maxDoppler,
                    const RadarWorld::Signals& signals,
                    const std::vector<Index>& receivers,
                    const std::vector<std::string>& names,
                    Index block);

} // namespace ns3::dsvd

#endif // DSVD_RADAR_TARGETS_H
