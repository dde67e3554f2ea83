// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_WEIGHTING_H
#define DSVD_WEIGHTING_H

#include "ns3/dsvd-matrix.h"

#include <cmath>
#include <vector>

namespace ns3::dsvd
{

/// How much each sample counts. A node needs only its own rows to apply it.
struct Weighting
{
    bool center{false}; ///< Subtract each sensor's weighted mean
    double forget{1};   ///< A sample's weight falls by this factor with each later one
    Index window{0};    ///< Only this many of the newest samples count; 0 for all

    /// How many of so many samples count.
    Index CountSamples(Index taken) const
    {
        return window > 0 ? std::min(window, taken) : taken;
    }

    /// The weights of so many samples together. There must be no window.
    double AddWeights(Index taken) const
    {
        const auto count = static_cast<double>(taken);
        return forget < 1 ? -std::expm1(count * std::log(forget)) / (1 - forget) : count;
    }
};

/// Each row's weighted mean over the columns that count.
template <class S>
Column<S> GetMeans(const Matrix<S>& rows, const Weighting& weighting);

/// The columns that count, centred, each times the root of its weight.
template <class S>
Matrix<S> Weigh(const Matrix<S>& rows, const Weighting& weighting);

/// One change to R R^H, or with a Term of Y to X Y^H: M <- keep M + sign x x^H.
template <class S>
struct Term
{
    double keep;
    double sign;
    Column<S> x;
};

/// Weigh() for a stream: turns each sample into the terms that keep M up to date.
template <class S>
class Feed
{
  public:
    explicit Feed(const Weighting& weighting);

    /**
     * Call it once for each sample, as the last of `rows`. With a window those must be all so far,
     * and it gives a second term if one leaves.
     * The terms last until the next call.
     */
    const std::vector<Term<S>>& Take(const Eigen::Ref<const Matrix<S>>& rows);

    /// Of the rows so far. It must centre.
    Column<S> GetMeans() const;

    /// Goes on as if it had taken so many samples of rows with these means.
    void Restart(Index taken, const Column<S>& means);

    /// From V of the terms' x as columns, to V of Weigh(). There must be no window.
    static Matrix<S> ToSampleRows(Matrix<S> v, const Weighting& weighting);

  private:
    /// Makes x a term, by West's update of a mean and scatter. A negative weight takes it out.
    void Add(Column<S>& x, double weight);

    Weighting m_weighting;
    double m_total{0};  ///< Of the weights
    Column<S> m_origin; ///< The first sample, so that a large offset costs the mean no digits
    Column<S> m_mean;
    std::vector<Term<S>> m_terms;
};

} // namespace ns3::dsvd

#endif // DSVD_WEIGHTING_H
