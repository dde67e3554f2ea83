// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_FOURIER_H
#define DSVD_FOURIER_H

#include "ns3/dsvd-matrix.h"

namespace ns3::dsvd
{

// Fourier transforms of sampled signals. Each charges its work to the running node.

using Waveform = Column<Complex>;

/// The first length from this one on that transforms fast: a power of two, times a small factor.
Index GetFastLength(Index least);

/// The transform of a signal that zeros pad to this length.
Waveform ToSpectrum(const Eigen::Ref<const Waveform>& signal, Index length);

/// The circular convolution of two signals, from their spectra.
Waveform ConvolveSpectra(const Waveform& x, const Waveform& y);

/// The sum over t of x[t] conj(y[t - lag]), for `count` lags from `firstLag` on, from the spectra.
Waveform CorrelateSpectra(const Waveform& x, const Waveform& y, Index firstLag, Index count);

/// exp(2 pi i cycles t), for t from 0.
Waveform MakeTone(double cycles, Index length);

} // namespace ns3::dsvd

#endif // DSVD_FOURIER_H
