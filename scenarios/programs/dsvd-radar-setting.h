// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_SETTING_H
#define DSVD_RADAR_SETTING_H

#include "ns3/dsvd-options.h"
#include "ns3/dsvd-radar-scene.h"
#include "ns3/dsvd-result.h"
#include "ns3/dsvd-topology.h"

namespace ns3::dsvd
{

/// What the options and the recordings say of a radar's real time and space. It may be nothing.
class RadarSetting
{
  public:
    /// --sampleRate, --transmitter and the like.
    static void AddOptions(Options& options);

    /// Takes the options as the user gave them, before a mote implies any. Throws InputError.
    explicit RadarSetting(const Options& options);

    /// Gives the geometry, if there is one, its receivers.
    void Place(const Topology& topology);

    /// Of a made-up receiver's carrier, in cycles a sample.
    double GetMaxOffset() const;

    /// Needs a geometry.
    RadarScene MakeScene(const Options& options, Index samples) const;

    /// Adds to the summary, and warns of what blocks of so many samples make doubtful.
    void Report(Summary& summary, Result& result, Index samples) const;

    std::optional<double> sampleRate;
    double maxDoppler{0};        ///< From a speed, in cycles a sample; 0 if there is none
    Ptr<RadarGeometry> geometry; ///< Null without a transmitter
    std::vector<std::string> warnings;

  private:
    std::optional<double> m_carrier;
    std::optional<double> m_driftPpm; ///< Only of made-up receivers
};

} // namespace ns3::dsvd

#endif // DSVD_RADAR_SETTING_H
