// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_GAP_FILLER_H
#define DSVD_GAP_FILLER_H

#include "ns3/dsvd-basis.h"

namespace ns3::dsvd
{

/**
 * Estimates a node's missing readings from the other sensors, through the tracked basis.
 *
 * A sensor is expected to repeat its last value, less the part of its residual that does not
 * usually last. The observed rows O differ from that by delta, which is taken for a move dz within
 * the basis: (U_O^H W U_O + s Sigma^-2) dz = U_O^H W delta. Here s is the energy per direction that
 * the basis has left out, and W weighs down a sensor that jumps alone. A gap gets its expected
 * value plus its row of U dz.
 */
template <class S>
class GapFiller
{
  public:
    using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

    /// What all nodes learn alike from the sums.
    struct Energy
    {
        double weight{0};  ///< Of all samples so far
        double leftOut{0}; ///< Their energy outside the basis
    };

    GapFiller(Index rows, double forget, const Energy& known);

    /// Takes the node's next sample, and returns it with the expected value in each gap.
    Column<S> Expect(const Column<S>& x, const Flags& missing);

    /// The node's terms of U_O^H W U_O and U_O^H W delta, given the expected sample's residual.
    Column<S> GetTerms(const Matrix<S>& u, const Column<S>& residual);

    /// The sample with its gaps filled, from the sums of those terms.
    Column<S> Fill(Network& network,
                   const Basis<S>& basis,
                   const RealVector& sigma,
                   const Column<S>& sums) const;

    /// Ends the sample. @param settled Whether the basis had seen enough for a residual to tell.
    void Learn(const Column<S>& filled, const Projection<S>& split, bool settled);

    size_t CountReals() const;

    Energy energy;

  private:
    /// How far a residual is from what the one before it promised.
    RealVector GetSurprises(const Column<S>& residual) const;

    double m_forget;

    Flags m_missing;
    Flags m_wasMissing;
    Flags m_seen;         ///< The sensor has given a reading
    Column<S> m_expected; ///< Before the sample, the last one as it was filled
    Column<S> m_sample;
    Column<S> m_residual;  ///< Of the last sample
    RealVector m_surprise; ///< Of this one, before its gaps were filled

    // Means over the sensor's pairs of readings in a row
    RealVector m_pairs;
    RealVector m_meanSurprise;
    RealVector m_likeness; ///< Of a residual a to the one before, b: 2 a b / (a^2 + b^2)
};

} // namespace ns3::dsvd

#endif // DSVD_GAP_FILLER_H
