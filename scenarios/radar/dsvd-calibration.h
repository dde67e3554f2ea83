// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CALIBRATION_H
#define DSVD_CALIBRATION_H

#include "ns3/dsvd-radar-trials.h"

#include <map>

namespace ns3::dsvd
{

/**
 * The statistics of a run's quiet trials, for each set of receivers that decided some trial. Fewer
 * receivers give a smaller statistic, so each set needs a threshold of its own to keep the
 * false-alarm rate. Where another set decided a quiet trial, its statistic is worked out from the
 * stored samples, as an installer would.
 *
 * The first trial's set is the scale on which all trials are compared.
 */
class Calibration
{
  public:
    /// Statistics of the nodes, and of a fusion centre.
    struct Sample
    {
        std::vector<double> own;
        std::vector<double> central;
    };

    /// @param source Gives the run's trials once more, if they had several sets.
    Calibration(const std::vector<RadarWorld::Trial>& trials,
                const std::function<bool(size_t)>& isQuiet,
                const RadarWorld::Source& source,
                const Detector& detector);

    size_t CountSets() const;

    /// On the common scale.
    const Sample& GetQuiet() const;

    /// Adds a trial on the common scale: above as many quiet trials as it is among its own set's.
    void AddTo(Sample& sample, const RadarWorld::Trial& trial) const;

    /// Gives each trial the threshold that has as many false alarms as this one on the common
    /// scale.
    void SetThresholds(std::vector<RadarWorld::Trial>& trials, double threshold) const;

  private:
    std::map<std::vector<Index>, Sample> m_quiet; ///< Each in ascending order
    std::vector<Index> m_first;
};

} // namespace ns3::dsvd

#endif // DSVD_CALIBRATION_H
