// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-fourier.h"

#include "ns3/dsvd-arithmetic.h"

#include <unsupported/Eigen/FFT>

namespace ns3::dsvd
{

namespace
{

/// Counts one transform. The object keeps the tables of each length that it has seen.
Eigen::FFT<double>&
PrepareTransform(Index length)
{
    static Eigen::FFT<double> fft;
    const double steps = static_cast<double>(length) * std::log2(length);
    CountWork({3 * steps, 2 * steps});
    return fft;
}

} // namespace

Index
GetFastLength(Index least)
{
    Index best = std::numeric_limits<Index>::max();
    for (Index length : {2, 3, 5, 9, 15, 25})
    {
        while (length < least)
        {
            length *= 2;
        }
        best = std::min(best, length);
    }
    return best;
}

Waveform
ToSpectrum(const Eigen::Ref<const Waveform>& signal, Index length)
{
    Waveform padded = Waveform::Zero(length);
    padded.head(signal.size()) = signal;
    Waveform spectrum(length);
    PrepareTransform(length).fwd(spectrum.data(), padded.data(), length);
    return spectrum;
}

Waveform
ConvolveSpectra(const Waveform& x, const Waveform& y)
{
    const Waveform product = x.cwiseProduct(y);
    CountMultiplyAdds<Complex>(x.size());
    Waveform signal(x.size());
    PrepareTransform(x.size()).inv(signal.data(), product.data(), x.size());
    return signal;
}

Waveform
CorrelateSpectra(const Waveform& x, const Waveform& y, Index firstLag, Index count)
{
    const Waveform circular = ConvolveSpectra(x, y.conjugate());
    Waveform lags(count);
    for (Index i = 0; i < count; ++i)
    {
        lags[i] = circular[(firstLag + i + x.size()) % x.size()];
    }
    return lags;
}

Waveform
MakeTone(double cycles, Index length)
{
    Waveform tone = Waveform::Ones(length);
    for (Index done = 1; done < length; done *= 2)
    {
        const Index count = std::min(done, length - done);
        tone.segment(done, count) =
            tone.head(count) * std::polar(1.0, 2 * M_PI * cycles * static_cast<double>(done));
    }
    CountMultiplyAdds<Complex>(length);
    return tone;
}

} // namespace ns3::dsvd
