// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-clutter-filter.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-error.h"

#include <Eigen/Cholesky>

namespace ns3::dsvd
{

namespace
{

/// An echo between two samples spreads over the delays around it, so the fit takes in a few more.
constexpr Index MOST_GUARD_LAGS = 8;

/**
 * Fades out the edges of the band, where no fit of a few lags can follow such an echo. What it left
 * there would be alike at all receivers, and so raise false alarms. This costs a target 0.2 dB.
 */
Waveform
FadeBandEdges(const Waveform& spectrum, Index samples)
{
    constexpr double WIDTH = 0.05; // In cycles a sample, at each edge
    const auto length = static_cast<double>(spectrum.size());
    Waveform gains = Waveform::Ones(spectrum.size());
    for (auto i = static_cast<Index>(std::ceil((0.5 - WIDTH) * length));
         static_cast<double>(i) < (0.5 + WIDTH) * length;
         ++i)
    {
        gains[i] = std::sin(M_PI / 2 * std::abs(static_cast<double>(i) / length - 0.5) / WIDTH);
    }
    return ConvolveSpectra(spectrum, gains).head(samples);
}

/**
 * The lag of the direct path, which is the earliest strong peak of the channels' correlation.
 *
 * @param lags The correlation coefficient at each lag from -reach to reach.
 * @param spectrum The reference channel's.
 */
Index
FindDirectPath(const Waveform& lags, const Waveform& spectrum, Index samples)
{
    const auto getNoiseLimit = [&](double chance) {
        return 1 - std::pow(chance, 1 / static_cast<double>(samples - 1));
    };
    const RealVector shares = lags.cwiseAbs2();
    const Index reach = lags.size() / 2;
    const double noise = getNoiseLimit(1e-6 / static_cast<double>(lags.size()));
    const double peak = shares.maxCoeff();
    if (reach == 0 || !(peak > noise))
    {
        return 0;
    }
    // A peak's own sidelobes reach a ninth of it.
    Index first = 0;
    while (shares[first] < std::max(noise, peak / 4) ||
           (first + 1 < shares.size() && shares[first + 1] > shares[first]))
    {
        ++first;
    }
    if (first <= reach)
    {
        return first - reach;
    }
    // That peak may be clutter, so even a weak path at lag 0 stays the direct one. To see it, this
    // takes out the peak's own skirt, and Hann's taper takes out the sidelobes of the later ones.
    const Waveform skirt =
        CorrelateSpectra(spectrum, spectrum, reach - first - 1, 3) / spectrum.cwiseAbs2().mean();
    const Waveform rest = lags.segment(reach - 1, 3) - lags[first] * skirt;
    const double tapered = std::norm(rest[0] + 2.0 * rest[1] + rest[2]) / 6;
    const auto [least, most] = std::minmax({std::norm(rest[1]), tapered});
    const double faint = getNoiseLimit(0.01);
    const bool startsAtZero =
        least > std::max(faint, peak / 300) || most > std::max(faint, peak / 30);
    return startsAtZero ? 0 : first - reach;
}

/// The lower triangle of the Gram matrix of the reference at each delay, each without its mean.
ComplexMatrix
GetGramOfDelays(const CleanChannels& clean, const Waveform& spectrum)
{
    const Waveform& r = clean.reference;
    const Index lags = clean.lastLag - clean.firstLag + 1;
    const Index used = clean.to - clean.from;
    Waveform earliest = Waveform::Zero(clean.to);
    earliest.tail(used) = r.segment(clean.from - clean.firstLag, used);
    ComplexMatrix gram = ComplexMatrix::Zero(lags, lags);
    gram.col(0) =
        CorrelateSpectra(ToSpectrum(earliest, spectrum.size()), spectrum, clean.firstLag, lags);

    // Each further delay gains one sample at the start, and loses one at the end.
    const auto gained = [&](Index i) { return r[clean.from - clean.firstLag - i]; };
    const auto lost = [&](Index i) { return r[clean.to - clean.firstLag - i]; };
    Waveform sums = Waveform::Constant(lags, earliest.sum());
    for (Index j = 1; j < lags; ++j)
    {
        sums[j] = sums[j - 1] + gained(j) - lost(j);
        for (Index i = j; i < lags; ++i)
        {
            gram(i, j) = gram(i - 1, j - 1) + std::conj(gained(i)) * gained(j) -
                         std::conj(lost(i)) * lost(j);
        }
    }
    gram -= sums.conjugate().lazyProduct(sums.transpose()) / static_cast<double>(used);
    CountMultiplyAdds<Complex>(2 * lags * lags);
    return gram;
}

} // namespace

void
ClutterFilter::Check(Index samples, double maxDoppler) const
{
    constexpr double MOST_CELLS = 100'000;
    const Index needed = keepsStatic ? maxDelay + 3 : 2 * maxDelay + 4;
    const double shifts = 2 * std::ceil(2 * maxDoppler * static_cast<double>(samples)) + 1;
    const double cells = static_cast<double>(maxDelay + 1) * shifts;
    if (samples >= needed && (cells > MOST_CELLS || (maxDelay > MOST_DELAY && !keepsStatic)))
    {
        Refuse("a search of ",
               maxDelay + 1,
               " delays and ",
               static_cast<Index>(shifts),
               " shifts has too many cells: the limits are ",
               MOST_CELLS,
               " cells and a delay of ",
               MOST_DELAY,
               Spell("; lower {maxDelay}, {maxSpeed} or {maxDoppler}, or take shorter blocks"));
    }
    if (samples < needed)
    {
        Refuse(Spell("a search up to {maxDelay}="),
               maxDelay,
               " needs blocks of at least ",
               needed,
               " samples, and these have ",
               samples,
               "; lower it, or take longer blocks");
    }
}

CleanChannels
ClutterFilter::Apply(Waveform surveillance, Waveform reference) const
{
    const Index samples = reference.size();
    const Index length = GetFastLength(samples);
    const Index guard = keepsStatic ? 0 : std::min((samples - 2 * maxDelay) / 128, MOST_GUARD_LAGS);
    surveillance.array() -= surveillance.mean();
    reference.array() -= reference.mean();
    const Waveform heard = ToSpectrum(surveillance, length);
    Waveform spectrum = ToSpectrum(reference, length);

    Index skew = 0;
    const double energies = surveillance.squaredNorm() * reference.squaredNorm();
    if (linesUp && !keepsStatic && energies > 0)
    {
        const Index reach = (samples - 2 * maxDelay - 4 * guard - 2) / 4;
        const Waveform lags = CorrelateSpectra(heard, spectrum, -reach, 2 * reach + 1);
        skew = FindDirectPath(lags / std::sqrt(energies), spectrum, samples);
    }
    // The fade rings at the block's ends, so it needs the whole guard.
    if (guard == MOST_GUARD_LAGS)
    {
        surveillance = FadeBandEdges(heard, samples);
        reference = FadeBandEdges(spectrum, samples);
        spectrum = ToSpectrum(reference, length);
    }
    CleanChannels clean{Waveform::Zero(samples),
                        std::move(reference),
                        std::max(maxDelay + guard, -skew),
                        samples - std::max(guard, skew),
                        -guard,
                        keepsStatic ? 0 : maxDelay + guard,
                        skew};
    const Index lags = clean.lastLag - clean.firstLag + 1;
    auto used = clean.echoes.segment(clean.from, clean.to - clean.from);
    used = surveillance.segment(clean.from + skew, used.size());
    used.array() -= used.mean();

    // The ridge keeps the fit defined for a reference that is silent or narrow in band.
    ComplexMatrix gram = GetGramOfDelays(clean, spectrum);
    gram.diagonal().array() += 1e-10 * std::abs(gram(0, 0)) + 1e-150;
    const Waveform taps = gram.llt().solve(
        CorrelateSpectra(ToSpectrum(clean.echoes, length), spectrum, clean.firstLag, lags));
    used -= ConvolveSpectra(ToSpectrum(taps, length), spectrum)
                .segment(clean.from - clean.firstLag, used.size());
    used.array() -= used.mean();
    CountMultiplyAdds<Complex>(std::pow(lags, 3) / 6 + lags * lags + 4 * samples);
    Keep(clean.echoes, clean.reference);
    return clean;
}

} // namespace ns3::dsvd
