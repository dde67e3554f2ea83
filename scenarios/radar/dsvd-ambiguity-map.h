// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_AMBIGUITY_MAP_H
#define DSVD_AMBIGUITY_MAP_H

#include "ns3/dsvd-clutter-filter.h"

#include <vector>

namespace ns3::dsvd
{

/// A place in an ambiguity map.
struct EchoPeak
{
    double delay;   ///< In samples after the direct path
    double doppler; ///< In cycles a block
    double power;   ///< Over the noise's, so about 1 on average where there is no echo
};

/**
 * One receiver's cross-ambiguity function: the power of its surveillance channel along its own
 * reference, at any delay and Doppler shift. The receiver's phase, clock and carrier offset are in
 * both channels, and so cancel.
 */
class AmbiguityMap
{
  public:
    /// The map at each half sample of delay, and at shifts about half a cycle apart.
    struct Grid
    {
        EchoPeak GetCell(Index row, Index column) const;

        RealMatrix powers;
        RealVector dopplers; ///< Of each column
    };

    /// @param maxDoppler In cycles a sample.
    AmbiguityMap(const CleanChannels& clean, double maxDoppler);

    /// Zero beyond the delays and shifts that the map holds.
    double GetPower(double delay, double doppler) const;

    /// The top of the peak on whose slope this place lies, if that is within about half a cell.
    EchoPeak Climb(double delay, double doppler) const;

    /// The highest, in order. If there are too few, the rest have no power.
    std::vector<EchoPeak> FindPeaks(size_t count) const;

    Grid Tabulate() const;
    size_t CountKept() const;

  private:
    /// The weights that interpolate between whole delays, and keep the noise's power.
    Waveform GetInterpolator(double delay) const;

    /// The share of the noise at this shift that the clutter filter leaves.
    double GetNotch(double doppler) const;

    /// The correlation at each whole delay, over stretches in which no echo's phase turns far.
    ComplexMatrix m_batches;
    Index m_firstLag;
    Index m_maxDelay;
    double m_maxDoppler; ///< In cycles a block
    double m_batchShare; ///< Of the block
    double m_usedShare;
};

} // namespace ns3::dsvd

#endif // DSVD_AMBIGUITY_MAP_H
