// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-bins.h"

namespace ns3::dsvd
{

namespace
{

/// Each level's bins are so many times wider than those of the one before.
constexpr Index WIDENING = 8;

} // namespace

std::vector<Index>
ListBins(Index from, Index until, Index each)
{
    std::vector<Index> edges{until};
    for (Index width = 1, count = 1; edges.back() > from; ++count)
    {
        edges.push_back(std::max(from, edges.back() - width));
        if (count >= each && edges.back() % (width * WIDENING) == 0)
        {
            width *= WIDENING;
            count = 0;
        }
    }
    std::reverse(edges.begin(), edges.end());
    return edges;
}

template <class S>
void
Bins<S>::Advance(std::vector<Index> edges, const Samples& samples, size_t side)
{
    if (m_edges.empty() || m_edges.front() != edges.front())
    {
        m_edges = {edges.front()};
    }
    const auto rows = samples.All<S>(side);
    const auto count = static_cast<Index>(edges.size()) - 1;
    Matrix<S> next = Matrix<S>::Zero(rows.rows(), count);
    RealMatrix gaps = RealMatrix::Zero(rows.rows(), count);
    size_t old = 0;
    for (Index bin = 0; bin < count; ++bin)
    {
        const Index until = edges[bin + 1];
        for (; old + 1 < m_edges.size() && m_edges[old + 1] <= until; ++old)
        {
            next.col(bin) += means.col(old) * static_cast<double>(m_edges[old + 1] - m_edges[old]);
            gaps.col(bin) += m_gaps.col(old);
        }
        const Index from = std::max(edges[bin], m_edges.back());
        if (from < std::min(until, samples.GetFirstSensed()))
        {
            next.col(bin).setConstant(NAN);
            continue;
        }
        for (Index sample = from; sample < until; ++sample)
        {
            next.col(bin) += rows.col(sample);
            for (Index row = 0; row < rows.rows() && side == 0; ++row)
            {
                gaps(row, bin) += samples.IsGap(row, rows.cols() - 1 - sample) ? 1 : 0;
            }
            CountWork({static_cast<double>(Network::CountReals(rows.col(sample)))});
        }
        next.col(bin) /= static_cast<double>(until - edges[bin]);
    }
    Keep(next);
    means = std::move(next);
    m_gaps = std::move(gaps);
    m_edges = std::move(edges);
}

template <class S>
bool
Bins<S>::IsSpoilt(Index row, Index bin) const
{
    return m_gaps(row, bin) * WIDENING > static_cast<double>(m_edges[bin + 1] - m_edges[bin]);
}

template class Bins<double>;
template class Bins<Complex>;

} // namespace ns3::dsvd
