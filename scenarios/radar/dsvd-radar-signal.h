// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_RADAR_SIGNAL_H
#define DSVD_RADAR_SIGNAL_H

#include "ns3/dsvd-matrix.h"
#include "ns3/random-variable-stream.h"

namespace ns3::dsvd
{

/// The paper's passive radar: r = Hr k + noise, and s = Hr k + noise, plus Hs k if there is a
/// target.
struct RadarSpec
{
    Index sensors{10};
    Index samples{5};
    Index illuminators{1};
    double snrDb{-5};      ///< Each column of Hr and Hs has |h|^2 = N 10^(snrDb / 10)
    Index echoDelay{0};    ///< Samples by which the echo is late
    double echoDoppler{0}; ///< Its shift, in cycles a sample
    double maxOffset{0};   ///< Each receiver's carrier is off by up to so many cycles a sample
};

/// A row for each sensor and a column for each sample.
struct RadarSignal
{
    ComplexMatrix surveillance;
    ComplexMatrix reference;
};

/// Draws trial after trial, each with channels of its own. The same RngRun gives the same ones.
class RadarSource
{
  public:
    explicit RadarSource(const RadarSpec& spec);

    RadarSignal Draw(bool target);

  private:
    /// Entries of CN(0, 1).
    ComplexMatrix DrawNormal(Index rows, Index columns);
    ComplexMatrix DrawChannel();

    RadarSpec m_spec;
    Ptr<NormalRandomVariable> m_random;
    Ptr<UniformRandomVariable> m_offsets;
};

} // namespace ns3::dsvd

#endif // DSVD_RADAR_SIGNAL_H
