// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-ambiguity-map.h"

#include "ns3/dsvd-arithmetic.h"
#include "ns3/dsvd-dense.h"

#include <algorithm>

namespace ns3::dsvd
{

namespace
{

double
Sinc(double x)
{
    return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x);
}

/// The step to the top of the parabola through three powers that lie `apart`, but no longer.
double
StepToTop(double before, double here, double after, double apart)
{
    const double bend = 2 * here - before - after;
    if (after == before)
    {
        return 0;
    }
    return apart * (2 * bend > std::abs(after - before) ? (after - before) / (2 * bend)
                                                        : std::copysign(1.0, after - before));
}

} // namespace

EchoPeak
AmbiguityMap::Grid::GetCell(Index row, Index column) const
{
    return {static_cast<double>(row) / 2, dopplers[column], powers(row, column)};
}

AmbiguityMap::AmbiguityMap(const CleanChannels& clean, double maxDoppler)
    : m_firstLag(clean.firstLag),
      m_maxDelay(clean.lastLag + clean.firstLag)
{
    // The fastest echo turns by an eighth of a cycle in a batch, which costs it 0.2 dB.
    const auto samples = static_cast<double>(clean.echoes.size());
    m_maxDoppler = maxDoppler * samples;
    const auto batch = std::max<Index>(1, std::lround(samples / std::max(16.0, 8 * m_maxDoppler)));
    const Index used = clean.to - clean.from;
    const Index lags = clean.lastLag - clean.firstLag + 1;
    const Index length = GetFastLength(batch + lags - 1);
    m_batchShare = static_cast<double>(batch) / samples;
    m_usedShare = static_cast<double>(used) / samples;
    m_batches.resize(lags, (used + batch - 1) / batch);
    for (Index i = 0; i < m_batches.cols(); ++i)
    {
        const Index start = clean.from + i * batch;
        const Index count = std::min(batch, clean.to - start);
        m_batches.col(i) = CorrelateSpectra(
            ToSpectrum(clean.echoes.segment(start, count), length),
            ToSpectrum(clean.reference.segment(start - clean.lastLag, count + lags - 1), length),
            1 - lags,
            lags);
    }
    // Each receiver measures its own noise, so what is left of its clutter raises no false alarm.
    const double noise = clean.echoes.norm() * clean.reference.segment(clean.from, used).norm() /
                         std::sqrt(used - lags - 1);
    m_batches *= noise > 0 ? 1 / noise : 0;
    CountMultiplyAdds<Complex>(used + m_batches.size());
    Keep(m_batches);
}

Waveform
AmbiguityMap::GetInterpolator(double delay) const
{
    RealVector weights(m_batches.rows());
    for (Index i = 0; i < weights.size(); ++i)
    {
        weights[i] = Sinc(delay - static_cast<double>(m_firstLag + i));
    }
    const auto count = static_cast<double>(weights.size());
    CountWork({2 * count, 2 * count, count, 1});
    return weights.normalized().cast<Complex>();
}

double
AmbiguityMap::GetNotch(double doppler) const
{
    constexpr double DEEPEST = 0.05; // Nearer to no shift, there is too little left to scale up
    return std::max(DEEPEST, 1 - std::pow(Sinc(doppler * m_usedShare), 2));
}

double
AmbiguityMap::GetPower(double delay, double doppler) const
{
    if (!(delay > -1 && delay < static_cast<double>(m_maxDelay + 1) &&
          std::abs(doppler) < m_maxDoppler + 1))
    {
        return 0;
    }
    const Waveform lags = m_batches * MakeTone(-doppler * m_batchShare, m_batches.cols());
    CountMultiplyAdds<Complex>(m_batches.size() + lags.size());
    return std::norm(GetInterpolator(delay).dot(lags)) / GetNotch(doppler);
}

EchoPeak
AmbiguityMap::Climb(double delay, double doppler) const
{
    EchoPeak top{delay, doppler, GetPower(delay, doppler)};
    for (const double apart : {0.3, 0.15})
    {
        const auto near = [&](double later, double higher) {
            return GetPower(top.delay + later, top.doppler + higher);
        };
        const double later = StepToTop(near(-apart, 0), top.power, near(apart, 0), apart);
        const double higher = StepToTop(near(0, -apart), top.power, near(0, apart), apart);
        top = {top.delay + later, top.doppler + higher, near(later, higher)};
    }
    return top;
}

AmbiguityMap::Grid
AmbiguityMap::Tabulate() const
{
    const Index length = GetFastLength(2 * m_batches.cols());
    const double step = 1 / (static_cast<double>(length) * m_batchShare);
    const Index reach = std::min(static_cast<Index>(std::ceil(m_maxDoppler / step)), length / 2);
    Grid grid{{}, RealVector::LinSpaced(2 * reach + 1, -reach, reach) * step};
    ComplexMatrix shifts(m_batches.rows(), grid.dopplers.size());
    for (Index lag = 0; lag < shifts.rows(); ++lag)
    {
        const Waveform spectrum = ToSpectrum(m_batches.row(lag).transpose(), length);
        shifts.row(lag) << spectrum.tail(reach).transpose(), spectrum.head(reach + 1).transpose();
    }
    ComplexMatrix weights(m_batches.rows(), 2 * m_maxDelay + 1);
    for (Index i = 0; i < weights.cols(); ++i)
    {
        weights.col(i) = GetInterpolator(static_cast<double>(i) / 2);
    }
    grid.powers = AdjointProduct(weights, shifts).cwiseAbs2();
    for (Index i = 0; i < grid.dopplers.size(); ++i)
    {
        grid.powers.col(i) /= GetNotch(grid.dopplers[i]);
    }
    CountMultiplyAdds<Complex>(grid.powers.size());
    return grid;
}

std::vector<EchoPeak>
AmbiguityMap::FindPeaks(size_t count) const
{
    const Grid grid = Tabulate();
    RealMatrix framed = RealMatrix::Zero(grid.powers.rows() + 2, grid.powers.cols() + 2);
    framed.block(1, 1, grid.powers.rows(), grid.powers.cols()) = grid.powers;
    std::vector<EchoPeak> peaks(count, {0, 0, 0});
    for (Index column = 0; column < grid.powers.cols(); ++column)
    {
        for (Index row = 0; row < grid.powers.rows(); ++row)
        {
            const EchoPeak cell = grid.GetCell(row, column);
            if (cell.power > peaks.back().power &&
                cell.power == framed.block<3, 3>(row, column).maxCoeff())
            {
                peaks.back() = cell;
                std::stable_sort(peaks.begin(), peaks.end(), [](const auto& a, const auto& b) {
                    return a.power > b.power;
                });
            }
        }
    }
    for (EchoPeak& peak : peaks)
    {
        peak = peak.power > 0 ? Climb(peak.delay, peak.doppler) : peak;
    }
    return peaks;
}

size_t
AmbiguityMap::CountKept() const
{
    return 2 * m_batches.size();
}

} // namespace ns3::dsvd
