// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_SCENE_H
#define DSVD_RADAR_SCENE_H

#include "ns3/dsvd-fourier.h"
#include "ns3/dsvd-keyed-random.h"
#include "ns3/dsvd-radar-geometry.h"
#include "ns3/dsvd-radar-signal.h"

#include <optional>
#include <vector>

namespace ns3::dsvd
{

/// What a scene's receivers hear. Each power is in dB over a channel's noise.
struct RadarSceneSpec
{
    Index samples{10'000};
    double echoDb{-5};                 ///< The mean over the receivers
    double referenceDb{20};            ///< The direct path in the reference channel
    double directDb{10};               ///< The same in the surveillance channel
    std::optional<double> clutterDb{}; ///< All static echoes together
    double driftPpm{20};               ///< Each receiver's oscillator is off by up to so much
};

/**
 * Draws block after block of a transmitter of white noise, as receivers with oscillators of their
 * own hear it. The same RngRun gives the same ones.
 */
class RadarScene
{
  public:
    RadarScene(Ptr<const RadarGeometry> geometry, const RadarSceneSpec& spec);

    /// Anywhere in the geometry's box, with any heading, at half to all of its `maxSpeed`.
    RadarTarget DrawTarget();

    RadarSignal Draw(const std::optional<RadarTarget>& target);

  private:
    double DrawUniform();
    Complex DrawPhasor(double powerDb);

    /// Entries of CN(0, 1).
    Waveform DrawNoise(Index count);

    /// The frequency response of a delay, which need not be a whole number of samples.
    Waveform GetResponse(double samples) const;

    Ptr<const RadarGeometry> m_geometry;
    RadarSceneSpec m_spec;
    Index m_length;       ///< Of the transforms
    KeyedRandom m_random; ///< It is several times faster than ns-3's streams
    uint64_t m_draws{0};
    std::vector<Waveform> m_statics; ///< Each receiver's response to the direct path and clutter
};

} // namespace ns3::dsvd

#endif // DSVD_RADAR_SCENE_H
