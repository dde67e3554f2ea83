// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PASTS_H
#define DSVD_PASTS_H

#include "ns3/dsvd-result.h"

#include <optional>

namespace ns3::dsvd
{

// The data as a run's nodes had it, where some of them were away.

/**
 * The weighed columns, one by one, as the nodes feed them to a basis: centred on the mean so far
 * and not of all, and with zeros for the sensors that are not in the basis.
 */
template <class S>
class WeighedStream
{
  public:
    /// Both must outlive the stream. Side 0 is R or X, and side 1 is Y.
    WeighedStream(const Matrix<S>& weighed, const Result& result, size_t side = 0);

    /**
     * Makes the changes of rows that come before the next column, or before this phase, to the
     * stream and to each of these matrices. They have a row for each sensor, and stand for the
     * columns so far.
     */
    void ChangeRows(std::initializer_list<Eigen::Ref<Matrix<S>>> pasts,
                    uint64_t phase = UINT64_MAX);

    Column<S> Next();

    /// Those of these sensors that are in the basis.
    std::vector<Index> Select(std::vector<Index> sensors) const;

  private:
    const Matrix<S>& m_weighed;
    const Result& m_result;
    size_t m_side;
    size_t m_changes{0};
    Eigen::Array<bool, Eigen::Dynamic, 1> m_isIn;
    Column<S> m_carried;
    Column<S> m_shifts; ///< What a node that has estimated its mean carries beyond that
    double m_total{0};
    Index m_taken{0};
};

/// The weighed data with the pasts that the nodes estimated in it; empty if they estimated none.
template <class S>
std::optional<Matrix<S>> PutInPasts(const Result& result,
                                    const Matrix<S>& weighed,
                                    size_t side = 0);

/// By how much those pasts move each sensor's mean over so many samples; zeros unless it is
/// centred.
template <class S>
Column<S> GetMeanShifts(const Result& result, Index sensors, Index samples, size_t side = 0);

/// A vector of a RowChange or a Hole, where S is the data's type.
template <class S>
Column<S>
ToScalars(const Column<Complex>& values)
{
    if constexpr (IS_COMPLEX<S>)
    {
        return values;
    }
    else
    {
        return values.real();
    }
}

} // namespace ns3::dsvd

#endif // DSVD_PASTS_H
