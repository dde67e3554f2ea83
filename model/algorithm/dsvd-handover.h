// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_HANDOVER_H
#define DSVD_HANDOVER_H

#include "ns3/dsvd-network.h"

#include <deque>
#include <optional>

namespace ns3::dsvd
{

/// State that all members hold alike. It is read in the order in which it was written.
class Handover
{
  public:
    template <class... Counts>
    void Write(Counts... counts)
    {
        (WriteCount(counts), ...);
    }

    template <class... Counts>
    void Read(Counts&... counts)
    {
        ((counts = static_cast<Counts>(ReadCount())), ...);
    }

    template <class Derived>
    void WriteMatrix(const Eigen::PlainObjectBase<Derived>& matrix)
    {
        Write(matrix.rows(), matrix.cols());
        const auto* reals = reinterpret_cast<const double*>(matrix.data());
        m_values.insert(m_values.end(), reals, reals + Network::CountReals(matrix));
    }

    template <class S>
    Matrix<S> ReadMatrix()
    {
        const auto rows = static_cast<Index>(ReadCount());
        Matrix<S> matrix(rows, static_cast<Index>(ReadCount()));
        const auto end = m_values.begin() + Network::CountReals(matrix);
        std::copy(m_values.begin(), end, reinterpret_cast<double*>(matrix.data()));
        m_values.erase(m_values.begin(), end);
        Keep(matrix);
        return matrix;
    }

    /**
     * Awaits the state of the nodes that offer one, in two phases of sums. Counts arrive exactly,
     * and values as exactly as the frames allow. All nodes get the same bits, so those that offered
     * must take them too.
     */
    static Task<Handover> Spread(Network& network, std::optional<Handover> own);

  private:
    void WriteCount(uint64_t count);
    uint64_t ReadCount();

    std::deque<double> m_digits;
    std::deque<double> m_values;
};

} // namespace ns3::dsvd

#endif // DSVD_HANDOVER_H
