// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_CLUTTER_FILTER_H
#define DSVD_CLUTTER_FILTER_H

#include "ns3/dsvd-fourier.h"

namespace ns3::dsvd
{

/// One receiver's two channels of one block, ready for a search.
struct CleanChannels
{
    Waveform echoes;    ///< What is left of the surveillance channel; zero outside `from` to `to`
    Waveform reference; ///< Without its mean
    Index from;
    Index to;
    Index firstLag; ///< With lastLag, the delays at which the reference was taken out
    Index lastLag;
    Index skew; ///< The samples by which the surveillance channel was late
};

/**
 * What a receiver does alone before a search. It lines up its channels on the direct path, and
 * takes out of the surveillance channel the least-squares fit of a constant and of the reference at
 * each delay.
 */
struct ClutterFilter
{
    /// The fit takes the cube of the delays, and a fused search their square.
    static constexpr Index MOST_DELAY = 500;

    /// Throws InputError if a block of so many samples is too short, or the search too large.
    void Check(Index samples, double maxDoppler) const;

    CleanChannels Apply(Waveform surveillance, Waveform reference) const;

    Index maxDelay;
    bool linesUp{true};
    bool keepsStatic{false}; ///< Takes out only the mean and the direct path, and lines nothing up
};

} // namespace ns3::dsvd

#endif // DSVD_CLUTTER_FILTER_H
